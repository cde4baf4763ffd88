//! A faster way through long blocks of short elements, such as a chunk of doc values.
//!
//! The `snap` crate branches on each element's kind, which in a list of words is the toss of a
//! coin. Here a literal and a copy are one move, from one of two places. The benchmark's scan of
//! doc values takes a third longer without this.

use std::hint::select_unpredictable;

/// In a shorter block too many elements are near the end, where they cannot be read in steps.
pub(super) const MIN_LEN: usize = 2 << 10;
/// Most elements are moved as this many bytes. What is too much, the next one overwrites.
const STEP: usize = 16;

/// What an element's first byte says.
#[derive(Clone, Copy)]
struct Tag {
    /// The bytes that it gives, or `u8::MAX` for the kinds whose length or distance is long.
    len: u8,
    /// For a copy, the bits of its distance that follow the tag, and those within it.
    distance_mask: u16,
    distance_high: u16,
}

static TAGS: [Tag; 256] = {
    let mut tags = [Tag { len: u8::MAX, distance_mask: 0, distance_high: 0 }; 256];
    let mut byte = 0;
    while byte < tags.len() {
        let (tag, upper) = (&mut tags[byte], byte as u8 >> 2);
        match byte & 3 {
            0 if upper < 60 => tag.len = upper + 1,
            1 => {
                tag.len = (upper & 7) + 4;
                (tag.distance_mask, tag.distance_high) = (0xff, (upper as u16 >> 3) << 8);
            }
            2 => (tag.len, tag.distance_mask) = (upper + 1, 0xffff),
            _ => {}
        }
        byte += 1;
    }
    tags
};

/// Expands `elements` into the first `len` bytes of `buffer`. `None` if they do not give just that.
#[inline]
pub(super) fn decompress(elements: &[u8], len: usize, buffer: &mut Vec<u8>) -> Option<()> {
    if buffer.len() < len + STEP {
        buffer.resize(len + STEP, 0);
    }
    let out = &mut buffer[..len + STEP];
    let (mut read, mut written) = (0, 0);
    while read < elements.len() && written <= len {
        while let Some(next) = elements.get(read..).and_then(<[u8]>::first_chunk::<{ STEP + 1 }>) {
            let first = next[0];
            let tag = TAGS[usize::from(first)];
            let (count, is_literal) = (usize::from(tag.len), first & 3 == 0);
            let after = u16::from_le_bytes([next[1], next[2]]);
            let distance = usize::from(after & tag.distance_mask | tag.distance_high);
            let is_plain = is_literal | (count <= distance) & (distance <= written);
            if !(is_plain & (count <= STEP) & (written <= len)) {
                break;
            }
            let earlier = out[written - distance..].first_chunk::<STEP>()?;
            let step = *select_unpredictable(is_literal, next.last_chunk()?, earlier);
            *out[written..].first_chunk_mut()? = step;
            // Worked out and not looked up, as the next element waits for it.
            let first = usize::from(first);
            read += select_unpredictable(is_literal, (first >> 2) + 2, (first & 3) + 1);
            written += count;
        }
        (read, written) = expand_one(elements, out.get_mut(..len)?, read, written)?;
    }
    (read == elements.len() && written == len).then_some(())
}

/// Expands one element that is long, overlaps itself or is near the end, and returns where reading and writing go on.
#[inline(always)]
fn expand_one(
    elements: &[u8],
    out: &mut [u8],
    read: usize,
    written: usize,
) -> Option<(usize, usize)> {
    let Some((&first, rest)) = elements.get(read..)?.split_first() else {
        return Some((read, written));
    };
    let (tag, upper) = (TAGS[usize::from(first)], usize::from(first >> 2));
    let number = |size: usize| {
        Some(rest.get(..size)?.iter().rfold(0, |number, &byte| number << 8 | usize::from(byte)))
    };
    if first & 3 == 0 {
        let size = upper.saturating_sub(59);
        let count = if size == 0 { upper + 1 } else { number(size)?.checked_add(1)? };
        out.get_mut(written..)?.get_mut(..count)?.copy_from_slice(rest[size..].get(..count)?);
        return Some((read + 1 + size + count, written + count));
    }
    let (count, size, distance) = match first & 3 {
        3 => (upper + 1, 5, number(4)?),
        kind => {
            let size = usize::from(kind);
            (tag.len.into(), 1 + size, number(size)? | usize::from(tag.distance_high))
        }
    };
    (written + count <= out.len() && (1..=written).contains(&distance)).then_some(())?;
    if count <= distance {
        out.copy_within(written - distance..written - distance + count, written);
    } else {
        (written..written + count).for_each(|place| out[place] = out[place - distance]);
    }
    Some((read + size, written + count))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::{Cursor, Section};

    /// Pieces that repeat give every kind of element but the longest copy, which damage adds.
    fn text() -> impl Strategy<Value = Vec<u8>> {
        let len = prop_oneof![4 => 1..8usize, 1 => 1..400usize];
        let piece = len.prop_flat_map(|len| prop::collection::vec(any::<u8>(), len));
        let picks = prop::collection::vec(any::<Index>(), 0..60);
        (prop::collection::vec(piece, 1..12), picks).prop_map(|(pieces, picks)| {
            picks.iter().flat_map(|pick| pick.get(&pieces).clone()).collect()
        })
    }

    fn ours(block: &[u8]) -> Option<Vec<u8>> {
        let mut cursor = Cursor::new(block, Section::STORED);
        let (len, mut buffer) = (cursor.varint().unwrap() as usize, vec![7; 50]);
        decompress(cursor.rest(), len, &mut buffer).map(|()| buffer[..len].to_vec())
    }

    #[test]
    fn a_copy_may_have_four_bytes_of_distance() {
        assert_eq!(ours(b"\x07\x04ab\x13\x02\0\0\0").unwrap(), b"abababa");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(1000) })]

        #[test]
        fn it_agrees_with_snap_on_sound_and_damaged_blocks(
            text in text(),
            changes in prop::collection::vec((any::<Index>(), any::<u8>()), 8),
        ) {
            let sound = snap::raw::Encoder::new().compress_vec(&text).unwrap();
            prop_assert_eq!(ours(&sound), Some(text));
            let header = sound.iter().position(|&byte| byte < 0x80).unwrap() + 1;
            for (place, byte) in changes.into_iter().filter(|_| sound.len() > header) {
                let (mut changed, place) = (sound.clone(), header + place.index(sound.len() - header));
                changed[place] = byte;
                for block in [&changed[..], &sound[..place]] {
                    prop_assert_eq!(ours(block), snap::raw::Decoder::new().decompress_vec(block).ok());
                }
            }
        }
    }
}
