//! The documents that either of two matchers has, by merging their blocks.
//!
//! Most unions are this small and their matches far apart, so that windows would be nearly empty.

use std::hint::select_unpredictable;

use super::buffered::{Batches, Buffered};
use super::union::share;
use super::{Block, Boxed, END, Result};

/// So many matches that only one member has are copied at once.
const RUN: usize = 4;

/// Scores the sum of the members that match, times their share of all.
pub(super) struct Pair<'a> {
    sides: [Side<'a>; 2],
    /// For one member that matches, and for both.
    shares: [f64; 2],
}

struct Side<'a> {
    member: Option<Boxed<'a>>,
    /// Some of its matches, and after the last of all a stand-in at `END`.
    block: Block,
    /// How many of those have been merged, and the match after them.
    taken: usize,
    next: u32,
}

impl<'a> Pair<'a> {
    /// Takes one or two `members`, the rarer first.
    pub(super) fn of(mut members: Vec<Boxed<'a>>, out_of: usize) -> Boxed<'a> {
        let bound = members.iter().map(|member| member.bound()).sum();
        let side = |member| Side { member, block: Block::new(true), taken: 0, next: 0 };
        let sides = [members.pop(), members.pop()].map(side);
        let shares = [1, 2].map(|count| share(count, out_of));
        Buffered::new(Self { sides, shares }, bound, true).boxed()
    }
}

impl Side<'_> {
    /// Makes sure that it has something from `target` on to merge.
    fn prepare(&mut self, target: u32) -> Result<()> {
        self.taken += self.block.docs[self.taken..].partition_point(|&doc| doc < target);
        if self.taken == self.block.docs.len() {
            self.block.clear();
            self.taken = 0;
            self.next = match &mut self.member {
                Some(member) => member.fill(self.next.max(target), END, &mut self.block)?,
                None => END,
            };
            if self.next == END {
                self.block.push(END, || 0.0);
            }
        }
        Ok(())
    }

    fn rest(&self) -> (&[u32], &[f64]) {
        let docs = &self.block.docs[self.taken..];
        (docs, &self.block.scores[self.taken..][..docs.len()])
    }
}

impl Batches for Pair<'_> {
    fn refill(&mut self, target: u32, batch: &mut Block) -> Result<()> {
        self.sides.iter_mut().try_for_each(|side| side.prepare(target))?;
        let [(lefts, left_scores), (rights, right_scores)] = self.sides.each_ref().map(Side::rest);
        batch.docs.resize(lefts.len() + rights.len(), 0);
        batch.scores.resize(batch.docs.len(), 0.0);
        let (docs, scores) = (&mut batch.docs[..], &mut batch.scores[..]);
        let (mut left, mut right, mut len) = (0, 0, 0);
        while let (Some(&one), Some(&other)) = (lefts.get(left), rights.get(right)) {
            // The more common member is on the left, and often has a run of its own.
            if let Some(run) = lefts[left..].first_chunk::<RUN>().filter(|run| run[RUN - 1] < other)
            {
                docs[len..][..RUN].copy_from_slice(run);
                let own = left_scores[left..][..RUN].iter().map(|score| score * self.shares[0]);
                scores[len..][..RUN].iter_mut().zip(own).for_each(|(to, score)| *to = score);
                (left, len) = (left + RUN, len + RUN);
                continue;
            }
            if one.min(other) == END {
                break;
            }
            // Which side is next is unpredictable, so nothing branches on it.
            let part =
                |has, score: f64| f64::from_bits(select_unpredictable(has, score.to_bits(), 0));
            let sum =
                part(one <= other, left_scores[left]) + part(other <= one, right_scores[right]);
            (docs[len], scores[len]) =
                (one.min(other), sum * self.shares[usize::from(one == other)]);
            left += usize::from(one <= other);
            right += usize::from(other <= one);
            len += 1;
        }
        batch.docs.truncate(len);
        batch.scores.truncate(len);
        self.sides[0].taken += left;
        self.sides[1].taken += right;
        Ok(())
    }
}
