//! The documents that some of several matchers have, a window of documents at a time.
//!
//! Each member adds all its matches within the window to arrays, so no heap orders them.

use std::mem;

use super::buffered::{Batches, Buffered};
use super::union::share;
use super::{Block, Boxed, END, Result};

/// The arrays of so many documents take 48 KiB, about a first-level cache.
const WIDTH: usize = 4096;

/// Scores the sum of the members that match, times their share of all.
pub(super) struct WindowUnion<'a> {
    /// Those with matches left, each after the first document that it may still have.
    members: Vec<(u32, Boxed<'a>)>,
    min: u32,
    /// By the number of members that match.
    shares: Vec<f64>,
    /// A bit for each document that some member has. Between windows all three are zero.
    present: [u64; WIDTH / 64],
    counts: Box<[u32; WIDTH]>,
    sums: Box<[f64; WIDTH]>,
    block: Block,
}

impl<'a> WindowUnion<'a> {
    pub(super) fn of(
        members: Vec<Boxed<'a>>,
        min: usize,
        out_of: usize,
        has_scores: bool,
    ) -> Boxed<'a> {
        let bound = members.iter().map(|member| member.bound()).sum();
        let union = Self {
            shares: (0..=members.len()).map(|count| share(count, out_of)).collect(),
            members: members.into_iter().map(|member| (0, member)).collect(),
            min: min as u32,
            present: [0; _],
            counts: Box::new([0; _]),
            sums: Box::new([0.0; _]),
            block: Block::new(has_scores),
        };
        Buffered::new(union, bound, has_scores).boxed()
    }

    /// Adds up the members' matches in the window from `start` on.
    fn gather(&mut self, start: u32) -> Result<()> {
        let end = start.saturating_add(WIDTH as u32);
        let slot = |doc: u32| (doc - start) as usize % WIDTH;
        for (next, member) in &mut self.members {
            while *next < end {
                self.block.clear();
                *next = member.fill(start.max(*next), end, &mut self.block)?;
                for slot in self.block.docs.iter().copied().map(slot) {
                    self.present[slot / 64] |= 1 << (slot % 64);
                    self.counts[slot] += 1;
                }
                for (&doc, score) in self.block.docs.iter().zip(&self.block.scores) {
                    self.sums[slot(doc)] += score;
                }
            }
        }
        self.members.retain(|&(next, _)| next != END);
        Ok(())
    }

    /// Moves the window's matches to `batch`.
    fn drain(&mut self, start: u32, batch: &mut Block) {
        zap_segment::postings::list_bits(&self.present, start, &mut batch.docs);
        self.present = [0; _];
        let slot = |doc: u32| (doc - start) as usize % WIDTH;
        if self.min > 1 {
            batch.docs.retain(|&doc| {
                let is_enough = self.counts[slot(doc)] >= self.min;
                if !is_enough {
                    (self.counts[slot(doc)], self.sums[slot(doc)]) = (0, 0.0);
                }
                is_enough
            });
        }
        let scores = batch.docs.iter().map(|&doc| {
            let count = mem::take(&mut self.counts[slot(doc)]);
            mem::take(&mut self.sums[slot(doc)]) * self.shares[count as usize]
        });
        if batch.has_scores { batch.scores.extend(scores) } else { scores.for_each(drop) }
    }
}

impl Batches for WindowUnion<'_> {
    fn refill(&mut self, target: u32, batch: &mut Block) -> Result<()> {
        while batch.docs.is_empty()
            && let Some(first) = self.members.iter().map(|&(next, _)| next).min()
        {
            self.gather(first.max(target))?;
            self.drain(first.max(target), batch);
        }
        Ok(())
    }
}
