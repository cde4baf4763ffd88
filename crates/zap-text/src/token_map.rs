//! Sets of words, such as stop words, which Bleve calls token maps.

use std::ops::Range;

use foldhash::HashSet;

use crate::{Definition, PartError};

/// The most that a file of words may hold.
const MAX_FILE_BYTES: u64 = 64 << 20;

const SLOT_BITS: u32 = 11;
/// The factor of the multiplicative hash. Any odd number works; with this one the short English
/// stop words do not collide.
const MULTIPLIER: u64 = 0x3ddd_9859_7875_e73f;
/// Marks an empty slot. No word has this key, which says length 0 but has a byte set.
const VACANT: u64 = 1;
/// Flags a slot that a word in `others` hashes to, so that a miss must look there too.
const HAS_OTHERS: u64 = 1 << 63;

/// A set of words, of which most are found with one multiplication and one comparison.
#[derive(Debug)]
pub struct TokenMap {
    /// The keys of words of up to 7 bytes.
    slots: Box<[u64; 1 << SLOT_BITS]>,
    /// Longer words, and those whose slot was taken.
    others: HashSet<Box<[u8]>>,
    longest: usize,
}

impl TokenMap {
    /// A set of `words`, which terms must match byte for byte.
    pub fn new<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        let mut set = Self { slots: Box::new([VACANT; _]), others: HashSet::default(), longest: 0 };
        for word in words.into_iter().map(str::as_bytes) {
            set.longest = set.longest.max(word.len());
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

    /// The length of the longest word, in bytes.
    pub(crate) fn longest(&self) -> usize {
        self.longest
    }

    /// Whether `term` is one of the words.
    #[inline]
    pub fn contains(&self, term: &[u8]) -> bool {
        self.contains_at(term, 0..term.len())
    }

    /// Whether `bytes[term]` is in the set. Bytes after the term make the test faster.
    #[inline]
    pub(crate) fn contains_at(&self, bytes: &[u8], term: Range<usize>) -> bool {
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

/// The type `custom`: the words in a file, or else those in the definition.
pub(crate) fn custom(definition: &Definition<'_>) -> Result<TokenMap, PartError> {
    if let Ok(path) = definition.text("filename") {
        let bytes = definition.read_file(path.as_ref(), MAX_FILE_BYTES)?;
        let text = str::from_utf8(&bytes).map_err(|error| {
            let line = 1 + memchr::memchr_iter(b'\n', &bytes[..error.valid_up_to()]).count();
            definition.invalid(format!("names the file {path}, whose line {line} is not UTF-8"))
        })?;
        let without_comments = text.lines().filter_map(|line| line.split(['#', '|']).next());
        return Ok(TokenMap::new(without_comments.flat_map(str::split_whitespace)));
    }
    let words = definition.get("tokens").and_then(|tokens| tokens.as_array());
    let words = words.ok_or_else(|| definition.invalid("needs `tokens` or `filename`"))?;
    Ok(TokenMap::new(words.iter().filter_map(|word| word.as_str())))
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
        let set = TokenMap::new(words.iter().map(String::as_str));
        for number in 0..10_000 {
            let word = word(number);
            assert_eq!(set.contains(word.as_bytes()), number % 2 == 0, "{word}");
        }
        assert!(!set.contains(b""));
    }
}
