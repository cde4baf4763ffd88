//! Reading one stored document.

use zap_codec::{Cursor, DecodeError, FieldId, Problem, snappy};

use crate::StoredValue;
use crate::value::Entry;

/// One stored document, read in place. Nothing is decompressed until its values are asked for.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    bytes: &'a [u8],
    id: &'a [u8],
    entries: Cursor<'a>,
    pub(crate) block: Cursor<'a>,
    field_count: u16,
}

impl<'a> Record<'a> {
    /// Reads the record at `cursor`, whose values may name `field_count` fields.
    #[inline]
    pub fn read(cursor: &mut Cursor<'a>, field_count: u16) -> Result<Self, DecodeError> {
        let mut start = *cursor;
        let (metadata_len, data_len) = (cursor.varint()?, cursor.varint()?);
        let (mut entries, mut block) = (cursor.split(metadata_len)?, cursor.split(data_len)?);
        if entries.is_empty() {
            return Err(start.error(Problem::Invalid("a stored record has no id")));
        }
        let id = block.take(entries.varint()?)?;
        let bytes = start.take(start.remaining() - cursor.remaining())?;
        Ok(Self { bytes, id, entries, block, field_count })
    }

    /// The document's id.
    #[inline]
    pub fn id(&self) -> &'a [u8] {
        self.id
    }

    /// The record as it is stored.
    pub fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The field of each value, without decompressing any.
    pub fn fields(&self) -> impl Iterator<Item = Result<FieldId, DecodeError>> + use<'a> {
        self.entries().map(|entry| entry.map(|entry| entry.field))
    }

    /// Whether a layout follows any of its dates. Nothing is decompressed.
    pub fn has_date_layout(&self) -> Result<bool, DecodeError> {
        self.entries().try_fold(false, |found, entry| Ok(found | entry?.has_date_layout()))
    }

    /// Decompresses the values into `buffer`, which can be reused, and lists them in file order.
    #[inline]
    pub fn values<'b>(&self, buffer: &'b mut Vec<u8>) -> Result<StoredValues<'b>, DecodeError>
    where
        'a: 'b,
    {
        let data = snappy::decompress(self.block, buffer)?;
        Ok(StoredValues { entries: self.entries(), data, floor: 0 })
    }

    #[inline]
    pub(crate) fn entries(&self) -> Entries<'a> {
        Entries { metadata: self.entries, field_count: self.field_count }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entries<'a> {
    metadata: Cursor<'a>,
    field_count: u16,
}

impl Entries<'_> {
    fn stop(&mut self) {
        self.metadata.take(self.metadata.remaining()).ok();
    }
}

impl<'a> Iterator for Entries<'a> {
    type Item = Result<Entry<'a>, DecodeError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.metadata.is_empty() {
            return None;
        }
        Some(Entry::read(&mut self.metadata, self.field_count).inspect_err(|_| self.stop()))
    }
}

/// The values of one [`Record`], without its id. It ends after an error.
#[derive(Clone, Debug)]
pub struct StoredValues<'a> {
    entries: Entries<'a>,
    data: &'a [u8],
    /// Values may not overlap, or a small record could list gigabytes.
    floor: u64,
}

impl<'a> StoredValues<'a> {
    /// The values in `data` that the entries in `metadata` describe, for formats that keep the two
    /// apart. The entries may name `field_count` fields.
    pub fn new(metadata: Cursor<'a>, data: &'a [u8], field_count: u16) -> Self {
        Self { entries: Entries { metadata, field_count }, data, floor: 0 }
    }
}

impl<'a> Iterator for StoredValues<'a> {
    type Item = Result<StoredValue<'a>, DecodeError>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let place = self.entries.metadata;
        Some(self.entries.next()?.and_then(|entry| {
            let Entry { field, value_type, start, len, array_positions } = entry;
            let end = start.saturating_add(len);
            let limit = self.data.len() as u64 + 1;
            let problem = if end >= limit {
                Problem::OutOfRange { what: "a value's end", found: end, limit }
            } else if start < self.floor {
                Problem::Unordered("a record's values")
            } else {
                self.floor = end;
                let bytes = &self.data[start as usize..end as usize];
                return Ok(StoredValue { field, value_type, array_positions, bytes });
            };
            self.entries.stop();
            Err(place.error(problem))
        }))
    }
}
