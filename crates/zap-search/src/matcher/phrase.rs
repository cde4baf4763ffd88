//! Words at fixed distances within one value.

use zap_segment::Location;

use super::intersection::Intersection;
use super::places::by_place;
use super::{Boxed, END, Matcher, Places, Result};
use crate::Explanation;

/// Scores the sum of its words. Locations are decoded only in documents that have them all.
pub(super) struct Phrase<'a> {
    words: Intersection<'a>,
    /// Each word's distance from the start of the phrase.
    offsets: Vec<u64>,
    /// The match, once there has been a seek, and where the phrase starts in it, in order.
    doc: Option<u32>,
    starts: Vec<Location<'a>>,
    scratch: Places<'a>,
}

impl<'a> Phrase<'a> {
    pub(super) fn of(words: Vec<Boxed<'a>>, offsets: Vec<u64>) -> Result<Boxed<'a>> {
        let (words, starts, scratch) = (Intersection::new(words)?, Vec::new(), Places::default());
        Ok(Box::new(Self { words, offsets, doc: None, starts, scratch }))
    }

    /// Finds the starts that all words agree on. False if there is none.
    fn find_starts(&mut self) -> Result<bool> {
        for (turn, &index) in self.words.order.iter().enumerate() {
            self.scratch.clear();
            self.words.members[index].locate(&mut self.scratch)?;
            let places = self.scratch.sorted().iter().map(|(at, _)| at);
            if !narrow_starts(&mut self.starts, turn == 0, places, self.offsets[index]) {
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

    fn bound(&self) -> u64 {
        self.words.bound()
    }

    fn locate(&mut self, places: &mut Places<'a>) -> Result<()> {
        for (word, &offset) in self.words.members.iter_mut().zip(&self.offsets) {
            self.scratch.clear();
            word.locate(&mut self.scratch)?;
            for &(location, term) in self.scratch.sorted() {
                let is_known =
                    |start| self.starts.binary_search_by(|it| by_place(it, &start)).is_ok();
                if start(&location, offset).is_some_and(is_known) {
                    places.push(location, term);
                }
            }
        }
        Ok(())
    }

    fn explain(&self) -> Explanation {
        self.words.explain()
    }
}

/// Keeps the `starts` that agree with one more word, whose `places` are in order. The first word
/// sets them. False if none is left.
#[inline]
pub(super) fn narrow_starts<'p, 'a: 'p>(
    starts: &mut Vec<Location<'a>>,
    is_first: bool,
    places: impl Iterator<Item = &'p Location<'a>>,
    offset: u64,
) -> bool {
    let mut implied = places.filter_map(|at| start(at, offset)).peekable();
    if is_first {
        starts.clear();
        starts.extend(implied);
    } else {
        starts.retain(|start| {
            while implied.next_if(|other| by_place(other, start).is_lt()).is_some() {}
            implied.peek().is_some_and(|other| by_place(other, start).is_eq())
        });
    }
    !starts.is_empty()
}

/// Where the phrase starts if the word at `offset` in it lies at `location`.
#[inline]
fn start<'a>(location: &Location<'a>, offset: u64) -> Option<Location<'a>> {
    let mut start = *location;
    start.position = location.position.checked_sub(offset)?;
    Some(start)
}
