//! The way back: from a document's stored values to a JSON record.

mod vectors;

use std::borrow::Cow;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use serde_json::Value;
use zap_segment::{DecodeError, DocNum, FieldId, Segment, StoredValue, ValueType};

use crate::Mapping;
use crate::values::{self, DateParser};

/// Positions deeper than this, or with more holes, are taken for damage and not rebuilt.
const MAX_DEPTH: usize = 64;
const MAX_HOLES: u64 = 1 << 20;

/// Writes a segment's documents as the JSON records that a [`Mapper`](crate::Mapper) takes back.
///
/// A record has `_id`, then each stored field under its dotted name. Arrays are rebuilt from the
/// values' positions, with `null` where nothing was stored; values whose positions do not form
/// one array are listed flat. Nested documents are objects in the arrays that they came from.
#[derive(Debug)]
pub struct Exporter<'a> {
    segment: &'a Segment,
    children: BTreeMap<DocNum, Vec<DocNum>>,
    /// By field id.
    is_hidden: Vec<bool>,
    dates: DateParsers<'a>,
    vectors: Vec<vectors::Column<'a>>,
    buffer: Vec<u8>,
    /// How many more nulls the current record may have.
    holes: u64,
}

/// The parsers that are to take dates back, found as their fields are met.
#[derive(Debug, Default)]
struct DateParsers<'a> {
    mapping: Option<&'a Mapping>,
    found: BTreeMap<FieldId, Option<Arc<dyn DateParser>>>,
}

impl DateParsers<'_> {
    fn of(&mut self, value: &StoredValue<'_>, name: &str) -> Option<&dyn DateParser> {
        let mapping = self.mapping.filter(|_| value.value_type == ValueType::DATE)?;
        // A parser that only the application has is no reason to refuse the export.
        let find = || mapping.date_parser_for_field(name).ok();
        self.found.entry(value.field).or_insert_with(find).as_deref()
    }
}

type Placed = (Vec<u64>, Value);
type Members<'a> = BTreeMap<Cow<'a, str>, Vec<Placed>>;

impl<'a> Exporter<'a> {
    /// An exporter of the documents of `segment`.
    pub fn new(segment: &'a Segment) -> Result<Self, DecodeError> {
        let mut children = BTreeMap::<_, Vec<_>>::new();
        for (child, parent) in segment.nesting()?.iter() {
            children.entry(parent).or_default().push(child);
        }
        let dates = DateParsers::default();
        Ok(Self {
            segment,
            children,
            is_hidden: Vec::new(),
            dates,
            vectors: Vec::new(),
            buffer: Vec::new(),
            holes: 0,
        })
    }

    /// Spells each date so that its field's parser in `mapping` reads it back. This matters for a
    /// date that was stored without its layout, or that another of the parser's layouts would take.
    #[must_use]
    pub fn dates_for(self, mapping: impl Into<Option<&'a Mapping>>) -> Self {
        Self { dates: DateParsers { mapping: mapping.into(), found: BTreeMap::new() }, ..self }
    }

    /// Adds each document's vectors, as Base64 where `mapping` takes them so. They are read from
    /// their index, which has scaled those of a cosine field and may have quantized them.
    pub fn with_vectors(self, mapping: Option<&Mapping>) -> Result<Self, DecodeError> {
        Ok(Self { vectors: vectors::Column::all(self.segment, mapping)?, ..self })
    }

    /// Leaves out the values of each field whose name `is_hidden` accepts.
    #[must_use]
    pub fn hiding(self, is_hidden: impl Fn(&[u8]) -> bool) -> Self {
        let is_hidden = self.segment.fields().map(|field| is_hidden(field.name_bytes())).collect();
        Self { is_hidden, ..self }
    }

    /// The record of document `doc`, without a line break.
    pub fn record(&mut self, doc: DocNum) -> Result<Vec<u8>, DecodeError> {
        self.holes = MAX_HOLES;
        let members = self.members(doc, 0)?;
        Ok(write_record(self.segment.document(doc)?.id(), members, self.holes))
    }

