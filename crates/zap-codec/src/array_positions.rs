//! Where in nested arrays a value came from.

use crate::{Cursor, DecodeError, Section, varint};

/// A value's index in each enclosing array, outermost first, decoded on demand.
///
/// `{"tags": [["a"], ["b", "c"]]}` gives `c` the positions 1, 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ArrayPositions<'a> {
    count: usize,
    /// Exactly `count` sound varints.
    varints: &'a [u8],
}

impl<'a> ArrayPositions<'a> {
    /// Reads a count and that many varints.
    #[inline(always)]
    pub fn read(cursor: &mut Cursor<'a>) -> Result<Self, DecodeError> {
        match cursor.varint()? {
            0 => Ok(Self::default()),
            count => Ok(Self { varints: cursor.varints(count)?.rest(), count: count as usize }),
        }
    }

    /// Encodes `positions` into `buffer`, replacing its content, and borrows them from there.
    pub fn encode(positions: impl IntoIterator<Item = u64>, buffer: &'a mut Vec<u8>) -> Self {
        buffer.clear();
        let count = positions.into_iter().map(|position| varint::push(buffer, position)).count();
        Self { count, varints: buffer }
    }

    /// Appends the form that [`read`](Self::read) takes.
    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        varint::push(out, self.count as u64);
        if self.count > 0 {
            out.extend_from_slice(self.varints);
        }
    }

    /// The number of enclosing arrays.
    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether the value was in no array.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The positions, outermost first.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = u64> + use<'a> {
        let mut cursor = Cursor::new(self.varints, Section::LOCATIONS);
        (0..self.count).map_while(move |_| cursor.varint().ok())
    }
}
