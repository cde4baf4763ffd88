//! Where in a document a term occurs.

use zap_codec::{ArrayPositions, Cursor, DecodeError, FieldId, varint};

/// One occurrence of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    /// The field that the text is in. In a composite field such as `_all`, it is another one.
    pub field: FieldId,
    /// The token's position in its value, from 1.
    pub position: u64,
    /// The offset of the token's first byte in its value.
    pub start: u64,
    /// The offset just past its last byte.
    pub end: u64,
    /// The value's place in the arrays of the source record.
    pub array_positions: ArrayPositions<'a>,
}

impl<'a> Location<'a> {
    #[inline(always)]
    fn read(cursor: &mut Cursor<'a>, field_count: u16) -> Result<Self, DecodeError> {
        Ok(Self {
            field: FieldId(cursor.varint_below(field_count.into(), "a location's field")? as u16),
            position: cursor.varint()?,
            start: cursor.varint()?,
            end: cursor.varint()?,
            array_positions: ArrayPositions::read(cursor)?,
        })
    }

    /// Appends the form that [`Locations`] reads.
    #[inline(always)]
    pub fn write(&self, out: &mut Vec<u8>) {
        let numbers = [self.field.0.into(), self.position, self.start, self.end];
        if numbers.iter().any(|&number| number >= 1 << 14) || !self.array_positions.is_empty() {
            numbers.into_iter().for_each(|number| varint::push(out, number));
            return self.array_positions.write(out);
        }
        // Whether an offset takes one byte or two is unpredictable, so nothing branches on it.
        let (mut packed, mut bits) = (0u64, 0);
        for number in numbers {
            let is_long = u64::from(number >= 0x80);
            packed |= (number & 0x7f | is_long << 7 | (number >> 7) << 8) << bits;
            bits += 8 + 8 * is_long;
        }
        let end = out.len() + bits as usize / 8 + 1;
        out.extend_from_slice(&u128::from(packed).to_le_bytes());
        out.truncate(end);
    }
}

/// The locations of one hit. It ends after an error.
#[derive(Clone, Debug)]
pub struct Locations<'a> {
    pub(crate) cursor: Cursor<'a>,
    pub(crate) field_count: u16,
}

impl<'a> Locations<'a> {
    /// The locations that are all of `cursor`, which may name `field_count` fields.
    #[inline]
    pub fn new(cursor: Cursor<'a>, field_count: u16) -> Self {
        Self { cursor, field_count }
    }
}

impl<'a> Iterator for Locations<'a> {
    type Item = Result<Location<'a>, DecodeError>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.cursor.is_empty() {
            return None;
        }
        let location = Location::read(&mut self.cursor, self.field_count);
        if location.is_err() {
            self.cursor.take(self.cursor.remaining()).ok();
        }
        Some(location)
    }
}
