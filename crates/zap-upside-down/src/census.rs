//! Counting the rows, which also shows that the pages are sound.

use zap_codec::{DecodeError, FieldId};

use crate::Store;
use crate::document::UNKNOWN_FIELD;
use crate::rows::{BACK_INDEX, DICTIONARY, FIELD, INTERNAL, Row, SEPARATOR, STORED, TERM, VERSION};

/// What a [`Store`] holds. Sizes are the bytes of keys and values, without those of the pages.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Census {
    /// The number of documents.
    pub documents: u64,
    /// The size of the rows that list each document's other rows.
    pub back_index_bytes: u64,
    /// The size of the stored values.
    pub stored_bytes: u64,
    /// The size of the internal values.
    pub internal_bytes: u64,
    /// For each of the store's [`fields`](Store::fields).
    pub fields: Vec<FieldCensus>,
    pub(crate) stored_rows: u64,
}

/// What a [`Store`] holds of one field.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FieldCensus {
    /// The terms for which the dictionary counts a document.
    pub terms: u64,
    /// The pairs of a term and a document.
    pub hits: u64,
    /// Their size.
    pub postings_bytes: u64,
    /// The size of the dictionary.
    pub dictionary_bytes: u64,
    /// Whether a document stores a value of it.
    pub is_stored: bool,
}

impl Store<'_> {
    /// Goes through all rows, and calls `observe` with about the bytes that are behind.
    pub fn census(&self, mut observe: impl FnMut(u64)) -> Result<Census, DecodeError> {
        let fields = vec![FieldCensus::default(); self.fields().len()];
        let (mut census, mut outcome, mut seen) =
            (Census { fields, ..Census::default() }, Ok(()), 0);
        self.bolt.walk(|path, entry| {
            if outcome.is_ok() && path == [self.bucket_name] {
                outcome = Row::new(entry).and_then(|row| {
                    let size = row.key.len() as u64 + row.value.remaining();
                    if (seen + size) >> 16 != seen >> 16 {
                        observe(seen);
                    }
                    seen += size;
                    self.count(row, size, &mut census)
                });
            }
        })?;
        outcome.map(|()| census)
    }

    fn count(&self, mut row: Row<'_>, size: u64, census: &mut Census) -> Result<(), DecodeError> {
        let field_at =
            move |start| row.key_from(start).u16_le().map(|id| self.place_of(FieldId(id)));
        let own_field = move || field_at(1)?.ok_or_else(|| row.error(UNKNOWN_FIELD));
        match row.key {
            [BACK_INDEX, ..] => {
                census.documents += 1;
                census.back_index_bytes += size;
            }
            [DICTIONARY, ..] => {
                let field = &mut census.fields[own_field()?];
                field.terms += u64::from(row.value.varint()? > 0);
                field.dictionary_bytes += size;
            }
            [STORED, ..] => {
                census.stored_rows += 1;
                census.stored_bytes += size;
                let end_of_id = row.key.iter().position(|&byte| byte == SEPARATOR);
                if let Some(place) = end_of_id.and_then(|end| field_at(end + 1).ok()?) {
                    census.fields[place].is_stored = true;
                }
            }
            [TERM, ..] => {
                let field = &mut census.fields[own_field()?];
                field.hits += 1;
                field.postings_bytes += size;
            }
            [INTERNAL, ..] => census.internal_bytes += size,
            [FIELD, ..] | [VERSION] => {}
            _ => return Err(row.error("the row is of no kind that Bleve writes")),
        }
        Ok(())
    }
}
