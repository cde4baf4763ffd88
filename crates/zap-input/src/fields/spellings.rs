//! What the values of one JSON field could be read as, and the reading that they agree on.

use zap_analysis::values::parse_query_date;

use super::scan::Scalar;
use crate::declared::Expected;
use crate::values::stamp::Stamp;
use crate::values::{self, ColumnType, DateOrder, Decimal, Reading, date, number};
use crate::{Place, TableOptions};

/// A field with this much other text and nothing to convert is not looked at any longer.
const PLAINLY_TEXT: u64 = 64;

/// A value as a message shows it, and its place.
#[derive(Clone, Debug)]
pub(super) struct Example {
    pub(super) shown: String,
    pub(super) place: Place,
    /// What it probably is, if it is a number in place of a date.
    pub(super) meaning: Option<&'static str>,
}

/// The values that could be converted to one type. Most fields have none, and there can be 65,535
/// fields, so the examples are boxed.
#[derive(Debug, Default)]
struct Candidates {
    /// How many suit each of the type's two [`readings`].
    hits: [u64; 2],
    first: Option<Box<Example>>,
    /// The first whose value depends on the reading.
    doubtful: Option<Box<Example>>,
    has_short_years: bool,
}

#[derive(Debug, Default)]
pub(super) struct Spellings {
    /// The values that are numbers or dates as they stand.
    pub(super) numbers: u64,
    pub(super) dates: u64,
    other_texts: u64,
    as_date: Candidates,
    /// For the declared type, or else for numbers.
    as_other: Candidates,
}

/// How a field's values would be converted.
pub(super) struct Verdict<'a> {
    pub(super) reading: Reading,
    pub(super) example: &'a Example,
    /// Why `example` has two meanings, and the flags that choose one.
    pub(super) doubt: Option<(&'static str, &'static str)>,
}

impl Spellings {
    pub(super) fn add(
        &mut self,
        value: &Scalar<'_>,
        expected: Expected,
        options: &TableOptions,
        place: impl Fn() -> Place,
    ) {
        let text = match (expected, value) {
            (Expected::Declared(only), _) => {
                let candidates =
                    if only == ColumnType::Date { &mut self.as_date } else { &mut self.as_other };
                candidates.add(value, readings(only, options), true, &place);
                return;
            }
            (_, Scalar::Text(text)) => text.trim(),
            (_, Scalar::Number(_)) => return self.numbers += 1,
            (_, Scalar::Boolean(_)) => return,
        };
        if text.is_empty() || values::is_missing(text) {
            return;
        }
        if text.len() > date::MAX_LEN {
            self.other_texts += 1;
        } else if parse_query_date(text).is_some() {
            self.dates += 1;
        } else if self.as_other.first.is_some() && number::is_digits(text) {
            // Strings of digits are common, and tell nothing of the decimal mark.
            self.other_texts += 1;
        } else if self.as_other.add(value, readings(ColumnType::Number, options), false, &place)
            || !self.as_date.add(value, readings(ColumnType::Date, options), false, &place)
        {
            self.other_texts += 1;
        }
    }

    /// Like [`add`](Self::add) for an undeclared field. Prose, which is most of it, is not read.
    #[inline]
    pub(super) fn add_stored_text(
        &mut self,
        text: &[u8],
        options: &TableOptions,
        place: impl Fn() -> Place,
    ) {
        if text.len() > date::MAX_LEN || self.is_plainly_text() {
            self.other_texts += 1;
        } else if let Ok(text) = str::from_utf8(text) {
            self.add(&Scalar::Text(text.into()), Expected::Anything, options, place);
        }
    }

    fn is_plainly_text(&self) -> bool {
        self.other_texts >= PLAINLY_TEXT && self.numbers + self.dates + self.as_date.most() == 0
    }

    /// Adds the values that came `later`.
    pub(super) fn merge(&mut self, later: Self) {
        self.numbers += later.numbers;
        self.dates += later.dates;
        self.other_texts += later.other_texts;
        self.as_date.merge(later.as_date);
        self.as_other.merge(later.as_other);
    }

