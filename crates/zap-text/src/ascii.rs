//! Work on ASCII text, many bytes at a time, in the best vector instructions that the processor has.
//!
//! The tests hold the scalar twins.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, mask8x64, u8x64};

pub(crate) const BLOCK: usize = 64;

/// A term of up to 16 bytes as one number, so that it is tested without a loop. Where a loop over
/// a word will end is unpredictable, which costs more than the test itself.
#[derive(Clone, Copy)]
pub(crate) struct ShortTerm(u128);

impl ShortTerm {
    const ONES: u128 = u128::MAX / 0xff;
    const HIGH_BITS: u128 = Self::ONES << 7;

    /// `bytes[term]`, unless it is longer or fewer than 16 bytes are left from its start.
    #[inline]
    pub(crate) fn read(bytes: &[u8], term: Range<usize>) -> Option<Self> {
        let block = u128::from_le_bytes(*bytes[term.start..].first_chunk()?);
        let spare_bits = 8 * 16usize.checked_sub(term.len())? as u32;
        Some(Self(block & u128::MAX.checked_shr(spare_bits)?))
    }

    #[inline]
    pub(crate) fn is_ascii(self) -> bool {
        self.0 & Self::HIGH_BITS == 0
    }

    /// True if one of `firsts` stands before `second`, and seldom otherwise.
    #[cfg(any(test, feature = "languages"))]
    #[inline]
    pub(crate) fn may_have_pair<const N: usize>(self, firsts: [u8; N], second: u8) -> bool {
        let places_of = |byte: u8| {
            let differences = self.0 ^ (Self::ONES * u128::from(byte));
            differences.wrapping_sub(Self::ONES) & !differences & Self::HIGH_BITS
        };
        firsts.into_iter().fold(0, |all, first| all | places_of(first)) << 8 & places_of(second)
            != 0
    }
}

/// Whether `bytes[term]` is ASCII. Bytes after the term make the test faster.
#[inline]
pub(crate) fn is_ascii_at(bytes: &[u8], term: Range<usize>) -> bool {
    ShortTerm::read(bytes, term.clone()).map_or_else(|| bytes[term].is_ascii(), ShortTerm::is_ascii)
}

/// Where the first byte is that is not ASCII.
#[inline]
pub(crate) fn find_non_ascii(bytes: &[u8]) -> Option<usize> {
    let (blocks, rest) = bytes.as_chunks();
    for (index, &block) in blocks.iter().enumerate() {
        let high_bits = u128::from_le_bytes(block) & ShortTerm::HIGH_BITS;
        if high_bits != 0 {
            return Some(16 * index + high_bits.trailing_zeros() as usize / 8);
        }
    }
    rest.iter().position(|byte| !byte.is_ascii()).map(|at| 16 * blocks.len() + at)
}

/// A bit for each byte of a block that is in a word. The window has one more byte on each side.
#[inline(always)]
pub(crate) fn word_bytes<S: Simd>(simd: S, window: &[u8; BLOCK + 2]) -> u64 {
    let before = u8x64::from_slice(simd, &window[..BLOCK]);
    let bytes = u8x64::from_slice(simd, &window[1..=BLOCK]);
    let after = u8x64::from_slice(simd, &window[2..]);
    let joins_both = bytes.simd_eq(b'.') | bytes.simd_eq(b'\'');
    let joins_letters = (joins_both | bytes.simd_eq(b':')) & letters(before) & letters(after);
    let joins_digits =
        (joins_both | bytes.simd_eq(b',') | bytes.simd_eq(b';')) & digits(before) & digits(after);
    (letters(bytes) | digits(bytes) | bytes.simd_eq(b'_') | joins_letters | joins_digits)
        .to_bitmask()
}

#[inline(always)]
fn letters<S: Simd>(bytes: u8x64<S>) -> mask8x64<S> {
    ((bytes | 0x20) - b'a').simd_lt(26)
}

