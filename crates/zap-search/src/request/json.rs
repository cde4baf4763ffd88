//! Requests in Bleve's JSON.

use std::collections::BTreeMap;

use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::facet::{DateRange, NumericRange};
use super::sort::{MISSING, MODES, TYPES};
use super::{Cursor, HighlightStyle, SortBy};
use crate::geo::Point;
use crate::json::Object;
use crate::{Facet, Fusion, Highlight, Knn, Query, Request, RequestError, Sort};

type Read<T> = Result<T, RequestError>;

const STYLES: [(&str, HighlightStyle); 2] =
    [("html", HighlightStyle::Html), ("ansi", HighlightStyle::Ansi)];

const OPERATORS: [(&str, bool); 2] = [("or", false), ("and", true)];

impl Request {
    /// The most levels of objects and arrays in a request's JSON.
    pub const MAX_JSON_DEPTH: usize = 127;

    /// Reads Bleve's JSON for a search request, and checks all of it that needs no index.
    ///
    /// ```
    /// let json = br#"{"query": {"match": "whale"}, "sort": [{"by": "luck"}]}"#;
    /// assert_eq!(zap_search::Request::from_json(json).unwrap_err().place, "sort[0].by");
    /// ```
    pub fn from_json(json: &[u8]) -> Result<Self, RequestError> {
        let value = serde_json::from_slice(json).map_err(|error| {
            // The limit is the parser's own, which says no more than this of it.
            let limit =
                format!("JSON can have at most {} levels, but has more", Self::MAX_JSON_DEPTH);
            RequestError::new("", error.to_string().replace("recursion limit exceeded", &limit))
        })?;
        Self::from_json_value(&value)
    }

    /// The same for JSON that is already parsed.
    pub fn from_json_value(value: &Value) -> Result<Self, RequestError> {
        let json = Object::new(value, "")?;
        refuse_unsupported(json)?;
        let knn = each(json, "knn", Knn::from_json)?.unwrap_or_default();
        let default = Self::new(match json.get("query") {
            Some(query) => Query::from_json_value(query, "query")?,
            None if knn.is_empty() => return Err(json.error("query", "this is missing")),
            None => Query::nothing(),
        });
        let request = Self {
            // Bleve takes a negative size or start as none given.
            size: json.integer("size")?.and_then(count).unwrap_or(default.size),
            from: json.integer("from")?.and_then(count).unwrap_or(default.from),
            sort: each(json, "sort", sort)?.unwrap_or(default.sort),
            cursor: cursor(json)?,
            fields: json.strings("fields")?.unwrap_or_default(),
            facets: json.get("facets").map(facets).transpose()?.unwrap_or_default(),
            highlight: json.get("highlight").map(highlight).transpose()?,
            include_locations: json.boolean("includeLocations")?.unwrap_or_default(),
            explain: json.boolean("explain")?.unwrap_or_default(),
            is_scored: json.string("score")? != Some("none"),
            needs_every_knn: !text(json, "knn_operator")?.is_empty()
                && choice(json, "knn_operator", &OPERATORS)?,
            fusion: Fusion::from_json(json)?,
            knn,
            query: default.query,
        };
        request.check()?;
        Ok(request)
    }
}

/// Ignoring this would give other results than Bleve's without a word.
fn refuse_unsupported(json: Object<'_>) -> Read<()> {
    match json.get("pre_search_data") {
        Some(_) => Err(json.error("pre_search_data", "this is not supported")),
        None => Ok(()),
    }
}

fn count(number: i64) -> Option<usize> {
    (number >= 0).then(|| usize::try_from(number).unwrap_or(usize::MAX))
}

/// Reads each item of the array `key`, given its place.
fn each<T>(json: Object<'_>, key: &str, read: fn(&Value, &str) -> Read<T>) -> Read<Option<Vec<T>>> {
    let Some(items) = json.array(key)? else { return Ok(None) };
    let place = json.place_of(key);
    let read = |(index, item)| read(item, &format!("{place}[{index}]"));
    items.iter().enumerate().map(read).collect::<Read<_>>().map(Some)
}

/// The value that `key` names among `choices`, or else the first.
fn choice<T: Copy>(json: Object<'_>, key: &str, choices: &[(&str, T)]) -> Read<T> {
    let Some(given) = json.string(key)? else { return Ok(choices[0].1) };
    let found = choices.iter().find(|(name, _)| *name == given);
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|(name, _)| format!("`{name}`")));
        json.error(key, format_args!("{given:?} is not one of {}", names.join(", ")))
    })
}

fn text(json: Object<'_>, key: &str) -> Read<String> {
    Ok(json.string(key)?.unwrap_or_default().into())
}

