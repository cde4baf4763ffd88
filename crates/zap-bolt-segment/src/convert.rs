//! Conversions from and to ZAP. Each returns what it dropped, and refuses to drop more than the
//! caller allows.

use std::io::Write;
use std::num::NonZeroU32;
use std::path::Path;

use zap_codec::NormEncoding;
use zap_segment::postings::Locations;
use zap_segment::{
    DecodeError, DocNum, Error, FieldId, Format, Hit, Location, Loss, Norm, Result, Segment,
    SegmentWriter, StoredValue,
};

use crate::writer::DEFAULT_CHUNK_SIZE;
use crate::{BoltSegment, BoltSegmentWriter};

/// Writes `segment` to `out` as a ZAP segment.
///
/// All that can be lost is [`Loss::HIT_DETAILS`]: from version 15, the last digits of a norm that
/// stands for no token count. Bleve wrote no such norms.
pub fn to_zap(
    segment: &BoltSegment,
    format: impl Into<Format>,
    allowed: Loss,
    out: impl Write,
) -> Result<Loss> {
    blaming(segment.path(), || {
        check_pages(segment)?;
        let names = segment.fields().map(|field| (field.name_bytes(), None));
        let mut writer = SegmentWriter::new(out, format, names)?;
        let new_id = |field: crate::Field<'_>| writer.field_id(field.name_bytes());
        let new_ids: Vec<_> = segment.fields().filter_map(new_id).collect();

        let mut buffer = Vec::new();
        for doc in (0..segment.doc_count()).map(DocNum) {
            let record = segment.document(doc, &mut buffer)?;
            let values = collect(record.values())?.into_iter();
            let values =
                values.map(|value| StoredValue { field: new_ids[value.field.index()], ..value });
            writer.add_document(record.id(), values, None)?;
        }
        let lost = terms_to_zap(segment, &mut writer, &new_ids, allowed)?;
        writer.finish().map(|_| lost)
    })
}

fn terms_to_zap(
    segment: &BoltSegment,
    writer: &mut SegmentWriter<impl Write>,
    new_ids: &[FieldId],
    allowed: Loss,
) -> Result<Loss> {
    let mut hits = writer.postings_encoder().lossy(allowed.contains(Loss::HIT_DETAILS));
    let needs_lengths = hits.layout().norms == NormEncoding::Length;
    let (mut lost, mut buffer) = (Loss::empty(), Vec::new());
    let mut fields: Vec<_> = segment.fields().collect();
    fields.sort_by_key(|field| new_ids[field.id().index()]);
    for field in fields {
        let mut terms = field.terms()?;
        while let Some((term, list)) = terms.next()? {
            let mut postings = list.postings()?;
            while let Some((hit, locations)) = postings.next_with_locations()? {
                let renumber = |old: Location<'_>| new_ids[old.field.index()];
                let locations = decode(locations, &mut buffer)?;
                hits.add(hit, locations.map(|old| Location { field: renumber(old), ..old }))?;
                if needs_lengths && hit.freq > 0 && !stands_for_a_length(hit.norm) {
                    lost |= Loss::HIT_DETAILS;
                }
            }
            writer.add_term(new_ids[field.id().index()], term, &mut hits)?;
        }
    }
    Ok(lost)
}

fn stands_for_a_length(norm: Norm) -> bool {
    Norm::Length(norm.length()).factor() == norm.factor()
}

/// Writes `segment` to `out` again, with the same field ids and chunk size.
///
/// All that can be lost is [`Loss::HIT_DETAILS`]: the locations of a term that has them in some
/// chunks only. Bleve wrote no such terms.
pub fn rewrite(segment: &BoltSegment, allowed: Loss, out: impl Write) -> Result<Loss> {
    blaming(segment.path(), || {
        check_pages(segment)?;
        let names = segment.fields().skip(1).map(|field| field.name_bytes());
        let mut writer =
            BoltSegmentWriter::with_chunk_size(names, segment.chunk_size())?.allow_loss(allowed);
        let (mut buffer, mut decoded) = (Vec::new(), Vec::new());
        for doc in (0..segment.doc_count()).map(DocNum) {
            let record = segment.document(doc, &mut buffer)?;
            writer.add_document(record.id(), collect(record.values())?)?;
        }
        for field in segment.fields() {
            let mut terms = field.terms()?;
            while let Some((term, list)) = terms.next()? {
                let mut postings = list.postings()?;
                while let Some((hit, locations)) = postings.next_with_locations()? {
                    writer.add_hit(hit, decode(locations, &mut decoded)?)?;
                }
                writer.add_term(field.id(), term)?;
            }
        }
        writer.finish(out)
    })
}

