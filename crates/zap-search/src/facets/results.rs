//! What a facet found.

use std::collections::BTreeMap;
use std::mem;

use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The counts of one [`Facet`](crate::Facet). One of its three lists is filled: by falling count,
/// then by name, and without what no hit has.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Json")]
#[non_exhaustive]
pub struct FacetResult {
    /// The field that was counted.
    pub field: String,
    /// The sum of all counts, listed or not. A hit with several terms counts several times.
    pub total: u64,
    /// How many hits have no term in the field, or none that passes the facet's filters.
    pub missing: u64,
    /// The part of `total` that is not listed.
    pub other: u64,
    /// The most frequent terms.
    pub terms: Vec<TermCount>,
    /// The fullest ranges of numbers.
    pub numeric_ranges: Vec<NumericRangeCount>,
    /// The fullest ranges of dates.
    pub date_ranges: Vec<DateRangeCount>,
    /// Bleve writes `terms` only for a facet on terms, and as `null` if it counted none.
    counted_terms: Option<bool>,
}

/// A term of a facet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TermCount {
    /// The term, with bytes that are not UTF-8 replaced.
    pub term: String,
    /// How many hits have it.
    pub count: u64,
    /// The term if it is not UTF-8, which keeps it apart from others when facets are added up.
    #[serde(skip)]
    binary: Option<Box<[u8]>>,
}

impl TermCount {
    pub(super) fn new(term: &[u8], count: u64) -> Self {
        let binary = str::from_utf8(term).is_err().then(|| term.into());
        Self { term: crate::request::go_string(term), count, binary }
    }
}

/// A range of numbers of a facet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NumericRangeCount {
    /// The name that the request gave it.
    pub name: String,
    /// Its least number.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "crate::request::go_number")]
    pub min: Option<f64>,
    /// The first number past it.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "crate::request::go_number")]
    pub max: Option<f64>,
    /// How many of the hits' values lie in it.
    pub count: u64,
}

/// A range of dates of a facet.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DateRangeCount {
    /// The name that the request gave it.
    pub name: String,
    /// Its first moment, in RFC 3339.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<String>,
    /// The first moment past it, in RFC 3339.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<String>,
    /// How many of the hits' values lie in it.
    pub count: u64,
}

impl FacetResult {
    pub(super) fn new(field: &str, missing: u64) -> Self {
        Self::from(Json { field: field.into(), missing, ..Json::default() })
    }

    pub(super) fn mark_as_terms(&mut self, counted_any: bool) {
        self.counted_terms = Some(counted_any);
    }

    /// Adds the counts of the same facet on another index. [`trim`](Self::trim) must follow.
    pub(crate) fn add(&mut self, other: Self) {
        self.total += other.total;
        self.missing += other.missing;
        self.other += other.other;
        self.counted_terms = self.counted_terms.max(other.counted_terms);
        self.terms.extend(other.terms);
        self.numeric_ranges.extend(other.numeric_ranges);
        self.date_ranges.extend(other.date_ranges);
    }

    /// Sums the entries of equal name, and moves all but the `size` greatest to `other`.
    pub(crate) fn trim(&mut self, size: usize) {
        self.other +=
            trim(&mut self.terms, size, |it| {
                (it.binary.as_deref().unwrap_or(it.term.as_bytes()), &mut it.count)
            }) + trim(&mut self.numeric_ranges, size, |it| (it.name.as_bytes(), &mut it.count))
                + trim(&mut self.date_ranges, size, |it| (it.name.as_bytes(), &mut it.count));
    }
}

/// Returns the sum of the counts that were dropped.
fn trim<T>(entries: &mut Vec<T>, size: usize, parts: fn(&mut T) -> (&[u8], &mut u64)) -> u64 {
    let mut by_name = BTreeMap::<Vec<u8>, (u64, T)>::new();
    for mut entry in entries.drain(..) {
        let (name, &mut count) = parts(&mut entry);
        by_name.entry(name.to_vec()).or_insert((0, entry)).0 += count;
    }
    let mut counted = Vec::from_iter(by_name.into_values().filter(|&(count, _)| count > 0));
    counted.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    let dropped = counted.split_off(size.min(counted.len()));
    for (mut count, mut entry) in counted {
        mem::swap(parts(&mut entry).1, &mut count);
        entries.push(entry);
    }
    dropped.iter().map(|(count, _)| count).sum()
}

impl Serialize for FacetResult {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("field", &self.field)?;
        map.serialize_entry("total", &self.total)?;
        map.serialize_entry("missing", &self.missing)?;
        map.serialize_entry("other", &self.other)?;
        if let Some(counted_any) = self.counted_terms {
            map.serialize_entry("terms", &counted_any.then_some(&self.terms))?;
        }
        if !self.numeric_ranges.is_empty() {
            map.serialize_entry("numeric_ranges", &self.numeric_ranges)?;
        }
        if !self.date_ranges.is_empty() {
            map.serialize_entry("date_ranges", &self.date_ranges)?;
        }
        map.end()
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Json {
    field: String,
    total: u64,
    missing: u64,
    other: u64,
    /// Absent, `null` or a list.
    #[serde(deserialize_with = "present")]
    terms: Option<Option<Vec<TermCount>>>,
    numeric_ranges: Option<Vec<NumericRangeCount>>,
    date_ranges: Option<Vec<DateRangeCount>>,
}

fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(json: D) -> Result<Option<T>, D::Error> {
    T::deserialize(json).map(Some)
}

impl From<Json> for FacetResult {
    fn from(json: Json) -> Self {
        Self {
            field: json.field,
            total: json.total,
            missing: json.missing,
            other: json.other,
            counted_terms: json.terms.as_ref().map(Option::is_some),
            terms: json.terms.flatten().unwrap_or_default(),
            numeric_ranges: json.numeric_ranges.unwrap_or_default(),
            date_ranges: json.date_ranges.unwrap_or_default(),
        }
    }
}
