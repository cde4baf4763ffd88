//! Collecting one term's hits.

use zap_codec::{DecodeError, NormEncoding, PostingsLayout, varint};

use crate::frequencies::{Entry, FREQ_LIMIT};
use crate::{Hit, Location, Norm};

/// A hit that cannot be added.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// Its document does not come after the last one, or a number of its is out of range.
    #[error("a hit is out of order, or its document, frequency or field is out of range")]
    OutOfRange,
    /// It has more locations than its frequency. Go's readers up to version 14 crash on that.
    #[error("locations beyond a hit's frequency need version 15")]
    SurplusLocations,
    /// Its norm is a factor that no token count gives.
    #[error("a norm that stands for no token count needs version 14 or older")]
    InexactNorm,
    /// The list that it was to be copied from is damaged.
    #[error(transparent)]
    Damaged(#[from] DecodeError),
}

/// Encodes the hits of one term after another, reusing its buffers.
///
/// After an error, [`clear`](Self::clear) it before the next term.
#[derive(Clone, Debug)]
pub struct PostingsEncoder {
    pub(crate) layout: PostingsLayout,
    lossy: bool,
    pub(crate) docs: Vec<u32>,
    /// Where each hit starts in the two streams. Chunks are cut only when all hits are known.
    pub(crate) starts: Vec<[usize; 2]>,
    pub(crate) frequencies: Vec<u8>,
    pub(crate) locations: Vec<u8>,
    pub(crate) has_frequencies: bool,
    pub(crate) scratch: Vec<u8>,
}

impl PostingsEncoder {
    /// An encoder for a segment with this layout.
    pub fn new(layout: PostingsLayout) -> Self {
        Self {
            layout,
            lossy: false,
            docs: Vec::new(),
            starts: Vec::new(),
            frequencies: Vec::new(),
            locations: Vec::new(),
            has_frequencies: false,
            scratch: Vec::new(),
        }
    }

    /// Whether to round norms and drop locations that the layout cannot hold, and not refuse them.
    pub fn lossy(self, lossy: bool) -> Self {
        Self { lossy, ..self }
    }

    /// The layout that it encodes for.
    pub fn layout(&self) -> PostingsLayout {
        self.layout
    }

    /// Whether the term has no hits yet.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.docs.is_empty()
    }

    /// Whether any of the term's hits has a frequency above zero.
    #[inline]
    pub fn has_frequencies(&self) -> bool {
        self.has_frequencies
    }

    /// Whether any of the term's hits has locations.
    #[inline]
    pub fn has_locations(&self) -> bool {
        !self.locations.is_empty()
    }

    /// Forgets the term's hits.
    #[inline]
    pub fn clear(&mut self) {
        self.docs.clear();
        self.starts.clear();
        self.frequencies.clear();
        self.locations.clear();
        self.has_frequencies = false;
    }

    /// Adds the term's next hit, converting its norm if need be.
    #[inline]
    pub fn add<'l>(
        &mut self,
        hit: Hit,
        locations: impl IntoIterator<Item = Location<'l>>,
    ) -> Result<(), EncodeError> {
        self.try_add(hit, locations.into_iter().map(Ok))
    }

    #[inline(always)]
    pub(crate) fn try_add<'l>(
        &mut self,
        Hit { doc, freq, norm }: Hit,
        locations: impl Iterator<Item = Result<Location<'l>, DecodeError>>,
    ) -> Result<(), EncodeError> {
        let norms = self.layout.norms;
        if freq >= FREQ_LIMIT {
            return Err(EncodeError::OutOfRange);
        }
        if norms == NormEncoding::Length && !norm.has_length() && freq > 0 && !self.lossy {
            return Err(EncodeError::InexactNorm);
        }
        let start = self.locations.len();
        self.push_doc(doc.0, [self.frequencies.len(), start], freq)?;

        // One byte is kept for the length, which is nearly always enough.
        self.locations.push(0);
        let most = if norms == NormEncoding::Factor { freq as usize } else { usize::MAX };
        for (index, location) in locations.enumerate() {
            match location? {
                _ if index >= most && self.lossy => break,
                _ if index >= most => return Err(EncodeError::SurplusLocations),
                location if location.field.0 < self.layout.field_count => {
                    location.write(&mut self.locations)
                }
                _ => return Err(EncodeError::OutOfRange),
            }
        }
        let len = self.locations.len() - start - 1;
        match len {
            0 => self.locations.truncate(start),
            1..0x80 => self.locations[start] = len as u8,
            _ => self.widen_length(start, len),
        }
        // A norm that was left out would become an infinite factor, and Go's score NaN.
        let norm = if freq == 0 && norm == Norm::Length(0) { 0 } else { norm.encode(norms) };
        Entry { freq, has_locations: len > 0, norm }.write(&mut self.frequencies, norms);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn push_doc(
        &mut self,
        doc: u32,
        starts: [usize; 2],
        freq: u32,
    ) -> Result<(), EncodeError> {
        if doc >= self.layout.doc_count || self.docs.last() >= Some(&doc) {
            return Err(EncodeError::OutOfRange);
        }
        self.docs.push(doc);
        self.starts.push(starts);
        self.has_frequencies |= freq > 0;
        Ok(())
    }

    #[cold]
    fn widen_length(&mut self, start: usize, len: usize) {
        self.scratch.clear();
        varint::push(&mut self.scratch, len as u64);
        self.locations.splice(start..=start, self.scratch.iter().copied());
    }
}
