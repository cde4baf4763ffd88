//! Sets of stop words.

use std::ops::Range;

use foldhash::HashSet;

/// The words that `stop_en` drops: the Snowball project's English list.
pub(crate) const ENGLISH_STOP_WORDS: &str = "\
    a about above after again against all am an and any are aren't as at be because been before \
    being below between both but by can't cannot could couldn't did didn't do does doesn't doing \
    don't down during each few for from further had hadn't has hasn't have haven't having he \
    he'd he'll he's her here here's hers herself him himself his how how's i i'd i'll i'm i've \
    if in into is isn't it it's its itself let's me more most mustn't my myself no nor not of \
    off on once only or other ought our ours ourselves out over own same shan't she she'd she'll \
    she's should shouldn't so some such than that that's the their theirs them themselves then \
    there there's these they they'd they'll they're they've this those through to too under \
    until up very was wasn't we we'd we'll we're we've were weren't what what's when when's \
    where where's which while who who's whom why why's with won't would wouldn't you you'd \
    you'll you're you've your yours yourself yourselves";

const SLOT_BITS: u32 = 11;
/// Any odd number is correct. This one gives each English stop word a slot of its own.
const MULTIPLIER: u64 = 0x3ddd_9859_7875_e73f;
/// Not a key: it has a byte, but a length of 0.
const VACANT: u64 = 1;
/// Set in a slot that the key of one of the `others` leads to.
const HAS_OTHERS: u64 = 1 << 63;

/// A set of words, of which most are found with one multiplication and one comparison.
#[derive(Debug)]
pub(crate) struct StopWords {
    /// The keys of words of up to 7 bytes.
    slots: Box<[u64; 1 << SLOT_BITS]>,
    /// Longer words, and those whose slot was taken.
    others: HashSet<Box<[u8]>>,
}

impl StopWords {
    pub(crate) fn new<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        let mut set = Self { slots: Box::new([VACANT; _]), others: HashSet::default() };
        for word in words.into_iter().map(str::as_bytes) {
            let key = key(word, word.len());
            let slot = &mut set.slots[slot(key)];
            if word.len() < 8 && *slot == VACANT {
                *slot = key;
            } else {
                *slot |= HAS_OTHERS;
                set.others.insert(word.into());
            }
        }
        set
    }

    /// Whether `bytes[term]` is in the set. Bytes after the term make the test faster.
    #[inline]
    pub(super) fn contains(&self, bytes: &[u8], term: Range<usize>) -> bool {
        let key = key(&bytes[term.start..], term.end - term.start);
        let slot = self.slots[slot(key)];
        if slot & HAS_OTHERS == 0 {
            return slot == key;
        }
        slot == key | HAS_OTHERS || self.is_among_others(&bytes[term])
    }

    #[cold]
    fn is_among_others(&self, term: &[u8]) -> bool {
        self.others.contains(term)
    }
}

/// Up to 7 bytes of the word that `bytes` start with, under its length.
#[inline]
fn key(bytes: &[u8], length: usize) -> u64 {
    let head = match bytes.first_chunk() {
        Some(&eight) => u64::from_le_bytes(eight),
        None => bytes.iter().rev().fold(0, |head, &byte| head << 8 | u64::from(byte)),
    };
    head & ((1 << (8 * length.min(7))) - 1) | (length.min(0x7f) as u64) << 56
}

#[inline]
fn slot(key: u64) -> usize {
    (key.wrapping_mul(MULTIPLIER) >> (u64::BITS - SLOT_BITS)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crowded_set_holds_exactly_its_words() {
        let word = |number: u64| (number * number * number).to_string();
        let words: Vec<_> = (0..10_000).step_by(2).map(word).collect();
        let set = StopWords::new(words.iter().map(String::as_str));
        for number in 0..10_000 {
            let word = word(number);
            assert_eq!(set.contains(word.as_bytes(), 0..word.len()), number % 2 == 0, "{word}");
        }
        assert!(!set.contains(b"", 0..0));
    }
}
