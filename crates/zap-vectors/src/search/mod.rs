//! Finding the nearest documents, and the same ones that Bleve finds.

mod scan;
mod scorer;

use std::fmt;

use zap_codec::DocNum;

use self::scan::{Candidate, Scan};
use self::scorer::Scorer;
use crate::{VectorIndex, parallel};

/// How many candidates a binary index finds for each vector that is wanted.
const OVERSAMPLING: usize = 4;
/// How often Bleve searches again when the best vectors belong to too few documents.
const MAX_ROUNDS: usize = 100;

type OfDoc<'a, T> = &'a (dyn Fn(DocNum) -> T + Sync);

/// A search for the `k` documents that are nearest to a vector.
#[derive(Clone, Copy)]
#[must_use]
pub struct Query<'a> {
    vector: &'a [f32],
    k: usize,
    probes_percent: f32,
    rows_percent: f32,
    is_deleted: Option<OfDoc<'a, bool>>,
    filter: Option<OfDoc<'a, bool>>,
    root: Option<OfDoc<'a, DocNum>>,
}

impl<'a> Query<'a> {
    /// For the cosine similarity, [`normalize`](crate::normalize) `vector` first.
    pub fn new(vector: &'a [f32], k: usize) -> Self {
        let (is_deleted, filter, root) = (None, None, None);
        Self { vector, k, probes_percent: 0.0, rows_percent: 0.0, is_deleted, filter, root }
    }

    /// Probes this share of an inverted file's lists. 0 leaves the choice to the index.
    pub fn probes_percent(self, probes_percent: f32) -> Self {
        Self { probes_percent, ..self }
    }

    /// Looks at no more than this share of an inverted file's vectors. 0 sets no limit.
    pub fn rows_percent(self, rows_percent: f32) -> Self {
        Self { rows_percent, ..self }
    }

    /// Passes over deleted documents.
    pub fn deleted(self, is_deleted: &'a (dyn Fn(DocNum) -> bool + Sync)) -> Self {
        Self { is_deleted: Some(is_deleted), ..self }
    }

    /// Finds only documents that `accepts` takes, and probes as many lists as it needs for `k`.
    pub fn filter(self, accepts: &'a (dyn Fn(DocNum) -> bool + Sync)) -> Self {
        Self { filter: Some(accepts), ..self }
    }

    /// Counts the vectors of a nested document for its root.
    pub fn roots(self, root: &'a (dyn Fn(DocNum) -> DocNum + Sync)) -> Self {
        Self { root: Some(root), ..self }
    }

    fn admits(&self, doc: DocNum) -> bool {
        !self.is_deleted.is_some_and(|it| it(doc)) && self.filter.is_none_or(|it| it(doc))
    }
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query")
            .field("vector", &self.vector)
            .field("k", &self.k)
            .finish_non_exhaustive()
    }
}

/// A document that a search found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbor {
    /// The document.
    pub doc: DocNum,
    /// The squared distance or the inner product of its best vector.
    pub measure: f32,
}

impl VectorIndex {
    /// At most `k` documents, best first. A query of the wrong length finds none.
    pub fn search(&self, query: &Query<'_>) -> Vec<Neighbor> {
        if query.vector.len() != self.main.model.dims || query.k == 0 {
            return Vec::new();
        }
        let mut scan = Scan::new(self, query);
        let mut found: Vec<(DocNum, f32)> = Vec::new();
        for round in 1..=MAX_ROUNDS {
            let best = self.best_rows(&scan, query);
            for candidate in &best {
                let doc = self.docs[candidate.number as usize];
                found.extend(
                    doc.map(|doc| (query.root.map_or(doc, |root| root(doc)), candidate.cost)),
                );
            }
            found.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            found.dedup_by_key(|entry| entry.0);
            if found.len() >= query.k || best.len() < query.k {
                break;
            }
            scan.remove(&best);
            if round >= 2 {
                scan.widen();
            }
        }
        found.sort_by(|a, b| a.1.total_cmp(&b.1));
        let neighbor = |(doc, cost)| Neighbor { doc, measure: self.main.model.metric.cost(cost) };
        found.into_iter().take(query.k).map(neighbor).collect()
    }

    /// Runs many searches on `threads` threads, where 0 is one for each core.
    pub fn search_batch(&self, queries: &[Query<'_>], threads: usize) -> Vec<Vec<Neighbor>> {
        let mut results = vec![Vec::new(); queries.len()];
        let tasks = queries.iter().zip(&mut results);
        parallel::for_each(threads, tasks, |(query, result)| *result = self.search(query));
        results
    }

    /// The best `k` vectors that the scan still has, ranked by the main index.
    fn best_rows(&self, scan: &Scan<'_>, query: &Query<'_>) -> Vec<Candidate> {
        if self.binary.is_none() {
            return scan.best(query.k);
        }
        let factor = if scan.is_selective() { 1 } else { OVERSAMPLING };
        let mut scorer = Scorer::new(&self.main.model, query.vector);
        scorer.enter(0);
        let rank = |Candidate { number, .. }| {
            let place = self.main.places[number as usize]?;
            Some(Candidate { cost: scorer.cost(self.main.code(place)), number })
        };
        let mut ranked: Vec<_> =
            scan.best(query.k.saturating_mul(factor)).into_iter().filter_map(rank).collect();
        ranked.sort_unstable();
        ranked.truncate(query.k);
        ranked
    }
}
