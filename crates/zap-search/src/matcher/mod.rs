//! Walking the matches of a plan in one segment, a document at a time.
//!
//! Matchers ignore deletions: it is cheaper to look once at each match of the whole query.

mod assembly;
mod boolean;
mod intersection;
mod join;
mod leaves;
mod phrase;
mod union;

use zap::{DecodeError, Location};

pub(crate) use self::assembly::Assembly;

/// What [`Matcher::seek`] gives when no match is left. No document has this number.
pub(crate) const END: u32 = u32::MAX;

type Result<T> = std::result::Result<T, DecodeError>;
type Boxed<'a> = Box<dyn Matcher<'a> + 'a>;

/// A cursor over the documents that a part of a query matches.
pub(crate) trait Matcher<'a> {
    /// Moves to the first match that is not below `target`, which may be the current one.
    /// Targets must never fall.
    fn seek(&mut self, target: u32) -> Result<u32>;

    /// The score of the current match.
    fn score(&self) -> f64;

    /// Adds the places where the current document matches.
    fn locate(&mut self, found: &mut Vec<Location<'a>>) -> Result<()>;

    /// At most how many documents match.
    fn bound(&self) -> u64;
}
