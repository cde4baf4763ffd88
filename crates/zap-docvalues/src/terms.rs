//! Splitting one document's doc values into terms.

pub(crate) const SEPARATOR: u8 = 0xff;

/// One document's terms in one field, in file order.
#[derive(Clone, Debug, Default)]
pub struct DocTerms<'a> {
    /// Empty, or ends with a separator.
    pub(crate) bytes: &'a [u8],
    /// The start of the next term.
    start: usize,
    /// How far the search for separators has come.
    searched: usize,
    /// A bit for each separator not yet used among the `BLOCK` bytes before `searched`.
    separators: u64,
}

/// Finding a block's separators at once spares a mispredicted branch for each term.
const BLOCK: usize = 64;

impl<'a> DocTerms<'a> {
    #[inline]
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, ..Self::default() }
    }
}

impl<'a> Iterator for DocTerms<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        while self.separators == 0 {
            let rest = self.bytes.get(self.searched..).filter(|rest| !rest.is_empty())?;
            self.separators = match (rest.first_chunk(), self.bytes.last_chunk()) {
                (Some(block), _) => separators(block),
                (None, Some(last)) => separators(last) >> (BLOCK - rest.len()),
                (None, None) => {
                    let mut padded = [0; BLOCK];
                    padded[..rest.len()].copy_from_slice(rest);
                    separators(&padded)
                }
            };
            self.searched += BLOCK;
        }
        let end = self.searched - BLOCK + self.separators.trailing_zeros() as usize;
        self.separators &= self.separators - 1;
        let term = &self.bytes[self.start..end];
        self.start = end + 1;
        Some(term)
    }
}

/// A bit for each byte of `block` that is a separator.
#[inline]
fn separators(block: &[u8; BLOCK]) -> u64 {
    const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    const ONES: u64 = 0x0101_0101_0101_0101;
    // Multiplying by this gathers each byte's lowest bit in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    block.as_chunks().0.iter().enumerate().fold(0, |bits, (index, word)| {
        let word = u64::from_le_bytes(*word);
        let all_ones = ((word & LOW) + ONES) & word & !LOW;
        bits | ((all_ones >> 7).wrapping_mul(GATHER) >> 56) << (8 * index)
    })
}
