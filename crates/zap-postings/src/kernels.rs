//! The inner loops that look at 64 bytes or 64 documents at once.
//!
//! Callers choose the instruction set with `dispatch!`. The scalar twins are the readers of single
//! hits, which these fall back on for anything unusual, and which the tests compare them with.

use std::array;

use fearless_simd::prelude::*;
use fearless_simd::{mask8x64, u8x64, u16x32};

/// The most entries that start in a [`Window`], as each has at least two bytes.
pub(crate) const MAX_ENTRIES: usize = 32;

/// The entries that lie wholly within 64 bytes of a frequency stream, as bits for those bytes.
///
/// It ends before an entry whose frequency is 0 or takes two bytes. All others are two varints.
#[derive(Clone, Copy)]
pub(crate) struct Window<S: Simd> {
    bytes: u8x64<S>,
    /// The first and the last byte of each entry.
    heads: u64,
    tails: u64,
    /// The bytes that end no varint, and the odd ones.
    continued: u64,
    odd: u64,
}

impl<S: Simd> Window<S> {
    /// `stream` must start with an entry.
    #[inline(always)]
    pub(crate) fn scan(simd: S, stream: &[u8]) -> Self {
        let bytes = match stream.first_chunk() {
            Some(bytes) => u8x64::load_array_ref(simd, bytes),
            None => {
                // No varint ends in these.
                let mut padded = [0x80; 64];
                padded[..stream.len()].copy_from_slice(stream);
                u8x64::load_array(simd, padded)
            }
        };
        let splat = |byte| u8x64::splat(simd, byte);
        let ends = bytes.simd_lt(splat(0x80)).to_bitmask();
        let below_two = bytes.simd_lt(splat(2)).to_bitmask();
        let odd = (bytes & splat(1)).simd_eq(splat(1)).to_bitmask();
        // A running exclusive or tells the ends of first varints from those of second ones.
        let is_first = [1, 2, 4, 8, 16, 32].iter().fold(ends, |bits, shift| bits ^ bits << shift);
        let tails = ends & !is_first;
        let all = Self { bytes, heads: tails << 1 | 1, tails, continued: !ends, odd };
        all.before(all.heads & (below_two | !ends))
    }

    /// Keeps the entries that end below the lowest of `stops`.
    #[inline(always)]
    fn before(self, stops: u64) -> Self {
        let tails = self.tails & stops.wrapping_sub(1) & !stops;
        let heads = self.heads & u64::MAX.unbounded_shr(tails.leading_zeros());
        Self { heads, tails, ..self }
    }

    /// Keeps the first `count` entries.
    #[inline(always)]
    pub(crate) fn first(self, count: u64) -> Self {
        if count >= self.count() {
            return self;
        }
        // A binary search for the head that has `count` others below it.
        let bit = [32, 16, 8, 4, 2, 1].iter().fold(0, |bit, step| {
            let below = (self.heads & ((1 << (bit + step)) - 1)).count_ones();
            bit + step * u32::from(u64::from(below) <= count)
        });
        self.before(1 << bit)
    }

    /// Ends it before a norm of over two bytes, as [`decode`](Self::decode) needs.
    #[inline(always)]
    pub(crate) fn with_short_norms(self) -> Self {
        self.before(self.heads & self.continued >> 1 & self.continued >> 2)
    }

    #[inline(always)]
    pub(crate) fn count(self) -> u64 {
        self.tails.count_ones().into()
    }

    /// How many of the entries have locations.
    #[inline(always)]
    pub(crate) fn located(self) -> u64 {
        (self.heads & self.odd).count_ones().into()
    }

    /// How many bytes the entries take.
    #[inline(always)]
    pub(crate) fn len(self) -> u64 {
        (64 - self.tails.leading_zeros()).into()
    }

    /// Where each entry starts.
    #[inline(always)]
    pub(crate) fn offsets(self) -> [u8; 64] {
        places_of(self.bytes.simd, self.heads)
    }

    /// How many of the entries before `offset` have locations.
    #[inline(always)]
    pub(crate) fn located_before(self, offset: u8) -> u64 {
        (self.heads & self.odd & ((1 << offset) - 1)).count_ones().into()
    }

