//! The terms of several inputs as one ascending stream.

use zap_codec::FieldId;
use zap_postings::PostingsList;

use super::input::{Input, TermCursor};
use crate::{Result, fs};

/// One input's postings list for a term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) input: usize,
    pub(super) value: u64,
}

pub(super) struct Union<'a> {
    heads: Vec<Head<'a>>,
    /// A tournament. The heads' keys are its second half, and each node from 1 is the lesser of
    /// the nodes at twice its index and the one after.
    tree: Vec<Key>,
    /// About how many bytes the lists given so far take.
    pub(super) bytes: u64,
}

/// An input's next term.
struct Head<'a> {
    input: usize,
    source: &'a dyn Input,
    file: &'a [u8],
    terms: TermCursor<'a>,
    value: u64,
    last_address: Option<u64>,
}

/// From the top: a term's first 11 bytes, its length up to 12, and the index of its head. So keys
/// order as their terms and then their inputs do, unless both are long and start alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u128);

impl Key {
    const LONG: usize = 12;
    /// A head with no more terms.
    const SPENT: Self = Self(u128::MAX);

    #[inline]
    fn new(term: &[u8], head: usize) -> Self {
        // Two loads that overlap are quicker than a copy of varying length.
        let start = &term[..term.len().min(Self::LONG - 1)];
        let shift = 128 - 8 * start.len();
        let bytes = if let Some((&first, &last)) = start.first_chunk().zip(start.last_chunk()) {
            u128::from(u64::from_be_bytes(first)) << 64
                | u128::from(u64::from_be_bytes(last)) << shift
        } else if let Some((&first, &last)) = start.first_chunk().zip(start.last_chunk()) {
            u128::from(u32::from_be_bytes(first)) << 96
                | u128::from(u32::from_be_bytes(last)) << shift
        } else {
            start.iter().rfold(0, |later, &byte| later >> 8 | u128::from(byte) << 120)
        };
        Self(bytes | (term.len().min(Self::LONG) as u128) << 32 | head as u128)
    }

    fn head(self) -> usize {
        self.0 as u32 as usize
    }

    fn is_long(self) -> bool {
        usize::from((self.0 >> 32) as u8) == Self::LONG
    }

    fn starts_like(self, other: Self) -> bool {
        self.0 >> 32 == other.0 >> 32
    }
}

impl<'a> Union<'a> {
    pub(super) fn new(
        sources: impl Iterator<Item = (usize, &'a dyn Input, FieldId)>,
    ) -> Result<Self> {
        let mut heads = Vec::new();
        for (input, source, field) in sources {
            let terms = source.terms(field).map_err(|error| source.blame(error.into()))?;
            let file = source.bytes();
            heads.push(Head { input, source, file, terms, value: 0, last_address: None });
        }
        let mut union = Self { tree: vec![Key::SPENT; 2 * heads.len().max(1)], heads, bytes: 0 };
        (0..union.heads.len()).try_for_each(|head| union.advance(head))?;
        Ok(union)
    }

    /// Appends the next term to `terms` and its lists, in input order, to `parts`. False at the end.
    #[inline]
    pub(super) fn next(&mut self, terms: &mut Vec<u8>, parts: &mut Vec<Part>) -> Result<bool> {
        let (first, start) = (self.tree[1], terms.len());
        if first == Key::SPENT {
            return Ok(false);
        }
        terms.extend_from_slice(self.term(first));
        let mut key = first;
        loop {
            let head = &mut self.heads[key.head()];
            parts.push(Part { input: head.input, value: head.value });
            // Lists lie back to back, so the distance between their records is their size.
            if let Some(address) = PostingsList::address(head.value) {
                let last = head.last_address.replace(address).unwrap_or(address);
                self.bytes = self.bytes.saturating_add(address.saturating_sub(last));
                // The list is read soon, and most lie within these lines of the cache.
                fs::prefetch(head.file, last.wrapping_add(64));
                fs::prefetch(head.file, address);
            }
            self.advance(key.head())?;
            key = self.tree[1];
            if !key.starts_like(first) || key.is_long() && self.term(key) != &terms[start..] {
                return Ok(true);
            }
        }
    }

    #[inline]
    fn term(&self, key: Key) -> &[u8] {
        self.heads[key.head()].terms.term()
    }

    #[cold]
    fn is_after(&self, key: Key, rival: Key) -> bool {
        (self.term(key), key) > (self.term(rival), rival)
    }

    /// Moves a head to its next term, and replays its matches.
    #[inline(always)]
    fn advance(&mut self, index: usize) -> Result<()> {
        let head = &mut self.heads[index];
        let value = head.terms.next_value().map_err(|error| head.source.blame(error.into()))?;
        head.value = value.unwrap_or_default();
        let mut key = value.map_or(Key::SPENT, |_| Key::new(head.terms.term(), index));
        let mut node = self.heads.len() + index;
        self.tree[node] = key;
        while node > 1 {
            let rival = self.tree[node ^ 1];
            let is_open = key.is_long() & key.starts_like(rival);
            let loses = if is_open { self.is_after(key, rival) } else { key > rival };
            // Who wins is unpredictable, so nothing branches on it.
            key = Key(key.0 ^ (key.0 ^ rival.0) & u128::from(loses).wrapping_neg());
            node /= 2;
            self.tree[node] = key;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_order_as_their_terms_unless_both_are_long_and_start_alike() {
        let ends = [&[][..], &[0], &[0, 0], &[1], &[7, 0], &[0xff]];
        let terms: Vec<_> =
            (0..14).flat_map(|len| ends.map(|end| [&[7; 14][..len], end].concat())).collect();
        for (a, b) in terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b))) {
            let (first, second) = (Key::new(a, 0), Key::new(b, 1));
            assert!(first < Key::SPENT);
            if first.is_long() && first.starts_like(second) {
                assert!(a.len() > 11 && b.len() > 11 && a[..11] == b[..11]);
            } else {
                assert_eq!((first < second, first.starts_like(second)), (a <= b, a == b));
            }
        }
    }
}
