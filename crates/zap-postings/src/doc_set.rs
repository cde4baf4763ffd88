//! A bitmap of documents on its own, for formats that keep it apart from the frequencies.

use zap_codec::{Cursor, DecodeError, Problem};

use crate::Docs;
use crate::bitmap::Containers;

/// A Roaring bitmap of documents in the portable form, read in place.
#[derive(Clone, Copy, Debug)]
pub struct DocSet<'a> {
    pub(crate) containers: Containers<'a>,
    len: u32,
    doc_count: u32,
}

impl<'a> DocSet<'a> {
    /// Opens the bitmap that is all of `cursor`, whose documents are to be below `doc_count`.
    #[inline(always)]
    pub fn read(cursor: Cursor<'a>, doc_count: u32) -> Result<Self, DecodeError> {
        let containers = Containers::read(cursor)?;
        let (len, limit) = (containers.len(), u64::from(doc_count) + 1);
        if len >= limit {
            let problem =
                Problem::OutOfRange { what: "a term's document count", found: len, limit };
            return Err(containers.data.error(problem));
        }
        Ok(Self { containers, len: len as u32, doc_count })
    }

    /// The number of documents that the bitmap says it has.
    #[inline]
    pub fn len(&self) -> u32 {
        self.len
    }

    /// Whether there are no documents.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The documents in ascending order.
    #[inline]
    pub fn docs(&self) -> Docs<'a> {
        Docs::new(self.containers, None, self.len, self.doc_count)
    }
}