    /// The values and nested objects of `doc`, which is itself in `depth` arrays, by full name.
    fn members(&mut self, doc: DocNum, depth: usize) -> Result<Members<'a>, DecodeError> {
        let (mut members, mut pending) = (Members::new(), VecDeque::from([doc]));
        while let Some(doc) = pending.pop_front() {
            let record = self.segment.document(doc)?;
            for value in record.values(&mut self.buffer)? {
                let value = value?;
                let is_shown = self.is_hidden.get(value.field.index()) != Some(&true);
                if let Some(field) = self.segment.field_by_id(value.field).filter(|_| is_shown) {
                    let name = field.name();
                    let parser = self.dates.of(&value, &name);
                    members.entry(name).or_default().push(place(value, depth, parser));
                }
            }
            for (name, value) in self.vectors.iter().filter_map(|it| Some((&it.name, it.get(doc)?)))
            {
                members.entry(name.clone()).or_default().push((Vec::new(), value));
            }
            for child in self.children.get(&doc).cloned().into_iter().flatten() {
                match origin(record.id(), self.segment.document(child)?.id()) {
                    Some((path, index)) if depth < MAX_DEPTH => {
                        let object = self.object(child, path, depth + 1)?;
                        members.entry(path.into()).or_default().push((vec![index], object));
                    }
                    // Nothing says where it belongs, so its values join its parent's.
                    _ => pending.push_back(child),
                }
            }
        }
        Ok(members)
    }

    fn object(&mut self, doc: DocNum, path: &str, depth: usize) -> Result<Value, DecodeError> {
        let mut members = BTreeMap::<String, Vec<Placed>>::new();
        for (name, placed) in self.members(doc, depth)? {
            let key = name.strip_prefix(path).and_then(|rest| rest.strip_prefix('.'));
            members.entry(key.unwrap_or(&name).into()).or_default().extend(placed);
        }
        let arranged = |(key, placed)| (key, arrange(placed, &mut self.holes));
        Ok(Value::Object(members.into_iter().map(arranged).collect()))
    }
}

/// One record as an [`Exporter`] writes it, for stored values that are not in a ZAP segment.
#[derive(Debug, Default)]
pub struct ExportedRecord(BTreeMap<FieldId, Vec<Placed>>);

impl ExportedRecord {
    /// Adds one of the document's values.
    pub fn add(&mut self, value: StoredValue<'_>) {
        self.0.entry(value.field).or_default().push(place(value, 0, None));
    }

    /// The record of the document called `id`, with the fields that `name` knows.
    pub fn finish<'n>(self, id: &[u8], name: impl Fn(FieldId) -> Option<Cow<'n, str>>) -> Vec<u8> {
        let members = self.0.into_iter().filter_map(|(field, placed)| Some((name(field)?, placed)));
        write_record(id, members, MAX_HOLES)
    }
}

/// Writes many records like [`ExportedRecord`], with dates as [`Exporter::dates_for`] spells them.
#[derive(Debug)]
pub struct RecordWriter<'a>(DateParsers<'a>);

impl<'a> RecordWriter<'a> {
    /// A writer for the documents of an index that has `mapping`.
    pub fn new(mapping: Option<&'a Mapping>) -> Self {
        Self(DateParsers { mapping, found: BTreeMap::new() })
    }

    /// The record of the document called `id`. Each value comes with the name of its field.
    pub fn record<'v>(
        &mut self,
        id: &[u8],
        values: impl IntoIterator<Item = (Cow<'v, str>, StoredValue<'v>)>,
    ) -> Vec<u8> {
        let mut members = Members::new();
        for (name, value) in values {
            let parser = self.0.of(&value, &name);
            members.entry(name).or_default().push(place(value, 0, parser));
        }
        write_record(id, members, MAX_HOLES)
    }
}

