//! The documents that all of several matchers have.

use zap::Location;

use super::{Boxed, END, Matcher, Result};

/// Scores the sum of its members.
pub(super) struct Intersection<'a> {
    /// The rarest first, as it skips the furthest.
    pub(super) members: Vec<Boxed<'a>>,
}

impl<'a> Intersection<'a> {
    pub(super) fn of(mut members: Vec<Boxed<'a>>) -> Option<Boxed<'a>> {
        members.sort_by_key(|member| member.bound());
        if members.len() <= 1 { members.pop() } else { Some(Box::new(Self { members })) }
    }
}

impl<'a> Matcher<'a> for Intersection<'a> {
    fn seek(&mut self, mut target: u32) -> Result<u32> {
        let mut agreeing = 0;
        while let Some(member) = self.members.get_mut(agreeing).filter(|_| target != END) {
            let doc = member.seek(target)?;
            agreeing = if doc == target || agreeing == 0 { agreeing + 1 } else { 0 };
            target = doc;
        }
        Ok(target)
    }

    fn score(&self) -> f64 {
        self.members.iter().map(|member| member.score()).sum()
    }

    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()> {
        self.members.iter_mut().try_for_each(|member| member.locate(found))
    }

    fn bound(&self) -> u64 {
        self.members.first().map_or(0, |rarest| rarest.bound())
    }
}
