//! The documents that some of several matchers have, one at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::{Boxed, END, Matcher, Places, Result};
use crate::Explanation;

/// Scores the sum of the members that match.
pub(super) struct Union<'a> {
    members: Vec<Boxed<'a>>,
    /// How many must match.
    min: usize,
    /// If set, the sum is multiplied by the share of this many that match.
    out_of: Option<usize>,
    /// The match, once there has been a seek, and the members that have it.
    doc: Option<u32>,
    current: Vec<u32>,
    /// The other members, each after the document that it is at.
    ahead: BinaryHeap<Reverse<(u32, u32)>>,
}

impl<'a> Union<'a> {
    pub(super) fn of(members: Vec<Boxed<'a>>, min: usize, out_of: Option<usize>) -> Boxed<'a> {
        let current = (0..members.len() as u32).collect();
        Box::new(Self { members, min, out_of, doc: None, current, ahead: BinaryHeap::new() })
    }

    /// Moves to the first document from `target` on that any member has.
    fn gather(&mut self, target: u32) -> Result<u32> {
        for member in self.current.drain(..) {
            match self.members[member as usize].seek(target)? {
                END => {}
                doc => self.ahead.push(Reverse((doc, member))),
            }
        }
        while let Some(mut first) = self.ahead.peek_mut().filter(|first| first.0.0 < target) {
            first.0.0 = self.members[first.0.1 as usize].seek(target)?;
        }
        let doc = self.ahead.peek().map_or(END, |first| first.0.0);
        while let Some(first) = self.ahead.peek_mut().filter(|first| first.0.0 == doc) {
            self.current.push(PeekMut::pop(first).0.1);
        }
        Ok(doc)
    }

    fn matching(&self) -> impl Iterator<Item = &Boxed<'a>> {
        self.current.iter().map(|&index| &self.members[index as usize])
    }
}

impl<'a> Matcher<'a> for Union<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        if let Some(doc) = self.doc.filter(|&doc| doc >= target) {
            return Ok(doc);
        }
        let mut doc = self.gather(target)?;
        while doc != END && self.current.len() < self.min {
            doc = self.gather(doc + 1)?;
        }
        Ok(*self.doc.insert(doc))
    }

    fn score(&self) -> f64 {
        let sum: f64 = self.matching().map(|member| member.score()).sum();
        self.out_of.map_or(sum, |all| sum * share(self.current.len(), all))
    }

    fn bound(&self) -> u64 {
        self.members.iter().map(|member| member.bound()).sum()
    }

    fn locate(&mut self, places: &mut Places<'a>) -> Result<()> {
        self.current.iter().try_for_each(|&index| self.members[index as usize].locate(places))
    }

    fn explain(&self) -> Explanation {
        let (members, count) = (self.matching().map(|member| member.explain()), self.current.len());
        let Some(all) = self.out_of else {
            return members.reduce(Explanation::merge).unwrap_or_default();
        };
        let coord = Explanation::leaf(share(count, all), format!("coord({count}/{all})"));
        let factors = vec![Explanation::sum(members.collect()), coord];
        Explanation {
            partial_match: count < all,
            ..Explanation::new(self.score(), "product of:", factors)
        }
    }
}

#[inline]
pub(super) fn share(matching: usize, all: usize) -> f64 {
    matching as f64 / all as f64
}
