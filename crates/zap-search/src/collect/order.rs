//! A request's sort order, ready to give hits their keys.

use zap_analysis::values::{PrefixCoded, f64_to_sortable, sortable_to_f64};

use super::key;
use crate::columns::{TermList, View, is_whole_number, whole_number};
use crate::geo::{self, Point};
use crate::request::{Cursor, SortBy, dates, go_string};
use crate::{Request, RequestError, Sort, SortMode, SortType};

/// What Bleve puts for a missing value, so that it comes after or before the others.
const HIGH: &[u8] = "\u{10ffff}\u{10ffff}\u{10ffff}".as_bytes();
const LOW: &[u8] = b"\0";

/// The order in which hits are collected: the request's, or its reverse for `search_before`.
pub(crate) struct Order<'r> {
    pub(super) criteria: Vec<Criterion<'r>>,
    /// Only greater keys are wanted.
    pub(super) after: Option<Vec<u8>>,
}

pub(super) struct Criterion<'r> {
    pub(super) sort: &'r Sort,
    pub(super) descending: bool,
    /// The length of a distance's unit.
    metres: f64,
}

impl<'r> Order<'r> {
    pub(crate) fn new(request: &'r Request) -> Result<Self, RequestError> {
        let criteria = request.sort.iter().enumerate().map(|(index, sort)| {
            let metres = sort.unit.as_deref().map_or(Ok(1.0), |unit| {
                geo::distance_unit(unit).ok_or_else(|| {
                    let problem = format!("{unit:?} is not a unit of distance");
                    RequestError::new(format!("sort[{index}].unit"), problem)
                })
            })?;
            Ok(Criterion { sort, descending: sort.descending != request.goes_backwards(), metres })
        });
        let mut order = Self { criteria: criteria.collect::<Result<_, _>>()?, after: None };
        order.after = request.cursor.as_ref().map(|cursor| order.key_of(cursor)).transpose()?;
        Ok(order)
    }

    fn key_of(&self, cursor: &Cursor) -> Result<Vec<u8>, RequestError> {
        let (found, expected) = (cursor.values.len(), self.criteria.len());
        if found != expected {
            let problem = format!("this has {found} values, but `sort` has {expected}");
            return Err(RequestError::new(cursor.name(), problem));
        }
        let mut key = Vec::new();
        for (index, (criterion, value)) in self.criteria.iter().zip(&cursor.values).enumerate() {
            criterion.push_given(&mut key, value).map_err(|expected| {
                let problem = format!("expected {expected}, as in a hit's `decoded_sort`");
                RequestError::new(format!("{}[{index}]", cursor.name()), problem)
            })?;
        }
        Ok(key)
    }

    /// Whether only the score decides, in either direction.
    pub(crate) fn is_by_score_alone(&self) -> bool {
        matches!(&self.criteria[..], [only] if only.sort.by == SortBy::Score)
    }

    /// A hit's `sort` and `decoded_sort`.
    pub(crate) fn values(&self, mut key: &[u8]) -> (Vec<String>, Vec<String>) {
        if self.is_by_score_alone() {
            return (vec!["_score".into()], Vec::new());
        }
        let mut value = Vec::new();
        let shown = self.criteria.iter().map(|criterion| {
            if criterion.sort.by == SortBy::Score {
                key::skip_score(&mut key);
                return ("_score".into(), "_score".into());
            }
            key::take_value(&mut key, criterion.descending, &mut value);
            (go_string(&value), criterion.decode(&value).unwrap_or_else(|| go_string(&value)))
        });
        shown.unzip()
    }
}

impl Criterion<'_> {
    /// The column that this reads.
    pub(super) fn column(&self) -> Option<(&str, View)> {
        match &self.sort.by {
            SortBy::Score | SortBy::Id => None,
            SortBy::Field(field) if self.value_type() == SortType::String => {
                Some((field, View::Terms))
            }
            SortBy::Field(field) | SortBy::Distance(field, _) => Some((field, View::Values)),
        }
    }

    fn value_type(&self) -> SortType {
        match self.sort.by {
            SortBy::Score | SortBy::Id => SortType::String,
            SortBy::Field(_) => self.sort.value_type,
            SortBy::Distance(..) => SortType::Number,
        }
    }

    /// The one of a hit's terms that it is sorted by.
    #[inline]
    pub(super) fn pick(&self, row: &[u32], terms: &TermList) -> Option<u32> {
        let takes_any = matches!(self.sort.value_type, SortType::Auto | SortType::String);
        let mut fitting =
            row.iter().copied().filter(|&ordinal| takes_any || is_whole_number(terms.get(ordinal)));
        match self.sort.mode {
            SortMode::First => fitting.next(),
            SortMode::Min => fitting.min(),
            SortMode::Max => fitting.max(),
        }
    }

    /// The value of a hit that has none in the field.
    pub(super) fn missing(&self) -> &'static [u8] {
        if self.sort.missing_first == self.sort.descending { HIGH } else { LOW }
    }

    /// The distance to a hit's first point. Without one it is greater than any number.
    pub(super) fn distance(&self, origin: Point, row: &[u32], terms: &TermList) -> PrefixCoded {
        let term = row.iter().map(|&ordinal| terms.get(ordinal)).find(|term| is_whole_number(term));
        let distance = |point| geo::haversine_km(origin, point) * 1000.0 / self.metres;
        exact_term(term.and_then(Point::from_term).map(distance).map_or(i64::MAX, f64_to_sortable))
    }

    /// Appends a value of `search_after` to `key`, or says what it should have been.
    fn push_given(&self, key: &mut Vec<u8>, value: &str) -> Result<(), &'static str> {
        if self.sort.by == SortBy::Score {
            // Bleve takes anything else for 0, even the `_score` that it puts in a hit's `sort`.
            key::push_score(key, value.parse().unwrap_or(0.0), self.descending);
            return Ok(());
        }
        let number = match self.value_type() {
            SortType::Auto | SortType::String => None,
            SortType::Number => Some(f64_to_sortable(value.parse().map_err(|_| "a number")?)),
            SortType::Date => Some(dates::parse_rfc3339(value).ok_or("a date in RFC 3339")?),
        };
        let term = number.map(exact_term);
        key::push_value(
            key,
            term.as_ref().map_or(value.as_bytes(), AsRef::as_ref),
            self.descending,
        );
        Ok(())
    }

    fn decode(&self, value: &[u8]) -> Option<String> {
        match self.value_type() {
            SortType::Auto | SortType::String => None,
            SortType::Date => whole_number(value).map(dates::format_rfc3339),
            SortType::Number => whole_number(value).map(|bits| match sortable_to_f64(bits) {
                f64::INFINITY => "+Inf".into(),
                f64::NEG_INFINITY => "-Inf".into(),
                number => number.to_string(),
            }),
        }
    }
}

fn exact_term(number: i64) -> PrefixCoded {
    PrefixCoded::encode(number, 0).expect("a shift of 0 is in range")
}
