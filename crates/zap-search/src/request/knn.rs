//! The part of a request that searches for the nearest vectors.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use zap_analysis::values::vector_from_base64;

use crate::json::Object;
use crate::{Query, RequestError};

const PROBES: &str = "ivf_nprobe_pct";
const ROWS: &str = "ivf_max_codes_pct";

/// A search for the `k` documents whose vectors in a field are nearest to a given one.
///
/// ```
/// use zap_search::{Knn, Query, Request};
///
/// let near = Knn::new("embedding", [0.6, 0.8], 5).filter(Query::term("genre", "sea"));
/// let request = Request::new("whale".parse()?).knn(near);
/// assert_eq!(serde_json::to_value(&request)?["knn"][0]["k"], 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Knn {
    pub(crate) field: String,
    pub(crate) vector: Vec<f32>,
    pub(crate) k: usize,
    pub(crate) boost: f64,
    pub(crate) filter: Option<Query>,
    pub(crate) probes_percent: f32,
    pub(crate) rows_percent: f32,
}

impl Knn {
    /// The greatest `k`, as in Bleve.
    pub const MAX_K: usize = 10_000;

    /// As in Bleve, a vector that is not of the field's length finds nothing.
    pub fn new(field: impl Into<String>, vector: impl Into<Vec<f32>>, k: usize) -> Self {
        let (field, vector) = (field.into(), vector.into());
        Self { field, vector, k, boost: 1.0, filter: None, probes_percent: 0.0, rows_percent: 0.0 }
    }

    /// Multiplies its scores. Under [fusion](crate::Fusion) this is its weight.
    pub fn boost(self, boost: f64) -> Self {
        Self { boost, ..self }
    }

    /// Looks only at documents that match `filter`, which adds nothing to their scores. It must
    /// match the very document that holds the vector, be that a nested one.
    pub fn filter(self, filter: Query) -> Self {
        Self { filter: Some(filter), ..self }
    }

    /// Probes this percentage of an inverted file's lists: more is slower, and misses less.
    pub fn probes_percent(self, probes_percent: f32) -> Self {
        Self { probes_percent, ..self }
    }

    /// Looks at no more than this percentage of an inverted file's vectors.
    pub fn rows_percent(self, rows_percent: f32) -> Self {
        Self { rows_percent, ..self }
    }

    pub(super) fn check(&self, place: &str) -> Result<(), RequestError> {
        let is_percentage = |value| (0.0..=100.0).contains(&value);
        let rules = [
            (!self.field.is_empty(), "field", "this is missing"),
            ((1..=Self::MAX_K).contains(&self.k), "k", "this must be from 1 to 10000"),
            (!self.vector.is_empty(), "vector", "this is missing or empty"),
            (
                self.vector.iter().all(|x| x.is_finite()),
                "vector",
                "this needs finite 32-bit floats",
            ),
            (
                is_percentage(self.probes_percent),
                "params.ivf_nprobe_pct",
                "this must be from 0 to 100",
            ),
            (
                is_percentage(self.rows_percent),
                "params.ivf_max_codes_pct",
                "this must be from 0 to 100",
            ),
        ];
        match rules.into_iter().find(|rule| !rule.0) {
            Some((_, key, problem)) => Err(RequestError::new(format!("{place}.{key}"), problem)),
            None => Ok(()),
        }
    }

    pub(super) fn from_json(value: &Value, place: &str) -> Result<Self, RequestError> {
        let json = Object::new(value, place)?;
        let floats =
            |value: &Value| value.as_array()?.iter().map(|x| Some(x.as_f64()? as f32)).collect();
        let mut vector: Option<Vec<f32>> = json.read("vector", "an array of numbers", floats)?;
        if vector.as_ref().is_none_or(Vec::is_empty) {
            let expected = "little-endian 32-bit floats in Base64";
            vector = json.read("vector_base64", expected, |it| vector_from_base64(it.as_str()?))?;
        }
        let (filter_place, params_place) = (json.place_of("filter"), json.place_of("params"));
        let params = json.get("params").map(|it| Object::new(it, &params_place)).transpose()?;
        let percent =
            |key| params.map_or(Ok(None), |it| it.number(key)).map(|it| it.unwrap_or(0.0) as f32);
        Ok(Self {
            field: json.string("field")?.unwrap_or_default().into(),
            vector: vector.unwrap_or_default(),
            k: json.integer("k")?.and_then(|k| k.try_into().ok()).unwrap_or(0),
            boost: json.number("boost")?.unwrap_or(1.0),
            filter: json
                .get("filter")
                .map(|it| Query::from_json_value(it, &filter_place))
                .transpose()?,
            probes_percent: percent(PROBES)?,
            rows_percent: percent(ROWS)?,
        })
    }
}

impl Serialize for Knn {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("field", &self.field)?;
        map.serialize_entry("vector", &self.vector)?;
        map.serialize_entry("k", &self.k)?;
        if self.boost != 1.0 {
            map.serialize_entry("boost", &self.boost)?;
        }
        if self.probes_percent != 0.0 || self.rows_percent != 0.0 {
            let params = json!({PROBES: self.probes_percent, ROWS: self.rows_percent});
            map.serialize_entry("params", &params)?;
        }
        if let Some(filter) = &self.filter {
            map.serialize_entry("filter", filter)?;
        }
        map.end()
    }
}
