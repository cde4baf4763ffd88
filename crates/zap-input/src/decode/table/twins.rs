//! Noticing cells such as the versions `1.1` and `1.10`, which differ but give one number.

use std::hash::BuildHasher;

use foldhash::HashMap;

/// How many different numbers are remembered for all of a table's columns together.
const REMEMBERED: usize = 1 << 18;

/// The first numbers of a column, by hash, each with its count of decimals.
pub(super) struct Twins {
    decimals: HashMap<u64, u8>,
    capacity: usize,
}

impl Twins {
    pub(super) fn new(columns: usize) -> Self {
        Self { decimals: HashMap::default(), capacity: REMEMBERED / columns.max(16) }
    }

    /// Takes a JSON number, and gives an earlier one that differs only in its last zeros.
    pub(super) fn add(&mut self, number: &[u8]) -> Option<String> {
        let number = str::from_utf8(number).ok().filter(|number| !number.contains('e'))?;
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let (decimals, digits) = (fraction.len().try_into().ok()?, fraction.trim_end_matches('0'));
        let key = self.decimals.hasher().hash_one((whole, digits));
        match self.decimals.get(&key) {
            Some(&same) if same == decimals => {}
            Some(0) => return Some(whole.into()),
            Some(&other) => return Some(format!("{whole}.{digits:0<0$}", usize::from(other))),
            None if self.decimals.len() < self.capacity => _ = self.decimals.insert(key, decimals),
            None => {}
        }
        None
    }
}
