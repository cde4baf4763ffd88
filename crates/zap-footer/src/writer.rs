//! Writing the field table and the footer.

use std::io::{self, Write};

use zap_codec::{CountingWriter, FieldId};

use crate::footer::NO_ADDRESS;
use crate::{FieldRecord, Format, SectionType, Version};

/// Ends a segment: writes the field table, then the footer with the CRC of all that `out` took.
///
/// `fields` are in the order of their ids, `_id` first. Sections are an error before version 16.
pub fn write<W: Write>(
    out: &mut CountingWriter<W>,
    format: Format,
    doc_count: u32,
    stored_index: u64,
    fields: &[FieldRecord],
) -> io::Result<()> {
    let version = format.version();
    check(version, fields)?;
    let mut words = vec![u64::from(doc_count), stored_index];
    if version.has_sections() {
        let fields_index = write_with_sections(out, version, fields)?;
        words.push(fields_index);
        if version == Version::V16 {
            words.extend([fields_index, 0]);
        } else {
            out.write_all(&0u32.to_be_bytes())?; // The length of an empty writer id.
        }
    } else {
        let doc_values_index = if doc_count == 0 { NO_ADDRESS } else { out.offset() };
        if doc_count > 0 {
            fields.iter().try_for_each(|field| write_extent(out, field))?;
        }
        words.extend([write_plain(out, fields)?, doc_values_index]);
    }
    write_words(out, &words)?;
    out.write_all(&format.chunk_mode().to_be_bytes())?;
    out.write_all(&version.number().to_be_bytes())?;
    out.write_all(&out.crc().to_be_bytes())
}

/// Refuses a table that would not read back, before any of it is written.
fn check(version: Version, fields: &[FieldRecord]) -> io::Result<()> {
    let mut sections = fields.iter().flat_map(|field| &field.sections).peekable();
    let problem = if fields.first().is_none_or(|field| field.name != b"_id") {
        "the first field must be _id"
    } else if fields.len() > FieldId::MAX_COUNT {
        "a segment can have at most 65,535 fields"
    } else if !version.has_sections() && sections.peek().is_some() {
        "sections need version 16"
    } else if sections.any(|section| section.0 == SectionType::TEXT) {
        "a field's text is given by its dictionary and doc values, not as a section"
    } else {
        return Ok(());
    };
    Err(io::Error::new(io::ErrorKind::InvalidInput, problem))
}

/// Returns the address of the fields index.
fn write_plain<W: Write>(out: &mut CountingWriter<W>, fields: &[FieldRecord]) -> io::Result<u64> {
    let mut records = Vec::with_capacity(fields.len());
    for field in fields {
        records.push(out.offset());
        out.varint(field.dictionary.unwrap_or(0))?;
        out.prefixed(&field.name)?;
    }
    let fields_index = out.offset();
    write_words(out, &records).map(|()| fields_index)
}

/// Returns the address of the fields index.
fn write_with_sections<W: Write>(
    out: &mut CountingWriter<W>,
    version: Version,
    fields: &[FieldRecord],
) -> io::Result<u64> {
    if out.offset() == 0 {
        out.write_all(&[0])?; // Go takes a record at address 0 for a missing one, and panics.
    }
    let mut text_sections = Vec::with_capacity(fields.len());
    for field in fields {
        let has_text = field.dictionary.is_some() || field.doc_values.is_some();
        text_sections.push(if has_text { out.offset() } else { 0 });
        if has_text {
            write_extent(out, field)?;
            out.varint(field.dictionary.unwrap_or(0))?;
        }
    }

    let mut records = Vec::with_capacity(fields.len());
    for (field, text) in fields.iter().zip(text_sections) {
        records.push(out.offset());
        out.prefixed(&field.name)?;
        if version.has_field_options() {
            out.varint(field.options.bits())?;
        }
        out.varint(field.sections.len() as u64 + 1)?;
        for (section_type, address) in [(SectionType::TEXT, text)].iter().chain(&field.sections) {
            out.write_all(&section_type.0.to_be_bytes())?;
            out.write_all(&address.to_be_bytes())?;
        }
    }
    let fields_index = out.offset();
    out.varint(records.len() as u64)?;
    write_words(out, &records).map(|()| fields_index)
}

fn write_extent<W: Write>(out: &mut CountingWriter<W>, field: &FieldRecord) -> io::Result<()> {
    let extent = field.doc_values.clone().unwrap_or(NO_ADDRESS..NO_ADDRESS);
    out.varint(extent.start)?;
    out.varint(extent.end)
}

fn write_words(out: &mut impl Write, words: &[u64]) -> io::Result<()> {
    words.iter().try_for_each(|word| out.write_all(&word.to_be_bytes()))
}
