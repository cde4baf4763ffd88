//! The segments and indexes that one search covers.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use zap::{RoaringBitmap, Segment};
use zap_analysis::Mapping;
use zap_search::{
    Error, HitStream, Query, Request, SearchHit, SearchResults, Searcher, StreamingSearch,
};

use crate::source::{Source, unknown_field};
use crate::terminal;

/// What a path holds, and the mapping to search it under.
pub(super) struct Opened {
    name: String,
    source: Source,
    mapping: Mapping,
    no_deletions: RoaringBitmap,
}

impl Opened {
    /// `mapping` takes the place of each index's own.
    pub(super) fn all(paths: &[PathBuf], mapping: Option<&Mapping>) -> Result<Vec<Self>> {
        paths.iter().map(|path| Self::new(path, mapping)).collect()
    }

    fn new(path: &Path, mapping: Option<&Mapping>) -> Result<Self> {
        let (name, source) = (path.display().to_string(), Source::open_for_segments(path)?);
        let mapping = match &source {
            Source::Segment(_) => mapping.cloned().unwrap_or_default(),
            Source::Index(index) => mapping.cloned().map_or_else(|| index.mapping(), Ok)?,
            _ => bail!(
                "{name}: only segments and indexes can be searched; `zap convert --to zap` makes one"
            ),
        };
        Ok(Self { name, source, mapping, no_deletions: RoaringBitmap::new() })
    }

    /// Whether all of it came from M3 or seq-db, and no mapping says how to search it.
    fn has_literal_terms(&self) -> bool {
        self.mapping == Mapping::default()
            && self.segments().iter().all(|(segment, _)| zap_convert::has_literal_terms(segment))
    }

    fn segments(&self) -> Vec<(&Segment, &RoaringBitmap)> {
        match &self.source {
            Source::Segment(segment) => vec![(segment, &self.no_deletions)],
            Source::Index(index) => {
                index.segments().iter().map(|one| (one.segment(), one.deleted())).collect()
            }
            _ => Vec::new(),
        }
    }
}

pub(super) struct Indexes<'a> {
    opened: &'a [Opened],
    pub(super) searchers: Vec<Searcher<'a>>,
}

impl<'a> Indexes<'a> {
    pub(super) fn new(opened: &'a [Opened]) -> Result<Self> {
        let searchers = opened.iter().map(|one| {
            Ok(Searcher::new(&one.mapping, one.segments())?.literal_terms(one.has_literal_terms()))
        });
        Ok(Self { opened, searchers: searchers.collect::<Result<_>>()? })
    }

    /// Each hit names its index. So does an error, if there are several.
    pub(super) fn answer<'s>(
        &'s self,
        request: &'s Request,
    ) -> Result<(SearchResults, impl Iterator<Item = Result<SearchHit, Error>>)> {
        let ((results, hits), only) = match (self.opened, &self.searchers[..]) {
            ([only], [searcher]) => (searcher.answer_streaming(request)?, Some(&only.name)),
            _ => (self.answer_from_all(request)?, None),
        };
        let named = move |mut hit: SearchHit| {
            only.inspect(|name| hit.index.clone_from(name));
            hit
        };
        Ok((results, hits.map(move |hit| hit.map(named))))
    }

    fn answer_from_all<'s>(
        &'s self,
        request: &'s Request,
    ) -> Result<(SearchResults, HitStream<'s, 'a>)> {
        let mut search = StreamingSearch::new(request);
        let named = |name: &String, outcome| match outcome {
            Err(error @ Error::Segment(_)) => Err(error.into()),
            other => other.with_context(|| name.clone()),
        };
        let all = || self.opened.iter().zip(&self.searchers);
        all().try_for_each(|(one, searcher)| named(&one.name, search.survey(searcher)))?;
        all().try_for_each(|(one, searcher)| named(&one.name, search.add(&one.name, searcher)))?;
        Ok(search.finish()?)
    }

    /// Bleve finds nothing in a field that no index has, which looks just like an honest miss.
    /// `None` stands for the default field.
    pub(super) fn warn_of_unknown_fields<'f>(&self, fields: impl Iterator<Item = Option<&'f str>>) {
        let segments = self.opened.iter().flat_map(Opened::segments);
        let known: BTreeSet<_> =
            segments.flat_map(|(segment, _)| segment.fields()).map(|field| field.name()).collect();
        for named in fields.collect::<BTreeSet<_>>() {
            let name_in = |one: &'a Opened| named.unwrap_or(one.mapping.default_field());
            if self.opened.iter().all(|one| !known.contains(name_in(one))) {
                let why = if named.is_none() { "name a field, as in title:whale: " } else { "" };
                let unknown = unknown_field(name_in(&self.opened[0]), known.iter());
                terminal::warn(format_args!("{why}{unknown}"));
            }
        }
    }

    /// Says why `query` may have found nothing. A reason that several indexes share is said once.
    pub(super) fn give_hints(&self, query: &Query) {
        let mut given = Vec::new();
        for (one, searcher) in self.opened.iter().zip(&self.searchers) {
            let place =
                if self.opened.len() > 1 { format!("{}: ", one.name) } else { String::new() };
            for hint in searcher.hints(query) {
                if !given.contains(&hint) {
                    terminal::note(format_args!("note: {place}{hint}"));
                    given.push(hint);
                }
            }
        }
    }
}
