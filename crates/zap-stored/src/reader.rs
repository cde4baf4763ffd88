//! Finding a stored document by its number.

use zap_codec::{Cursor, DecodeError, DocNum, Problem, Section};

use crate::Record;

/// A segment's stored documents.
#[derive(Clone, Copy, Debug)]
pub struct StoredDocs<'a> {
    /// The file, up to the index.
    records: &'a [u8],
    index: &'a [[u8; 8]],
    field_count: u16,
}

impl<'a> StoredDocs<'a> {
    /// Opens the `doc_count` documents whose index is at address `index` of `file`.
    #[inline]
    pub fn new(
        file: &'a [u8],
        index: u64,
        doc_count: u32,
        field_count: u16,
    ) -> Result<Self, DecodeError> {
        let entries = Cursor::at(file, index, Section::STORED)?.take(u64::from(doc_count) * 8)?;
        Ok(Self { records: &file[..index as usize], index: entries.as_chunks().0, field_count })
    }

    /// The address just past the index, where version 17 keeps its [`Edges`](crate::Edges).
    pub fn end(&self) -> u64 {
        self.entry_offset(self.index.len())
    }

    /// The record of document `doc`.
    #[inline]
    pub fn record(&self, doc: DocNum) -> Result<Record<'a>, DecodeError> {
        let address = |index: usize| self.index.get(index).map(|entry| u64::from_be_bytes(*entry));
        let records_end = self.records.len() as u64;
        let problem = match (address(doc.index()), address(doc.index() + 1).unwrap_or(records_end))
        {
            (None, _) => {
                let (found, limit) = (doc.0.into(), self.index.len() as u64);
                Problem::OutOfRange { what: "a document number", found, limit }
            }
            (Some(start), end) if start < end && end <= records_end => {
                let mut cursor = Cursor::between(self.records, start, end, Section::STORED)?;
                prefetch(cursor.rest());
                let record = Record::read(&mut cursor, self.field_count)?;
                cursor.expect_end("a stored record ends before the next one starts")?;
                return Ok(record);
            }
            _ => Problem::Unordered("the addresses of the stored records"),
        };
        let offset = self.entry_offset(doc.index().min(self.index.len()));
        Err(DecodeError::new(Section::STORED, offset, problem))
    }

    fn entry_offset(&self, index: usize) -> u64 {
        self.records.len() as u64 + 8 * index as u64
    }
}

/// Touches a record's first cache lines, so that they are fetched together and not in turn.
#[inline]
fn prefetch(record: &[u8]) {
    let touched = (1..8).map(|line| record.get(64 * line).or(record.last()));
    std::hint::black_box(touched.flatten().fold(0, |all, byte| all | byte));
}
