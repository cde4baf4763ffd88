//! Unsigned integers as short keys that sort in numeric order.
//!
//! A number up to 109 is the one byte `0x88 + n`. A larger one is `0xf5 + k`, then its `k`
//! big-endian bytes. No key begins with an ASCII byte, so letters can share a bucket with them.
//!
//! ```
//! use zap_bolt::key;
//!
//! assert_eq!(*key::encode(256), [0xf7, 1, 0]);
//! assert_eq!(key::decode(&[0x89]), Some(1));
//! assert_eq!(key::decode(b"l"), None);
//! ```

use std::ops::Deref;

const ZERO: u8 = 0x88;
const LARGEST_SHORT: u8 = 0xf5;

/// An encoded integer. It dereferences to its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    bytes: [u8; 9],
    start: usize,
}

impl Deref for Key {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

/// The key for `number`.
pub fn encode(number: u64) -> Key {
    let mut bytes = [0; 9];
    if number <= u64::from(LARGEST_SHORT - ZERO) {
        bytes[8] = ZERO + number as u8;
        return Key { bytes, start: 8 };
    }
    bytes[1..].copy_from_slice(&number.to_be_bytes());
    let start = number.leading_zeros() as usize / 8;
    bytes[start] = LARGEST_SHORT + (8 - start) as u8;
    Key { bytes, start }
}

/// The number that [`encode`] turns into exactly `key`, if there is one.
pub fn decode(key: &[u8]) -> Option<u64> {
    let number = match *key {
        [] => return None,
        [short] => u64::from(short.checked_sub(ZERO)?),
        [_, ref digits @ ..] => digits.iter().fold(0, |high, &low| high << 8 | u64::from(low)),
    };
    (*encode(number) == *key).then_some(number)
}
