//! Answering a request from one index.

use std::cmp::Reverse;
use std::time::Instant;

use super::hit::Loader;
use super::nearest::{Joined, Nearest, Neighbors};
use crate::collect::{Collected, Order, Ranked, Top};
use crate::facets::FacetCounter;
use crate::plan::{Plan, Scoring};
use crate::{Error, Explanation, MultiSearch, Request, SearchHit, SearchResults, Searcher};

/// Hits with their places in the order that they were collected in.
pub(super) type Page = Vec<(Ranked, SearchHit)>;

/// What it takes to give ranked hits their details.
pub(super) struct Found<'s, 'a> {
    plan: Plan<'s, 'a>,
    request: &'s Request,
    order: Order<'s>,
}

impl Found<'_, '_> {
    pub(super) fn load(
        &self,
        ranked: impl Iterator<Item = Ranked>,
        neighbors: &Neighbors,
    ) -> Result<Page, Error> {
        let Self { plan, request, order } = self;
        let mut page = Page::from_iter(ranked.map(|ranked| (ranked, SearchHit::default())));
        Loader::new(plan.searcher, plan, request, order).load(&mut page)?;
        if request.explain && request.is_scored {
            explain_neighbors(&mut page, neighbors);
        }
        Ok(page)
    }
}

impl<'a> Searcher<'a> {
    /// Answers `request` as Bleve does.
    pub fn answer(&self, request: &Request) -> Result<SearchResults, Error> {
        if request.fusion.is_some() {
            let mut search = MultiSearch::new(request);
            search.add("", self)?;
            return Ok(search.finish());
        }
        let start = Instant::now();
        let (results, page) = self.find_page(request, request.from, &self.neighbors(request)?)?;
        Ok(complete(results, page, request, start))
    }

    /// The hits of the request's vector searches, if this were the only index.
    pub(super) fn neighbors(&self, request: &Request) -> Result<Neighbors, Error> {
        let mut nearest = Nearest::default();
        nearest.add(self, request)?;
        Ok(nearest.of_index(0, request))
    }

    /// The totals and facets, and the hits from the `skip`th to the end of the request's page.
    pub(super) fn find_page(
        &self,
        request: &Request,
        skip: usize,
        neighbors: &Neighbors,
    ) -> Result<(SearchResults, Page), Error> {
        let (results, ranked, found) = self.find(request, skip, neighbors)?;
        Ok((results, found.load(ranked.into_iter(), neighbors)?))
    }

    /// The same before the hits have their details.
    pub(super) fn find<'s>(
        &'s self,
        request: &'s Request,
        skip: usize,
        neighbors: &Neighbors,
    ) -> Result<(SearchResults, Vec<Ranked>, Found<'s, 'a>), Error> {
        let order = request.check()?;
        let mut collected = self.collector(request, &order)?;
        let scoring = if request.is_scored { Scoring::Scores } else { Scoring::None };
        let plan = Plan::new(self, &request.query, scoring)?;
        for (index, part) in self.parts.iter().enumerate() {
            if collected.total < collected.enough {
                let mut collector = part.read(|| collected.segment(self, index))?;
                let mut joined = Joined::new(&mut collector, neighbors, index);
                plan.collect(index, &mut joined)?;
                part.read(|| joined.finish())?;
                collector.finish();
            }
        }
        let facets = collected.facets.into_iter().map(FacetCounter::finish);
        let results = SearchResults {
            total: collected.total,
            total_is_lower_bound: collected.total >= collected.enough,
            max_score: collected.max_score,
            facets: request.facets.keys().cloned().zip(facets).collect(),
            indexes: 1,
            ..SearchResults::default()
        };
        let mut ranked = collected.top.finish();
        ranked.drain(..skip.min(ranked.len()));
        Ok((results, ranked, Found { plan, request, order }))
    }

    fn collector<'r>(
        &self,
        request: &'r Request,
        order: &'r Order<'r>,
    ) -> Result<Collected<'r>, Error> {
        let facets = request.facets.iter();
        let facets = facets
            .map(|(name, facet)| FacetCounter::new(facet, self.mapping, &format!("facets.{name}")));
        // Where any hits will do, Bleve takes the first and does not count the rest.
        let stops_early = !request.is_scored
            && request.size > 0
            && order.is_by_score_alone()
            && request.facets.is_empty()
            && request.knn.is_empty()
            && request.cursor.is_none()
            && self.mapping.nested_paths().is_empty();
        Ok(Collected {
            total: 0,
            max_score: 0.0,
            top: Top::new(order, if request.size > 0 { request.page_end() } else { 0 }),
            facets: facets.collect::<Result<_, _>>()?,
            enough: if stops_early { request.page_end() as u64 } else { u64::MAX },
            needs_scores: request.is_scored,
        })
    }
}

fn explain_neighbors(page: &mut Page, neighbors: &Neighbors) {
    for (ranked, hit) in page {
        if let Some(found) = neighbors.get(&(ranked.segment, ranked.doc)) {
            let sum =
                Explanation::sum(found.iter().flat_map(|it| it.explanation.clone()).collect());
            hit.explanation =
                hit.explanation.take().into_iter().chain([sum]).reduce(Explanation::merge);
        }
    }
}

/// Puts `page` into `results`, in the order that the request asks for.
pub(super) fn complete(
    results: SearchResults,
    mut page: Page,
    request: &Request,
    start: Instant,
) -> SearchResults {
    if request.goes_backwards() {
        // The sort is stable, so ties stay in the order of the index.
        page.sort_by(|(first, _), (second, _)| Reverse(&first.key).cmp(&Reverse(&second.key)));
    }
    SearchResults {
        hits: page.into_iter().map(|(_, hit)| hit).collect(),
        request: request.explain.then(|| serde_json::to_value(request).ok()).flatten(),
        took: start.elapsed(),
        ..results
    }
}
