//! The settings of vector fields.

use std::collections::BTreeMap;

use serde_json::Value;
use zap_segment::vectors::{Metric, Optimization, Spec};

use super::{DocumentMapping, FieldMapping, IndexMapping, Mapping};
use crate::MappingError;

/// What a mapping says of a field of the type `vector` or `vector_base64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VectorField {
    /// What its segments record too.
    pub spec: Spec,
    /// Whether vectors and queries are scaled to length 1, which only the mapping tells.
    pub is_cosine: bool,
    /// Whether records give a vector as Base64 of little-endian floats.
    pub is_base64: bool,
}

impl Mapping {
    /// The settings of `field`, if it is a vector field and they are valid.
    pub fn vector_field(&self, field: &str) -> Option<VectorField> {
        let parts = self.0.types.values().chain([&self.0.default_mapping]);
        parts.filter_map(|part| part.field_named(field)).find_map(|it| it.vectors(field).ok()?)
    }
}

fn invalid(name: &str, problem: String) -> MappingError {
    MappingError::Invalid { kind: "vector field", name: name.to_owned(), problem }
}

impl FieldMapping {
    /// Its settings, if it is a vector field. `name` is for errors.
    pub(crate) fn vectors(&self, name: &str) -> Result<Option<VectorField>, MappingError> {
        let is_base64 = self.field_type == "vector_base64";
        if !is_base64 && self.field_type != "vector" {
            return Ok(None);
        }
        let text = |key| self.other.get(key).map_or(Some(""), Value::as_str);
        let unknown = |key| invalid(name, format!("has the unknown `{key}` {}", self.other[key]));
        let optimization = match text("vector_index_optimized_for") {
            Some("") => Some(Optimization::default()),
            other => other.and_then(Optimization::from_name),
        };
        let optimization = optimization.ok_or_else(|| unknown("vector_index_optimized_for"))?;
        let (metric, is_cosine) = match text("similarity") {
            Some("" | "l2_norm" | "dot_product") if optimization.is_binary() => {
                (Metric::InnerProduct, true)
            }
            Some("" | "l2_norm") => (Metric::L2, false),
            Some("dot_product") => (Metric::InnerProduct, false),
            Some("cosine") => (Metric::InnerProduct, true),
            _ => return Err(unknown("similarity")),
        };
        let dims = self.other.get("dims").and_then(|dims| usize::try_from(dims.as_u64()?).ok());
        let spec = Spec::new(dims.unwrap_or(0), metric).optimized_for(optimization);
        spec.check().map_err(|problem| invalid(name, format!("has wrong `dims`: {problem}")))?;
        Ok(Some(VectorField { spec, is_cosine, is_base64 }))
    }
}

type Known = BTreeMap<String, (Spec, bool, bool)>;

impl IndexMapping {
    /// Checks each vector field, and that those which share a name agree.
    pub(crate) fn validate_vectors(&self) -> Result<(), MappingError> {
        let (mut parts, mut known) =
            (self.types.values().chain([&self.default_mapping]), Known::new());
        parts.try_for_each(|part| validate_part(part, "", &mut known))
    }
}

fn validate_part(
    part: &DocumentMapping,
    prefix: &str,
    known: &mut Known,
) -> Result<(), MappingError> {
    for (key, property) in &part.properties {
        for field in &property.fields {
            let name = format!("{prefix}{}", if field.name.is_empty() { key } else { &field.name });
            let Some(vectors) = field.vectors(&name)? else { continue };
            let settings = (vectors.spec, vectors.is_cosine, field.gpu);
            if *known.entry(name.clone()).or_insert(settings) != settings {
                return Err(invalid(&name, "is declared twice, with different settings".into()));
            }
        }
        validate_part(property, &format!("{prefix}{key}."), known)?;
    }
    Ok(())
}