#[inline(always)]
fn digits<S: Simd>(bytes: u8x64<S>) -> mask8x64<S> {
    (bytes - b'0').simd_lt(10)
}

/// Makes the letters from `A` to `Z` small.
pub(crate) fn lowercase(level: Level, bytes: &mut [u8]) {
    let Some(&last) = bytes.last_chunk() else { return bytes.make_ascii_lowercase() };
    dispatch!(level, simd => {
        bytes.as_chunks_mut().0.iter_mut().for_each(|block| *block = lowered(simd, block));
        // The last block overlaps the one before. Reading it only now would wait for that store.
        let start = bytes.len() - BLOCK;
        bytes[start..].copy_from_slice(&lowered(simd, &last));
    });
}

#[inline(always)]
fn lowered<S: Simd>(simd: S, block: &[u8; BLOCK]) -> [u8; BLOCK] {
    let bytes = u8x64::from_slice(simd, block);
    (bytes - b'A').simd_lt(26).select(bytes | 0x20, bytes).to_array()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every instruction set that this processor has.
    fn levels() -> Vec<Level> {
        let best = Level::new();
        let mut levels = vec![best];
        levels.push(Level::baseline());
        #[cfg(target_arch = "x86_64")]
        levels.extend(
            best.as_sse4_2().map(Simd::level).into_iter().chain(best.as_avx2().map(Simd::level)),
        );
        levels
    }

    fn is_in_word(before: u8, byte: u8, after: u8) -> bool {
        byte.is_ascii_alphanumeric()
            || byte == b'_'
            || b".':".contains(&byte) && before.is_ascii_alphabetic() && after.is_ascii_alphabetic()
            || b".',;".contains(&byte) && before.is_ascii_digit() && after.is_ascii_digit()
    }

    #[test]
    fn word_bytes_equal_their_scalar_twin() {
        // Every byte stands beside every other, and beside each mark that joins.
        let pairs = (0..=u8::MAX).flat_map(|a| (0..=u8::MAX).map(move |b| (a, b)));
        let text: Vec<_> =
            pairs.flat_map(|(a, b)| [a, b".':,;"[usize::from(a ^ b) % 5], b]).collect();
        for level in levels() {
            for window in text.array_windows::<{ BLOCK + 2 }>().step_by(BLOCK - 3) {
                let bit = |bits, &[a, b, c]: &[u8; 3]| bits << 1 | u64::from(is_in_word(a, b, c));
                let expected = window.array_windows().rfold(0, bit);
                assert_eq!(dispatch!(level, simd => word_bytes(simd, window)), expected);
            }
        }
    }

    #[test]
    fn tests_of_whole_terms_equal_their_scalar_twins() {
        let text = "Goethe Frauen blaue Straße, Donaudampfschifffahrt über poet".as_bytes();
        for term in
            (0..text.len()).flat_map(|start| (start..=text.len()).map(move |end| start..end))
        {
            let bytes = &text[term.clone()];
            assert_eq!(is_ascii_at(text, term.clone()), bytes.is_ascii());
            assert_eq!(find_non_ascii(bytes), bytes.iter().position(|byte| !byte.is_ascii()));
            if let Some(short) = ShortTerm::read(text, term) {
                let has_pair = bytes.windows(2).any(|pair| matches!(pair, b"oe" | b"ue"));
                assert_eq!(short.may_have_pair(*b"ou", b'e'), has_pair);
            }
        }
    }

    #[test]
    fn lowercase_equals_its_scalar_twin() {
        for (level, len) in levels().into_iter().flat_map(|it| (0..400).map(move |len| (it, len))) {
            let text: Vec<u8> = (0..len).map(|at| (at * 37 + len) as u8).collect();
            let mut lowered = text.clone();
            lowercase(level, &mut lowered);
            assert_eq!(lowered, text.to_ascii_lowercase());
        }
    }
}