/// Checks the CRC of `segment`, then writes it to `out` as a bolt segment.
///
/// A bolt segment has no doc values, nested documents, thesauri, vectors or unknown sections,
/// and [keeps locations](BoltSegmentWriter::add_term) only where they match the frequencies.
pub fn from_zap(segment: &Segment, allowed: Loss, out: impl Write) -> Result<Loss> {
    blaming(segment.path(), || {
        segment.check_crc()?;
        let lost = segment.only_in_zap()?;
        if !allowed.contains(lost) {
            let detail = "a bolt segment has no place for them".to_owned();
            return Err(Error::WouldLose { loss: lost - allowed, detail });
        }
        // The small chunk modes are sizes, and the others aim at the default.
        let mode = NonZeroU32::new(segment.format().chunk_mode());
        let chunk_size = mode.map_or(DEFAULT_CHUNK_SIZE, |mode| mode.min(DEFAULT_CHUNK_SIZE));
        let names = segment.fields().skip(1).map(|field| field.name_bytes());
        let mut writer = BoltSegmentWriter::with_chunk_size(names, chunk_size)?.allow_loss(allowed);
        let new_numbers = documents_from_zap(segment, &mut writer)?;
        for field in segment.fields() {
            terms_from_zap(field, &mut writer, &new_numbers)?;
        }
        Ok(lost | writer.finish(out)?)
    })
}

/// Returns each document's new number. Nested documents get none.
fn documents_from_zap(
    segment: &Segment,
    writer: &mut BoltSegmentWriter,
) -> Result<Vec<Option<DocNum>>> {
    let (nesting, mut buffer) = (segment.nesting()?, Vec::new());
    let add = |doc| {
        if nesting.parent(doc).is_some() {
            return Ok(None);
        }
        let record = segment.document(doc)?;
        writer.add_document(record.id(), collect(record.values(&mut buffer)?)?).map(Some)
    };
    (0..segment.doc_count()).map(DocNum).map(add).collect()
}

fn terms_from_zap(
    field: zap_segment::Field<'_>,
    writer: &mut BoltSegmentWriter,
    new_numbers: &[Option<DocNum>],
) -> Result<()> {
    let (mut terms, mut buffer) = (field.terms()?, Vec::new());
    while let Some((term, list)) = terms.next()? {
        let mut postings = list.postings()?;
        while let Some((hit, locations)) = postings.next_with_locations()? {
            if let Some(doc) = new_numbers[hit.doc.index()] {
                writer.add_hit(Hit { doc, ..hit }, decode(locations, &mut buffer)?)?;
            }
        }
        writer.add_term(field.id(), term)?;
    }
    Ok(())
}

/// With no checksum to go by, sound pages are the best sign that lookups will miss nothing.
fn check_pages(segment: &BoltSegment) -> Result<(), DecodeError> {
    segment.container()?.walk(|_, _| {})
}

fn collect<T>(items: impl Iterator<Item = Result<T, DecodeError>>) -> Result<Vec<T>, DecodeError> {
    items.collect()
}

/// Decodes all of `locations` before any is used, by way of `buffer`.
fn decode<'a, 'b>(
    locations: Locations<'a>,
    buffer: &'b mut Vec<Location<'a>>,
) -> Result<std::vec::Drain<'b, Location<'a>>, DecodeError> {
    for location in locations {
        buffer.push(location?);
    }
    Ok(buffer.drain(..))
}

/// Names the input in every error but those of the output.
fn blaming(input: Option<&Path>, convert: impl FnOnce() -> Result<Loss>) -> Result<Loss> {
    convert().map_err(|error| match input {
        Some(path) if !matches!(error, Error::Io(_)) => error.in_file(path),
        _ => error,
    })
}
