//! Answering a request from several indexes.

use std::collections::btree_map::Entry;
use std::fmt;
use std::time::Instant;

use super::answer::{Page, complete};
use super::fusion::Pool;
use super::nearest::{Nearest, Neighbors};
use crate::{Error, Request, SearchResults, Searcher};

/// One search over several indexes, as with Bleve's `IndexAlias`.
///
/// Each index scores its own hits, and each hit names its index. Totals add up, and so do the
/// entries that each index lists for a facet. The indexes need not have the same mapping.
#[must_use]
pub struct MultiSearch<'r> {
    pub(super) request: &'r Request,
    start: Instant,
    results: SearchResults,
    /// The first hits so far, up to the end of the request's page.
    page: Page,
    nearest: Nearest,
    /// Under score fusion the hits are here, and not in `page`.
    pool: Pool,
}

impl<'r> MultiSearch<'r> {
    /// Starts with no index.
    pub fn new(request: &'r Request) -> Self {
        let (results, page, nearest, pool) = Default::default();
        Self { request, start: Instant::now(), results, page, nearest, pool }
    }

    /// Runs the request's vector searches on one more index.
    ///
    /// Do this for all indexes before [adding](Self::add) them in the same order, and each search
    /// keeps its `k` nearest among them all. An index that is only added gives `k` of its own.
    pub fn survey(&mut self, searcher: &Searcher<'_>) -> Result<(), Error> {
        self.nearest.add(searcher, self.request)
    }

    /// Searches one more index. If that fails, the results stay as they were.
    pub fn add(&mut self, name: &str, searcher: &Searcher<'_>) -> Result<(), Error> {
        let (request, index) = (self.request, self.results.indexes as usize);
        let neighbors = self.next_neighbors(searcher)?;
        let (found, mut page) = match request.fusion {
            Some(it) => {
                (self.pool.add((index, name), searcher, (request, it), neighbors)?, Page::new())
            }
            None => searcher.find_page(request, 0, &neighbors)?,
        };
        page.iter_mut().for_each(|(_, hit)| hit.index = name.into());
        self.page.append(&mut page);
        // Without criteria, Bleve lists one index after another.
        if !self.request.sort.is_empty() {
            self.page.sort_by(|(first, _), (second, _)| first.cmp(second));
        }
        self.page.truncate(self.request.page_end());
        self.count(found);
        Ok(())
    }

    /// The hits of the vector searches in `searcher`, which is the next index to be added.
    pub(super) fn next_neighbors(&self, searcher: &Searcher<'_>) -> Result<Neighbors, Error> {
        match self.results.indexes as usize {
            index if index < self.nearest.indexes => Ok(self.nearest.of_index(index, self.request)),
            _ => searcher.neighbors(self.request),
        }
    }

    /// Adds the totals and the facets of one more index.
    pub(super) fn count(&mut self, found: SearchResults) {
        let results = &mut self.results;
        results.indexes += 1;
        results.total += found.total;
        results.total_is_lower_bound |= found.total_is_lower_bound;
        results.max_score = results.max_score.max(found.max_score);
        for (name, facet) in found.facets {
            match results.facets.entry(name) {
                Entry::Occupied(mut sum) => sum.get_mut().add(facet),
                Entry::Vacant(first) => drop(first.insert(facet)),
            }
        }
    }

    /// The results over all the indexes that were added.
    pub fn finish(mut self) -> SearchResults {
        for (sum, facet) in self.results.facets.values_mut().zip(self.request.facets.values()) {
            sum.trim(facet.size);
        }
        self.page.drain(..self.request.from.min(self.page.len()));
        let mut results = complete(self.results, self.page, self.request, self.start);
        if let Some(fusion) = self.request.fusion {
            self.pool.finish(self.request, fusion, &mut results);
        }
        results
    }
}

impl fmt::Debug for MultiSearch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MultiSearch").field("request", self.request).finish_non_exhaustive()
    }
}
