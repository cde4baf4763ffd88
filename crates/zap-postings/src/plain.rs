//! A term's hits in a form for passing them between encoders. It is no part of the file format.
//!
//! ```text
//! hit count | size of frequencies | size of locations | documents | frequencies | locations
//! varint      varint                varint              u32 each    as in a file, without chunks
//! ```

use zap_codec::{Cursor, DecodeError, DocNum, NormEncoding, PostingsLayout, Section, varint};

use crate::PostingsEncoder;

/// The hits that [`PostingsEncoder::write_plain`] wrote. With no bitmap and no chunk tables, a
/// short list is smaller, and much quicker to write and to append, than a
/// [`PostingsList`](crate::PostingsList).
#[derive(Clone, Copy, Debug)]
pub struct PlainList<'a> {
    docs: &'a [[u8; 4]],
    pub(crate) payloads: [Cursor<'a>; 2],
    pub(crate) norms: NormEncoding,
    pub(crate) field_count: u16,
}

impl<'a> PlainList<'a> {
    /// Opens the list at `address` of `bytes`, which an encoder for `layout` wrote.
    #[inline(always)]
    pub fn read(
        bytes: &'a [u8],
        address: u64,
        layout: PostingsLayout,
    ) -> Result<Self, DecodeError> {
        let mut list = Cursor::at(bytes, address, Section::POSTINGS)?;
        let (count, frequencies, locations) = (list.varint()?, list.varint()?, list.varint()?);
        let docs = list.take(count.saturating_mul(4))?.as_chunks().0;
        let payloads = [list.split(frequencies)?, list.split(locations)?];
        Ok(Self { docs, payloads, norms: layout.norms, field_count: layout.field_count })
    }

    /// The documents, in the order in which they were added.
    #[inline]
    pub fn docs(&self) -> impl ExactSizeIterator<Item = DocNum> + use<'a> {
        self.docs.iter().map(|&doc| DocNum(u32::from_le_bytes(doc)))
    }
}

impl PostingsEncoder {
    /// Ends the term by appending its hits to `out` as a [`PlainList`].
    #[inline]
    pub fn write_plain(&mut self, out: &mut Vec<u8>) {
        for len in [self.docs.len(), self.frequencies.len(), self.locations.len()] {
            varint::push(out, len as u64);
        }
        out.extend(self.docs.iter().flat_map(|doc| doc.to_le_bytes()));
        out.extend_from_slice(&self.frequencies);
        out.extend_from_slice(&self.locations);
        self.clear();
    }
}
