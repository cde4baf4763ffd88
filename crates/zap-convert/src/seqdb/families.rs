//! Giving the documents of a segment the ids, and so the order, that they have in a fraction.

use zap_segment::{DocNum, FieldId, Loss, Segment, StoredValue, ValueType};
use zap_seqdb::Id;

use super::Remarks;
use super::times::Times;
use crate::conversion::ForSeqDb;
use crate::{Result, names, segment};

/// The MID of a document without a time. seq-db takes 0 for none.
const EARLIEST: u64 = 1;

/// A top-level document with those nested in it. In a fraction they share an id and a text.
pub(super) struct Family {
    pub(super) id: Id,
    pub(super) root: DocNum,
    pub(super) nested: Vec<DocNum>,
    /// Whether it is as a conversion from seq-db left it, with its text in `_source`.
    pub(super) is_native: bool,
}

/// The families of `segment`, newest first. Adds to `lost` what their texts cannot say.
pub(super) fn families(
    segment: &Segment,
    lost: &mut Loss,
    (indexing, remarks): ForSeqDb<'_>,
) -> Result<Vec<Family>> {
    let source = segment.field(names::SOURCE).map(|field| field.id());
    let mut times = Times::new(segment, indexing);
    // seq-db fetches by id among all its fractions. The number keeps documents of one time in order.
    let rid = |doc: DocNum| u64::from(segment.footer().crc) << 32 | u64::from(doc.0);
    let (nesting, mut buffer) = (segment.nesting()?, Vec::new());
    let mut families = Vec::<Family>::new();
    // The place in `families` of each document so far.
    let mut places = Vec::<usize>::new();
    for doc in (0..segment.doc_count()).map(DocNum) {
        let (name, values) =
            (segment.document(doc)?.id(), segment::values(segment, doc, &mut buffer)?);
        if !fit_in_json(segment, &values) {
            *lost |= Loss::VALUE_DETAILS;
        }
        let parent = nesting.parent(doc);
        places.push(parent.map_or(families.len(), |parent| places[parent.index()]));
        if let Some(parent) = parent {
            let family = &mut families[places[doc.index()]];
            family.nested.push(doc);
            family.is_native &=
                values.is_empty() && name.starts_with(family.id.to_string().as_bytes());
            if parent != family.root {
                *lost |= Loss::NESTED;
            }
        } else {
            let own = Id::parse(name);
            let is_source = |text: &StoredValue<'_>| {
                Some(*text)
                    == source.map(|source| segment::value(source, ValueType::TEXT, text.bytes))
            };
            let is_native = own.is_some() && matches!(&values[..], [text] if is_source(text));
            let id = match own {
                Some(id) => id,
                None => {
                    let mid = times.of(doc, &values)?.unwrap_or_else(|| {
                        note_undated(segment, &values, remarks);
                        EARLIEST
                    });
                    Id { mid, rid: rid(doc) }
                }
            };
            families.push(Family { id, root: doc, nested: Vec::new(), is_native });
        }
    }
    families.sort_unstable_by_key(|family| std::cmp::Reverse(family.id));
    Ok(families)
}

fn note_undated(segment: &Segment, values: &[StoredValue<'_>], remarks: &mut Remarks) {
    remarks.undated += 1;
    let dates = values.iter().filter(|value| value.value_type == ValueType::DATE);
    let fields = dates.filter_map(|date| segment.field_by_id(date.field));
    remarks.date_fields.extend(fields.map(|field| field.name().into_owned()));
}

/// Whether an exported record has the names, types and array positions of `values`.
fn fit_in_json(segment: &Segment, values: &[StoredValue<'_>]) -> bool {
    let fits = |value: &StoredValue<'_>| {
        let name = segment.field_by_id(value.field).map(|field| field.name_bytes());
        [ValueType::TEXT, ValueType::NUMBER, ValueType::BOOLEAN].contains(&value.value_type)
            && name.is_some_and(|name| str::from_utf8(name).is_ok())
    };
    let place =
        |value: &StoredValue<'_>| (value.field, Vec::from_iter(value.array_positions.iter()));
    let mut places: Vec<_> = values.iter().map(place).collect();
    places.sort_unstable();
    let clash =
        |[a, b]: &[(FieldId, Vec<u64>); 2]| a.0 == b.0 && !b.1.is_empty() && b.1.starts_with(&a.1);
    values.iter().all(fits) && !places.array_windows().any(clash)
}
