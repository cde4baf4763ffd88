//! The entries of a frequency stream.

use std::ops::Range;

use fearless_simd::Simd;
use zap_codec::{Cursor, DecodeError, NormEncoding, varint};

use crate::Block;
use crate::kernels::Window;

/// No document has this many tokens, and Go sizes an allocation by the frequency.
pub(crate) const FREQ_LIMIT: u32 = 1 << 31;

/// One hit's entry, with its norm still encoded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry {
    pub(crate) freq: u32,
    pub(crate) has_locations: bool,
    pub(crate) norm: u32,
}

impl Entry {
    #[inline(always)]
    pub(crate) fn read(stream: &mut Cursor<'_>, norms: NormEncoding) -> Result<Self, DecodeError> {
        // Whether a norm takes one byte or two is unpredictable, so nothing branches on it.
        if let Some(&[first @ 2..0x80, low, high]) = stream.rest().first_chunk()
            && low & high < 0x80
        {
            let is_long = u32::from(low >> 7);
            stream.take(2 + u64::from(is_long))?;
            let norm = u32::from(low & 0x7f) | u32::from(high) << 7 & is_long.wrapping_neg();
            return Ok(Self { freq: (first >> 1).into(), has_locations: first & 1 == 1, norm });
        }
        let first = stream.varint_below(2 * u64::from(FREQ_LIMIT), "twice a frequency")?;
        let freq = (first >> 1) as u32;
        let norm = if has_norm(freq, norms) { stream.varint_u32("a norm")? } else { 0 };
        Ok(Self { freq, has_locations: first & 1 == 1, norm })
    }

    #[inline(always)]
    pub(crate) fn write(self, out: &mut Vec<u8>, norms: NormEncoding) {
        // As in reading, nothing branches on whether the norm takes one byte or two.
        if (1..0x40).contains(&self.freq) && self.norm < 1 << 14 {
            let first = (self.freq as u8) << 1 | u8::from(self.has_locations);
            let is_long = u8::from(self.norm >= 0x80);
            let end = out.len() + 2 + usize::from(is_long);
            out.extend_from_slice(&[first, self.norm as u8 | is_long << 7, (self.norm >> 7) as u8]);
            return out.truncate(end);
        }
        varint::push(out, u64::from(self.freq) << 1 | u64::from(self.has_locations));
        if has_norm(self.freq, norms) {
            varint::push(out, self.norm.into());
        }
    }
}

#[inline(always)]
fn has_norm(freq: u32, norms: NormEncoding) -> bool {
    freq != 0 || norms == NormEncoding::Factor
}

/// What stopped a window is likely to come again soon, so this many entries are then read singly.
const SINGLY: u64 = 8;

/// Passes over `count` entries, and counts those that have locations.
#[inline(always)]
pub(crate) fn skip<S: Simd>(
    simd: S,
    stream: &mut Cursor<'_>,
    mut count: u64,
    norms: NormEncoding,
) -> Result<u64, DecodeError> {
    let mut located = 0;
    while count > 0 {
        if count > 2
            && let window = Window::scan(simd, stream.rest()).first(count)
            && window.count() > 0
        {
            stream.take(window.len())?;
            (count, located) = (count - window.count(), located + window.located());
            continue;
        }
        for _ in 0..count.min(SINGLY) {
            located += u64::from(Entry::read(stream, norms)?.has_locations);
            count -= 1;
        }
    }
    Ok(located)
}

/// Reads the entries of the hits at `places` in `block`, and counts those that have locations.
#[inline(always)]
pub(crate) fn read_block<S: Simd>(
    simd: S,
    stream: &mut Cursor<'_>,
    block: &mut Block,
    mut places: Range<usize>,
) -> Result<u64, DecodeError> {
    let mut located = 0;
    while !places.is_empty() {
        if let window =
            Window::scan(simd, stream.rest()).with_short_norms().first(places.len() as u64)
            && window.count() > 0
            && let Some(freqs) = block.freqs[places.start..].first_chunk_mut()
            && let Some(norms) = block.norms[places.start..].first_chunk_mut()
        {
            window.decode(freqs, norms);
            stream.take(window.len())?;
            places.start += window.count() as usize;
            located += window.located();
            continue;
        }
        for at in places.by_ref().take(SINGLY as usize) {
            let entry = Entry::read(stream, block.encoding)?;
            (block.freqs[at], block.norms[at]) = (entry.freq, entry.norm);
            located += u64::from(entry.has_locations);
        }
    }
    Ok(located)
}

