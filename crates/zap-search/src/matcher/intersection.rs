//! The documents that all of several matchers have.

use super::scan::{CommonDocs, LEAST_LEN};
use super::{Boxed, END, Matcher, Places, Result};
use crate::Explanation;

/// Scores the sum of its members.
pub(super) struct Intersection<'a> {
    pub(super) members: Vec<Boxed<'a>>,
    /// Their indexes, the rarest first, as it skips the furthest.
    pub(super) order: Vec<usize>,
    /// What the bitmaps of its terms have in common. Frequencies are decoded only for that.
    candidates: Option<Boxed<'a>>,
}

impl<'a> Intersection<'a> {
    pub(super) fn new(members: Vec<Boxed<'a>>) -> Result<Self> {
        let mut order = Vec::from_iter(0..members.len());
        order.sort_by_cached_key(|&index| members[index].bound());
        // If the rarest member is no term, it is better to let that one lead.
        let mut lists = order.iter().map(|&index| members[index].list());
        let rarest = lists.next().flatten().filter(|list| list.len() >= LEAST_LEN);
        let others = Vec::from_iter(lists.flatten());
        let rarest = rarest.filter(|_| !others.is_empty());
        let candidates = rarest.map(|rarest| CommonDocs::of(rarest, &others)).transpose()?;
        Ok(Self { members, order, candidates })
    }
}

impl<'a> Matcher<'a> for Intersection<'a> {
    fn seek(&mut self, mut target: u32) -> Result<u32> {
        let mut agreeing = 0;
        while let Some(&index) = self.order.get(agreeing).filter(|_| target != END) {
            if let Some(candidates) = self.candidates.as_mut().filter(|_| agreeing == 0) {
                target = candidates.seek(target)?;
                if target == END {
                    break;
                }
            }
            let doc = self.members[index].seek(target)?;
            agreeing = if doc == target || agreeing == 0 { agreeing + 1 } else { 0 };
            target = doc;
        }
        Ok(target)
    }

    fn score(&self) -> f64 {
        self.members.iter().map(|member| member.score()).sum()
    }

    fn bound(&self) -> u64 {
        self.order.first().map_or(0, |&rarest| self.members[rarest].bound())
    }

    fn locate(&mut self, places: &mut Places<'a>) -> Result<()> {
        self.members.iter_mut().try_for_each(|member| member.locate(places))
    }

    fn explain(&self) -> Explanation {
        Explanation::sum(self.members.iter().map(|member| member.explain()).collect())
    }
}
