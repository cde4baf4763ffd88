//! What a request does with its hits: it counts them, keeps the first in its order, and fills facets.

mod key;
mod order;
mod top;

use zap_segment::DecodeError;

pub(crate) use self::order::Order;
use self::top::SegmentTop;
pub(crate) use self::top::{Ranked, Top};
use crate::Searcher;
use crate::columns::HitDocs;
use crate::facets::{FacetCounter, SegmentFacet};
use crate::matcher::Collector;

/// What has been collected from the segments so far.
pub(crate) struct Collected<'r> {
    pub(crate) total: u64,
    pub(crate) max_score: f64,
    pub(crate) top: Top<'r>,
    pub(crate) facets: Vec<FacetCounter<'r>>,
    /// Hits after this many are not looked at.
    pub(crate) enough: u64,
    pub(crate) needs_scores: bool,
}

impl<'r> Collected<'r> {
    /// The collector for the searcher's `segment`th segment. Segments must come in order.
    pub(crate) fn segment<'c, 'a>(
        &'c mut self,
        searcher: &Searcher<'a>,
        segment: usize,
    ) -> Result<SegmentCollector<'c, 'r, 'a>, DecodeError> {
        let facets = self.facets.iter_mut().map(|facet| facet.segment(searcher, segment));
        Ok(SegmentCollector {
            facets: facets.collect::<Result<_, _>>()?,
            top: self.top.segment(searcher, segment)?,
            total: &mut self.total,
            max_score: &mut self.max_score,
            enough: self.enough,
            needs_scores: self.needs_scores,
            nested: Vec::new(),
        })
    }
}

/// Takes the hits of one segment.
pub(crate) struct SegmentCollector<'c, 'r, 'a> {
    total: &'c mut u64,
    max_score: &'c mut f64,
    top: SegmentTop<'c, 'r, 'a>,
    facets: Vec<SegmentFacet<'c, 'r, 'a>>,
    enough: u64,
    needs_scores: bool,
    /// The matching nested documents of the next block, each after its root.
    nested: Vec<(u32, u32)>,
}

impl SegmentCollector<'_, '_, '_> {
    pub(crate) fn finish(self) {
        self.facets.into_iter().for_each(SegmentFacet::finish);
    }
}

impl Collector for SegmentCollector<'_, '_, '_> {
    fn needs_scores(&self) -> bool {
        self.needs_scores
    }

    fn is_done(&self) -> bool {
        *self.total >= self.enough
    }

    fn note_nested(&mut self, root: u32, doc: u32) {
        self.nested.push((root, doc));
    }

    fn collect(&mut self, docs: &[u32], scores: &[f64]) -> Result<(), DecodeError> {
        let count = (self.enough - *self.total).min(docs.len() as u64) as usize;
        let (docs, scores) = (&docs[..count], &scores[..count.min(scores.len())]);
        let hits = HitDocs { docs, nested: &self.nested };
        self.top.collect(hits, scores, *self.total)?;
        self.facets.iter_mut().try_for_each(|facet| facet.collect(hits))?;
        self.nested.clear();
        *self.total += count as u64;
        // Nearly always none is greater, which is quicker to see than which is greatest.
        if scores.iter().fold(false, |any, score| any | (score > self.max_score)) {
            *self.max_score = scores.iter().fold(*self.max_score, |max, &score| max.max(score));
        }
        Ok(())
    }
}
