//! The documents that any of several matchers has.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use zap::Location;

use super::{Boxed, END, Matcher, Result};

/// Up to this many members, looking at each beats keeping them in order.
const FEW: usize = 8;

/// Scores the sum of the members that match.
pub(super) struct Union<'a> {
    members: Vec<Boxed<'a>>,
    /// If set, the sum is multiplied by the share of this many that match.
    out_of: Option<usize>,
    /// The match, once there has been a seek, and the members that have it.
    doc: Option<u32>,
    current: Vec<u32>,
    /// The other members, each after the document that it is at.
    ahead: BinaryHeap<Reverse<(u32, u32)>>,
}

impl<'a> Union<'a> {
    pub(super) fn of(mut members: Vec<Boxed<'a>>, out_of: Option<usize>) -> Option<Boxed<'a>> {
        if members.is_empty() || out_of.unwrap_or(members.len()) == 1 {
            return members.pop();
        }
        // Floating-point sums depend on their order, and Bleve starts with the rarest.
        members.sort_by_cached_key(|member| member.bound());
        if members.len() <= FEW {
            let members = members.into_iter().map(|member| (None, member)).collect();
            return Some(Box::new(SmallUnion { members, out_of, doc: END }));
        }
        let current = (0..members.len() as u32).collect();
        Some(Box::new(Self { members, out_of, doc: None, current, ahead: BinaryHeap::new() }))
    }
}

impl<'a> Matcher<'a> for Union<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        if let Some(doc) = self.doc.filter(|&doc| doc >= target) {
            return Ok(doc);
        }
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
        Ok(*self.doc.insert(doc))
    }

    fn score(&self) -> f64 {
        let sum: f64 = self.current.iter().map(|&index| self.members[index as usize].score()).sum();
        coordinated(sum, self.current.len(), self.out_of)
    }

    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()> {
        self.current.iter().try_for_each(|&index| self.members[index as usize].locate(found))
    }

    fn bound(&self) -> u64 {
        self.members.iter().map(|member| member.bound()).sum()
    }
}

/// A [`Union`] of few members, each after the document that it is at.
struct SmallUnion<'a> {
    members: Vec<(Option<u32>, Boxed<'a>)>,
    out_of: Option<usize>,
    doc: u32,
}

impl<'a> Matcher<'a> for SmallUnion<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        self.doc = END;
        for (place, member) in &mut self.members {
            let doc = match *place {
                Some(doc) if doc >= target => doc,
                _ => *place.insert(member.seek(target)?),
            };
            self.doc = self.doc.min(doc);
        }
        Ok(self.doc)
    }

    fn score(&self) -> f64 {
        let current = self.members.iter().filter(|(place, _)| *place == Some(self.doc));
        let (sum, count) =
            current.fold((0.0, 0), |(sum, count), (_, member)| (sum + member.score(), count + 1));
        coordinated(sum, count, self.out_of)
    }

    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()> {
        let mut current = self.members.iter_mut().filter(|(place, _)| *place == Some(self.doc));
        current.try_for_each(|(_, member)| member.locate(found))
    }

    fn bound(&self) -> u64 {
        self.members.iter().map(|(_, member)| member.bound()).sum()
    }
}

#[inline]
fn coordinated(sum: f64, matching: usize, out_of: Option<usize>) -> f64 {
    out_of.map_or(sum, |all| sum * (matching as f64 / all as f64))
}
