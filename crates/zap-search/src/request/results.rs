//! The answer to a request, and its form in Bleve's JSON.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

use crate::{Explanation, FacetResult};

/// The answer to a [`Request`](crate::Request). Serde gives it the form of Bleve's JSON.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "Json")]
#[non_exhaustive]
pub struct SearchResults {
    /// How many documents match, whatever the request's size.
    pub total: u64,
    /// Whether a search [without scores](crate::Request::without_scores) stopped as soon as it had
    /// enough hits, so that more than `total` may match.
    pub total_is_lower_bound: bool,
    /// The hits that the request asks for, in its order.
    pub hits: Vec<SearchHit>,
    /// The highest score of any matching document.
    pub max_score: f64,
    /// The counts of each of the request's facets, by its name.
    pub facets: BTreeMap<String, FacetResult>,
    /// How long the search took.
    pub took: Duration,
    /// How many indexes were searched.
    pub(super) indexes: u64,
    /// Bleve repeats a request that asks for explanations.
    pub(super) request: Option<Value>,
}

/// A document that matches a [`Request`](crate::Request).
///
/// In all its strings, each byte that is not UTF-8 is replaced, as in Bleve's JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SearchHit {
    /// The name of its index, which may be empty.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub index: String,
    /// Its id.
    pub id: String,
    /// Its score.
    #[serde(serialize_with = "go_number")]
    pub score: f64,
    /// How the score came about, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
    /// Where it matches, by field and then by term.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub locations: BTreeMap<String, BTreeMap<String, Vec<TermLocation>>>,
    /// Its highlighted text, by field.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub fragments: BTreeMap<String, Vec<String>>,
    /// Its term for each sort criterion. For the score this is the word `_score`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sort: Vec<String>,
    /// The same with distances, and fields of the type number or date, written out. It is empty if
    /// the score is the only criterion.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub decoded_sort: Vec<String>,
    /// The stored values that were asked for: for each field one value, or an array of several.
    /// The `fields` and `fragments` of the nested documents that match are listed under `_$nested`.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub fields: Map<String, Value>,
}

/// One occurrence of a term in a hit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TermLocation {
    /// Its place among the tokens of the value, from 1.
    #[serde(rename = "pos")]
    pub position: u64,
    /// The offset of its first byte in the value, after any character filters.
    pub start: u64,
    /// The offset past its last byte.
    pub end: u64,
    /// The value's place in the arrays of the record.
    #[serde(default, serialize_with = "null_if_empty", deserialize_with = "default_if_null")]
    pub array_positions: Vec<u64>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Status {
    total: u64,
    failed: u64,
    successful: u64,
}

impl Serialize for SearchResults {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.serialize_with(&self.hits, serializer)
    }
}

struct WithHits<'r, H>(&'r SearchResults, H);

impl<H: Serialize> Serialize for WithHits<'_, H> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize_with(&self.1, serializer)
    }
}

impl SearchResults {
    /// Serializes as these results do, with `hits` in place of their own.
    pub fn with_hits(&self, hits: impl Serialize) -> impl Serialize {
        WithHits(self, hits)
    }

    fn serialize_with<S: Serializer>(
        &self,
        hits: &impl Serialize,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let status = Status { total: self.indexes, failed: 0, successful: self.indexes };
        map.serialize_entry("status", &status)?;
        if let Some(request) = &self.request {
            map.serialize_entry("request", request)?;
        }
        map.serialize_entry("hits", hits)?;
        map.serialize_entry("total_hits", &self.total)?;
        let relation = if self.total_is_lower_bound { "gte" } else { "eq" };
        map.serialize_entry("total_relation", relation)?;
        map.serialize_entry("max_score", &number_to_json(self.max_score))?;
        map.serialize_entry("took", &u64::try_from(self.took.as_nanos()).unwrap_or(u64::MAX))?;
        map.serialize_entry("facets", &Some(&self.facets).filter(|facets| !facets.is_empty()))?;
        map.end()
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Json {
    status: Option<Status>,
    request: Option<Value>,
    hits: Option<Vec<SearchHit>>,
    total_hits: u64,
    total_relation: String,
    max_score: f64,
    took: u64,
    facets: Option<BTreeMap<String, FacetResult>>,
}

impl From<Json> for SearchResults {
    fn from(json: Json) -> Self {
        Self {
            total: json.total_hits,
            total_is_lower_bound: json.total_relation == "gte",
            hits: json.hits.unwrap_or_default(),
            max_score: json.max_score,
            facets: json.facets.unwrap_or_default(),
            took: Duration::from_nanos(json.took),
            indexes: json.status.unwrap_or_default().successful,
            request: json.request,
        }
    }
}

fn null_if_empty<S: Serializer>(items: &[u64], serializer: S) -> Result<S::Ok, S::Error> {
    Some(items).filter(|items| !items.is_empty()).serialize(serializer)
}

fn default_if_null<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u64>, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

/// As in Go's JSON, a whole number has no fraction.
pub(super) fn number_to_json(number: f64) -> Value {
    let whole = number as i64;
    if whole as f64 == number && whole.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
        whole.into()
    } else {
        number.into()
    }
}

/// Serializes a number, or an optional one, with [`number_to_json`].
pub(crate) fn go_number<S: Serializer>(
    number: &(impl Copy + Into<Option<f64>>),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    (*number).into().map(number_to_json).serialize(serializer)
}

/// The text that Go's JSON has for `bytes`: U+FFFD stands for each byte that is not UTF-8.
pub(crate) fn go_string(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
    }
    text
}
