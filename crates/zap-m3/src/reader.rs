//! Finding documents through the index file.

use std::fmt;

use zap_codec::{Cursor, DecodeError, Problem};

use crate::{DATA, Document, HOLE, INDEX, PostingsId};

const MAX_FINDINGS: usize = 100;

/// The documents of one segment.
#[derive(Clone, Copy)]
pub struct Documents<'a> {
    data: &'a [u8],
    base: u32,
    slots: &'a [[u8; 8]],
}

impl<'a> Documents<'a> {
    /// Opens a data file and its index file. Two empty files hold no documents.
    pub fn new(data: &'a [u8], index: &'a [u8]) -> Result<Self, DecodeError> {
        let mut cursor = Cursor::new(index, INDEX);
        let base = if index.is_empty() { 0 } else { cursor.u64_le()? };
        let (slots, odd) = cursor.rest().as_chunks();
        if !odd.is_empty() {
            let problem = Problem::Truncated { needed: 8, available: odd.len() as u64 };
            return Err(slot_error(slots.len(), problem));
        }
        let (found, limit) = (base.saturating_add(slots.len() as u64), 1 << 32);
        if found >= limit {
            let problem = Problem::OutOfRange { what: "the end of the postings ids", found, limit };
            return Err(DecodeError::new(INDEX, 0, problem));
        }
        Ok(Self { data, base: base as u32, slots })
    }

    /// The first postings id, or 0 if the index file is empty.
    pub fn base(&self) -> PostingsId {
        PostingsId(self.base)
    }

    /// The number of postings ids from the base on, holes included.
    pub fn slot_count(&self) -> u32 {
        self.slots.len() as u32
    }

    /// Counts the postings ids that have a document.
    pub fn doc_count(&self) -> u32 {
        (0..self.slots.len()).filter_map(|slot| self.offset(slot)).count() as u32
    }

    /// The document with this postings id. There is none in a hole or outside the index.
    #[inline]
    pub fn get(&self, id: PostingsId) -> Result<Option<Document<'a>>, DecodeError> {
        let Some(slot) = id.0.checked_sub(self.base) else { return Ok(None) };
        let Some(offset) = self.offset(slot as usize) else { return Ok(None) };
        self.read(slot as usize, offset, self.data.len() as u64).map(|(document, _)| Some(document))
    }

    /// All documents, in the order of their postings ids.
    pub fn iter(&self) -> Iter<'a> {
        Iter { documents: *self, slot: 0, reached: 0 }
    }

    /// Reads everything and lists what is wrong, up to 100 findings.
    ///
    /// With no checksum, a changed byte within an id, a name or a value cannot be noticed.
    pub fn check(&self) -> Vec<DecodeError> {
        self.iter().filter_map(Result::err).take(MAX_FINDINGS).collect()
    }

    #[inline]
    fn offset(&self, slot: usize) -> Option<u64> {
        Some(u64::from_le_bytes(*self.slots.get(slot)?)).filter(|&offset| offset != HOLE)
    }

    /// The document at `offset`, which must end by `end`, and the bytes left before `end`.
    #[inline]
    fn read(
        &self,
        slot: usize,
        offset: u64,
        end: u64,
    ) -> Result<(Document<'a>, Cursor<'a>), DecodeError> {
        if offset >= end {
            let problem =
                Problem::OutOfRange { what: "a document's offset", found: offset, limit: end };
            return Err(slot_error(slot, problem));
        }
        let mut data = Cursor::between(self.data, offset, end, DATA)?;
        Ok((Document::read(PostingsId(self.base + slot as u32), &mut data)?, data))
    }
}

impl fmt::Debug for Documents<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Documents");
        debug.field("base", &self.base).field("slots", &self.slots.len()).finish_non_exhaustive()
    }
}

impl<'a> IntoIterator for &Documents<'a> {
    type Item = Result<Document<'a>, DecodeError>;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

/// Every document in order. It goes on after an error.
///
/// The documents must fill the data file exactly. So no byte is read twice or passed over, and an
/// index file that was cut short is noticed.
#[derive(Clone, Debug)]
pub struct Iter<'a> {
    documents: Documents<'a>,
    slot: usize,
    /// How much of the data file belongs to earlier slots.
    reached: u64,
}

impl<'a> Iter<'a> {
    #[inline]
    fn next_filled(&self, from: usize) -> Option<(usize, u64)> {
        (from..self.documents.slots.len())
            .find_map(|slot| Some((slot, self.documents.offset(slot)?)))
    }

    #[inline]
    fn read(&mut self, slot: usize, offset: u64) -> Result<Document<'a>, DecodeError> {
        let len = self.documents.data.len() as u64;
        // A wrong offset in the next slot is that slot's error, so it does not bound this one.
        let next = self.next_filled(slot + 1).map(|(_, next)| next);
        let end = next.filter(|&next| self.reached < next && next <= len).unwrap_or(len);
        let expected = std::mem::replace(&mut self.reached, end);
        if offset != expected {
            let problem =
                Problem::Mismatch { what: "a document's offset", expected, found: offset };
            return Err(slot_error(slot, problem));
        }
        let (document, rest) = self.documents.read(slot, offset, end)?;
        self.reached = rest.offset();
        Ok(document)
    }
}

impl<'a> Iterator for Iter<'a> {
    type Item = Result<Document<'a>, DecodeError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if let Some((slot, offset)) = self.next_filled(self.slot) {
            self.slot = slot + 1;
            return Some(self.read(slot, offset));
        }
        let len = self.documents.data.len() as u64;
        let reached = std::mem::replace(&mut self.reached, len);
        let problem = Problem::Invalid("these bytes belong to no document of the index file");
        (reached < len).then(|| Err(DecodeError::new(DATA, reached, problem)))
    }
}

fn slot_error(slot: usize, problem: Problem) -> DecodeError {
    DecodeError::new(INDEX, 8 + 8 * slot as u64, problem)
}
