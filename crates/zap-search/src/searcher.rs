//! Running queries on a set of segments.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use zap_analysis::{Analyzer, Mapping, MappingError};
use zap_segment::{RoaringBitmap, Segment};

use crate::columns::ColumnCache;
use crate::part::Part;
use crate::plan::{Nesting, Plan, Scoring};
use crate::ranking::Ranking;
use crate::{Error, Query, Results, fragment};

/// Searches the segments of one index. Make it once and share it among threads.
#[derive(Debug)]
pub struct Searcher<'a> {
    pub(crate) mapping: &'a Mapping,
    pub(crate) parts: Vec<Part<'a>>,
    /// The number of documents that are neither deleted nor nested.
    pub(crate) doc_count: u64,
    pub(crate) nesting: Nesting,
    pub(crate) columns: ColumnCache,
    pub(crate) has_literal_terms: bool,
    /// By field. Making an analyzer takes longer than many a search.
    analyzers: Mutex<HashMap<String, Analyzer>>,
    named_analyzers: Mutex<HashMap<String, Analyzer>>,
}

impl<'a> Searcher<'a> {
    /// The most bytes that it keeps of the fields that requests sort by or have facets on.
    pub const MAX_CACHE_BYTES: usize = 256 << 20;

    /// Takes the mapping that the segments were built with, and each one's deleted documents.
    ///
    /// As in an index that Bleve keeps, a deleted document's nested ones must be deleted too.
    pub fn new(
        mapping: &'a Mapping,
        segments: impl IntoIterator<Item = (&'a Segment, &'a RoaringBitmap)>,
    ) -> Result<Self, Error> {
        let (mut parts, mut first_doc) = (Vec::new(), 0);
        for (segment, deleted) in segments {
            parts.push(Part::new(segment, deleted, first_doc)?);
            first_doc += u64::from(segment.doc_count());
        }
        let doc_count = parts.iter().map(Part::live_roots).sum();
        let nesting = Nesting::new(mapping);
        let (analyzers, named_analyzers) = Default::default();
        let columns = ColumnCache::new(Self::MAX_CACHE_BYTES);
        Ok(Self {
            mapping,
            parts,
            doc_count,
            nesting,
            columns,
            has_literal_terms: false,
            analyzers,
            named_analyzers,
        })
    }

    /// Says that no analyzer made the terms, as in a segment that was converted from M3 or seq-db.
    ///
    /// The text of a clause is then looked up as it is, else in lower case, else as the words that
    /// seq-db would make of it. A phrase needs all of its words, in any order.
    #[must_use]
    pub fn literal_terms(self, has_literal_terms: bool) -> Self {
        Self { has_literal_terms, ..self }
    }

    /// Counts the documents that match `query`, and returns the best `limit` of them.
    pub fn search(&self, query: &Query, limit: usize) -> Result<Results<'a>, Error> {
        self.rank(&Plan::new(self, query, Scoring::Scores)?, limit)
    }

    /// Like [`search`](Self::search), and gives each hit a [`Fragment`](crate::Fragment).
    pub fn search_with_fragments(&self, query: &Query, limit: usize) -> Result<Results<'a>, Error> {
        let plan = Plan::new(self, query, Scoring::Scores)?;
        let mut results = self.rank(&plan, limit)?;
        let mut hits: Vec<_> = results.hits.iter_mut().collect();
        hits.sort_by_key(|hit| (hit.segment, hit.doc));
        for hits in hits.chunk_by_mut(|first, second| first.segment == second.segment) {
            fragment::attach(&plan, hits)?;
        }
        Ok(results)
    }

    fn rank(&self, plan: &Plan<'_, 'a>, limit: usize) -> Result<Results<'a>, Error> {
        let mut ranking = Ranking::new(limit);
        for (index, part) in self.parts.iter().enumerate() {
            let mut collector = ranking.of_segment(index, part.segment);
            plan.collect(index, &mut collector)?;
            part.read(|| collector.finish())?;
        }
        Ok(ranking.finish())
    }

    /// The analyzer that the mapping has under `name`.
    pub(crate) fn named_analyzer(&self, name: &str) -> Result<Analyzer, MappingError> {
        let mut analyzers = self.named_analyzers.lock().unwrap_or_else(PoisonError::into_inner);
        if !analyzers.contains_key(name) {
            analyzers.insert(name.into(), self.mapping.analyzer_named(name)?);
        }
        Ok(analyzers[name].clone())
    }

    pub(crate) fn analyzer(&self, field: &str) -> Result<Analyzer, Error> {
        let mut analyzers = self.analyzers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(analyzer) = analyzers.get(field) {
            return Ok(analyzer.clone());
        }
        let analyzer = self.named_analyzer(self.mapping.analyzer_name_for_field(field));
        let analyzer = analyzer.map_err(|error| Error::Analyzer { field: field.into(), error })?;
        // Names that only queries use would pile up without end.
        if self.parts.iter().any(|part| part.segment.field(field).is_some()) {
            analyzers.insert(field.into(), analyzer.clone());
        }
        Ok(analyzer)
    }
}
