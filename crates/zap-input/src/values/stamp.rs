//! Dates that are written as numbers. Only the number's size tells its unit.

use zap_analysis::values::{PrefixCoded, parse_query_date, to_json};
use zap_segment::ValueType;

use super::number::is_digits;

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400 * SECOND;
/// A spreadsheet's number for 1970-01-01.
const FIRST_DAY_OF_1970: i64 = 25_569;

/// The date that a number probably stands for.
pub(crate) struct Stamp {
    /// In a layout that Bleve reads.
    pub(crate) date: String,
    /// What the number is taken for.
    pub(crate) meaning: &'static str,
}

impl Stamp {
    pub(crate) fn parse(number: &str) -> Option<Self> {
        let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
        if !is_digits(whole) || !is_digits(fraction) || whole.starts_with('0') {
            return None;
        }
        let count: i64 = whole.parse().ok()?;
        let billionths: i64 = format!("{fraction:0<9.9}").parse().ok()?;
        let (unit, meaning) = match whole.len() {
            5 => return Self::of_spreadsheet(count, billionths),
            8 if billionths == 0 => {
                let date = [&whole[..4], &whole[4..6], &whole[6..]].join("-");
                let meaning = "a year, month and day";
                return parse_query_date(&date).map(|_| Self { date, meaning });
            }
            9 | 10 => (SECOND, "seconds since 1970"),
            12 | 13 => (1_000_000, "milliseconds since 1970"),
            15 | 16 => (1_000, "microseconds since 1970"),
            18 | 19 => (1, "nanoseconds since 1970"),
            _ => return None,
        };
        let nanoseconds = count.checked_mul(unit)?.checked_add(billionths * unit / SECOND)?;
        Some(Self { date: spell(nanoseconds)?, meaning })
    }

    /// The fraction is the time of day, to the nearest second and in no zone.
    fn of_spreadsheet(day: i64, billionths: i64) -> Option<Self> {
        let seconds = (billionths * 86_400 + SECOND / 2) / SECOND;
        let date = spell((day - FIRST_DAY_OF_1970) * DAY + seconds * SECOND)?;
        let date = date.trim_end_matches("T00:00:00Z").trim_end_matches('Z').replace('T', " ");
        Some(Self { date, meaning: "a spreadsheet's day number" })
    }
}

/// Nanoseconds since 1970 in the layout of RFC 3339.
pub(crate) fn spell(nanoseconds: i64) -> Option<String> {
    let stored = PrefixCoded::encode(nanoseconds, 0)?;
    to_json(ValueType::DATE, stored.as_ref()).as_str().map(String::from)
}
