//! Choosing how to read a column, from all of its cells.

use anyhow::{Result, bail};

use super::super::{Settings, Warn};
use super::date::{self, DateOrder};
use super::header::ID;
use super::number::{self, Decimal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Text,
    Boolean,
    Number,
    Date,
}

/// A type, and how it is spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Text,
    Boolean,
    Number(Decimal),
    Date(DateOrder),
}

const POINT: Reading = Reading::Number(Decimal::Point);
const COMMA: Reading = Reading::Number(Decimal::Comma);
const READINGS: [Reading; 5] =
    [Reading::Boolean, POINT, COMMA, Reading::Date(DateOrder::Dmy), Reading::Date(DateOrder::Mdy)];

impl Reading {
    /// Appends `cell` as JSON if it can be read this way. If not, `json` may hold part of it.
    pub(super) fn write(self, cell: &str, json: &mut Vec<u8>) -> bool {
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

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Boolean => "true or false",
            Self::Number(_) => "a number",
            Self::Date(_) => "a date from 1678 to 2261",
        }
    }

    fn column_type(self) -> ColumnType {
        match self {
            Self::Text => ColumnType::Text,
            Self::Boolean => ColumnType::Boolean,
            Self::Number(_) => ColumnType::Number,
            Self::Date(_) => ColumnType::Date,
        }
    }
}

/// Whether `cell` is a number, a date or a boolean in any spelling.
pub(super) fn is_value(cell: &str) -> bool {
    number::is_code(cell) || READINGS.iter().any(|reading| reading.write(cell, &mut Vec::new()))
}

/// Enough of `cell` to recognise it in a message.
pub(super) fn excerpt(cell: &str) -> &str {
    &cell[..cell.floor_char_boundary(60)]
}

/// A cell and its line, for a message.
type Example = Option<(String, u64)>;

/// How well one reading suits a column.
struct Trial {
    reading: Reading,
    hits: u64,
    first_miss: Example,
}

/// What the cells of one column have shown so far.
pub(super) struct Survey {
    name: String,
    /// The type that the flags or the mapping require.
    required: Option<ColumnType>,
    trials: Vec<Trial>,
    filled: u64,
    has_codes: bool,
    all_have_units: bool,
    is_order_given: bool,
    is_decimal_given: bool,
    /// The first cell that has two meanings.
    doubtful: Example,
    has_short_years: bool,
    /// Whether any number that is in doubt has a comma.
    doubts_comma: bool,
    json: Vec<u8>,
}

impl Survey {
    pub(super) fn new(name: &str, settings: &Settings) -> Self {
        let options = &settings.table;
        let is_id = name == ID || settings.id_field.as_deref() == Some(name);
        let required = match settings.declared.get(name) {
            _ if name == ID || options.text_columns.iter().any(|text| text == name) => {
                Some(ColumnType::Text)
            }
            declared => declared.copied().or(is_id.then_some(ColumnType::Text)),
        };
        let mut readings = READINGS
            .map(|reading| match reading {
                Reading::Number(usual) => Reading::Number(options.decimal.unwrap_or(usual)),
                Reading::Date(usual) => Reading::Date(options.date_order.unwrap_or(usual)),
                other => other,
            })
            .to_vec();
        readings.dedup();
        readings.retain(|reading| required.is_none_or(|only| only == reading.column_type()));
        let trial = |reading| Trial { reading, hits: 0, first_miss: None };
        Self {
            name: name.into(),
            required,
            trials: readings.into_iter().map(trial).collect(),
            filled: 0,
            has_codes: false,
            all_have_units: true,
            is_order_given: options.date_order.is_some(),
            is_decimal_given: options.decimal.is_some(),
            doubtful: None,
            has_short_years: false,
            doubts_comma: false,
            json: Vec::new(),
        }
    }

    pub(super) fn is_used(&self) -> bool {
        self.filled > 0
    }

