//! Turns JSON records into documents.

mod declared;
mod json;
mod limits;
mod loss;
mod plan;
#[cfg(feature = "shapes")]
mod shape;
mod sink;
mod spatial;
mod types;
mod vectors;
mod walk;

use std::sync::Arc;

use json::{Json, Kind, Tree};
pub use loss::ValueLoss;
use plan::{ALL, Plan, Property};
pub use spatial::SpatialPlugin;
pub use types::MissedTypes;
use walk::Walk;
use zap_segment::{Document, FieldOptions};
use zap_text::Catalog;

use crate::mapping::IndexMapping;
use crate::{MappingError, RecordError};

/// After a record with so many values or tokens, the buffers are given back before it is indexed.
const LARGE_RECORD: usize = 1 << 17;

/// Turns JSON records into analysed documents. Get one from
/// [`Mapping::mapper`](crate::Mapping::mapper).
///
/// It owns its buffers, so give each thread a clone. Once they have grown to fit the records, it
/// allocates only for nested documents and [losses](Self::losses).
#[derive(Clone, Debug)]
pub struct Mapper {
    plan: Arc<Plan>,
    id_field: Option<String>,
    tree: Tree,
    walk: Walk,
}

impl Mapper {
    pub(crate) fn new(
        mapping: &IndexMapping,
        parts: &Catalog<'_>,
        is_lenient: bool,
    ) -> Result<Self, MappingError> {
        let plan = Arc::new(Plan::new(mapping, parts, is_lenient)?);
        Ok(Self { plan, id_field: None, tree: Tree::default(), walk: Walk::default() })
    }

    /// Takes the id of a record without `_id` from the key or dotted path `name`, which is still
    /// mapped like any other.
    #[must_use]
    pub fn id_field(mut self, name: impl Into<String>) -> Self {
        self.id_field = Some(name.into());
        self
    }

    /// Keeps the strings under these keys or dotted paths as text where they would be taken for
    /// dates. Declared fields are not affected.
    #[must_use]
    pub fn text_keys(mut self, keys: impl IntoIterator<Item = String>) -> Self {
        self.walk.text_keys = keys.into_iter().collect();
        self
    }

    /// Indexes geo points as `plugin` does, or with `None` as Bleve does by default.
    #[must_use]
    pub fn spatial_plugin(mut self, plugin: Option<SpatialPlugin>) -> Self {
        self.walk.spatial_plugin = plugin;
        self
    }

    /// Replaces `out` with the document for `record`, a JSON object of at most 128 levels. After
    /// an error, `out` holds nothing of use.
    ///
    /// The id is the record's `_id`, which is then not a field; else its
    /// [`id_field`](Self::id_field), if one was named; else `number`. It may be a string, a number,
    /// which is taken as it is spelled, or bytes as `{"hex":"00ff"}`.
    ///
    /// Values keep the record's order. Of members with the same key, the last counts.
    pub fn map_json(
        &mut self,
        record: &[u8],
        number: u64,
        out: &mut Document,
    ) -> Result<(), RecordError> {
        self.walk.losses.0.clear();
        let record = self.tree.parse(record)?;
        match (record.member("_id"), &self.id_field) {
            (Some(id), _) => reset_with_id(out, id)?,
            (None, Some(key)) => {
                let missing = || RecordError::MissingId { key: key.clone() };
                reset_with_id(out, find(record, key).ok_or_else(missing)?)?;
            }
            (None, None) => out.reset(itoa::Buffer::new().format(number)),
        }
        add_fields(record, &self.plan, &mut self.walk, out).inspect(|()| self.shrink_after(out))
    }

    /// Like [`map_json`](Self::map_json), for a document that is to be called `id`. A record with
    /// another `_id` of its own is refused.
    pub fn map_json_as(
        &mut self,
        id: &[u8],
        record: &[u8],
        out: &mut Document,
    ) -> Result<(), RecordError> {
        self.walk.losses.0.clear();
        let record = self.tree.parse(record)?;
        match record.member("_id") {
            _ if id.is_empty() => return Err(RecordError::EmptyId),
            Some(own) => {
                reset_with_id(out, own)?;
                if out.id() != id {
                    return Err(RecordError::OtherId { column: own.column() });
                }
            }
            None => out.reset(id),
        }
        add_fields(record, &self.plan, &mut self.walk, out).inspect(|()| self.shrink_after(out))
    }

