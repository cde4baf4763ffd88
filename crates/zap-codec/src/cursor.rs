//! The checked reader that all decoders use.

use crate::{DecodeError, Problem, Section};

/// A position in borrowed file bytes. Every read is checked, and errors carry file offsets.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    rest: &'a [u8],
    /// The file offset just past `rest`. Unlike the start, it does not change on a read.
    end: u64,
    section: Section,
}

impl<'a> Cursor<'a> {
    /// Reads `bytes`, which begin at offset 0.
    #[inline]
    pub fn new(bytes: &'a [u8], section: Section) -> Self {
        Self::with_base(bytes, 0, section)
    }

    /// Reads `bytes`, which begin at file offset `base`.
    #[inline]
    pub fn with_base(bytes: &'a [u8], base: u64, section: Section) -> Self {
        Self { rest: bytes, end: base.saturating_add(bytes.len() as u64), section }
    }

    /// Reads `file` from `offset` to its end.
    #[inline]
    pub fn at(file: &'a [u8], offset: u64, section: Section) -> Result<Self, DecodeError> {
        let end = file.len() as u64;
        match usize::try_from(offset).ok().and_then(|offset| file.get(offset..)) {
            Some(rest) => Ok(Self { rest, end, section }),
            None => {
                let problem = Problem::OutOfRange { what: "an address", found: offset, limit: end };
                Err(DecodeError::new(section, offset, problem))
            }
        }
    }

    /// Reads the bytes of `file` from `start` up to `end`.
    #[inline]
    pub fn between(
        file: &'a [u8],
        start: u64,
        end: u64,
        section: Section,
    ) -> Result<Self, DecodeError> {
        let mut cursor = Self::at(file, start, section)?;
        match end.checked_sub(start) {
            Some(len) => cursor.split(len),
            None => Err(cursor.error(Problem::Unordered("a start and an end address"))),
        }
    }

    /// The file offset of the next byte.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.end - self.rest.len() as u64
    }

    /// The bytes not yet read.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// The number of bytes not yet read.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.rest.len() as u64
    }

    /// Whether every byte has been read.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Reports `problem` at the current position.
    #[inline]
    pub fn error(&self, problem: Problem) -> DecodeError {
        DecodeError::new(self.section, self.offset(), problem)
    }

    #[inline]
    fn truncated(&self, needed: u64) -> DecodeError {
        self.error(Problem::Truncated { needed, available: self.remaining() })
    }

    /// Reads `len` bytes.
    #[inline]
    pub fn take(&mut self, len: u64) -> Result<&'a [u8], DecodeError> {
        let halves = usize::try_from(len).ok().and_then(|len| self.rest.split_at_checked(len));
        let (taken, rest) = halves.ok_or_else(|| self.truncated(len))?;
        self.rest = rest;
        Ok(taken)
    }

    /// Reads `len` bytes as a cursor of their own.
    #[inline]
    pub fn split(&mut self, len: u64) -> Result<Self, DecodeError> {
        let rest = self.take(len)?;
        Ok(Self { rest, end: self.offset(), section: self.section })
    }

    /// Reads a varint length, then that many bytes as a cursor of their own.
    #[inline]
    pub fn prefixed(&mut self) -> Result<Self, DecodeError> {
        let len = self.varint()?;
        self.split(len)
    }

    /// Reads `N` bytes, for `from_le_bytes` or `from_be_bytes`.
    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], DecodeError> {
        let (taken, rest) =
            self.rest.split_first_chunk().ok_or_else(|| self.truncated(N as u64))?;
        self.rest = rest;
        Ok(*taken)
    }

    /// Reads one byte.
    #[inline]
    pub fn u8(&mut self) -> Result<u8, DecodeError> {
        self.array().map(u8::from_be_bytes)
    }

    /// Reads a big-endian `u32`.
    #[inline]
    pub fn u32_be(&mut self) -> Result<u32, DecodeError> {
        self.array().map(u32::from_be_bytes)
    }

    /// Reads a big-endian `u64`.
    #[inline]
    pub fn u64_be(&mut self) -> Result<u64, DecodeError> {
        self.array().map(u64::from_be_bytes)
    }

    /// Reads a little-endian `u16`.
    #[inline]
    pub fn u16_le(&mut self) -> Result<u16, DecodeError> {
        self.array().map(u16::from_le_bytes)
    }

    /// Reads a little-endian `u32`.
    #[inline]
    pub fn u32_le(&mut self) -> Result<u32, DecodeError> {
        self.array().map(u32::from_le_bytes)
    }

    /// Reads a little-endian `u64`.
    #[inline]
    pub fn u64_le(&mut self) -> Result<u64, DecodeError> {
        self.array().map(u64::from_le_bytes)
    }

    /// Reads an unsigned varint.
    #[inline(always)]
    pub fn varint(&mut self) -> Result<u64, DecodeError> {
        let (value, rest) = match *self.rest {
            [low @ 0..0x80, ref rest @ ..] => (u64::from(low), rest),
            [low, high @ 0..0x80, ref rest @ ..] => {
                (u64::from(low & 0x7f) | u64::from(high) << 7, rest)
            }
            _ => long_varint(self.rest).ok_or_else(|| self.bad_varint())?,
        };
        self.rest = rest;
        Ok(value)
    }

    #[inline]
    fn bad_varint(&self) -> DecodeError {
        if self.rest.len() < MAX_VARINT_LEN {
            self.truncated(self.remaining() + 1)
        } else {
            self.error(Problem::OverlongVarint)
        }
    }

    /// Reads a varint that must be below `limit`. `what` names it in the error.
    #[inline(always)]
    pub fn varint_below(&mut self, limit: u64, what: &'static str) -> Result<u64, DecodeError> {
        let start = *self;
        match self.varint()? {
            found if found < limit => Ok(found),
            found => Err(start.error(Problem::OutOfRange { what, found, limit })),
        }
    }

    /// Reads a varint that must fit in 32 bits. `what` names it in the error.
    #[inline(always)]
    pub fn varint_u32(&mut self, what: &'static str) -> Result<u32, DecodeError> {
        self.varint_below(1 << 32, what).map(|value| value as u32)
    }

    /// Reads `count` varints, and returns their bytes as a cursor.
    #[inline]
    pub fn varints(&mut self, count: u64) -> Result<Self, DecodeError> {
        let mut start = *self;
        for _ in 0..count {
            self.varint()?;
        }
        start.split(start.remaining() - self.remaining())
    }

    /// Fails unless every byte has been read. `what` says what the surplus means.
    #[inline]
    pub fn expect_end(&self, what: &'static str) -> Result<(), DecodeError> {
        if self.is_empty() { Ok(()) } else { Err(self.error(Problem::Invalid(what))) }
    }
}

const MAX_VARINT_LEN: usize = 10;

/// Takes the bytes rather than the cursor, so that the caller's cursor can stay in registers.
#[inline]
fn long_varint(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let mut value = 0;
    for (index, &byte) in bytes.iter().take(MAX_VARINT_LEN).enumerate() {
        value |= u64::from(byte & 0x7f) << (7 * index);
        if byte < 0x80 {
            let overflows = index == MAX_VARINT_LEN - 1 && byte > 1;
            return (!overflows).then(|| (value, &bytes[index + 1..]));
        }
    }
    None
}
