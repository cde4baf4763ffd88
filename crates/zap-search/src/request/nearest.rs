//! Running a request's vector searches, and joining their hits to those of its query.

use std::collections::BTreeMap;

use zap_segment::vectors::{self, Metric, normalize};
use zap_segment::{DecodeError, DocNum};

use crate::explanation::as_go_text;
use crate::matcher::Collector;
use crate::plan::{Plan, Scoring};
use crate::{Error, Explanation, Knn, QueryKind, Request, Searcher, finite};

/// The score at distance 0, which no boost changes.
const PERFECT: f64 = f32::MAX as f64;

/// A document: its index among those searched, its segment there, and its number in that.
pub(super) type Address = (usize, usize, u32);

/// What one clause makes of a document.
#[derive(Clone, Debug)]
pub(super) struct Near {
    pub(super) clause: usize,
    pub(super) score: f64,
    pub(super) explanation: Option<Explanation>,
}

/// The documents of one index that the clauses found, by segment and number.
pub(super) type Neighbors = BTreeMap<(usize, u32), Vec<Near>>;

/// For each clause, its best documents in the indexes searched so far.
#[derive(Debug, Default)]
pub(super) struct Nearest {
    clauses: Vec<Vec<(Address, Near)>>,
    pub(super) indexes: usize,
}

impl Nearest {
    /// Searches one more index. If that fails, nothing changes.
    pub(super) fn add(&mut self, searcher: &Searcher<'_>, request: &Request) -> Result<(), Error> {
        if !request.knn.is_empty() {
            request.check()?;
        }
        let mut found = Vec::new();
        for knn in &request.knn {
            found.push(search(searcher, knn)?);
        }
        // Bleve does not count a clause whose filter matches nothing.
        let norm = 1.0 / (found.iter().flatten().count() as f64).sqrt();
        self.clauses.resize(request.knn.len(), Vec::new());
        for (clause, (knn, found)) in request.knn.iter().zip(found).enumerate() {
            let boost = if request.fusion.is_some() { 1.0 } else { knn.boost };
            let (weight, best) = (Weight { knn, boost, norm }, &mut self.clauses[clause]);
            best.extend(found.into_iter().flatten().map(|found| {
                let explanation = request.explain.then(|| weight.explain(searcher, &found));
                let near = Near { clause, score: weight.score(&found), explanation };
                ((self.indexes, found.segment, found.doc), near)
            }));
            best.sort_by(|a, b| b.1.score.total_cmp(&a.1.score).then(a.0.cmp(&b.0)));
            best.truncate(knn.k);
        }
        self.indexes += 1;
        Ok(())
    }

    pub(super) fn of_index(&self, index: usize, request: &Request) -> Neighbors {
        let mut neighbors = Neighbors::new();
        for ((_, segment, doc), near) in self.clauses.iter().flatten().filter(|it| it.0.0 == index)
        {
            neighbors.entry((*segment, *doc)).or_default().push(near.clone());
        }
        neighbors.retain(|_, found| !request.needs_every_knn || found.len() == request.knn.len());
        neighbors
    }
}

struct Found {
    segment: usize,
    doc: u32,
    metric: Metric,
    measure: f32,
}

impl Found {
    fn similarity(&self) -> f64 {
        match self.metric {
            Metric::InnerProduct => self.measure.into(),
            Metric::L2 if self.measure == 0.0 => PERFECT,
            Metric::L2 => 1.0 / f64::from(self.measure),
        }
    }
}

/// Each segment's best documents. `None` if the filter matches no document at all.
fn search(searcher: &Searcher<'_>, knn: &Knn) -> Result<Option<Vec<Found>>, Error> {
    let mut vector = knn.vector.clone();
    if searcher.mapping.vector_field(&knn.field).is_some_and(|field| field.is_cosine) {
        normalize(&mut vector);
    }
    let filter = knn.filter.as_ref().filter(|filter| !matches!(filter.kind, QueryKind::All));
    let filter = filter.map(|filter| Plan::new(searcher, filter, Scoring::None)).transpose()?;
    let filter = filter.map(|plan| Plan { reports_roots: false, ..plan });
    let (mut found, mut counts) = (Vec::new(), filter.is_none());
    for (segment, part) in searcher.parts.iter().enumerate() {
        let mut accepted = DocSet::default();
        filter.iter().try_for_each(|filter| filter.collect(segment, &mut accepted))?;
        counts |= !accepted.0.is_empty();
        let field = part.segment.field(&knn.field);
        let Some(index) = part.read(|| field.map_or(Ok(None), |field| field.vectors()))? else {
            continue;
        };

        let is_deleted = |doc: DocNum| !part.is_live(doc.0);
        let (accepts, root) = (|doc| accepted.has(doc), |doc: DocNum| DocNum(part.roots.of(doc.0)));
        let query = vectors::Query::new(&vector, knn.k).roots(&root);
        let query = if part.has_deletions() { query.deleted(&is_deleted) } else { query };
        let query = query.probes_percent(knn.probes_percent).rows_percent(knn.rows_percent);
        let query = if filter.is_some() { query.filter(&accepts) } else { query };
        let (metric, nearest) = (index.spec().metric, index.search(&query).into_iter());
        found.extend(nearest.map(|it| Found {
            segment,
            doc: it.doc.0,
            metric,
            measure: it.measure,
        }));
    }
    Ok(counts.then_some(found))
}

