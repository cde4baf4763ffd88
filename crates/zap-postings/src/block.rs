//! Room for the hits that are decoded together.

use zap_codec::{DocNum, NormEncoding};

use crate::kernels::MAX_ENTRIES;
use crate::{Hit, Norm};

/// A block is full from this many hits on.
pub(crate) const FULL: usize = 128;
/// The last word of a bitmap may add up to 64 more.
const CAPACITY: usize = FULL + 64;

/// About 128 hits of one list. Make it once, and fill it again and again.
#[derive(Clone, Debug)]
pub struct Block {
    pub(crate) len: usize,
    pub(crate) docs: [u32; CAPACITY],
    /// A window's worth is written at a time, however few entries it has.
    pub(crate) freqs: [u32; CAPACITY + MAX_ENTRIES],
    pub(crate) norms: [u32; CAPACITY + MAX_ENTRIES],
    pub(crate) encoding: NormEncoding,
}

impl Default for Block {
    fn default() -> Self {
        Self { len: 0, docs: [0; _], freqs: [0; _], norms: [0; _], encoding: NormEncoding::Length }
    }
}

impl Block {
    /// The numbers of its documents, ascending.
    #[inline]
    pub fn docs(&self) -> &[u32] {
        &self.docs[..self.len]
    }

    /// Its hits. Their frequencies and norms mean nothing if [`Docs`](crate::Docs) filled it.
    #[inline]
    pub fn hits(&self) -> impl ExactSizeIterator<Item = Hit> + '_ {
        let entries = self.docs().iter().zip(&self.freqs).zip(&self.norms);
        let encoding = self.encoding;
        entries.map(move |((&doc, &freq), &norm)| Hit {
            doc: DocNum(doc),
            freq,
            norm: Norm::decode(norm, encoding),
        })
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, hit: Hit) {
        let at = self.len;
        (self.docs[at], self.freqs[at]) = (hit.doc.0, hit.freq);
        (self.norms[at], self.len) = (hit.norm.encode(self.encoding), at + 1);
    }

    pub(crate) fn retain(&mut self, keeps: impl Fn(u32) -> bool) {
        let len = std::mem::take(&mut self.len);
        for at in 0..len {
            for column in [&mut self.docs[..], &mut self.freqs, &mut self.norms] {
                column[self.len] = column[at];
            }
            self.len += usize::from(keeps(self.docs[at]));
        }
    }
}
