//! Matchers that find many matches at a time, and hand them out one by one or in bulk.

use super::{Block, Boxed, END, Matcher, Result};

/// Finds matches a batch at a time.
pub(super) trait Batches {
    /// Adds the next matches from `target` on to the empty `batch`, or none if there are none.
    fn refill(&mut self, target: u32, batch: &mut Block) -> Result<()>;
}

/// Knows documents and scores, but neither places nor explanations.
pub(super) struct Buffered<B> {
    batches: B,
    batch: Block,
    /// The current match's place in the batch.
    at: usize,
    is_spent: bool,
    bound: u64,
}

impl<B: Batches> Buffered<B> {
    pub(super) fn new(batches: B, bound: u64, has_scores: bool) -> Self {
        Self { batches, batch: Block::new(has_scores), at: 0, is_spent: false, bound }
    }

    pub(super) fn boxed<'a>(self) -> Boxed<'a>
    where
        B: 'a,
    {
        Box::new(self)
    }
}

impl<B: Batches> Matcher<'_> for Buffered<B> {
    #[inline]
    fn seek(&mut self, target: u32) -> Result<u32> {
        while self.batch.docs.last().is_none_or(|&last| last < target) {
            self.batch.clear();
            self.at = 0;
            if !self.is_spent && target != END {
                self.batches.refill(target, &mut self.batch)?;
            }
            if self.batch.docs.is_empty() {
                self.is_spent = true;
                return Ok(END);
            }
        }
        while self.batch.docs[self.at] < target {
            self.at += 1;
        }
        Ok(self.batch.docs[self.at])
    }

    #[inline]
    fn score(&self) -> f64 {
        self.batch.scores.get(self.at).copied().unwrap_or(0.0)
    }

    fn bound(&self) -> u64 {
        self.bound
    }

    fn fill(&mut self, start: u32, end: u32, block: &mut Block) -> Result<u32> {
        let mut doc = self.seek(start)?;
        while doc < end && block.has_room() {
            let docs = &self.batch.docs[self.at..];
            let takes_all = docs.last() < Some(&end);
            let count = if takes_all { docs.len() } else { docs.partition_point(|&doc| doc < end) };
            block.docs.extend_from_slice(&docs[..count]);
            if block.has_scores {
                block.scores.extend_from_slice(&self.batch.scores[self.at..][..count]);
            }
            let next = docs[count - 1] + 1;
            self.at += count - 1;
            doc = self.seek(next)?;
        }
        Ok(doc)
    }
}
