//! Counting the hits and keeping the best.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use zap::{DecodeError, DocNum, Segment};

use crate::Fragment;

/// What a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Results<'a> {
    /// How many documents match, whatever the limit.
    pub total: u64,
    /// The best of them: by falling score, and by id where scores are equal.
    pub hits: Vec<Hit<'a>>,
}

/// A document that matches a query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit<'a> {
    /// Its id.
    pub id: &'a [u8],
    /// Its score, which is finite.
    pub score: f64,
    /// The index of its segment among those that the searcher was given.
    pub segment: usize,
    /// Its number in that segment.
    pub doc: DocNum,
    /// Where it matches, if that was asked for and the document stores anything to show.
    pub fragment: Option<Fragment>,
}

pub(crate) struct Ranking<'a> {
    total: u64,
    limit: usize,
    /// The worst is on top.
    best: BinaryHeap<Candidate<'a>>,
    /// No lower score can be among the best any more.
    threshold: f64,
}

impl<'a> Ranking<'a> {
    pub(crate) fn new(limit: usize) -> Self {
        let threshold = if limit == 0 { f64::INFINITY } else { f64::NEG_INFINITY };
        Self { total: 0, limit, best: BinaryHeap::new(), threshold }
    }

    /// Counts a match in the `index`th segment. Its id is read only if its score may be enough.
    #[inline]
    pub(crate) fn add(
        &mut self,
        (index, segment): (usize, &'a Segment),
        doc: u32,
        score: f64,
    ) -> Result<(), DecodeError> {
        self.total += 1;
        // Bleve's formulas give no number where all boosts are 0. Adding 0 removes a zero's sign.
        let score = if score.is_finite() { score + 0.0 } else { 0.0 };
        if score >= self.threshold {
            let id = segment.document(DocNum(doc))?.id();
            self.keep(Candidate { score, id, segment: index, doc });
        }
        Ok(())
    }

    fn keep(&mut self, candidate: Candidate<'a>) {
        if self.best.len() < self.limit {
            self.best.push(candidate);
        } else if let Some(mut worst) = self.best.peek_mut().filter(|worst| candidate < **worst) {
            *worst = candidate;
        }
        if let Some(worst) = self.best.peek().filter(|_| self.best.len() == self.limit) {
            self.threshold = worst.score;
        }
    }

    pub(crate) fn finish(self) -> Results<'a> {
        let hits = self.best.into_sorted_vec().into_iter().map(|best| {
            let Candidate { score, id, segment, doc } = best;
            Hit { id, score, segment, doc: DocNum(doc), fragment: None }
        });
        Results { total: self.total, hits: hits.collect() }
    }
}

/// The better of two is the lesser.
struct Candidate<'a> {
    score: f64,
    id: &'a [u8],
    segment: usize,
    doc: u32,
}

impl Ord for Candidate<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let tie = |of: &Self| (of.id, of.segment, of.doc);
        other.score.total_cmp(&self.score).then_with(|| tie(self).cmp(&tie(other)))
    }
}

impl PartialOrd for Candidate<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate<'_> {}