fn cursor(json: Object<'_>) -> Read<Option<Cursor>> {
    match (json.strings("search_after")?, json.strings("search_before")?) {
        (Some(_), Some(_)) => {
            Err(json.error("search_before", "this cannot go with `search_after`"))
        }
        (after, before) => {
            let backwards = before.is_some();
            Ok(after.or(before).map(|values| Cursor { values, backwards }))
        }
    }
}

fn sort(value: &Value, place: &str) -> Read<Sort> {
    if let Some(text) = value.as_str() {
        return Ok(text.into());
    }
    let json = Object::new(value, place)?;
    let field = || json.string("field")?.ok_or_else(|| json.error("field", "this is missing"));
    let sort = match json.string("by")? {
        Some("score") => Sort::score(),
        Some("id") => Sort::id(),
        Some("field") => Sort {
            value_type: choice(json, "type", &TYPES)?,
            mode: choice(json, "mode", &MODES)?,
            missing_first: choice(json, "missing", &MISSING)?,
            ..Sort::field(field()?)
        },
        Some("geo_distance") => {
            let origin = json.get("location").and_then(Point::from_json);
            let origin = origin.ok_or_else(|| json.error("location", "expected a point"))?;
            let unit = json.string("unit")?.map(Into::into);
            Sort { unit, ..Sort::by(SortBy::Distance(field()?.into(), origin)) }
        }
        _ => return Err(json.error("by", "expected `field`, `id`, `score` or `geo_distance`")),
    };
    Ok(Sort { descending: json.boolean("desc")?.unwrap_or_default(), ..sort })
}

fn highlight(value: &Value) -> Read<Highlight> {
    let json = Object::new(value, "highlight")?;
    Ok(Highlight { style: choice(json, "style", &STYLES)?, fields: json.strings("fields")? })
}

fn facets(value: &Value) -> Read<BTreeMap<String, Facet>> {
    let named = Object::new(value, "facets")?.members.iter();
    named
        .map(|(name, value)| Ok((name.clone(), facet(value, &format!("facets.{name}"))?)))
        .collect()
}

fn facet(value: &Value, place: &str) -> Read<Facet> {
    let json = Object::new(value, place)?;
    let size = json.read("size", "a whole number from 0 on", |size| count(size.as_i64()?))?;
    Ok(Facet {
        size: size.unwrap_or_default(),
        field: text(json, "field")?,
        prefix: text(json, "term_prefix")?,
        pattern: text(json, "term_pattern")?,
        numeric_ranges: each(json, "numeric_ranges", numeric_range)?,
        date_ranges: each(json, "date_ranges", date_range)?,
    })
}

fn numeric_range(value: &Value, place: &str) -> Read<NumericRange> {
    let json = Object::new(value, place)?;
    Ok(NumericRange {
        name: text(json, "name")?,
        min: json.number("min")?,
        max: json.number("max")?,
    })
}

fn date_range(value: &Value, place: &str) -> Read<DateRange> {
    let json = Object::new(value, place)?;
    Ok(DateRange {
        name: text(json, "name")?,
        start: json.string("start")?.map(Into::into),
        end: json.string("end")?.map(Into::into),
        parser: text(json, "datetime_parser")?,
    })
}

impl<'de> Deserialize<'de> for Request {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_json_value(&Value::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

impl Serialize for Request {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Go's integers are signed.
        let signed = |count: usize| i64::try_from(count).unwrap_or(i64::MAX);
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("query", &self.query)?;
        map.serialize_entry("size", &signed(self.size))?;
        map.serialize_entry("from", &signed(self.from))?;
        if let Some(highlight) = &self.highlight {
            map.serialize_entry("highlight", highlight)?;
        }
        if !self.fields.is_empty() {
            map.serialize_entry("fields", &self.fields)?;
        }
        if !self.facets.is_empty() {
            map.serialize_entry("facets", &self.facets)?;
        }
        map.serialize_entry("explain", &self.explain)?;
        map.serialize_entry("sort", &self.sort)?;
        map.serialize_entry("includeLocations", &self.include_locations)?;
        if !self.is_scored {
            map.serialize_entry("score", "none")?;
        }
        if let Some((score, params)) = self.fusion.map(Fusion::to_json) {
            map.serialize_entry("score", score)?;
            map.serialize_entry("params", &params)?;
        }
        if !self.knn.is_empty() {
            map.serialize_entry("knn", &self.knn)?;
            map.serialize_entry("knn_operator", OPERATORS[usize::from(self.needs_every_knn)].0)?;
        }
        if let Some(cursor) = &self.cursor {
            map.serialize_entry(cursor.name(), &cursor.values)?;
        }
        map.end()
    }
}
