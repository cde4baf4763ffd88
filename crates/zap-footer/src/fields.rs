//! Reading the field table: each field's name and the addresses of its data.

use std::ops::Range;

use zap_codec::{Cursor, DecodeError, FieldId, Problem, Section};

use crate::footer::NO_ADDRESS;
use crate::{FieldOptions, Footer};

/// The kind of a field's section, from version 16.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SectionType(pub u16);

impl SectionType {
    /// The dictionary, the postings and the doc values.
    pub const TEXT: Self = Self(0);
    /// A vector index.
    pub const VECTORS: Self = Self(1);
    /// A thesaurus.
    pub const SYNONYMS: Self = Self(2);
    /// The shapes of a `geoshape_v2` field.
    pub const GEO_SHAPES: Self = Self(3);
}

/// One field's entry in the field table, in the same form for every version.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldRecord {
    /// The field's name, which need not be UTF-8.
    pub name: Vec<u8>,
    /// Its options. Empty before version 17.
    pub options: FieldOptions,
    /// The address of its dictionary's length.
    pub dictionary: Option<u64>,
    /// Where its doc values are.
    pub doc_values: Option<Range<u64>>,
    /// The address of each of its sections other than text.
    pub sections: Vec<(SectionType, u64)>,
    /// Whether it was read from an entry that lists [shapes](SectionType::GEO_SHAPES) or a later
    /// type without an address, as Bleve 2.6.3 does for every field. No writer heeds this.
    pub lists_unused_new_section: bool,
}

impl FieldRecord {
    /// A field with no data.
    pub fn new(name: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

impl Footer {
    /// Reads the field table of `file`, in the order of field ids.
    pub fn read_fields(&self, file: &[u8]) -> Result<Vec<FieldRecord>, DecodeError> {
        self.salvage_fields(file, |_, error| Err(error))
    }

    /// As [`read_fields`](Self::read_fields), but `replace` gives a record for each damaged one.
    pub fn salvage_fields(
        &self,
        file: &[u8],
        mut replace: impl FnMut(FieldId, DecodeError) -> Result<FieldRecord, DecodeError>,
    ) -> Result<Vec<FieldRecord>, DecodeError> {
        let has_count = self.format.version().has_sections();
        let mut index = Cursor::between(file, self.fields_index, self.offset, Section::FIELDS)?;
        let count = if has_count { index.varint()? } else { index.remaining() / 8 };
        let limit = FieldId::MAX_COUNT as u64 + 1;
        if count >= limit {
            let what = "the number of fields";
            return Err(index.error(Problem::OutOfRange { what, found: count, limit }));
        }
        if count == 0 {
            return Err(index.error(Problem::Invalid(NO_ID_FIELD)));
        }
        let mut entries = index.split(8 * count)?;
        index.expect_end("the fields index is longer than its entries")?;

        let mut fields = Vec::with_capacity(count as usize);
        let mut previous_end = 0;
        for id in (0..count as u16).map(FieldId) {
            let field = self.read_field(file, &mut entries, &mut previous_end, id);
            fields.push(field.or_else(|error| replace(id, error))?);
        }
        if let Some(address) = self.doc_values_index {
            let mut index = Cursor::at(file, address, Section::FIELDS)?;
            for field in &mut fields {
                field.doc_values = read_extent(&mut index)?;
            }
        }
        Ok(fields)
    }

    fn read_field(
        &self,
        file: &[u8],
        entries: &mut Cursor<'_>,
        previous_end: &mut u64,
        id: FieldId,
    ) -> Result<FieldRecord, DecodeError> {
        let entry = *entries;
        let address = entries.u64_be()?;
        // Records that could overlap would let a small file name gigabytes.
        if address < *previous_end || address >= self.fields_index {
            return Err(entry.error(Problem::Unordered("the field records")));
        }
        let mut record = Cursor::between(file, address, self.fields_index, Section::FIELDS)?;
        let version = self.format.version();
        let field = match version.has_sections() {
            true => read_with_sections(file, &mut record, version.has_field_options()),
            false => read_plain(&mut record),
        };
        *previous_end = record.offset();
        match field? {
            field if id != FieldId::ID || field.name == b"_id" => Ok(field),
            _ => Err(entry.error(Problem::Invalid(NO_ID_FIELD))),
        }
    }
}

const NO_ID_FIELD: &str = "the first field is not _id";

pub(crate) fn read_plain(record: &mut Cursor<'_>) -> Result<FieldRecord, DecodeError> {
    let dictionary = nonzero(record.varint()?);
    Ok(FieldRecord { dictionary, ..FieldRecord::new(record.prefixed()?.rest()) })
}

pub(crate) fn read_with_sections(
    file: &[u8],
    record: &mut Cursor<'_>,
    has_options: bool,
) -> Result<FieldRecord, DecodeError> {
    let mut field = FieldRecord::new(record.prefixed()?.rest());
    if has_options {
        field.options = FieldOptions::from_bits_retain(record.varint()?);
    }
    for _ in 0..record.varint()? {
        let section_type = SectionType(u16::from_be_bytes(record.array()?));
        let Some(address) = nonzero(record.u64_be()?) else {
            field.lists_unused_new_section |= section_type >= SectionType::GEO_SHAPES;
            continue;
        };
        if section_type == SectionType::TEXT {
            let mut text = Cursor::at(file, address, Section::FIELDS)?;
            field.doc_values = read_extent(&mut text)?;
            field.dictionary = nonzero(text.varint()?);
        } else {
            field.sections.push((section_type, address));
        }
    }
    field.sections.sort_unstable();
    Ok(field)
}

pub(crate) fn read_extent(cursor: &mut Cursor<'_>) -> Result<Option<Range<u64>>, DecodeError> {
    let (start, end) = (cursor.varint()?, cursor.varint()?);
    Ok((start != NO_ADDRESS).then_some(start..end))
}

fn nonzero(address: u64) -> Option<u64> {
    (address != 0).then_some(address)
}
