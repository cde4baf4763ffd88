//! Giving the documents of a segment the ids, and so the order, that they have in a fraction.

use zap::{DocNum, FieldId, Loss, Segment, StoredValue, ValueType};
use zap_analysis::values::PrefixCoded;
use zap_seqdb::Id;

use crate::{Result, names, segment};

/// Where seq-db looks for the time of a document that it receives.
const TIME_FIELDS: [&str; 3] = ["timestamp", "time", "ts"];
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
pub(super) fn families(segment: &Segment, lost: &mut Loss) -> Result<Vec<Family>> {
    let field = |name: &[u8]| segment.field(name).map(|field| field.id());
    let (source, times) = (field(names::SOURCE), TIME_FIELDS.map(|name| field(name.as_bytes())));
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
            let id = own.unwrap_or_else(|| Id { mid: time(&values, times), rid: doc.0.into() });
            families.push(Family { id, root: doc, nested: Vec::new(), is_native });
        }
    }
    families.sort_unstable_by_key(|family| std::cmp::Reverse(family.id));
    Ok(families)
}

/// The first stored date in the first of `fields` that has one, in milliseconds.
fn time(values: &[StoredValue<'_>], fields: [Option<FieldId>; 3]) -> u64 {
    let date = |field| {
        values
            .iter()
            .find(|value| Some(value.field) == field && value.value_type == ValueType::DATE)
    };
    // The layout that the date was read with may follow it.
    let coded = fields
        .into_iter()
        .find_map(date)
        .and_then(|date| date.bytes.split(|&byte| byte == 0xff).next());
    let nanoseconds = coded.and_then(PrefixCoded::decode).map_or(0, |(nanoseconds, _)| nanoseconds);
    u64::try_from(nanoseconds / 1_000_000).unwrap_or(0).max(EARLIEST)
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
