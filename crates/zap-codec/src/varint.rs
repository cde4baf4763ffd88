//! Unsigned LEB128, as Go's `encoding/binary` writes it. [`Cursor`](crate::Cursor) reads it.

/// Appends `value` to `out`.
// Not `varint-rs`, which writes a byte at a time through `io::Write`: on the positions and offsets
// of GCIDE's words, most of them one or two bytes long, this is 1.75 times as fast.
#[inline(always)]
pub fn push(out: &mut Vec<u8>, value: u64) {
    if value < 1 << 7 {
        out.push(value as u8);
    } else if value < 1 << 14 {
        out.extend_from_slice(&[value as u8 | 0x80, (value >> 7) as u8]);
    } else {
        push_long(out, value);
    }
}

fn push_long(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Appends the length of `bytes`, then `bytes`.
#[inline]
pub fn push_prefixed(out: &mut Vec<u8>, bytes: &[u8]) {
    push(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// The number of bytes that `value` takes.
#[inline]
pub fn encoded_len(value: u64) -> usize {
    (70 - (value | 1).leading_zeros() as usize) / 7
}
