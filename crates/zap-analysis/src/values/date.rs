//! Stored dates: nanoseconds since 1970, then the layout that they were written in.

use zap_text::date::{self, DateParser};

/// Stands between a stored date and its layout.
pub(crate) const LAYOUT_SEPARATOR: u8 = 0xff;

/// Reads a bound of a date range in a query string, as nanoseconds since 1970.
///
/// Bleve takes `2024-02-29T12:00:00+01:00`, `2024-02-29T12:00:00`, `2024-02-29 12:00:00`,
/// `2024-02-29 12:00:00 +0100` and `2024-02-29`, with or without a fraction of a second, from
/// December 1677 to April 2262. Anything else gives `None`. For a query that names its parser, see
/// [`Mapping::date_parser_named`](crate::Mapping::date_parser_named).
pub fn parse_query_date(text: &str) -> Option<i64> {
    date::standard().parse(text)?.query_bound()
}

/// A stored date as Bleve shows it in a hit's `fields`: in UTC and in its stored layout, even if
/// that leaves part of it out. `None` if the bytes are not a date.
///
/// ```
/// use zap_analysis::values::{PrefixCoded, date_in_hit};
///
/// let nanoseconds = PrefixCoded::encode(1_700_000_000_123_000_000, 0).unwrap();
/// let stored = [nanoseconds.as_ref(), b"\xffunix_milli"].concat();
/// assert_eq!(date_in_hit(&stored).unwrap(), "1700000000123");
/// assert_eq!(date_in_hit(nanoseconds.as_ref()).unwrap(), "2023-11-14T22:13:20Z");
/// ```
pub fn date_in_hit(stored: &[u8]) -> Option<String> {
    let (nanoseconds, layout) = split(stored)?;
    Some(date::show(nanoseconds, &String::from_utf8_lossy(layout)))
}

/// A stored date as a text that loses nothing: in its stored layout if possible, else as RFC 3339.
/// If the field's `parser` would misread that, it gets to spell the date itself.
pub(super) fn export(stored: &[u8], parser: Option<&dyn DateParser>) -> Option<String> {
    let (nanoseconds, layout) = split(stored)?;
    let text = date::spell(nanoseconds, str::from_utf8(layout).unwrap_or_default());
    let misreads = |parser: &&dyn DateParser| {
        parser.parse(&text).is_none_or(|date| date.nanoseconds != nanoseconds.into())
    };
    Some(parser.filter(misreads).and_then(|parser| parser.format(nanoseconds)).unwrap_or(text))
}

/// The nanoseconds and the layout of a stored date. Bleve before 2.3.10 stored no layout.
fn split(stored: &[u8]) -> Option<(i64, &[u8])> {
    let mut parts = stored.splitn(2, |&byte| byte == LAYOUT_SEPARATOR);
    Some((super::whole(parts.next()?)?, parts.next().unwrap_or_default()))
}
