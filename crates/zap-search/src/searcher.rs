//! Running queries on a set of segments.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use zap::{DecodeError, RoaringBitmap, Segment};
use zap_analysis::{Analyzer, Mapping};

use crate::matcher::{Assembly, END};
use crate::part::Part;
use crate::plan::{Nesting, Plan};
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
    /// By field. Making an analyzer takes longer than many a search.
    analyzers: Mutex<HashMap<String, Analyzer>>,
}

impl<'a> Searcher<'a> {
    /// Takes the mapping that the segments were built with, and each one's deleted documents.
    ///
    /// As in an index that Bleve keeps, a deleted document's nested ones must be deleted too.
    pub fn new(
        mapping: &'a Mapping,
        segments: impl IntoIterator<Item = (&'a Segment, &'a RoaringBitmap)>,
    ) -> Result<Self, Error> {
        let parts = segments.into_iter().map(|(segment, deleted)| Part::new(segment, deleted));
        let parts: Vec<_> = parts.collect::<Result<_, _>>()?;
        let doc_count = parts.iter().map(Part::live_roots).sum();
        let nesting = Nesting::new(mapping);
        Ok(Self { mapping, parts, doc_count, nesting, analyzers: Mutex::default() })
    }

    /// Counts the documents that match `query`, and returns the best `limit` of them.
    pub fn search(&self, query: &Query, limit: usize) -> Result<Results<'a>, Error> {
        self.rank(&Plan::new(self, query)?, limit)
    }

    /// Like [`search`](Self::search), and gives each hit a [`Fragment`](crate::Fragment).
    pub fn search_with_fragments(&self, query: &Query, limit: usize) -> Result<Results<'a>, Error> {
        let plan = Plan::new(self, query)?;
        let mut results = self.rank(&plan, limit)?;
        let mut hits: Vec<_> = results.hits.iter_mut().collect();
        hits.sort_by_key(|hit| (hit.segment, hit.doc));
        for hits in hits.chunk_by_mut(|first, second| first.segment == second.segment) {
            let assembly = self.assembly(&plan, hits[0].segment);
            assembly.part.read(|| fragment::attach(&assembly, hits))?;
        }
        Ok(results)
    }

    fn rank(&self, plan: &Plan<'a>, limit: usize) -> Result<Results<'a>, Error> {
        let mut ranking = Ranking::new(limit);
        for (index, part) in self.parts.iter().enumerate() {
            part.read(|| rank_part(&self.assembly(plan, index), &mut ranking))?;
        }
        Ok(ranking.finish())
    }

    fn assembly<'p>(&'p self, plan: &'p Plan<'a>, index: usize) -> Assembly<'p, 'a> {
        Assembly { plan, part: &self.parts[index], index }
    }

    pub(crate) fn analyzer(&self, field: &str) -> Result<Analyzer, Error> {
        let mut analyzers = self.analyzers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(analyzer) = analyzers.get(field) {
            return Ok(analyzer.clone());
        }
        let analyzer = self.mapping.analyzer_for_field(field);
        let analyzer = analyzer.map_err(|error| Error::Analyzer { field: field.into(), error })?;
        // Names that only queries use would pile up without end.
        if self.parts.iter().any(|part| part.segment.field(field).is_some()) {
            analyzers.insert(field.into(), analyzer.clone());
        }
        Ok(analyzer)
    }
}

fn rank_part<'a>(
    assembly: &Assembly<'_, 'a>,
    ranking: &mut Ranking<'a>,
) -> Result<(), DecodeError> {
    let mut matcher = assembly.whole_query()?;
    let segment = (assembly.index, assembly.part.segment);
    let mut doc = matcher.seek(0)?;
    while doc != END {
        let (hit, mut score) = (assembly.hit_for(doc), 0.0);
        // Nested documents directly follow their root, and their scores add up to its score.
        while doc != END && assembly.hit_for(doc) == hit {
            score += matcher.score();
            doc = matcher.seek(doc + 1)?;
        }
        if assembly.part.is_live(hit) {
            ranking.add(segment, hit, score)?;
        }
    }
    Ok(())
}
