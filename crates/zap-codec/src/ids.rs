//! Numbers that must not be mixed up.

use std::fmt;

/// A document's position in its segment, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DocNum(pub u32);

/// A field's position in its segment's list of fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldId(pub u16);

impl DocNum {
    /// The number as an index into a slice.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl FieldId {
    /// The field `_id`, which every segment has first.
    pub const ID: Self = Self(0);

    /// The most fields that a segment can have. Go keeps each id plus one in 16 bits.
    pub const MAX_COUNT: usize = 65_535;

    /// The id as an index into a slice.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

impl fmt::Display for DocNum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for FieldId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
