//! Numbering distinct byte strings, without an allocation for each.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// A string of at most this many bytes is all in its key.
const INLINE: usize = 15;
const LONG: u128 = 0xff << 120;

/// Gives each distinct string a number, from 0 in order of first sight.
#[derive(Debug, Default)]
pub(super) struct Interner {
    table: HashTable<u32>,
    hasher: RandomState,
    /// Each string's first 15 bytes, little-endian, then its length or all ones.
    keys: Vec<u128>,
    /// The strings back to back, and where each ends.
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Interner {
    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn memory(&self) -> usize {
        self.bytes.len() + 64 * self.len()
    }

    pub(super) fn clear(&mut self) {
        self.table.clear();
        self.keys.clear();
        self.bytes.clear();
        self.ends.clear();
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> &[u8] {
        let start = id.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.bytes[start..self.ends[id as usize]]
    }

    /// The number of the first `len` bytes of `bytes`. The rest only lets them be loaded at once.
    #[inline(always)]
    pub(super) fn intern(&mut self, bytes: &[u8], len: usize) -> u32 {
        let word =
            u128::from_le_bytes(bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes)));
        let string = &bytes[..len];
        let (key, hash, found);
        if len <= INLINE {
            key = word & ((1 << (8 * len)) - 1) | (len as u128) << 120;
            hash = self.hasher.hash_one(key);
            found = self.table.find(hash, |&id| self.keys[id as usize] == key);
        } else {
            (key, hash) = (word | LONG, self.hasher.hash_one(string));
            found = self.table.find(hash, |&id| self.get(id) == string);
        }
        match found {
            Some(&id) => id,
            None => self.insert(string, key, hash),
        }
    }

    #[inline(never)]
    fn insert(&mut self, string: &[u8], key: u128, hash: u64) -> u32 {
        let id = self.len() as u32;
        self.keys.push(key);
        self.bytes.extend_from_slice(string);
        self.ends.push(self.bytes.len());
        let mut table = std::mem::take(&mut self.table);
        table.insert_unique(hash, id, |&id| match self.keys[id as usize] {
            key if key & LONG == LONG => self.hasher.hash_one(self.get(id)),
            key => self.hasher.hash_one(key),
        });
        self.table = table;
        id
    }

    /// All numbers, in the bytewise order of their strings.
    pub(super) fn sorted(&self) -> Vec<u32> {
        // Most strings differ within 12 bytes, which sort as one number together with the id.
        let packed = self.keys.iter().zip(0..).map(|(key, id)| key.swap_bytes() >> 32 << 32 | id);
        let mut packed: Vec<u128> = packed.collect();
        packed.sort_unstable();
        for tied in packed.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
            tied.sort_unstable_by_key(|&entry| self.get(entry as u32));
        }
        packed.iter().map(|&entry| entry as u32).collect()
    }
}

fn padded(bytes: &[u8]) -> [u8; 16] {
    let mut padded = [0; 16];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
}
