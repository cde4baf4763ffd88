//! Words at fixed distances within one value.

use std::cmp::Ordering;

use zap::Location;

use super::intersection::Intersection;
use super::{Boxed, END, Matcher, Result};

/// Scores the sum of its words. Locations are decoded only in documents that have them all.
pub(super) struct Phrase<'a> {
    words: Intersection<'a>,
    /// Each word's distance from the start of the phrase.
    offsets: Vec<u64>,
    /// The match, once there has been a seek, and where the phrase starts in it, in order.
    doc: Option<u32>,
    starts: Vec<Location<'a>>,
    scratch: Vec<Location<'a>>,
}

impl<'a> Phrase<'a> {
    pub(super) fn of(mut words: Vec<(u64, Boxed<'a>)>) -> Option<Boxed<'a>> {
        if words.is_empty() {
            return None;
        }
        words.sort_by_key(|(_, word)| word.bound());
        let (offsets, members) = words.into_iter().unzip();
        let (words, starts, scratch) = (Intersection { members }, Vec::new(), Vec::new());
        Some(Box::new(Self { words, offsets, doc: None, starts, scratch }))
    }

    /// Finds the starts that all words agree on. False if there is none.
    fn find_starts(&mut self) -> Result<bool> {
        for (index, (word, &offset)) in self.words.members.iter_mut().zip(&self.offsets).enumerate()
        {
            if index == 0 {
                implied_starts(word, offset, &mut self.starts)?;
            } else {
                implied_starts(word, offset, &mut self.scratch)?;
                keep_common(&mut self.starts, &self.scratch);
            }
            if self.starts.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl<'a> Matcher<'a> for Phrase<'a> {
    fn seek(&mut self, target: u32) -> Result<u32> {
        if let Some(doc) = self.doc.filter(|&doc| doc >= target) {
            return Ok(doc);
        }
        let mut doc = self.words.seek(target)?;
        while doc != END && !self.find_starts()? {
            doc = self.words.seek(doc + 1)?;
        }
        Ok(*self.doc.insert(doc))
    }

    fn score(&self) -> f64 {
        self.words.score()
    }

    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()> {
        for (word, &offset) in self.words.members.iter_mut().zip(&self.offsets) {
            // Moving a position back leaves the span, which is all that a fragment needs.
            implied_starts(word, offset, &mut self.scratch)?;
            keep_common(&mut self.scratch, &self.starts);
            found.append(&mut self.scratch);
        }
        Ok(())
    }

    fn bound(&self) -> u64 {
        self.words.bound()
    }
}

/// Replaces `starts` with the locations of `word`, each moved back by `offset`, in order.
fn implied_starts<'a>(
    word: &mut Boxed<'a>,
    offset: u64,
    starts: &mut Vec<Location<'a>>,
) -> Result<()> {
    starts.clear();
    word.locate(starts)?;
    starts.iter_mut().for_each(|start| start.position = start.position.wrapping_sub(offset));
    starts.sort_unstable_by(by_place);
    Ok(())
}

/// Keeps those of `locations` whose place is also in `others`. Both are in order.
fn keep_common<'a>(locations: &mut Vec<Location<'a>>, others: &[Location<'a>]) {
    let mut others = others.iter().peekable();
    locations.retain(|location| {
        while others.next_if(|other| by_place(other, location).is_lt()).is_some() {}
        others.peek().is_some_and(|other| by_place(other, location).is_eq())
    });
}

#[inline]
fn by_place(first: &Location<'_>, second: &Location<'_>) -> Ordering {
    (first.field, first.position)
        .cmp(&(second.field, second.position))
        .then_with(|| first.array_positions.iter().cmp(second.array_positions.iter()))
}
