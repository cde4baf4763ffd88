//! Remembers what a slow filter, such as a stemmer, made of the terms that it has seen.

use crate::{Token, Tokens};

const SLOT_BITS: u32 = 15;
/// Terms and results are copied and compared as blocks of this size, whose last byte is the length.
/// Longer ones are not remembered.
const BLOCK: usize = 32;
/// The table is made only after so many terms, which spares a query the cost.
const WARM_UP: usize = 512;

/// For each length, a block that has ones in so many bytes.
static MASKS: [[u8; BLOCK]; BLOCK] = {
    let mut masks = [[0; BLOCK]; BLOCK];
    let mut index = 0;
    while index < BLOCK * BLOCK {
        let (length, at) = (index / BLOCK, index % BLOCK);
        masks[length][at] = if at < length { 0xff } else { 0 };
        index += 1;
    }
    masks
};

/// A term and its length plus one, so that no key is that of a free slot.
#[derive(Clone, Copy, Default, PartialEq)]
struct Key([u64; BLOCK / 8]);

impl Key {
    /// The key of the first `length` of `bytes`.
    #[inline]
    fn new(bytes: &[u8], length: usize) -> Option<Self> {
        let (block, mask) = (bytes.first_chunk::<BLOCK>()?, MASKS.get(length)?);
        let word =
            |block: &[u8; BLOCK], at: usize| u64::from_le_bytes(block.as_chunks::<8>().0[at]);
        let mut words: [_; BLOCK / 8] = std::array::from_fn(|at| word(block, at) & word(mask, at));
        words[BLOCK / 8 - 1] |= (length as u64 + 1) << 56;
        Some(Self(words))
    }

    /// A multiplicative hash. Collisions cost only what there would be without a cache.
    #[inline]
    fn slot(self) -> usize {
        let mix = |hash: u64, word: u64| {
            (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        (self.0.into_iter().fold(0, mix) >> (u64::BITS - SLOT_BITS)) as usize
    }
}

/// A term and its result, in one line of the processor's cache.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Slot {
    key: Key,
    result: [u8; BLOCK],
}

/// A direct-mapped cache: a new term takes the place of any other with the same hash.
#[derive(Default)]
struct TermCache {
    slots: Vec<Slot>,
    seen: usize,
    chars: Vec<char>,
    result: Vec<u8>,
}

impl TermCache {
    /// Appends the result for `token`'s term to `bytes`.
    #[inline]
    fn append(
        &mut self,
        token: Token,
        bytes: &mut Vec<u8>,
        rewrite: impl Fn(&[u8], &mut Vec<char>, &mut Vec<u8>),
    ) {
        let key = Key::new(&bytes[token.term_start..], token.term().len());
        let slot = key.and_then(|key| Some((key, self.slots.get_mut(key.slot())?)));
        if let Some((key, slot)) = &slot
            && slot.key == *key
        {
            let end = bytes.len() + usize::from(slot.result[BLOCK - 1]);
            bytes.extend_from_slice(&slot.result);
            return bytes.truncate(end);
        }
        self.chars.clear();
        self.result.clear();
        rewrite(&bytes[token.term()], &mut self.chars, &mut self.result);
        bytes.extend_from_slice(&self.result);
        if let Some((key, slot)) = slot.filter(|_| self.result.len() < BLOCK) {
            slot.key = key;
            slot.result[..self.result.len()].copy_from_slice(&self.result);
            slot.result[BLOCK - 1] = self.result.len() as u8;
        }
    }
}

impl Tokens {
    /// Like [`rewrite`](Self::rewrite), for the tokens that `applies` to, where the result depends
    /// on the term alone and is worth remembering. `rewrite` is lent a buffer for characters.
    pub(crate) fn rewrite_cached(
        &mut self,
        applies: impl Fn(Token) -> bool,
        rewrite: impl Fn(&[u8], &mut Vec<char>, &mut Vec<u8>),
    ) {
        self.with_scratch(|Self { list, bytes, ascii, .. }, cache: &mut TermCache| {
            cache.seen = cache.seen.saturating_add(list.len());
            if cache.seen >= WARM_UP {
                cache.slots.resize(1 << SLOT_BITS, Slot::default());
            }
            // A whole block can then be read from the start of any term.
            bytes.extend_from_slice(&[0; BLOCK]);
            let written = bytes.len();
            for token in list {
                if applies(*token) {
                    let start = bytes.len();
                    cache.append(*token, bytes, &rewrite);
                    (token.term_start, token.term_end) = (start, bytes.len());
                }
            }
            *ascii = *ascii && bytes[written..].is_ascii();
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remembered_results_are_the_computed_ones() {
        let terms: Vec<_> = (0..3000).map(|n| (n % 700).to_string().repeat(n % 14)).collect();
        let (mut tokens, calls) = (Tokens::default(), std::cell::Cell::new(0));
        terms.iter().for_each(|term| tokens.push(Token::default(), term.as_bytes()));
        tokens.rewrite_cached(
            |_| true,
            |term, _, out| {
                calls.set(calls.get() + 1);
                out.extend([term, b"!"].concat());
            },
        );
        let expected = terms.iter().map(|term| format!("{term}!").into_bytes());
        assert!(tokens.iter().map(|(_, term)| term.to_vec()).eq(expected));
        assert!(calls.get() < 2000, "{} calls", calls.get());
    }
}
