//! The facets that a request asks for.

use std::collections::HashSet;

use serde::Serialize;

use super::check_count;
use crate::RequestError;

/// Asks how many hits have each term of a field or, once ranges are added, a value in each range.
///
/// ```
/// use zap_search::Facet;
///
/// let tags = Facet::new("tags", 10).prefix("colour/");
/// let prices = Facet::new("price", 2)
///     .numeric_range("cheap", None, Some(10.0))
///     .numeric_range("dear", Some(10.0), None);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[must_use]
pub struct Facet {
    pub(crate) size: usize,
    pub(crate) field: String,
    #[serde(rename = "term_prefix", skip_serializing_if = "String::is_empty")]
    pub(crate) prefix: String,
    #[serde(rename = "term_pattern", skip_serializing_if = "String::is_empty")]
    pub(crate) pattern: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) numeric_ranges: Option<Vec<NumericRange>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) date_ranges: Option<Vec<DateRange>>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct NumericRange {
    pub(crate) name: String,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "super::go_number")]
    pub(crate) min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "super::go_number")]
    pub(crate) max: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct DateRange {
    pub(crate) name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) start: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) end: Option<String>,
    /// Empty for Bleve's standard one.
    #[serde(rename = "datetime_parser", skip_serializing_if = "String::is_empty")]
    pub(crate) parser: String,
}

impl Facet {
    /// Lists the `size` most frequent terms, or fullest ranges, of `field`.
    pub fn new(field: impl Into<String>, size: usize) -> Self {
        let (prefix, pattern) = Default::default();
        Self { size, field: field.into(), prefix, pattern, numeric_ranges: None, date_ranges: None }
    }

    /// Lists only terms that start with `prefix`.
    pub fn prefix(self, prefix: impl Into<String>) -> Self {
        Self { prefix: prefix.into(), ..self }
    }

    /// Lists only terms in which this regular expression, in Go's syntax, finds a match.
    pub fn pattern(self, pattern: impl Into<String>) -> Self {
        Self { pattern: pattern.into(), ..self }
    }

    /// Counts the numbers from `min` up to, but without, `max`.
    pub fn numeric_range(
        mut self,
        name: impl Into<String>,
        min: Option<f64>,
        max: Option<f64>,
    ) -> Self {
        let range = NumericRange { name: name.into(), min, max };
        self.numeric_ranges.get_or_insert_default().push(range);
        self
    }

    /// Counts the dates from `start` up to, but without, `end`: `2024-02-29`, say, or RFC 3339.
    pub fn date_range(
        self,
        name: impl Into<String>,
        start: Option<&str>,
        end: Option<&str>,
    ) -> Self {
        self.date_range_with_parser(name, start, end, "")
    }

    /// The same with bounds for the date parser that the mapping knows as `parser`.
    pub fn date_range_with_parser(
        mut self,
        name: impl Into<String>,
        start: Option<&str>,
        end: Option<&str>,
        parser: impl Into<String>,
    ) -> Self {
        let (start, end) = (start.map(Into::into), end.map(Into::into));
        let range = DateRange { name: name.into(), start, end, parser: parser.into() };
        self.date_ranges.get_or_insert_default().push(range);
        self
    }

    pub(super) fn check(&self, place: &str) -> Result<(), RequestError> {
        let numbers = self.numeric_ranges.as_deref().unwrap_or_default();
        let dates = self.date_ranges.as_deref().unwrap_or_default();
        if !numbers.is_empty() && !dates.is_empty() {
            let problem = "a facet can have `numeric_ranges` or `date_ranges`, but not both";
            return Err(RequestError::new(place, problem));
        }
        let numbers = numbers.iter().map(|it| (&*it.name, it.min.or(it.max).is_some()));
        check_ranges(numbers, &format!("{place}.numeric_ranges"), "`min`, `max`")?;
        let dates = dates.iter().map(|it| (&*it.name, it.start.is_some() || it.end.is_some()));
        check_ranges(dates, &format!("{place}.date_ranges"), "`start`, `end`")
    }
}

/// Takes each range's name, and whether it has one of the `bounds`.
fn check_ranges<'f>(
    ranges: impl ExactSizeIterator<Item = (&'f str, bool)>,
    place: &str,
    bounds: &str,
) -> Result<(), RequestError> {
    check_count(ranges.len(), place)?;
    let mut names = HashSet::new();
    for (index, (name, is_bounded)) in ranges.enumerate() {
        let refuse = |problem: String| Err(RequestError::new(format!("{place}[{index}]"), problem));
        if !names.insert(name) {
            return refuse(format!("another range is also called {name:?}"));
        }
        if !is_bounded {
            return refuse(format!("a range needs {bounds} or both"));
        }
    }
    Ok(())
}
