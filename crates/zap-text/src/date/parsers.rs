//! The built-in date parsers: lists of layouts, and Unix timestamps.

use std::sync::{Arc, LazyLock};

use serde_json::Value;

use super::layout::Layout;
use super::styles::{STYLES, Translate};
use super::{DateParser, ParsedDate};
use crate::{Definition, PartError, Registry};

/// The layouts of Bleve's `dateTimeOptional`, starting with RFC 3339.
const STANDARD_LAYOUTS: [&str; 5] = [
    "2006-01-02T15:04:05.999999999Z07:00",
    "2006-01-02T15:04:05",
    "2006-01-02 15:04:05",
    "2006-01-02 15:04:05 -0700",
    "2006-01-02",
];

pub(crate) fn register(registry: &mut Registry) {
    registry.add_date_parser("dateTimeOptional", Layouts::standard().clone());
    for unit in TIMESTAMPS {
        registry.add_date_parser(unit.name, unit);
    }
    for (name, translate) in STYLES {
        registry.add_type::<dyn DateParser>(name, move |definition| {
            Ok(Arc::new(Layouts::defined(definition, translate)?))
        });
    }
}

/// Tries several of Go's layouts in turn.
#[derive(Clone, Debug)]
pub(super) struct Layouts(Vec<Layout>);

impl Layouts {
    fn new(layouts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(layouts.into_iter().map(|text| Layout::new(text.as_ref())).collect())
    }

    fn defined(definition: &Definition<'_>, translate: Translate) -> Result<Self, PartError> {
        let formats = definition.get("layouts").and_then(Value::as_array);
        let formats = formats.ok_or_else(|| definition.needs("layouts", "a list of strings"))?;
        // Bleve skips whatever else the list holds.
        let layouts = formats.iter().filter_map(Value::as_str).map(|format| {
            translate(format).map_err(|cause| {
                definition.needs("layouts", &format!("well-formed, but in `{format}` {cause}"))
            })
        });
        Ok(Self::new(layouts.collect::<Result<Vec<_>, _>>()?))
    }

    /// Bleve's `dateTimeOptional`.
    pub(super) fn standard() -> &'static Self {
        static STANDARD: LazyLock<Layouts> = LazyLock::new(|| Layouts::new(STANDARD_LAYOUTS));
        &STANDARD
    }

    pub(super) fn first(&self) -> &Layout {
        &self.0[0]
    }

    pub(super) fn find(&self, text: &str) -> Option<&Layout> {
        self.0.iter().find(|layout| layout.text() == text)
    }
}

impl DateParser for Layouts {
    fn parse(&self, text: &str) -> Option<ParsedDate<'_>> {
        self.0.iter().find_map(|layout| layout.read(text))
    }

    fn format(&self, nanoseconds: i64) -> Option<String> {
        let mut spellings = self.0.iter().flat_map(|layout| layout.spellings(nanoseconds));
        spellings
            .find(|text| self.parse(text).is_some_and(|it| it.nanoseconds == nanoseconds.into()))
    }
}

/// Reads a whole number of some unit since 1970. Its name is stored in place of a layout.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timestamp {
    name: &'static str,
    /// The length of the unit.
    nanoseconds: i64,
}

const TIMESTAMPS: [Timestamp; 4] = [
    Timestamp { name: "unix_sec", nanoseconds: 1_000_000_000 },
    Timestamp { name: "unix_milli", nanoseconds: 1_000_000 },
    Timestamp { name: "unix_micro", nanoseconds: 1_000 },
    Timestamp { name: "unix_nano", nanoseconds: 1 },
];

impl Timestamp {
    pub(super) fn named(name: &str) -> Option<Self> {
        TIMESTAMPS.into_iter().find(|unit| unit.name == name)
    }

    /// The number of whole units in `nanoseconds`, rounded down.
    pub(super) fn count(&self, nanoseconds: i64) -> i64 {
        nanoseconds.div_euclid(self.nanoseconds)
    }
}

impl DateParser for Timestamp {
    fn parse(&self, text: &str) -> Option<ParsedDate<'_>> {
        let nanoseconds = text.parse::<i64>().ok()?.checked_mul(self.nanoseconds)?;
        Some(ParsedDate::new(nanoseconds.into(), self.name))
    }

    fn format(&self, nanoseconds: i64) -> Option<String> {
        (nanoseconds % self.nanoseconds == 0).then(|| self.count(nanoseconds).to_string())
    }
}
