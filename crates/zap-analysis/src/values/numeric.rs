//! Numbers as terms whose byte order is their numeric order.

/// The first byte of a term is this plus its shift.
const SHIFT_BASE: u8 = 0x20;
const SIGN: u64 = 1 << 63;

/// An integer, less some of its low bits, as a term.
///
/// The first byte tells how many bits were dropped, and each of the others holds seven of the rest.
/// Bleve indexes a number at every fourth shift, so that a few terms cover any range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PrefixCoded {
    bytes: [u8; 11],
    length: u8,
}

impl PrefixCoded {
    /// Encodes `value` without its `shift` lowest bits. `None` if `shift` is above 63.
    #[inline]
    pub fn encode(value: i64, shift: u32) -> Option<Self> {
        (shift < 64).then(|| Self::new(value, shift))
    }

    #[inline]
    pub(crate) fn new(value: i64, shift: u32) -> Self {
        let groups = (64 - shift).div_ceil(7);
        // With the first group always at the top, the loop has a fixed length and is unrolled.
        let bits = u128::from((value.cast_unsigned() ^ SIGN) >> shift) << (70 - 7 * groups);
        let mut bytes = std::array::from_fn(|index| (bits >> (70 - 7 * index)) as u8 & 0x7f);
        bytes[0] = SHIFT_BASE + shift as u8;
        Self { bytes, length: groups as u8 + 1 }
    }

    /// The value, with zeros for its dropped bits, and the shift. `None` if `term` is anything
    /// that [`encode`](Self::encode) does not write.
    pub fn decode(term: &[u8]) -> Option<(i64, u32)> {
        let (first, groups) = term.split_first()?;
        let shift = u32::from(first.checked_sub(SHIFT_BASE)?);
        let bits = groups.iter().fold(0_u64, |bits, &group| bits << 7 | u64::from(group));
        let value = (bits.checked_shl(shift)? ^ SIGN).cast_signed();
        (Self::new(value, shift).as_ref() == term).then_some((value, shift))
    }
}

impl AsRef<[u8]> for PrefixCoded {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.bytes[..usize::from(self.length)]
    }
}

/// The integer that stands for `number` in terms. Greater numbers give greater integers.
pub fn f64_to_sortable(number: f64) -> i64 {
    reverse_negatives(number.to_bits().cast_signed())
}

/// The inverse of [`f64_to_sortable`].
pub fn sortable_to_f64(sortable: i64) -> f64 {
    f64::from_bits(reverse_negatives(sortable).cast_unsigned())
}

fn reverse_negatives(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