    /// Writes the entries, and junk after them.
    #[inline(always)]
    pub(crate) fn decode(self, freqs: &mut [u32; MAX_ENTRIES], norms: &mut [u32; MAX_ENTRIES]) {
        let (simd, bytes) = (self.bytes.simd, self.bytes);
        let firsts = select(simd, bytes, self.heads);
        let (lows, lasts) = (select(simd, bytes, self.heads << 1), select(simd, bytes, self.tails));
        for at in 0..MAX_ENTRIES {
            let (low, last) = (u32::from(lows[at]), u32::from(lasts[at]));
            freqs[at] = u32::from(firsts[at] >> 1);
            norms[at] = if low < 0x80 { low } else { low & 0x7f | last << 7 };
        }
    }
}

/// Moves the bytes that `bits` chooses to the front.
#[inline(always)]
fn select<S: Simd>(simd: S, bytes: u8x64<S>, bits: u64) -> [u8; 64] {
    simd.compress_u8x64(bytes, mask8x64::from_bitmask(simd, bits)).to_array()
}

#[inline(always)]
fn places_of<S: Simd>(simd: S, bits: u64) -> [u8; 64] {
    select(simd, u8x64::load_array(simd, array::from_fn(|at| at as u8)), bits)
}

/// Writes `base` plus the place of each bit in `word`, and junk after them. Returns their count.
#[inline(always)]
pub(crate) fn expand<S: Simd>(simd: S, word: u64, base: u32, out: &mut [u32; 64]) -> usize {
    let places = places_of(simd, word);
    let count = word.count_ones() as usize;
    // Most words are sparse.
    let (first, rest) = out.split_at_mut(16);
    let widen = |(out, &place): (&mut u32, &u8)| *out = base.wrapping_add(place.into());
    first.iter_mut().zip(&places).for_each(widen);
    if count > 16 {
        rest.iter_mut().zip(&places[16..]).for_each(widen);
    }
    count
}

/// The first 32 documents of an array container, if it has so many.
#[inline(always)]
pub(crate) fn first_lows<S: Simd>(simd: S, array: &[[u8; 2]]) -> Option<u16x32<S>> {
    let lows: u16x32<S> =
        u8x64::load_array_ref(simd, array.as_flattened().first_chunk()?).bitcast();
    Some(if cfg!(target_endian = "big") { lows.swap_bytes() } else { lows })
}

/// How many of an array container's documents are below `limit`.
#[inline(always)]
pub(crate) fn count_below<S: Simd>(simd: S, array: &[[u8; 2]], limit: u64) -> usize {
    let Ok(limit) = u16::try_from(limit) else { return array.len() };
    let mut passed = 0;
    while let Some(lows) = first_lows(simd, &array[passed..]) {
        let below = lows.simd_lt(u16x32::splat(simd, limit)).to_bitmask().count_ones() as usize;
        if below < 32 {
            return passed + below;
        }
        passed += 32;
    }
    passed + array[passed..].partition_point(|low| u16::from_le_bytes(*low) < limit)
}

/// Every instruction set that this processor has.
#[cfg(test)]
pub(crate) fn levels() -> Vec<fearless_simd::Level> {
    let best = fearless_simd::Level::new();
    let mut levels = vec![best, fearless_simd::Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        [best.as_sse4_2().map(Simd::level), best.as_avx2().map(Simd::level)].into_iter().flatten(),
    );
    levels
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_word_expands_to_its_bits(words in any::<[u64; 3]>()) {
            let [a, b, c] = words;
            for word in [0, u64::MAX, a, a & b & c, a | b] {
                let bits = Vec::from_iter((0..64).filter(|bit| word >> bit & 1 == 1).map(|bit| bit + 640));
                for level in levels() {
                    let mut out = [0; 64];
                    let count = dispatch!(level, simd => expand(simd, word, 640, &mut out));
                    prop_assert_eq!(&out[..count], &bits[..]);
                }
            }
        }

        #[test]
        fn counting_by_lanes_equals_a_binary_search(
            lows in prop::collection::btree_set(any::<u16>(), 0..200),
            limit in 0..70_000u64,
        ) {
            let array = Vec::from_iter(lows.iter().map(|low| low.to_le_bytes()));
            let below = lows.iter().filter(|&&low| u64::from(low) < limit).count();
            for level in levels() {
                prop_assert_eq!(dispatch!(level, simd => count_below(simd, &array, limit)), below);
            }
        }
    }
}
