//! Counting the hits and keeping the best.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use zap_segment::{DecodeError, DocNum, Segment};

use crate::Fragment;
use crate::matcher::Collector;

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
        Self { total: 0, limit, best: BinaryHeap::new(), threshold: f64::NEG_INFINITY }
    }

    /// The collector for the `index`th segment.
    pub(crate) fn of_segment(&mut self, index: usize, segment: &'a Segment) -> OfSegment<'_, 'a> {
        OfSegment { ranking: self, index, segment, contenders: Vec::with_capacity(64) }
    }

    fn keep(&mut self, candidate: Candidate<'a>) {
        if self.best.len() < self.limit {
            self.best.push(candidate);
        } else if let Some(mut worst) = self.best.peek_mut().filter(|worst| candidate < **worst) {
            *worst = candidate;
        }
        if let Some(worst) = self.best.peek().filter(|_| self.best.len() == self.limit) {
            self.threshold = self.threshold.max(worst.score);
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

/// An id is a read from far away in the file, so hits first contend by their scores alone.
pub(crate) struct OfSegment<'r, 'a> {
    ranking: &'r mut Ranking<'a>,
    index: usize,
    segment: &'a Segment,
    /// Hits whose scores were enough when they came.
    contenders: Vec<(f64, u32)>,
}

impl OfSegment<'_, '_> {
    /// Hands the hits that are still in contention to the ranking.
    pub(crate) fn finish(&mut self) -> Result<(), DecodeError> {
        self.thin_out();
        for (score, doc) in self.contenders.drain(..) {
            if score >= self.ranking.threshold {
                let id = self.segment.document(DocNum(doc))?.id();
                self.ranking.keep(Candidate { score, id, segment: self.index, doc });
            }
        }
        Ok(())
    }

    /// Keeps the best contenders, and all that tie with the last of those.
    fn thin_out(&mut self) {
        let Ranking { limit, threshold, .. } = self.ranking;
        if self.contenders.len() > *limit {
            let by_score = |a: &(f64, u32), b: &(f64, u32)| b.0.total_cmp(&a.0);
            *threshold =
                threshold.max(self.contenders.select_nth_unstable_by(*limit - 1, by_score).1.0);
            self.contenders.retain(|(score, _)| score >= threshold);
        }
    }
}

impl Collector for OfSegment<'_, '_> {
    fn needs_scores(&self) -> bool {
        self.ranking.limit > 0
    }

    fn collect(&mut self, docs: &[u32], scores: &[f64]) -> Result<(), DecodeError> {
        const LANES: usize = 16;
        self.ranking.total += docs.len() as u64;
        let room = self.ranking.limit.min(1 << 16) * 3;
        for (docs, scores) in docs.chunks(LANES).zip(scores.chunks(LANES)) {
            let threshold = self.ranking.threshold;
            if !scores.iter().fold(false, |any, &score| any | (score >= threshold)) {
                continue;
            }
            let hits = scores.iter().copied().zip(docs.iter().copied());
            self.contenders.extend(hits.filter(|&(score, _)| score >= threshold));
            if self.contenders.len() >= room {
                self.thin_out();
                // Only ids can settle so many ties.
                if self.contenders.len() >= room / 3 * 2 {
                    self.finish()?;
                }
            }
        }
        Ok(())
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
