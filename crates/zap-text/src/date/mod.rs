//! Dates in text: Bleve's date parsers, an application's own, and Go's layouts.
//!
//! ```
//! use zap_text::Registry;
//! use zap_text::date::ParsedDate;
//!
//! // A mapping can now say "date_format": "unix_day".
//! Registry::default().add_date_parser("unix_day", |text: &str| {
//!     let days: i32 = text.parse().ok()?;
//!     Some(ParsedDate::new(i128::from(days) * 86_400_000_000_000, "2006-01-02"))
//! });
//! ```

mod calendar;
mod layout;
mod parsers;
mod read;
mod styles;
mod write;

use std::fmt;
use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;

use layout::Layout;
pub(crate) use parsers::register;
use parsers::{Layouts, Timestamp};

/// From 1677-12-01T00:00:00Z to 2262-04-11T11:59:59Z.
const QUERY_RANGE: RangeInclusive<i64> = -9_217_238_400_000_000_000..=9_223_329_599_000_000_000;

/// What Bleve shows a date in if it was stored without a layout.
const RFC_3339: &str = "2006-01-02T15:04:05Z07:00";

/// Reads the dates of a `datetime` field, and the bounds of date queries.
///
/// Any `Fn(&str) -> Option<ParsedDate<'static>>` is one.
pub trait DateParser: Send + Sync + RefUnwindSafe + 'static {
    /// The date that all of `text` spells, if it spells one.
    fn parse(&self, text: &str) -> Option<ParsedDate<'_>>;

    /// A text that [`parse`](Self::parse) reads as exactly this many nanoseconds since 1970.
    /// An export asks for one if the date's stored layout gives a text that `parse` misreads.
    fn format(&self, _nanoseconds: i64) -> Option<String> {
        None
    }
}

impl<F> DateParser for F
where
    F: Fn(&str) -> Option<ParsedDate<'static>> + Send + Sync + RefUnwindSafe + 'static,
{
    fn parse(&self, text: &str) -> Option<ParsedDate<'_>> {
        self(text)
    }
}

impl fmt::Debug for dyn DateParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DateParser").finish_non_exhaustive()
    }
}

/// What a [`DateParser`] found in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParsedDate<'a> {
    /// Nanoseconds since 1970 in UTC. A date is indexed only if they fit in an `i64`.
    pub nanoseconds: i128,
    /// What is stored with the date, for hits to show it in: a layout of Go's `time` package such
    /// as `2006-01-02`, or `unix_sec`, `unix_milli`, `unix_micro` or `unix_nano`.
    pub layout: &'a str,
    /// Seconds east of UTC of the zone that it was written in.
    offset: i64,
}

impl<'a> ParsedDate<'a> {
    /// The date `nanoseconds` after 1970, which was written in `layout`.
    pub fn new(nanoseconds: i128, layout: &'a str) -> Self {
        Self { nanoseconds, layout, offset: 0 }
    }

    /// The date in RFC 3339, in the zone that it was written in and with any fraction of a second.
    pub fn to_rfc3339(&self) -> String {
        Layouts::standard().first().show_in_zone(self.nanoseconds, self.offset)
    }

    /// Its nanoseconds, if Bleve takes it as a bound of a date range query: from December 1677 to
    /// April 2262.
    pub fn query_bound(&self) -> Option<i64> {
        i64::try_from(self.nanoseconds).ok().filter(|nanoseconds| QUERY_RANGE.contains(nanoseconds))
    }
}

/// Bleve's default parser, `dateTimeOptional`.
pub fn standard() -> &'static dyn DateParser {
    Layouts::standard()
}

/// A date as Bleve prints it: in UTC and in its [`layout`](ParsedDate::layout), even if that leaves
/// part of it out. An empty layout gives RFC 3339 without a fraction.
pub fn show(nanoseconds: i64, layout: &str) -> String {
    match Timestamp::named(layout) {
        Some(unit) => unit.count(nanoseconds).to_string(),
        None if layout.is_empty() => Layout::new(RFC_3339).show(nanoseconds),
        None => Layout::new(layout).show(nanoseconds),
    }
}

/// A text that `layout` reads as exactly this date, in UTC if possible. If there is none, RFC 3339.
pub fn spell(nanoseconds: i64, layout: &str) -> String {
    let standard = Layouts::standard();
    let exact = match (Timestamp::named(layout), standard.find(layout)) {
        (Some(unit), _) => unit.format(nanoseconds),
        (_, Some(known)) => known.exact(nanoseconds),
        _ if layout.is_empty() => None,
        _ => Layout::new(layout).exact(nanoseconds),
    };
    exact.unwrap_or_else(|| standard.first().show(nanoseconds))
}