/// Reads the entries whose places from here on are `ranks`, which ascend, and stops after the last.
///
/// `visit` gets each with the count of entries up to it that have locations, itself included.
#[inline(always)]
pub(crate) fn pick<S: Simd>(
    simd: S,
    stream: &mut Cursor<'_>,
    mut ranks: &[u64],
    norms: NormEncoding,
    mut visit: impl FnMut(Entry, u64) -> Result<(), DecodeError>,
) -> Result<(), DecodeError> {
    let (mut passed, mut located) = (0, 0);
    while let Some(&rank) = ranks.first() {
        let window = Window::scan(simd, stream.rest());
        if rank < passed + window.count() {
            let offsets = window.offsets();
            while let Some(index) =
                ranks.first().map(|rank| rank - passed).filter(|&it| it < window.count())
            {
                let (offset, mut at) = (offsets[index as usize % 64], *stream);
                at.take(offset.into())?;
                let entry = Entry::read(&mut at, norms)?;
                visit(
                    entry,
                    located + window.located_before(offset) + u64::from(entry.has_locations),
                )?;
                ranks = &ranks[1..];
                if ranks.is_empty() {
                    *stream = at;
                    return Ok(());
                }
            }
        }
        stream.take(window.len())?;
        (passed, located) = (passed + window.count(), located + window.located());
        for _ in 0..if window.count() == 0 { SINGLY } else { 0 } {
            let entry = Entry::read(stream, norms)?;
            (passed, located) = (passed + 1, located + u64::from(entry.has_locations));
            while ranks.first().is_some_and(|&rank| rank < passed) {
                visit(entry, located)?;
                ranks = &ranks[1..];
            }
            if ranks.is_empty() {
                break;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use zap_codec::Section;

    use super::*;
    use crate::kernels::levels;

    fn number(usual: u32) -> impl Strategy<Value = u32> {
        prop_oneof![1 => 0..2u32, 60 => 1..usual, 1 => 0..20_000u32, 1 => 0..FREQ_LIMIT]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

        #[test]
        fn windows_equal_reading_singly(
            entries in prop::collection::vec((number(64), any::<bool>(), number(300)), 0..128),
        ) {
            for norms in [NormEncoding::Length, NormEncoding::Factor] {
                let mut bytes = Vec::new();
                for &(freq, has_locations, norm) in &entries {
                    Entry { freq, has_locations, norm }.write(&mut bytes, norms);
                }
                for (count, level) in (0..entries.len() + 2).zip(levels().into_iter().cycle()) {
                    let [mut skipping, mut reading, mut plain] = [Cursor::new(&bytes, Section::FREQUENCIES); 3];
                    let singly: Result<Vec<_>, _> = (0..count).map(|_| Entry::read(&mut plain, norms)).collect();
                    let located = singly.clone().map(|all| all.iter().filter(|it| it.has_locations).count() as u64);
                    let mut block = Block { encoding: norms, ..Block::default() };
                    prop_assert_eq!(&dispatch!(level, simd => skip(simd, &mut skipping, count as u64, norms)), &located);
                    prop_assert_eq!(&dispatch!(level, simd => read_block(simd, &mut reading, &mut block, 0..count)), &located);
                    prop_assert_eq!([skipping.offset(), reading.offset()], [plain.offset(); 2]);
                    for (at, entry) in singly.unwrap_or_default().iter().enumerate() {
                        prop_assert_eq!((block.freqs[at], block.norms[at]), (entry.freq, entry.norm));
                    }
                }
            }
        }
    }
}
