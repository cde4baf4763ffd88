//! Dates: nanoseconds since 1970, and the layout that they were written in.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::layout::Layout;

/// Stands between a stored date and its layout.
pub(crate) const LAYOUT_SEPARATOR: u8 = 0xff;

/// The layouts of Bleve's `dateTimeOptional`, starting with RFC 3339.
const STANDARD_LAYOUTS: [&str; 5] = [
    "2006-01-02T15:04:05.999999999Z07:00",
    "2006-01-02T15:04:05",
    "2006-01-02 15:04:05",
    "2006-01-02 15:04:05 -0700",
    "2006-01-02",
];

/// From 1677-12-01T00:00:00Z to 2262-04-11T11:59:59Z.
const QUERY_RANGE: RangeInclusive<i64> = -9_217_238_400_000_000_000..=9_223_329_599_000_000_000;

/// Tries several layouts in turn.
#[derive(Clone, Debug)]
pub(crate) struct DateParser {
    layouts: Vec<Layout>,
}

impl DateParser {
    /// Fails with the first layout that is not supported.
    pub(crate) fn new<'a>(layouts: &[&'a str]) -> Result<Self, &'a str> {
        let layouts = layouts.iter().map(|&text| Layout::new(text).ok_or(text));
        Ok(Self { layouts: layouts.collect::<Result<_, _>>()? })
    }

    pub(crate) fn standard() -> &'static Self {
        static STANDARD: LazyLock<DateParser> =
            LazyLock::new(|| DateParser::new(&STANDARD_LAYOUTS).expect("these are supported"));
        &STANDARD
    }

    /// Nanoseconds since 1970, which may be too many to index, and the layout that matched.
    pub(crate) fn parse(&self, text: &str) -> Option<(i128, &str)> {
        self.layouts.iter().find_map(|layout| Some((layout.parse(text)?, layout.text())))
    }
}

/// Reads a bound of a date range in a query string, as nanoseconds since 1970.
///
/// Bleve takes `2024-02-29T12:00:00+01:00`, `2024-02-29T12:00:00`, `2024-02-29 12:00:00`,
/// `2024-02-29 12:00:00 +0100` and `2024-02-29`, with or without a fraction of a second, from
/// December 1677 to April 2262. Anything else gives `None`.
pub fn parse_query_date(text: &str) -> Option<i64> {
    let (nanoseconds, _) = DateParser::standard().parse(text)?;
    i64::try_from(nanoseconds).ok().filter(|nanoseconds| QUERY_RANGE.contains(nanoseconds))
}

/// Writes a date in `layout` if that loses nothing, and otherwise as RFC 3339.
pub(super) fn format(nanoseconds: i64, layout: Option<&str>) -> String {
    let standard = &DateParser::standard().layouts;
    let faithful = |layout: &Layout| {
        let text = layout.format(nanoseconds);
        (layout.parse(&text) == Some(nanoseconds.into())).then_some(text)
    };
    layout
        // Some of Bleve's parsers store their name, such as `unix_sec`, in place of a layout.
        .filter(|text| !text.starts_with("unix_"))
        .and_then(|text| match standard.iter().find(|known| known.text() == text) {
            Some(known) => faithful(known),
            None => faithful(&Layout::new(text)?),
        })
        .unwrap_or_else(|| standard[0].format(nanoseconds))
}