/// A bit for each document up to the last that was collected.
#[derive(Default)]
struct DocSet(Vec<u64>);

impl DocSet {
    fn has(&self, doc: DocNum) -> bool {
        self.0.get(doc.index() / 64).is_some_and(|word| word >> (doc.0 % 64) & 1 == 1)
    }
}

impl Collector for DocSet {
    fn needs_scores(&self) -> bool {
        false
    }

    fn collect(&mut self, docs: &[u32], _: &[f64]) -> Result<(), DecodeError> {
        docs.last().inspect(|&&last| self.0.resize(last as usize / 64 + 1, 0));
        docs.iter().for_each(|&doc| self.0[doc as usize / 64] |= 1 << (doc % 64));
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Weight<'k> {
    knn: &'k Knn,
    boost: f64,
    norm: f64,
}

impl Weight<'_> {
    fn score(&self, found: &Found) -> f64 {
        let similarity = found.similarity();
        if similarity == PERFECT { PERFECT } else { finite(similarity * (self.boost * self.norm)) }
    }

    fn explain(&self, searcher: &Searcher<'_>, found: &Found) -> Explanation {
        let (Self { boost, norm, .. }, field) = (*self, &self.knn.field);
        let number = searcher.parts[found.segment].first_doc + u64::from(found.doc);
        let (doc, similarity) = (as_go_text(&number.to_be_bytes()), found.similarity());
        let metric = match found.metric {
            Metric::L2 => "l2_norm",
            _ if searcher.mapping.vector_field(field).is_some_and(|it| it.is_cosine) => "cosine",
            Metric::InnerProduct => "dot_product",
        };
        let message = format!(
            "vector(field({field}:{doc}) with similarity_metric({metric})={}",
            scientific(similarity)
        );
        let children = vec![Explanation::leaf(similarity, message)];
        let own = Explanation::new(
            similarity,
            format!("fieldWeight({field} in doc {doc}), score of:"),
            children,
        );
        if boost * norm == 1.0 || similarity == PERFECT {
            return own;
        }
        let factors = vec![Explanation::leaf(boost, "boost"), Explanation::leaf(norm, "queryNorm")];
        let message = format!("queryWeight({field}:query Vector^{boost:.6}), product of:");
        let children = vec![Explanation::new(boost * norm, message, factors), own];
        let message = format!("weight({field}:query Vector^{boost:.6} in {doc}), product of:");
        Explanation::new(self.score(found), message, children)
    }
}

/// As Go's `%e`, whose exponent has a sign and at least two digits.
fn scientific(value: f64) -> String {
    let text = format!("{value:.6e}");
    let parts =
        text.split_once('e').and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?)));
    parts.map_or(text.clone(), |(digits, power)| format!("{digits}e{power:+03}"))
}

/// Passes on a segment's hits together with its neighbors, and adds the scores of those in both.
pub(super) struct Joined<'c, C> {
    inner: &'c mut C,
    /// The neighbors that are yet to come, the first last.
    pending: Vec<(u32, f64)>,
}

impl<'c, C: Collector> Joined<'c, C> {
    pub(super) fn new(inner: &'c mut C, neighbors: &Neighbors, segment: usize) -> Self {
        let own = neighbors.range((segment, 0)..(segment + 1, 0)).rev();
        let pending =
            own.map(|(&(_, doc), found)| (doc, found.iter().map(|near| near.score).sum()));
        Self { inner, pending: pending.collect() }
    }

    /// Passes on the neighbors that follow the last hit.
    pub(super) fn finish(mut self) -> Result<(), DecodeError> {
        if self.pending.is_empty() { Ok(()) } else { self.join(&[], &[], u32::MAX) }
    }

    fn join(&mut self, docs: &[u32], scores: &[f64], last: u32) -> Result<(), DecodeError> {
        let scores = scores.iter().copied().chain(std::iter::repeat(0.0));
        let mut hits: Vec<_> = docs.iter().copied().zip(scores).collect();
        hits.extend(std::iter::from_fn(|| self.pending.pop_if(|next| next.0 <= last)));
        hits.sort_by_key(|hit| hit.0);
        let sum = |same: &[(u32, f64)]| (same[0].0, finite(same.iter().map(|hit| hit.1).sum()));
        let (docs, scores): (Vec<_>, Vec<_>) = hits.chunk_by(|a, b| a.0 == b.0).map(sum).unzip();
        self.inner.collect(&docs, if self.inner.needs_scores() { &scores } else { &[] })
    }
}

impl<C: Collector> Collector for Joined<'_, C> {
    fn needs_scores(&self) -> bool {
        self.inner.needs_scores()
    }

    fn is_done(&self) -> bool {
        self.inner.is_done()
    }

    fn note_nested(&mut self, root: u32, doc: u32) {
        self.inner.note_nested(root, doc);
    }

    fn collect(&mut self, docs: &[u32], scores: &[f64]) -> Result<(), DecodeError> {
        match (self.pending.last(), docs.last()) {
            (Some(next), Some(&last)) if next.0 <= last => self.join(docs, scores, last),
            _ => self.inner.collect(docs, scores),
        }
    }
}
