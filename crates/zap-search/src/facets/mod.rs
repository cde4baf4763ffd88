//! Facets: how many of the hits have each term of a field, or a value in each range.

mod buckets;
mod results;

use std::mem;

use zap_analysis::Mapping;
use zap_segment::DecodeError;

use self::buckets::{Buckets, TermFilter};
pub use self::results::{DateRangeCount, FacetResult, NumericRangeCount, TermCount};
use crate::columns::{ColumnReader, HitDocs, View};
use crate::{Facet, RequestError, Searcher};

/// One facet's counts over the segments so far.
pub(crate) struct FacetCounter<'r> {
    facet: &'r Facet,
    buckets: Buckets,
    /// Which terms a facet on terms lists, if not all.
    filter: Option<TermFilter<'r>>,
    /// The hits that have no term, or none that passes the filter.
    missing: u64,
}

impl<'r> FacetCounter<'r> {
    /// `place` is the facet's in its request.
    pub(crate) fn new(
        facet: &'r Facet,
        mapping: &Mapping,
        place: &str,
    ) -> Result<Self, RequestError> {
        let buckets = Buckets::new(facet, mapping, place)?;
        let filter = TermFilter::new(facet, place)?.filter(|_| buckets.view() == View::Terms);
        Ok(Self { facet, buckets, filter, missing: 0 })
    }

    pub(crate) fn segment<'c, 'a>(
        &'c mut self,
        searcher: &Searcher<'a>,
        segment: usize,
    ) -> Result<SegmentFacet<'c, 'r, 'a>, DecodeError> {
        let column = ColumnReader::open(searcher, segment, &self.facet.field, self.buckets.view())?;
        let (counts, seen, is_listed) = Default::default();
        Ok(SegmentFacet { counter: self, column, counts, seen, is_listed })
    }

    pub(crate) fn finish(self) -> FacetResult {
        let mut result = FacetResult::new(&self.facet.field, self.missing);
        self.buckets.finish(self.facet.size, &mut result);
        result
    }
}

/// Counts the hits of one segment by ordinal, and looks at each distinct term only once.
pub(crate) struct SegmentFacet<'c, 'r, 'a> {
    counter: &'c mut FacetCounter<'r>,
    column: ColumnReader<'a>,
    /// By ordinal.
    counts: Vec<u32>,
    /// The ordinals whose count is not 0.
    seen: Vec<u32>,
    /// By ordinal, for those that were seen: whether the term passes the filter.
    is_listed: Vec<bool>,
}

impl SegmentFacet<'_, '_, '_> {
    pub(crate) fn collect(&mut self, hits: HitDocs<'_>) -> Result<(), DecodeError> {
        self.column.load(hits)?;
        let terms = self.column.terms();
        if self.counts.len() < terms.len() {
            (self.counts, self.is_listed) = (vec![0; terms.len()], vec![false; terms.len()]);
        }
        let filter = self.counter.filter.as_ref();
        for (place, &doc) in hits.docs.iter().enumerate() {
            let mut has_value = false;
            for &ordinal in self.column.row(place, doc) {
                let (count, is_listed) =
                    (&mut self.counts[ordinal as usize], &mut self.is_listed[ordinal as usize]);
                if *count == 0 {
                    self.seen.push(ordinal);
                    *is_listed = filter.is_none_or(|filter| filter.accepts(terms.get(ordinal)));
                }
                *count = count.saturating_add(1);
                has_value |= *is_listed;
            }
            self.counter.missing += u64::from(!has_value);
        }
        if !self.column.has_lasting_ordinals() {
            self.flush();
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) {
        self.flush();
    }

    fn flush(&mut self) {
        for ordinal in self.seen.drain(..) {
            let count = mem::take(&mut self.counts[ordinal as usize]).into();
            let term = self.column.terms().get(ordinal);
            self.counter.buckets.add(self.is_listed[ordinal as usize].then_some(term), count);
        }
    }
}
