//! Numbering distinct byte strings, without an allocation for each.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use crate::fs::prefetch;

/// A string of at most this many bytes is all in its key.
const INLINE: usize = 15;
/// The last byte of a longer string's key.
const LONG: u8 = 0xff;
/// How many bytes the key of a long string has of it. The string's index in `long_ends` follows.
const PREFIX: usize = 11;
const MIN_SLOTS: usize = 64;

/// A short string, zeros, and its length; or the start of a long one, its index, and `LONG`.
type Key = [u8; 16];

/// A short string that is on its way to [`Interner::intern_all`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Announced {
    key: Key,
    hash: u64,
    /// Anything that the caller wants back with the string's number.
    tag: usize,
}

/// Gives each distinct string a number, from 0 in order of first sight.
#[derive(Debug, Default)]
pub(super) struct Interner {
    /// A table with linear probing, at most half full, of numbers plus one. Zero is a free slot.
    slots: Vec<u32>,
    hasher: RandomState,
    keys: Vec<Key>,
    /// The long strings back to back, and where each ends.
    long_bytes: Vec<u8>,
    long_ends: Vec<usize>,
}

impl Interner {
    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn memory(&self) -> usize {
        self.long_bytes.len() + 64 * self.len()
    }

    pub(super) fn clear(&mut self) {
        self.slots.fill(0);
        self.keys.clear();
        self.long_bytes.clear();
        self.long_ends.clear();
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> &[u8] {
        match &self.keys[id as usize] {
            &[.., a, b, c, d, LONG] => {
                let index = u32::from_le_bytes([a, b, c, d]) as usize;
                let start = index.checked_sub(1).map_or(0, |previous| self.long_ends[previous]);
                &self.long_bytes[start..self.long_ends[index]]
            }
            key => &key[..key[INLINE].into()],
        }
    }

    pub(super) fn intern(&mut self, string: &[u8]) -> u32 {
        self.reserve(1);
        let slot = self.slot_of(string);
        if self.slots[slot] == 0 {
            let key = short_key(string, string.len()).unwrap_or_else(|| self.push_long(string));
            self.occupy(slot, key);
        }
        self.slots[slot] - 1
    }

    pub(super) fn contains(&self, string: &[u8]) -> bool {
        self.len() > 0 && self.slots[self.slot_of(string)] != 0
    }

    /// Starts to fetch the slot of the first `len` of `bytes`, unless that string is long. The rest
    /// of `bytes` only lets it be loaded at once.
    #[inline(always)]
    pub(super) fn announce(&self, bytes: &[u8], len: usize, tag: usize) -> Option<Announced> {
        let key = short_key(bytes, len)?;
        let hash = self.hash(key);
        prefetch(&self.slots, hash & (self.slots.len() as u64).saturating_sub(1));
        Some(Announced { key, hash, tag })
    }

    /// Gives each string's tag and number to `found`. The table is too large for the cache, and
    /// waiting for many of its lines at once takes little longer than waiting for one.
    #[inline]
    pub(super) fn intern_all(&mut self, strings: &[Announced], mut found: impl FnMut(usize, u32)) {
        self.reserve(strings.len());
        for string in strings {
            let held = self.slots[string.hash as usize & (self.slots.len() - 1)];
            prefetch(&self.keys, held.saturating_sub(1).into());
        }
        for &Announced { key, hash, tag } in strings {
            let slot = self.probe(hash, |id| self.keys[id as usize] == key);
            if self.slots[slot] == 0 {
                self.occupy(slot, key);
            }
            found(tag, self.slots[slot] - 1);
        }
    }

    #[inline(always)]
    fn hash(&self, key: Key) -> u64 {
        self.hasher.hash_one(u128::from_le_bytes(key))
    }

    #[inline(always)]
    fn occupy(&mut self, slot: usize, key: Key) {
        self.keys.push(key);
        self.slots[slot] = self.len() as u32;
    }

    #[inline(always)]
    fn slot_of(&self, string: &[u8]) -> usize {
        match short_key(string, string.len()) {
            Some(key) => self.probe(self.hash(key), |id| self.keys[id as usize] == key),
            None => self.probe(self.hasher.hash_one(string), |id| self.get(id) == string),
        }
    }

    /// The slot of the number that `is_wanted`, or else the free slot where it belongs.
    #[inline(always)]
    fn probe(&self, hash: u64, is_wanted: impl Fn(u32) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        while self.slots[slot].checked_sub(1).is_some_and(|id| !is_wanted(id)) {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn push_long(&mut self, string: &[u8]) -> Key {
        let mut key = [LONG; 16];
        key[..PREFIX].copy_from_slice(&string[..PREFIX]);
        key[PREFIX..INLINE].copy_from_slice(&(self.long_ends.len() as u32).to_le_bytes());
        self.long_bytes.extend_from_slice(string);
        self.long_ends.push(self.long_bytes.len());
        key
    }

    /// Makes room for so many more strings.
    #[inline]
    fn reserve(&mut self, more: usize) {
        if 2 * (self.len() + more) > self.slots.len() {
            self.grow((2 * (self.len() + more)).next_power_of_two());
        }
    }

    /// Strings go back in order of first sight, so the common ones are found at the first try.
    #[cold]
    fn grow(&mut self, slots: usize) {
        self.slots = vec![0; slots.max(MIN_SLOTS)];
        for id in 0..self.len() as u32 {
            let hash = match self.keys[id as usize] {
                [.., LONG] => self.hasher.hash_one(self.get(id)),
                key => self.hash(key),
            };
            let slot = self.probe(hash, |_| false);
            self.slots[slot] = id + 1;
        }
    }

    /// Numbers the strings anew in their bytewise order, and returns each old number's new one.
    /// No string can be added or found afterwards, until it is cleared.
    pub(super) fn sort(&mut self) -> Vec<u32> {
        // Most strings differ within their prefix, which sorts as one number together with the id.
        const REST: usize = 128 - 8 * PREFIX;
        let pack = |(&key, id)| u128::from_be_bytes(key) >> REST << REST | id;
        let mut packed: Vec<u128> = self.keys.iter().zip(0..).map(pack).collect();
        packed.sort_unstable();
        for tied in packed.chunk_by_mut(|a, b| a >> REST == b >> REST).filter(|it| it.len() > 1) {
            tied.sort_unstable_by_key(|&entry| self.get(entry as u32));
        }
        let mut ranks = vec![0; self.len()];
        for (entry, rank) in packed.iter_mut().zip(0..) {
            let id = *entry as u32 as usize;
            (ranks[id], *entry) = (rank, u128::from_le_bytes(self.keys[id]));
        }
        self.keys.clear();
        self.keys.extend(packed.into_iter().map(u128::to_le_bytes));
        ranks
    }
}

/// The key of the first `len` of `bytes`, unless they are too many.
#[inline(always)]
fn short_key(bytes: &[u8], len: usize) -> Option<Key> {
    /// For each length, ones in as many bytes.
    static MASKS: [u128; INLINE + 1] = {
        let (mut masks, mut len) = ([0; INLINE + 1], 0);
        while len <= INLINE {
            masks[len] = (1 << (8 * len)) - 1;
            len += 1;
        }
        masks
    };
    let mask = MASKS.get(len)?;
    let word = u128::from_le_bytes(bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes)));
    Some((word & mask | (len as u128) << 120).to_le_bytes())
}

fn padded(bytes: &[u8]) -> [u8; 16] {
    let mut padded = [0; 16];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_of_every_length_are_numbered_and_sorted() {
        let ends = [&[][..], &[0], &[0, 0], &[1], &[LONG], &[INLINE as u8]];
        let mut strings: Vec<_> =
            (0..20).rev().flat_map(|len| ends.map(|end| [&[7; 20][..len], end].concat())).collect();
        let mut interner = Interner::default();
        for is_known in [false, true] {
            for (index, string) in strings.iter().enumerate() {
                assert_eq!(interner.contains(string), is_known);
                // Each string comes once alone, and once announced if it is short.
                let followed = [string, &b"and more"[..]].concat();
                let announced = interner.announce(&followed, string.len(), index);
                let mut found = Vec::new();
                match announced.filter(|_| is_known == (index % 2 == 0)) {
                    Some(it) => interner.intern_all(&[it, it], |tag, id| found.push((tag, id))),
                    None => found = vec![(index, interner.intern(string)); 2],
                }
                assert_eq!(found, [(index, index as u32); 2]);
            }
        }
        let ranks = interner.sort();
        assert!(strings.iter().zip(ranks).all(|(string, rank)| interner.get(rank) == string));
        strings.sort();
        assert!(strings.iter().zip(0..).all(|(string, rank)| interner.get(rank) == string));
    }
}
