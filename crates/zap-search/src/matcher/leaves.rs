//! The matchers that have no others within them.

use zap::{DocNum, Hit, Location, Norm, Postings, PostingsList};

use super::{Boxed, END, Matcher, Result};
use crate::plan::Weight;

const NO_HIT: Hit = Hit { doc: DocNum(END), freq: 0, norm: Norm::Length(0) };

/// The documents that have a term.
pub(super) struct TermMatcher<'a> {
    hit: Hit,
    weight: Weight,
    len: u32,
    postings: Postings<'a>,
}

impl<'a> TermMatcher<'a> {
    pub(super) fn of(list: &PostingsList<'a>, weight: Weight) -> Result<Boxed<'a>> {
        let mut postings = list.postings()?;
        let hit = postings.next()?.unwrap_or(NO_HIT);
        Ok(Box::new(Self { hit, weight, len: list.len(), postings }))
    }
}

impl<'a> Matcher<'a> for TermMatcher<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        let hit = match target.saturating_sub(self.hit.doc.0) {
            0 => return Ok(self.hit.doc.0),
            1 => self.postings.next()?,
            _ => self.postings.advance(DocNum(target))?,
        };
        self.hit = hit.unwrap_or(NO_HIT);
        // In a damaged list, skipping may land too early. Leapfrogging would then never end.
        while self.hit.doc.0 < target {
            self.hit = self.postings.next()?.unwrap_or(NO_HIT);
        }
        Ok(self.hit.doc.0)
    }

    fn score(&self) -> f64 {
        self.weight.score(&self.hit)
    }

    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()> {
        self.postings.locations()?.try_for_each(|location| location.map(|it| found.push(it)))
    }

    fn bound(&self) -> u64 {
        self.len.into()
    }
}

/// All documents, each with a score of 1.
pub(super) struct Everything {
    count: u32,
}

impl Everything {
    pub(super) fn below<'a>(count: u32) -> Boxed<'a> {
        Box::new(Self { count })
    }
}

impl<'a> Matcher<'a> for Everything {
    fn seek(&mut self, target: u32) -> Result<u32> {
        Ok(if target < self.count { target } else { END })
    }

    fn score(&self) -> f64 {
        1.0
    }

    fn locate(&mut self, _: &mut Vec<Location<'a>>) -> Result<()> {
        Ok(())
    }

    fn bound(&self) -> u64 {
        self.count.into()
    }
}
