//! What the conversions of M3 and of seq-db both need of a segment.

use std::io::Write;
use std::path::Path;

use serde_json::Value;
use zap_segment::fs::Bytes;
use zap_segment::{
    DocNum, FieldId, FieldOptions, Format, Hit, Loss, Norm, Segment, SegmentWriter, StoredValue,
    ValueType,
};

use crate::{Error, Result, m3, names, seqdb};

/// Whether `segment` looks like a conversion from M3 or seq-db, whose terms no analyzer has made.
///
/// A search should then take the words of a query as they are.
pub fn has_literal_terms(segment: &Segment) -> bool {
    seqdb::is_origin_of(segment) || m3::is_origin_of(segment).unwrap_or(false)
}

pub(crate) fn map(path: &Path) -> Result<Bytes> {
    zap_segment::fs::map(path).map_err(|error| Error::in_file(path, error))
}

/// Starts a segment for these fields of another format, and for `own` if that is given.
pub(crate) fn writer<'n, W: Write>(
    out: W,
    format: Format,
    fields: impl IntoIterator<Item = &'n [u8]>,
    own: Option<&'static [u8]>,
) -> Result<SegmentWriter<W>> {
    let all = fields.into_iter().map(names::into_zap).chain(own.map(Into::into));
    // The writer adds the options that the content calls for.
    Ok(SegmentWriter::new(out, format, all.map(|name| (name, Some(FieldOptions::empty()))))?)
}

pub(crate) fn field_id(writer: &SegmentWriter<impl Write>, name: &[u8]) -> FieldId {
    writer.field_id(name).expect("the writer was started with every field")
}

pub(crate) fn value(field: FieldId, value_type: ValueType, bytes: &[u8]) -> StoredValue<'_> {
    StoredValue { field, value_type, array_positions: Default::default(), bytes }
}

/// The hit of a term that is `freq` of the `len` values of a field.
pub(crate) fn hit(doc: DocNum, freq: usize, len: usize) -> Hit {
    Hit { doc, freq: freq as u32, norm: Norm::Length(len as u32) }
}

/// The stored values of `doc`.
pub(crate) fn values<'a>(
    segment: &'a Segment,
    doc: DocNum,
    buffer: &'a mut Vec<u8>,
) -> Result<Vec<StoredValue<'a>>> {
    Ok(segment.document(doc)?.values(buffer)?.collect::<Result<_, _>>()?)
}

/// A string, or `{"hex":"00ff"}` for bytes that are not UTF-8.
pub(crate) fn json(bytes: &[u8]) -> Value {
    zap_analysis::values::to_json(ValueType::TEXT, bytes)
}

/// Checks the CRC, and lists the sections of `segment` that no other format has.
pub(crate) fn check(segment: &Segment) -> Result<Loss> {
    segment.check_crc()?;
    Ok(segment.only_in_zap()? - Loss::NESTED)
}
