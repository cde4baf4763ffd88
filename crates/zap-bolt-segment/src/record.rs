//! One stored document.

use zap_codec::{DecodeError, FieldId, snappy};
use zap_segment::stored::StoredValues;

use crate::schema::{self, Table};

/// A document's id and its stored values.
#[derive(Clone, Debug)]
pub struct Record<'a> {
    id: &'a [u8],
    values: StoredValues<'a>,
}

impl<'a> Record<'a> {
    pub(crate) fn read(
        document: &Table<'a>,
        field_count: u16,
        buffer: &'a mut Vec<u8>,
    ) -> Result<Self, DecodeError> {
        let entries = document.value(schema::ENTRIES, "a document's entries are missing")?;
        let block = document.value(schema::BLOCK, "a document's values are missing")?;
        let mut values =
            StoredValues::new(entries, snappy::decompress(block, buffer)?, field_count);
        match values.next().transpose()? {
            Some(first) if first.field == FieldId::ID => Ok(Self { id: first.bytes, values }),
            _ => Err(document.invalid("a stored record has no id")),
        }
    }

    /// The document's id.
    pub fn id(&self) -> &'a [u8] {
        self.id
    }

    /// The values in file order, without the id.
    pub fn values(&self) -> StoredValues<'a> {
        self.values.clone()
    }
}
