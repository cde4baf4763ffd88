//! Where in a document a term occurs.

use zap_codec::{ArrayPositions, Cursor, DecodeError, FieldId, Problem, varint};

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

    /// The location that `word` starts with and its length, if it has the usual form: a field of
    /// one byte, numbers of one or two, and no array positions. As in writing, nothing branches.
    #[inline(always)]
    fn unpack(word: [u8; 8]) -> Option<(Self, u64)> {
        let word = u64::from_le_bytes(word);
        let (mut rest, mut len, mut unusual) = (word >> 8, 5, word & 0x80);
        let mut number = || {
            let is_long = rest >> 7 & 1;
            let high = rest >> 8 & 0xff & is_long.wrapping_neg();
            let number = rest & 0x7f | high << 7;
            unusual |= high & 0x80;
            (rest, len) = (rest >> (8 + 8 * is_long), len + is_long);
            number
        };
        let (position, start, end) = (number(), number(), number());
        let (field, array_positions) = (FieldId(word as u16 & 0x7f), ArrayPositions::default());
        let location = Self { field, position, start, end, array_positions };
        (unusual | rest & 0xff == 0).then_some((location, len))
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
    /// It may go on past the hit, which lets a whole word be loaded for the last location too.
    stream: Cursor<'a>,
    /// The bytes of it that are the hit's.
    len: u64,
    field_count: u16,
}

impl<'a> Locations<'a> {
    /// The locations that are all of `cursor`, which may name `field_count` fields.
    #[inline]
    pub fn new(cursor: Cursor<'a>, field_count: u16) -> Self {
        Self { stream: cursor, len: cursor.remaining(), field_count }
    }

    /// Takes the next hit's locations, with their length, off `stream`.
    #[inline(always)]
    pub(crate) fn prefixed(stream: &mut Cursor<'a>, field_count: u16) -> Result<Self, DecodeError> {
        let len = stream.varint()?;
        let locations = Self { stream: *stream, len, field_count };
        stream.take(len).map(|_| locations)
    }

    /// Passes over the locations of `count` hits.
    #[inline(always)]
    pub(crate) fn skip_hits(stream: &mut Cursor<'a>, mut count: u64) -> Result<(), DecodeError> {
        while count > 0 {
            // Each length leads to the next, so this loop is all the time that a phrase waits.
            // The lengths' own bytes are counted apart, which takes an addition out of that chain.
            let (mut bytes, mut passed) = (stream.rest(), 0);
            while count > 0
                && let Some(&len @ 0..0x80) = bytes.get(passed)
            {
                (bytes, passed, count) = (&bytes[1..], passed + usize::from(len), count - 1);
            }
            stream.take(stream.remaining() - bytes.len() as u64 + passed as u64)?;
            if count > 0 {
                stream.prefixed()?;
                count -= 1;
            }
        }
        Ok(())
    }

    /// Reports `problem` at the next location.
    #[inline]
    pub(crate) fn error(&self, problem: Problem) -> DecodeError {
        self.stream.error(problem)
    }

    #[inline(always)]
    fn peek(&self) -> Result<(Location<'a>, u64), DecodeError> {
        if let Some(&word) = self.stream.rest().first_chunk()
            && let Some((location, len)) = Location::unpack(word)
            && len <= self.len
            && location.field.0 < self.field_count
        {
            return Ok((location, len));
        }
        self.peek_plainly()
    }

    #[inline(always)]
    fn peek_plainly(&self) -> Result<(Location<'a>, u64), DecodeError> {
        let mut own = { self.stream }.split(self.len)?;
        let location = Location::read(&mut own, self.field_count)?;
        Ok((location, self.len - own.remaining()))
    }
}

impl<'a> Iterator for Locations<'a> {
    type Item = Result<Location<'a>, DecodeError>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.len == 0 {
            return None;
        }
        let peeked = self.peek().inspect_err(|_| self.len = 0);
        Some(peeked.and_then(|(location, len)| {
            self.len -= len;
            self.stream.take(len).map(|_| location)
        }))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use zap_codec::Section;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(5000) })]

        #[test]
        fn unpacking_a_word_equals_reading_plainly(
            bytes in prop::array::uniform12(prop_oneof![Just(0), 0..0x80u8, any::<u8>()]),
            len in 1..=12u64,
            field_count in 1..300u16,
        ) {
            let stream = Cursor::new(&bytes, Section::LOCATIONS);
            let locations = Locations { stream, len, field_count };
            prop_assert_eq!(locations.peek(), locations.peek_plainly());
        }
    }
}
