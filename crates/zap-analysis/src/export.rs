//! The way back: from a document's stored values to a JSON record.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::Value;
use zap::{DecodeError, DocNum, FieldId, Segment, StoredValue, ValueType};

use crate::values;

/// Positions deeper than this, or with more holes, are taken for damage and not rebuilt.
const MAX_DEPTH: usize = 100;
const MAX_HOLES: u64 = 1 << 20;

/// Writes a segment's documents as the JSON records that a [`Mapper`](crate::Mapper) takes back.
///
/// A record has `_id`, then each stored field under its dotted name. Arrays are rebuilt from the
/// values' positions, with `null` where nothing was stored; values whose positions do not form
/// one array are listed flat. The values of nested documents appear in their outermost parent.
#[derive(Debug)]
pub struct Exporter<'a> {
    segment: &'a Segment,
    /// The documents nested, at any depth, in each top-level document that has some.
    descendants: BTreeMap<DocNum, Vec<DocNum>>,
    buffer: Vec<u8>,
}

type Placed = (Vec<u64>, Value);

impl<'a> Exporter<'a> {
    /// An exporter of the documents of `segment`.
    pub fn new(segment: &'a Segment) -> Result<Self, DecodeError> {
        let (mut roots, mut descendants) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for (child, parent) in segment.nesting()?.iter() {
            let root = *roots.get(&parent).unwrap_or(&parent);
            roots.insert(child, root);
            descendants.entry(root).or_default().push(child);
        }
        Ok(Self { segment, descendants, buffer: Vec::new() })
    }

    /// The record of document `doc`, without a line break.
    pub fn record(&mut self, doc: DocNum) -> Result<Vec<u8>, DecodeError> {
        let mut record = ExportedRecord::default();
        for &member in [doc].iter().chain(self.descendants.get(&doc).into_iter().flatten()) {
            for value in self.segment.document(member)?.values(&mut self.buffer)? {
                record.add(value?);
            }
        }
        let name = |field| self.segment.field_by_id(field).map(|field| field.name());
        Ok(record.finish(self.segment.document(doc)?.id(), name))
    }
}

/// One record as an [`Exporter`] writes it, for stored values that are not in a ZAP segment.
#[derive(Debug, Default)]
pub struct ExportedRecord(BTreeMap<FieldId, Vec<Placed>>);

impl ExportedRecord {
    /// Adds one of the document's values.
    pub fn add(&mut self, value: StoredValue<'_>) {
        let json = values::to_json(value.value_type, value.bytes);
        self.0.entry(value.field).or_default().push((value.array_positions.iter().collect(), json));
    }

    /// The record of the document called `id`, with the fields that `name` knows.
    pub fn finish<'n>(self, id: &[u8], name: impl Fn(FieldId) -> Option<Cow<'n, str>>) -> Vec<u8> {
        let mut out = b"{\"_id\":".to_vec();
        push_json(&mut out, &values::to_json(ValueType::TEXT, id));
        let mut holes = MAX_HOLES;
        for (field, placed) in self.0 {
            let Some(name) = name(field) else { continue };
            out.push(b',');
            push_json(&mut out, &name);
            out.push(b':');
            push_json(&mut out, &arrange(placed, &mut holes));
        }
        out.push(b'}');
        out
    }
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
