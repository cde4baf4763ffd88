//! Strings and differences, as blocks of every kind hold them.

use zap_codec::{Cursor, DecodeError, Problem, varint};

/// Reads a 32-bit length, then that many bytes.
#[inline]
pub(crate) fn read_string<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8], DecodeError> {
    let len = cursor.u32_le()?;
    cursor.take(len.into())
}

/// The length fits whenever the block does, which is checked when it is closed.
pub(crate) fn push_string(out: &mut Vec<u8>, bytes: &[u8]) {
    push_u32(out, bytes.len() as u32);
    out.extend_from_slice(bytes);
}

pub(crate) fn push_u32(out: &mut Vec<u8>, value: u32) {
    out.extend_from_slice(&value.to_le_bytes());
}

#[inline]
pub(crate) fn read_signed(cursor: &mut Cursor<'_>) -> Result<i64, DecodeError> {
    let zigzag = cursor.varint()?;
    Ok((zigzag >> 1).cast_signed() ^ -(zigzag & 1).cast_signed())
}

#[inline]
pub(crate) fn push_signed(out: &mut Vec<u8>, value: i64) {
    varint::push(out, (value << 1 ^ value >> 63).cast_unsigned());
}

/// Reads the `count` values that end the block, each as its wrapping difference from the last.
pub(crate) fn read_deltas(cursor: &mut Cursor<'_>, count: usize) -> Result<Vec<u64>, DecodeError> {
    let mut values = Vec::with_capacity(count.min(cursor.rest().len()));
    let mut value = 0_u64;
    for _ in 0..count {
        value = value.wrapping_add_signed(read_signed(cursor)?);
        values.push(value);
    }
    cursor.expect_end("the block holds more values than it should")?;
    Ok(values)
}

pub(crate) fn push_deltas(out: &mut Vec<u8>, values: impl IntoIterator<Item = u64>) {
    let mut previous = 0;
    for value in values {
        push_signed(out, value.wrapping_sub(previous).cast_signed());
        previous = value;
    }
}

/// Fails unless a number in the file is what the rest of the file implies.
pub(crate) fn same(what: &'static str, found: u64, expected: u64) -> Result<(), Problem> {
    if found == expected { Ok(()) } else { Err(Problem::Mismatch { what, expected, found }) }
}

pub(crate) fn below(what: &'static str, found: u64, limit: u64) -> Result<(), Problem> {
    if found < limit { Ok(()) } else { Err(Problem::OutOfRange { what, found, limit }) }
}

pub(crate) fn ordered(what: &'static str, is_ordered: bool) -> Result<(), Problem> {
    if is_ordered { Ok(()) } else { Err(Problem::Unordered(what)) }
}