    fn shrink_after(&mut self, document: &Document) {
        if self.tree.len().max(document.token_count()) >= LARGE_RECORD {
            (self.tree, self.walk.tokens) = Default::default();
        }
    }

    /// What the last record's document lacks, as it would in Bleve. Each kind of loss comes once,
    /// with the dotted path of the first value that it befell.
    pub fn losses(&self) -> impl Iterator<Item = (ValueLoss, &str)> {
        self.walk.losses.0.iter().map(|(loss, path)| (*loss, path.as_str()))
    }

    /// The mapping's document types, if it has some and the last record had none of them. If that
    /// holds for every record, their type field is probably missing.
    pub fn missed_types(&self) -> Option<&MissedTypes> {
        self.plan.missed_types.as_ref().filter(|_| !self.walk.has_type)
    }
}

fn add_fields(
    record: Json<'_>,
    plan: &Plan,
    walk: &mut Walk,
    out: &mut Document,
) -> Result<(), RecordError> {
    let of_type = type_of(record, plan);
    walk.has_type = of_type.is_some();
    let of_type = of_type.unwrap_or(&plan.default_mapping);
    if !of_type.enabled {
        return Ok(());
    }
    walk.record(record, of_type, out)?;
    if of_type.has_all() {
        let options = FieldOptions::INDEXED | FieldOptions::TERM_VECTORS;
        out.add_composite_except(ALL, options, walk.outside_all(plan));
    }
    Ok(())
}

/// The value at a dotted path, or under that path as one key.
fn find<'a>(record: Json<'a>, path: &str) -> Option<Json<'a>> {
    path.split('.').try_fold(record, Json::member).or_else(|| record.member(path))
}

fn type_of<'a>(record: Json<'_>, plan: &'a Plan) -> Option<&'a Property> {
    if plan.types.is_empty() {
        return None;
    }
    let name = find(record, &plan.type_field).and_then(Json::as_str);
    plan.types.get(name.unwrap_or(&plan.default_type))
}

fn reset_with_id(out: &mut Document, id: Json<'_>) -> Result<(), RecordError> {
    match id.kind() {
        Kind::String(text) => out.reset(text),
        Kind::Number(_) => out.reset(id.source()),
        _ => out.reset(hex_bytes(id).unwrap_or_default()),
    }
    // Bleve refuses an empty id too.
    if out.id().is_empty() { Err(RecordError::InvalidId { column: id.column() }) } else { Ok(()) }
}

fn hex_bytes(value: Json<'_>) -> Option<Vec<u8>> {
    let digits = value.member("hex").filter(|_| value.children().count() == 1)?.as_str()?;
    let (pairs, []) = digits.as_bytes().as_chunks() else { return None };
    let digit = |byte| char::from(byte).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((digit(high)? << 4 | digit(low)?) as u8)).collect()
}

#[cfg(test)]
mod tests {
    use crate::Mapping;

    #[test]
    fn all_leaves_out_the_declared_fields_that_the_record_has() {
        let mapping = Mapping::from_json(include_bytes!("../../tests/data/fields.mapping.json"));
        let mut mapper = mapping.unwrap().mapper().unwrap();
        for (record, expected) in [
            (r#"{"title": ["a", "b"], "rank": 1, "other": 2}"#, &["exact", "rank"][..]),
            (r#"{"rank": "of the wrong type", "open": true}"#, &["open"]),
        ] {
            mapper.map_json(record.as_bytes(), 1, &mut zap_segment::Document::default()).unwrap();
            assert_eq!(mapper.walk.outside_all(&mapper.plan).collect::<Vec<_>>(), expected);
        }
        assert!(mapper.plan.default_mapping.has_all());
        assert!(!mapper.plan.types["strict"].has_all());
    }
}
