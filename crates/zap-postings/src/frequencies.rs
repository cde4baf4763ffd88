//! The entries of a frequency stream.

use zap_codec::{Cursor, DecodeError, NormEncoding, varint};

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

/// Passes over `count` entries, eight bytes at a time where each entry there is two varints.
#[inline]
pub(crate) fn skip(
    stream: &mut Cursor<'_>,
    mut count: u64,
    norms: NormEncoding,
) -> Result<(), DecodeError> {
    const HIGH: u64 = 0x8080_8080_8080_8080;
    while count > 4 {
        let bytes = stream.rest();
        let (mut passed, mut varints, mut starts_varint) = (0, 0, 0x80);
        while let Some(word) = bytes[passed..].first_chunk().filter(|_| varints + 8 < 2 * count) {
            let word = u64::from_le_bytes(*word);
            let ends = !word & HIGH;
            // A varint of 0 or 1 may be a zero frequency, which has no norm after it.
            let below_two = !((word & !HIGH) + 0x7e7e_7e7e_7e7e_7e7e) & ends;
            if norms == NormEncoding::Length && below_two & (ends << 8 | starts_varint) != 0 {
                break;
            }
            varints += (ends >> 7).wrapping_mul(0x0101_0101_0101_0101) >> 56;
            (passed, starts_varint) = (passed + 8, ends >> 56);
        }
        // Step back to where the entry that the words ended in starts.
        let mut ends = bytes[..passed].iter().enumerate().rev().filter(|(_, byte)| **byte < 0x80);
        let whole = ends.nth((varints % 2) as usize).map_or(0, |(index, _)| index + 1);
        stream.take(whole as u64)?;
        count -= varints / 2;

        // What stopped the words is likely to come again soon.
        let singly = count.min(if passed == 0 { 16 } else { 4 });
        skip_singly(stream, singly, norms)?;
        count -= singly;
    }
    skip_singly(stream, count, norms)
}

#[inline]
fn skip_singly(
    stream: &mut Cursor<'_>,
    count: u64,
    norms: NormEncoding,
) -> Result<(), DecodeError> {
    (0..count).try_for_each(|_| Entry::read(stream, norms).map(drop))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use zap_codec::Section;

    use super::*;

    fn number() -> impl Strategy<Value = u32> {
        prop_oneof![1 => 0..2u32, 20 => 2..300u32, 1 => 0..FREQ_LIMIT]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn skipping_by_words_equals_skipping_singly(
            entries in prop::collection::vec((number(), any::<bool>(), number()), 0..120),
        ) {
            for norms in [NormEncoding::Length, NormEncoding::Factor] {
                let mut bytes = Vec::new();
                for &(freq, has_locations, norm) in &entries {
                    Entry { freq, has_locations, norm }.write(&mut bytes, norms);
                }
                for count in 0..entries.len() as u64 + 2 {
                    let [mut fast, mut plain] = [Cursor::new(&bytes, Section::FREQUENCIES); 2];
                    let outcome = skip(&mut fast, count, norms);
                    prop_assert_eq!(outcome, skip_singly(&mut plain, count, norms));
                    prop_assert_eq!(fast.offset(), plain.offset());
                }
            }
        }
    }
}