/// A value and its position within the document, which is itself in `depth` arrays.
fn place(value: StoredValue<'_>, depth: usize, dates: Option<&dyn DateParser>) -> Placed {
    let positions = value.array_positions.iter().skip(depth).collect();
    (positions, values::to_json_for(value.value_type, value.bytes, dates))
}

fn write_record<'n>(
    id: &[u8],
    members: impl IntoIterator<Item = (Cow<'n, str>, Vec<Placed>)>,
    mut holes: u64,
) -> Vec<u8> {
    let mut out = b"{\"_id\":".to_vec();
    push_json(&mut out, &values::to_json(ValueType::TEXT, id));
    for (name, placed) in members {
        out.push(b',');
        push_json(&mut out, &name);
        out.push(b':');
        push_json(&mut out, &arrange(placed, &mut holes));
    }
    out.push(b'}');
    out
}

/// The array that a nested document came from and its place there, as Bleve puts them in its id.
fn origin<'a>(parent_id: &[u8], id: &'a [u8]) -> Option<(&'a str, u64)> {
    let suffix = str::from_utf8(id.strip_prefix(parent_id)?).ok()?;
    let (path, index) = suffix.strip_prefix("_$")?.rsplit_once("_$")?;
    Some((path, index.parse().ok()?))
}

fn push_json(out: &mut Vec<u8>, value: &impl serde::Serialize) {
    serde_json::to_writer(out, value).expect("a vector takes any JSON value");
}

fn arrange(mut placed: Vec<Placed>, holes: &mut u64) -> Value {
    placed.sort_by(|a, b| a.0.cmp(&b.0));
    let is_tree = placed.windows(2).all(|pair| !pair[1].0.starts_with(&pair[0].0));
    match count_holes(&placed).filter(|needed| is_tree && needed <= holes) {
        Some(needed) => {
            *holes -= needed;
            nest(&mut placed, 0)
        }
        None => placed.into_iter().map(|(_, value)| value).collect(),
    }
}

/// At least as many as the nulls that the sorted positions call for.
fn count_holes(placed: &[Placed]) -> Option<u64> {
    let mut previous: &[u64] = &[];
    placed.iter().try_fold(0u64, |holes, (positions, _)| {
        let shared = positions.iter().zip(previous).take_while(|(a, b)| a == b).count();
        let filled = previous.get(shared).map_or(0, |last| last.saturating_add(1));
        previous = positions;
        let skipped =
            positions[shared..].iter().try_fold(holes, |sum, &position| sum.checked_add(position));
        skipped
            .filter(|_| positions.len() <= MAX_DEPTH)
            .map(|skipped| skipped.saturating_sub(filled))
    })
}

fn nest(placed: &mut [Placed], depth: usize) -> Value {
    if let [(positions, value)] = placed
        && positions.len() == depth
    {
        return value.take();
    }
    let mut items = Vec::new();
    for item in placed.chunk_by_mut(|a, b| a.0[depth] == b.0[depth]) {
        items.resize(item[0].0[depth] as usize, Value::Null);
        items.push(nest(item, depth + 1));
    }
    Value::Array(items)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn arranged(positions: &[&[u64]]) -> Value {
        let placed =
            positions.iter().zip(1..).map(|(positions, value)| (positions.to_vec(), json!(value)));
        arrange(placed.collect(), &mut { MAX_HOLES })
    }

    #[test]
    fn positions_become_arrays() {
        assert_eq!(arranged(&[&[]]), json!(1));
        assert_eq!(arranged(&[&[0]]), json!([1]));
        assert_eq!(arranged(&[&[3], &[0, 1], &[1]]), json!([[null, 2], 3, null, 1]));
    }

    #[test]
    fn values_that_form_no_array_are_all_kept() {
        assert_eq!(arranged(&[&[], &[]]), json!([1, 2]));
        assert_eq!(arranged(&[&[0], &[0, 0]]), json!([1, 2]));
        assert_eq!(arranged(&[&[0], &[u64::MAX, u64::MAX]]), json!([1, 2]));
        assert_eq!(arranged(&[&[0; 1000]]), json!([1]));
    }
}
