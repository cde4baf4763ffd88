//! Dates in requests and their answers.

use zap_analysis::Mapping;
use zap_analysis::values::ParsedDate;

/// The parser for a bound that names none.
const STANDARD_PARSER: &str = "dateTimeOptional";
const RFC_3339: &str = "2006-01-02T15:04:05.999999999Z07:00";
/// 0001-01-01T00:00:00Z, which in Go stands for no date at all.
const ZERO_TIME: i128 = -62_135_596_800_000_000_000;

/// A bound of a facet's range, as nanoseconds since 1970 and in RFC 3339. `None` is no bound.
pub(crate) fn parse_bound(
    mapping: &Mapping,
    parser: Option<&str>,
    text: &str,
) -> Result<Option<(i128, String)>, String> {
    let name = parser.unwrap_or(STANDARD_PARSER);
    let parser = mapping.date_parser_named(name).map_err(|error| error.to_string())?;
    let date = parser.parse(text).ok_or_else(|| format!("{text:?} is not a date for `{name}`"))?;
    Ok((date.nanoseconds != ZERO_TIME).then(|| (date.nanoseconds, date.to_rfc3339())))
}

/// Nanoseconds since 1970. A date too far from then is taken as the nearest that an index can hold.
pub(crate) fn parse_rfc3339(text: &str) -> Option<i64> {
    let date =
        zap_analysis::text::date::standard().parse(text).filter(|it| it.layout == RFC_3339)?;
    Some(date.nanoseconds.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}

pub(crate) fn format_rfc3339(nanoseconds: i64) -> String {
    ParsedDate::new(nanoseconds.into(), RFC_3339).to_rfc3339()
}
