//! Reading a whole segment.

mod field;
mod foreign;
pub(crate) mod identity;
mod releases;
mod sections;
pub(crate) mod segment;
mod terms;

pub use field::Field;
pub use sections::{FieldSpace, RawSection};
pub use segment::Segment;
pub use terms::Terms;
