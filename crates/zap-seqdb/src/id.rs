//! The two names of a document.

use std::fmt;

/// A document's id. Ids are ordered by time first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id {
    /// The document's time, in milliseconds since 1970.
    pub mid: u64,
    /// A random number that tells apart documents of one time.
    pub rid: u64,
}

impl Id {
    /// What the index holds for LID 0, which has no document.
    pub(crate) const SENTINEL: Self = Self { mid: u64::MAX, rid: u64::MAX };

    /// The id that is displayed as `text`, if there is one.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (mid, rid) = str::from_utf8(text).ok()?.split_once('-')?;
        let number = |digits: &str| {
            let is_hex = digits.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'));
            u64::from_str_radix(digits, 16).ok().filter(|_| is_hex && digits.len() == 16)
        };
        Some(Self { mid: number(mid)?.swap_bytes(), rid: number(rid)?.swap_bytes() })
    }
}

/// As seq-db shows it: the little-endian bytes of both numbers in hexadecimal, around a dash.
impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}-{:016x}", self.mid.swap_bytes(), self.rid.swap_bytes())
    }
}

/// The rank of an [`Id`] in its fraction. LID 1 is the newest.
///
/// A document with nested fields has a LID for each element and then one for itself, all with one
/// id and one text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lid(pub u32);
