//! Answering a request whose hits are too many to hold with all their details.

use std::cmp::Reverse;
use std::time::Instant;
use std::{fmt, vec};

use super::answer::{Found, Page, complete};
use super::nearest::Neighbors;
use crate::collect::Ranked;
use crate::{Error, MultiSearch, Request, SearchHit, SearchResults, Searcher};

/// Loading a batch may walk the query's postings again, so a long page has only this many.
const BATCHES: usize = 16;
const MIN_BATCH: usize = 4096;

/// A hit, and the number of its index.
type Unloaded = (Ranked, usize);

/// An index that hits are loaded from.
struct Source<'s, 'a> {
    name: String,
    found: Found<'s, 'a>,
    neighbors: Neighbors,
}

/// The hits of a request, in order. They are loaded as they are taken, and an error is the last item.
///
/// A hit takes about 100 bytes until then. [`SearchResults::with_hits`] puts them into Bleve's JSON.
#[derive(Default)]
pub struct HitStream<'s, 'a> {
    loaded: vec::IntoIter<SearchHit>,
    unloaded: vec::IntoIter<Unloaded>,
    batch_len: usize,
    sources: Vec<Source<'s, 'a>>,
}

/// Results without hits, and their hits.
type Streamed<'s, 'a> = Result<(SearchResults, HitStream<'s, 'a>), Error>;

impl<'a> Searcher<'a> {
    /// Like [`answer`](Self::answer), but the hits come beside the results, which have none.
    pub fn answer_streaming<'s>(&'s self, request: &'s Request) -> Streamed<'s, 'a> {
        if request.fusion.is_some() {
            return self.answer(request).map(HitStream::take_from);
        }
        let (start, neighbors) = (Instant::now(), self.neighbors(request)?);
        let (results, ranked, found) = self.find(request, request.from, &neighbors)?;
        let source = Source { name: String::new(), found, neighbors };
        let hits =
            HitStream::new(request, ranked.into_iter().map(|it| (it, 0)).collect(), vec![source])?;
        Ok((complete(results, Page::new(), request, start), hits))
    }
}

/// The rest of a [`MultiSearch`] whose hits are to come as a [`HitStream`].
#[must_use]
pub struct StreamingSearch<'s, 'a> {
    search: MultiSearch<'s>,
    hits: Vec<Unloaded>,
    sources: Vec<Source<'s, 'a>>,
}

impl<'s, 'a> StreamingSearch<'s, 'a> {
    /// Starts with no index.
    pub fn new(request: &'s Request) -> Self {
        Self { search: MultiSearch::new(request), hits: Vec::new(), sources: Vec::new() }
    }

    /// See [`MultiSearch::survey`].
    pub fn survey(&mut self, searcher: &Searcher<'_>) -> Result<(), Error> {
        self.search.survey(searcher)
    }

    /// See [`MultiSearch::add`].
    pub fn add(&mut self, name: &str, searcher: &'s Searcher<'a>) -> Result<(), Error> {
        let request = self.search.request;
        if request.fusion.is_some() {
            return self.search.add(name, searcher);
        }
        let neighbors = self.search.next_neighbors(searcher)?;
        let (results, ranked, found) = searcher.find(request, 0, &neighbors)?;
        self.hits.extend(ranked.into_iter().map(|ranked| (ranked, self.sources.len())));
        // Without criteria, Bleve lists one index after another.
        if !request.sort.is_empty() {
            self.hits.sort();
        }
        self.hits.truncate(request.page_end());
        self.search.count(results);
        self.sources.push(Source { name: name.to_owned(), found, neighbors });
        Ok(())
    }

    /// The results over all the indexes that were added, which have no hits, and the hits.
    pub fn finish(mut self) -> Streamed<'s, 'a> {
        let request = self.search.request;
        if request.fusion.is_some() {
            return Ok(HitStream::take_from(self.search.finish()));
        }
        self.hits.drain(..request.from.min(self.hits.len()));
        let hits = HitStream::new(request, self.hits, self.sources)?;
        Ok((self.search.finish(), hits))
    }
}

impl<'s, 'a> HitStream<'s, 'a> {
    /// Loads the first batch, so that a page of the usual size fails here or not at all.
    fn new(
        request: &Request,
        mut hits: Vec<Unloaded>,
        sources: Vec<Source<'s, 'a>>,
    ) -> Result<Self, Error> {
        if request.goes_backwards() {
            hits.sort_by(|(first, _), (second, _)| Reverse(&first.key).cmp(&Reverse(&second.key)));
        }
        let batch_len = (hits.len() / BATCHES).max(MIN_BATCH);
        let mut stream = Self { unloaded: hits.into_iter(), batch_len, sources, ..Self::default() };
        stream.load().map(|()| stream)
    }

    fn take_from(mut results: SearchResults) -> (SearchResults, Self) {
        let loaded = std::mem::take(&mut results.hits).into_iter();
        (results, Self { loaded, ..Self::default() })
    }

    fn load(&mut self) -> Result<(), Error> {
        self.loaded = vec::IntoIter::default();
        let (mut turns, mut by_source) =
            (Vec::new(), Vec::from_iter(self.sources.iter().map(|_| Vec::new())));
        for (ranked, source) in self.unloaded.by_ref().take(self.batch_len) {
            turns.push(source);
            by_source[source].push(ranked);
        }
        let mut pages = Vec::new();
        for (source, ranked) in self.sources.iter().zip(by_source) {
            pages.push(source.found.load(ranked.into_iter(), &source.neighbors)?.into_iter());
        }
        let in_turn = |source: usize| {
            let (_, hit) = pages[source].next()?;
            Some(SearchHit { index: self.sources[source].name.clone(), ..hit })
        };
        self.loaded = Vec::from_iter(turns.into_iter().filter_map(in_turn)).into_iter();
        Ok(())
    }
}

impl Iterator for HitStream<'_, '_> {
    type Item = Result<SearchHit, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.loaded.len() == 0
            && self.unloaded.len() > 0
            && let Err(error) = self.load()
        {
            self.unloaded = vec::IntoIter::default();
            return Some(Err(error));
        }
        self.loaded.next().map(Ok)
    }
}

impl fmt::Debug for HitStream<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HitStream").finish_non_exhaustive()
    }
}

impl fmt::Debug for StreamingSearch<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamingSearch").field("search", &self.search).finish_non_exhaustive()
    }
}
