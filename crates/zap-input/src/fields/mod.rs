//! The values within JSON records: those that are rewritten, and those that deserve a warning.
//!
//! The mapper treats a value as Bleve does, so whatever should be read otherwise is respelt here
//! before it gets there. An ordinary record is neither parsed a second time nor copied.

mod census;
mod extended;
mod hints;
mod rewrite;
mod scan;
mod spellings;

pub(crate) use self::census::{Census, Coercions};
pub(crate) use self::hints::{find_wrapper, key_in_other_case};
pub(crate) use self::rewrite::Rewriter;