    /// An undeclared field is of numbers if it has a true one, as `"90210"` alone may well be text.
    /// It is of dates if most of its strings are.
    pub(super) fn verdict(
        &self,
        expected: Expected,
        options: &TableOptions,
    ) -> Option<Verdict<'_>> {
        let (candidates, column_type) = match expected {
            Expected::Declared(ColumnType::Date) => (&self.as_date, ColumnType::Date),
            Expected::Declared(other) => (&self.as_other, other),
            _ if self.numbers > 0 && self.as_other.most() > 0 => {
                (&self.as_other, ColumnType::Number)
            }
            _ if self.as_date.most() + self.dates >= self.other_texts => {
                (&self.as_date, ColumnType::Date)
            }
            _ => return None,
        };
        let Candidates { hits: [usual, other], first, doubtful, has_short_years } = candidates;
        let doubt = match column_type {
            _ if *has_short_years && options.date_order.is_none() => Some(values::SHORT_YEAR),
            _ if usual != other || doubtful.is_none() => None,
            ColumnType::Date => options.date_order.is_none().then_some(values::DAY_OR_MONTH),
            _ => Some(values::DECIMAL_MARK),
        };
        let example = doubt.and(doubtful.as_ref()).or(first.as_ref())?;
        let reading = readings(column_type, options)[usize::from(other > usual)];
        Some(Verdict { reading, example, doubt })
    }
}

impl Candidates {
    fn most(&self) -> u64 {
        self.hits[0].max(self.hits[1])
    }

    /// Whether either reading converts `value`.
    fn add(
        &mut self,
        value: &Scalar<'_>,
        readings: [Reading; 2],
        is_declared: bool,
        place: impl Fn() -> Place,
    ) -> bool {
        let [usual, other] =
            readings.map(|reading| convert(value, reading, is_declared, is_declared));
        if usual.is_none() && other.is_none() {
            return false;
        }
        self.hits[0] += u64::from(usual.is_some());
        self.hits[1] += u64::from(other.is_some());
        let is_date = matches!(readings[0], Reading::Date(_));
        let text = value.spelling().trim();
        let example = || Example {
            shown: match value {
                Scalar::Text(_) => format!("{:?}", values::excerpt(text)),
                _ => values::excerpt(text).into(),
            },
            place: place(),
            meaning: Stamp::parse(text).filter(|_| is_date).map(|stamp| stamp.meaning),
        };
        self.first.get_or_insert_with(|| Box::new(example()));
        let is_short = is_date && date::has_short_year(text);
        // In JSON a point alone is a decimal point.
        let differs =
            usual.zip(other).is_some_and(|(a, b)| a != b) && (is_date || text.contains(','));
        if is_short && !self.has_short_years || differs && self.doubtful.is_none() {
            self.doubtful = Some(Box::new(example()));
        }
        self.has_short_years |= is_short;
        true
    }

    fn merge(&mut self, later: Self) {
        self.hits = [self.hits[0] + later.hits[0], self.hits[1] + later.hits[1]];
        self.first = self.first.take().or(later.first);
        if self.doubtful.is_none() || later.has_short_years && !self.has_short_years {
            self.doubtful = later.doubtful;
        }
        self.has_short_years |= later.has_short_years;
    }
}

impl Scalar<'_> {
    pub(super) fn spelling(&self) -> &str {
        match self {
            Self::Text(text) => text,
            Self::Number(source) | Self::Boolean(source) => source,
        }
    }
}

/// The usual way to read a type and the other one, unless the options have chosen.
fn readings(column_type: ColumnType, options: &TableOptions) -> [Reading; 2] {
    match column_type {
        ColumnType::Text => [Reading::Text; 2],
        ColumnType::Boolean => [Reading::Boolean; 2],
        ColumnType::Number => [Decimal::Point, Decimal::Comma]
            .map(|mark| Reading::Number(options.decimal.unwrap_or(mark))),
        ColumnType::Date => [DateOrder::Dmy, DateOrder::Mdy]
            .map(|order| Reading::Date(options.date_order.unwrap_or(order))),
    }
}

/// The JSON for `value` in `reading`, if it suits that and is not so already.
pub(super) fn convert(
    value: &Scalar<'_>,
    reading: Reading,
    is_declared: bool,
    reads_stamps: bool,
) -> Option<Vec<u8>> {
    let (text, mut json) = (value.spelling(), Vec::new());
    let is_converted = match (reading, value) {
        (Reading::Text, Scalar::Text(_)) => false,
        (Reading::Text, _) => reading.write(text, &mut json),
        (Reading::Date(_), _) if reads_stamps && let Some(stamp) = Stamp::parse(text.trim()) => {
            Reading::Text.write(&stamp.date, &mut json)
        }
        (Reading::Date(_), _) if parse_query_date(text).is_some() => false,
        (Reading::Number(_), _) if !is_declared && number::is_code(text.trim()) => false,
        (_, Scalar::Text(_)) => reading.write(text, &mut json),
        _ => false,
    };
    is_converted.then_some(json)
}
