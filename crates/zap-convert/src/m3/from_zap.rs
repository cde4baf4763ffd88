//! From ZAP to M3: ids and stored values, as text.

use std::borrow::Cow;

use serde_json::Value;
use zap_analysis::values::to_json;
use zap_m3::{PostingsId, Writer};
use zap_segment::{DocNum, FieldId, Loss, Segment, StoredValue, ValueType};

use super::to_zap::keywords_of;
use crate::output::Pair;
use crate::{Converted, Result, names, segment};

/// A hole takes eight bytes, so without a limit two documents could fill a disk.
const MAX_HOLES: u32 = 1 << 24;

pub(crate) fn from_zap(segment: &Segment, (data, index): Pair<'_>) -> Result<Converted> {
    let mut lost = segment::check(segment)?;
    let nesting = segment.nesting()?;
    lost.set(Loss::NESTED, !nesting.is_empty());
    let names: Vec<_> =
        segment.fields().map(|field| names::out_of_zap(field.name_bytes())).collect();
    let postings_id_field = segment.field(names::POSTINGS_ID).map(|field| field.id());

    let (mut writer, mut numbering) = (Writer::new(data, index), Numbering::default());
    let (mut buffer, mut implied_hits) = (Vec::new(), 0);
    for doc in (0..segment.doc_count()).map(DocNum).filter(|&doc| nesting.parent(doc).is_none()) {
        let (id, mut values) =
            (segment.document(doc)?.id(), segment::values(segment, doc, &mut buffer)?);
        let wanted = take_postings_id(&mut values, postings_id_field);
        let postings_id = numbering.next(wanted);
        let is_plain = |value: &StoredValue<'_>| {
            value.value_type == ValueType::TEXT && value.array_positions.is_empty()
        };
        if wanted.is_some_and(|wanted| wanted != postings_id.0) || !values.iter().all(is_plain) {
            lost |= Loss::VALUE_DETAILS;
        }
        implied_hits += count_implied_hits(segment, doc, id, &values)?;
        writer.add(
            postings_id,
            id,
            values.iter().map(|value| (names[value.field.index()], text(value))),
        )?;
    }
    writer.finish()?;
    lost.set(Loss::TERMS, implied_hits < count_hits(segment)?);
    Ok(Converted { doc_count: segment.doc_count() - nesting.len() as u32, lost })
}

/// Whether the first documents of `segment` have values, all indexed as those from M3 are.
pub(crate) fn is_origin_of(segment: &Segment) -> Result<bool> {
    const SAMPLE: u32 = 64;
    let postings_id_field = segment.field(names::POSTINGS_ID).map(|field| field.id());
    let (mut buffer, mut has_values) = (Vec::new(), false);
    for doc in (0..segment.doc_count().min(SAMPLE)).map(DocNum) {
        let (id, mut values) =
            (segment.document(doc)?.id(), segment::values(segment, doc, &mut buffer)?);
        take_postings_id(&mut values, postings_id_field);
        let terms = keywords_of(doc, id, values.iter().map(|it| (it.field, it.bytes)).collect());
        if count_implied_hits(segment, doc, id, &values)? < terms.len() as u64 {
            return Ok(false);
        }
        has_values |= !values.is_empty();
    }
    Ok(has_values && segment.only_in_zap()?.is_empty())
}

/// The value as `zap export` shows it, without quotes. Bytes that do not decode stay as they are.
fn text<'a>(value: &StoredValue<'a>) -> Cow<'a, [u8]> {
    match (value.value_type != ValueType::TEXT).then(|| to_json(value.value_type, value.bytes)) {
        None | Some(Value::Object(_)) => value.bytes.into(),
        Some(Value::String(text)) => text.into_bytes().into(),
        Some(other) => other.to_string().into_bytes().into(),
    }
}

fn take_postings_id(values: &mut Vec<StoredValue<'_>>, field: Option<FieldId>) -> Option<u32> {
    let index = values.iter().position(|value| Some(value.field) == field)?;
    let id = to_json(values[index].value_type, values[index].bytes).as_u64()?.try_into().ok()?;
    values.remove(index);
    Some(id)
}

/// Gives each document the postings id that it had, if it can, and otherwise the next one.
#[derive(Default)]
struct Numbering {
    next: Option<u32>,
    holes: u32,
}

impl Numbering {
    fn next(&mut self, wanted: Option<u32>) -> PostingsId {
        let least = self.next.or(wanted).unwrap_or(0);
        let gap = wanted.and_then(|wanted| wanted.checked_sub(least));
        let gap = gap.filter(|&gap| gap <= MAX_HOLES - self.holes).unwrap_or(0);
        self.holes += gap;
        self.next = Some((least + gap).saturating_add(1));
        PostingsId(least + gap)
    }
}

/// Counts the hits of `doc` that a conversion back to ZAP would make again, and so are not lost.
fn count_implied_hits(
    segment: &Segment,
    doc: DocNum,
    id: &[u8],
    values: &[StoredValue<'_>],
) -> Result<u64> {
    let texts = values.iter().filter(|value| value.value_type == ValueType::TEXT);
    let mut count = 0;
    for (field, term, implied) in
        keywords_of(doc, id, texts.map(|value| (value.field, value.bytes)).collect())
    {
        let postings = segment.field_by_id(field).map(|field| field.postings(term)).transpose()?;
        if let Some(mut postings) = postings.flatten()
            && let Some(hit) = postings.advance(doc)?
            && (hit.doc, hit.freq, hit.norm.factor()) == (doc, implied.freq, implied.norm.factor())
            && postings.locations()?.next().is_none()
        {
            count += 1;
        }
    }
    Ok(count)
}

fn count_hits(segment: &Segment) -> Result<u64> {
    let mut count = 0;
    for field in segment.fields() {
        let mut terms = field.terms()?;
        while let Some((_, list)) = terms.next()? {
            count += u64::from(list.len());
        }
    }
    Ok(count)
}
