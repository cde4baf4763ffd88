//! The shape of Bleve's mapping JSON, with its defaults.
//!
//! Keys that mean nothing here are kept, so that a mapping is written back whole.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The settings of a tokenizer, a filter or another part of an analyzer.
pub(crate) type Settings = Map<String, Value>;

/// The keys that are known, though kept with the others: for Go's structs, and for vectors.
const UNTYPED_KEYS: [&str; 4] =
    ["struct_tag_key", "dims", "similarity", "vector_index_optimized_for"];

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct IndexMapping {
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) types: BTreeMap<String, DocumentMapping>,
    pub(crate) default_mapping: DocumentMapping,
    pub(crate) type_field: String,
    pub(crate) default_type: String,
    pub(crate) default_analyzer: String,
    pub(crate) default_datetime_parser: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) default_synonym_source: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) scoring_model: String,
    pub(crate) default_field: String,
    pub(crate) store_dynamic: bool,
    pub(crate) index_dynamic: bool,
    pub(crate) docvalues_dynamic: bool,
    /// Definitions by section, such as `token_filters`, and then by name.
    pub(crate) analysis: BTreeMap<String, BTreeMap<String, Settings>>,
    #[serde(flatten)]
    other: Settings,
}

impl Default for IndexMapping {
    fn default() -> Self {
        Self {
            types: BTreeMap::new(),
            default_mapping: DocumentMapping::default(),
            type_field: "_type".into(),
            default_type: "_default".into(),
            default_analyzer: "standard".into(),
            default_datetime_parser: "dateTimeOptional".into(),
            default_synonym_source: String::new(),
            scoring_model: String::new(),
            default_field: "_all".into(),
            store_dynamic: true,
            index_dynamic: true,
            docvalues_dynamic: true,
            analysis: BTreeMap::new(),
            other: Settings::new(),
        }
    }
}

/// How a record, or one property of it, is mapped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct DocumentMapping {
    pub(crate) enabled: bool,
    pub(crate) dynamic: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) properties: BTreeMap<String, DocumentMapping>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) fields: Vec<FieldMapping>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) nested: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) default_analyzer: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) default_synonym_source: String,
    #[serde(flatten)]
    other: Settings,
}

impl Default for DocumentMapping {
    fn default() -> Self {
        Self {
            enabled: true,
            dynamic: true,
            properties: BTreeMap::new(),
            fields: Vec::new(),
            nested: false,
            default_analyzer: String::new(),
            default_synonym_source: String::new(),
            other: Settings::new(),
        }
    }
}

/// One field that a property gives.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct FieldMapping {
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) name: String,
    #[serde(skip_serializing_if = "is_default", rename = "type")]
    pub(crate) field_type: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) analyzer: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) store: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) index: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) include_term_vectors: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) include_in_all: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) date_format: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) docvalues: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) skip_freq_norm: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) gpu: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) synonym_source: String,
    #[serde(flatten)]
    pub(super) other: Settings,
}

impl IndexMapping {
    pub(super) fn from_json(json: &[u8]) -> serde_json::Result<Self> {
        let mut value = Value::Object(serde_json::from_slice(json)?);
        normalize(&mut value);
        let mut mapping: Self = serde_json::from_value(value)?;
        mapping.analysis.retain(|_, section| !section.is_empty());
        // Releases of Bleve differ in how they spell the default, and each refuses the other way.
        if ["tf-idf", "tfidf"].contains(&&mapping.scoring_model[..]) {
            mapping.scoring_model.clear();
        }
        Ok(mapping)
    }

    pub(super) fn unknown_keys(&self) -> BTreeSet<&str> {
        let mut keys: BTreeSet<_> = self.other.keys().map(String::as_str).collect();
        let mut pending: Vec<_> = self.types.values().chain([&self.default_mapping]).collect();
        while let Some(mapping) = pending.pop() {
            let of_fields = mapping.fields.iter().flat_map(|field| field.other.keys());
            keys.extend(of_fields.chain(mapping.other.keys()).map(String::as_str));
            pending.extend(mapping.properties.values());
        }
        keys.retain(|key| !UNTYPED_KEYS.contains(key));
        keys
    }
}

/// Removes differences that Go does not see: `null` is a missing key, and `2.0` is `2`.
fn normalize(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(normalize);
        }
        Value::Array(elements) => elements.iter_mut().for_each(normalize),
        Value::Number(number) => {
            if let Some(float) = number.as_f64().filter(|&float| f64::from(float as i32) == float) {
                *number = (float as i32).into();
            }
        }
        _ => {}
    }
}
