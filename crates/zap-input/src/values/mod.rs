//! Reading one cell or string as text, a boolean, a number or a date.

pub(crate) mod date;
pub(crate) mod number;
mod respell;
pub(crate) mod stamp;

pub use self::date::DateOrder;
pub use self::number::Decimal;

/// What databases, spreadsheets and statistics programs write for no value, in any case.
const MISSING: [&str; 21] = [
    "NA",
    "N/A",
    "N.A.",
    "#N/A",
    "#NA",
    "<NA>",
    "NaN",
    "-NaN",
    "NaT",
    "NULL",
    "(null)",
    "\\N",
    "nil",
    "None",
    "undefined",
    "-",
    "--",
    "\u{2013}",
    "\u{2014}",
    "?",
    ".",
];

/// Why a value has two meanings, and the flags that choose one.
pub(crate) const SHORT_YEAR: (&str, &str) =
    ("has a year of two digits", "--date-order dmy, mdy or ymd");
pub(crate) const DAY_OR_MONTH: (&str, &str) =
    ("may have the day or the month first", "--date-order dmy or --date-order mdy");
pub(crate) const DECIMAL_MARK: (&str, &str) =
    ("depends on the decimal mark", "--decimal point or --decimal comma");

/// The type of the values in a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Text,
    Boolean,
    Number,
    Date,
}

/// A way to read a cell: a type and, for numbers and dates, a notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Text,
    Boolean,
    Number(Decimal),
    Date(DateOrder),
}

pub(crate) const POINT: Reading = Reading::Number(Decimal::Point);
pub(crate) const COMMA: Reading = Reading::Number(Decimal::Comma);
pub(crate) const READINGS: [Reading; 5] =
    [Reading::Boolean, POINT, COMMA, Reading::Date(DateOrder::Dmy), Reading::Date(DateOrder::Mdy)];

impl Reading {
    /// Appends `cell` as JSON if it can be read this way. If not, `json` may hold part of it.
    pub(crate) fn write(self, cell: &str, json: &mut Vec<u8>) -> bool {
        let value = cell.trim();
        match self {
            Self::Text => serde_json::to_writer(json, cell).is_ok(),
            Self::Number(decimal) => number::write(value, decimal, json).is_some(),
            Self::Date(order) => {
                date::parse(value, order).is_some_and(|date| Self::Text.write(&date, json))
            }
            Self::Boolean => {
                let word = ["true", "false"].into_iter().find(|w| value.eq_ignore_ascii_case(w));
                word.map(|word| json.extend_from_slice(word.as_bytes())).is_some()
            }
        }
    }

    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Boolean => "true or false",
            Self::Number(_) => "a number",
            Self::Date(_) => "a date from 1678 to 2261",
        }
    }

    pub(crate) fn column_type(self) -> ColumnType {
        match self {
            Self::Text => ColumnType::Text,
            Self::Boolean => ColumnType::Boolean,
            Self::Number(_) => ColumnType::Number,
            Self::Date(_) => ColumnType::Date,
        }
    }
}

/// Whether `cell` is a number, a date or a boolean in any spelling.
pub(crate) fn is_value(cell: &str) -> bool {
    number::is_code(cell) || READINGS.iter().any(|reading| reading.write(cell, &mut Vec::new()))
}

/// Whether `cell` stands for no value where numbers, dates or booleans are expected.
pub(crate) fn is_missing(cell: &str) -> bool {
    !cell.starts_with(|first: char| first.is_ascii_digit())
        && MISSING.iter().any(|marker| cell.eq_ignore_ascii_case(marker))
}

/// Enough of `cell` to recognise it in a message.
pub(crate) fn excerpt(cell: &str) -> &str {
    &cell[..cell.floor_char_boundary(60)]
}
