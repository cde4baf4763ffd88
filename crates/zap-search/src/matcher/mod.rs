//! Walking the matches of a plan in one segment.
//!
//! Matchers ignore deletions: it is cheaper to look once at each match of the whole query.

mod assembly;
mod boolean;
mod buffered;
mod conjunction;
mod filter;
mod intersection;
mod join;
mod leaves;
mod pair;
mod phrase;
mod places;
mod run;
mod scan;
mod union;
mod window;

use zap_segment::{DecodeError, PostingsList};

pub(crate) use self::places::Places;
pub(crate) use self::run::{Collector, TermMatch};
use crate::Explanation;

/// What [`Matcher::seek`] gives when no match is left. No document has this number.
const END: u32 = u32::MAX;

type Result<T> = std::result::Result<T, DecodeError>;
type Boxed<'a> = Box<dyn Matcher<'a> + 'a>;

/// Some matches in ascending order, with their scores if those are wanted.
struct Block {
    docs: Vec<u32>,
    scores: Vec<f64>,
    has_scores: bool,
}

impl Block {
    /// The last batch that is added may take it beyond this.
    const CAPACITY: usize = 1024;

    fn new(has_scores: bool) -> Self {
        // Enough for a block of postings, so that short lists never make it grow.
        let (docs, scores) = (Vec::with_capacity(200), Vec::with_capacity(200));
        Self { docs, scores, has_scores }
    }

    fn clear(&mut self) {
        self.docs.clear();
        self.scores.clear();
    }

    #[inline]
    fn has_room(&self) -> bool {
        self.docs.len() < Self::CAPACITY
    }

    #[inline]
    fn push(&mut self, doc: u32, score: impl FnOnce() -> f64) {
        self.docs.push(doc);
        if self.has_scores {
            self.scores.push(score());
        }
    }
}

/// A cursor over the documents that a part of a query matches.
trait Matcher<'a> {
    /// Moves to the first match that is not below `target`, which may be the current one.
    /// Targets must never fall.
    fn seek(&mut self, target: u32) -> Result<u32>;

    /// The score of the current match.
    fn score(&self) -> f64;

    /// At most how many documents match.
    fn bound(&self) -> u64;

    /// Adds the matches from `start` to below `end` while `block` has room, and moves to the next.
    fn fill(&mut self, start: u32, end: u32, block: &mut Block) -> Result<u32> {
        let mut doc = self.seek(start)?;
        while doc < end && block.has_room() {
            block.push(doc, || self.score());
            doc = self.seek(doc + 1)?;
        }
        Ok(doc)
    }

    /// Its postings list, if it is a term that is skipped through.
    fn list(&self) -> Option<&'a PostingsList<'a>> {
        None
    }

    /// Adds the places where the current document matches, if it was assembled to know them.
    fn locate(&mut self, _places: &mut Places<'a>) -> Result<()> {
        Ok(())
    }

    /// How the score of the current match came about, if it was assembled to know that.
    fn explain(&self) -> Explanation {
        Explanation::default()
    }
}
