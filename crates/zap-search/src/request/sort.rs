//! The criteria that a request sorts by.

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::geo::Point;

/// One criterion of a request's order. It is ascending unless made [`descending`](Self::descending).
///
/// A string converts to one as in Bleve: `_score`, `_id` or a field's name, after `-` if descending.
///
/// ```
/// use zap_search::{Sort, SortMode};
///
/// assert_eq!(Sort::from("-year"), Sort::field("year").descending());
/// let cheapest_offer = Sort::field("offers.price").mode(SortMode::Min);
/// let nearest = Sort::distance("place", 2.35, 48.85).unit("km");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Sort {
    pub(crate) by: SortBy,
    pub(crate) descending: bool,
    pub(crate) value_type: SortType,
    pub(crate) mode: SortMode,
    pub(crate) missing_first: bool,
    pub(crate) unit: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SortBy {
    Score,
    Id,
    Field(String),
    Distance(String, Point),
}

/// Which of a field's terms a [`Sort`] looks at, and how a hit's `decoded_sort` shows them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortType {
    /// The values of a document that has only numbers or dates, and otherwise all terms.
    #[default]
    Auto,
    /// All terms.
    String,
    /// Numbers.
    Number,
    /// Dates, shown in RFC 3339.
    Date,
}

/// Which term a [`Sort`] takes of a hit that has several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortMode {
    /// The first that the index lists, which within one document is the least.
    #[default]
    First,
    /// The least.
    Min,
    /// The greatest.
    Max,
}

pub(super) const TYPES: [(&str, SortType); 4] = [
    ("auto", SortType::Auto),
    ("string", SortType::String),
    ("number", SortType::Number),
    ("date", SortType::Date),
];
pub(super) const MODES: [(&str, SortMode); 3] =
    [("default", SortMode::First), ("min", SortMode::Min), ("max", SortMode::Max)];
/// Each with whether hits without a value come first.
pub(super) const MISSING: [(&str, bool); 2] = [("last", false), ("first", true)];

impl Sort {
    pub(super) fn by(by: SortBy) -> Self {
        let (value_type, mode) = Default::default();
        Self { by, descending: false, value_type, mode, missing_first: false, unit: None }
    }

    /// By score. The best hits come first only if it is made descending.
    pub fn score() -> Self {
        Self::by(SortBy::Score)
    }

    /// By the bytes of the id.
    pub fn id() -> Self {
        Self::by(SortBy::Id)
    }

    /// By a field's terms. A text of several words has several, unless its analyzer is `keyword`.
    pub fn field(name: impl Into<String>) -> Self {
        Self::by(SortBy::Field(name.into()))
    }

    /// By how far the point in a field is from this one. A hit without a point is the farthest.
    pub fn distance(field: impl Into<String>, longitude: f64, latitude: f64) -> Self {
        Self::by(SortBy::Distance(field.into(), Point { lon: longitude, lat: latitude }))
    }

    /// Puts the greatest first.
    pub fn descending(self) -> Self {
        Self { descending: true, ..self }
    }

    /// For a field: says what its terms are.
    pub fn value_type(self, value_type: SortType) -> Self {
        Self { value_type, ..self }
    }

    /// For a field: chooses among a hit's terms.
    pub fn mode(self, mode: SortMode) -> Self {
        Self { mode, ..self }
    }

    /// For a field: puts the hits that have no value before the others, not after them.
    pub fn missing_first(self) -> Self {
        Self { missing_first: true, ..self }
    }

    /// For a distance: measures it in a unit such as `km` or `mi`, not in metres.
    pub fn unit(self, unit: impl Into<String>) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }

    fn to_json(&self) -> serde_json::Value {
        let short = |name: &str| format!("{}{name}", if self.descending { "-" } else { "" });
        let mut object = match &self.by {
            SortBy::Score => return short("_score").into(),
            SortBy::Id => return short("_id").into(),
            // A name such as `_id` or `-a` would be read back as something else.
            SortBy::Field(name) if Self::from(short(name)) == *self => return short(name).into(),
            SortBy::Field(name) => json!({"by": "field", "field": name}),
            SortBy::Distance(name, Point { lon, lat }) => {
                json!({"by": "geo_distance", "field": name, "location": {"lon": lon, "lat": lat}})
            }
        };
        let options = [
            ("type", unless_default(&TYPES, self.value_type)),
            ("mode", unless_default(&MODES, self.mode)),
            ("missing", unless_default(&MISSING, self.missing_first)),
            ("unit", self.unit.as_deref()),
        ];
        for (key, value) in options.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            object[key] = value.into();
        }
        if self.descending {
            object["desc"] = true.into();
        }
        object
    }
}

/// The name of `value`, unless it is the first of `names`.
fn unless_default<T: PartialEq>(names: &[(&'static str, T)], value: T) -> Option<&'static str> {
    names[1..].iter().find(|(_, named)| *named == value).map(|(name, _)| *name)
}

impl From<&str> for Sort {
    fn from(text: &str) -> Self {
        let sort = match text.strip_prefix(['-', '+']).unwrap_or(text) {
            "_score" => Self::score(),
            "_id" => Self::id(),
            name => Self::field(name),
        };
        Self { descending: text.starts_with('-'), ..sort }
    }
}

impl From<String> for Sort {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&String> for Sort {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl Serialize for Sort {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