    pub(super) fn add(&mut self, cell: &str, line: u64) {
        let cell = cell.trim();
        if cell.is_empty() {
            return;
        }
        self.filled += 1;
        self.has_codes |= number::is_code(cell);
        self.all_have_units = self.all_have_units && number::has_unit(cell);
        let example = || (excerpt(cell).to_owned(), line);
        // Each reading that suits the cell is compared with the one before it.
        self.json.clear();
        let mut previous = 0..0;
        for trial in &mut self.trials {
            let start = self.json.len();
            if !trial.reading.write(cell, &mut self.json) {
                trial.first_miss.get_or_insert_with(example);
                continue;
            }
            trial.hits += 1;
            let differs = !previous.is_empty() && self.json[previous] != self.json[start..];
            let is_short = matches!(trial.reading, Reading::Date(_))
                && !self.is_order_given
                && date::has_short_year(cell);
            if differs || is_short || trial.reading == COMMA && cell.contains([',', '.']) {
                self.doubtful.get_or_insert_with(example);
                self.doubts_comma |= cell.contains(',');
                self.has_short_years |= is_short;
            }
            previous = start..self.json.len();
        }
    }

    /// The readings that suit the most cells.
    fn best(&self) -> impl Iterator<Item = &Trial> {
        let most = self.trials.iter().map(|trial| trial.hits).max();
        self.trials.iter().filter(move |trial| Some(trial.hits) == most)
    }

    /// The reading that alone suits every cell.
    fn only_reading(&self) -> Option<Reading> {
        let mut suited = self.trials.iter().filter(|trial| trial.first_miss.is_none());
        suited.next().filter(|_| suited.next().is_none()).map(|trial| trial.reading)
    }

    /// `shown` is the way in which the table's other columns write numbers.
    fn decide(&self, delimiter: u8, shown: Option<Reading>, warn: &Warn) -> Result<Reading> {
        let Some(best) = self.best().next() else { return Ok(Reading::Text) };
        match (self.required, &best.first_miss) {
            (None, _) if self.has_codes || self.filled == 0 => Ok(Reading::Text),
            (None, Some((cell, line))) => {
                let stays =
                    format!("column {:?} stays text, as {cell:?} at line {line}", self.name);
                if best.hits * 2 >= self.filled {
                    warn(format!("{stays} is not {}", best.reading.noun()));
                } else if self.all_have_units {
                    warn(format!("{stays} has a unit"));
                }
                Ok(Reading::Text)
            }
            _ => self.settle(best.reading, delimiter, shown),
        }
    }

    /// Chooses between the spellings of the type that `best` has.
    fn settle(&self, best: Reading, delimiter: u8, shown: Option<Reading>) -> Result<Reading> {
        let name = &self.name;
        let Some((cell, line)) = &self.doubtful else { return Ok(best) };
        let is_tied = self.best().count() > 1;
        let (doubt, flags) = match best {
            Reading::Date(_) if self.has_short_years => {
                ("has a year of two digits", "--date-order dmy, mdy or ymd")
            }
            Reading::Date(_) if is_tied => {
                ("may have the day or the month first", "--date-order dmy or --date-order mdy")
            }
            Reading::Number(_) if !self.is_decimal_given => {
                // Between commas, "1,5" may as well be a list. Semicolons hint at decimal commas.
                match (is_tied, shown) {
                    (false, _) if best == POINT || delimiter != b',' => {
                        return Ok(best);
                    }
                    (true, Some(shown)) => return Ok(shown),
                    (true, None) if !self.doubts_comma && delimiter != b';' => return Ok(POINT),
                    _ => ("depends on the decimal mark", "--decimal point or --decimal comma"),
                }
            }
            settled => return Ok(settled),
        };
        bail!(
            "column {name:?} is ambiguous: {cell:?} at line {line} {doubt}\n\
             Pass {flags}, or keep it as it is with --text-columns {name:?}."
        )
    }
}

/// The reading of each column, or an error that names the flag that would settle one.
pub(super) fn decide(columns: &[Survey], delimiter: u8, warn: &Warn) -> Result<Vec<Reading>> {
    let shows = |reading| columns.iter().any(|column| column.only_reading() == Some(reading));
    let shown = match (shows(POINT), shows(COMMA)) {
        (true, false) => Some(POINT),
        (false, true) => Some(COMMA),
        _ => None,
    };
    columns.iter().map(|column| column.decide(delimiter, shown, warn)).collect()
}
