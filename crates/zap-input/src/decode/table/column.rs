//! Choosing how to read a column, from all of its cells.

use super::options::ID;
use super::twins::Twins;
use crate::Problem;
use crate::decode::{Result, Settings, Warn};
use crate::values::{self, COMMA, ColumnType, POINT, READINGS, Reading, date, excerpt, number};

/// A cell and its line, for a message.
type Example = Option<(String, u64)>;

/// How well one reading suits a column.
struct Trial {
    reading: Reading,
    hits: u64,
    first_miss: Example,
    /// A cell that gives the same number as the earlier one beside it, though they differ.
    twin: Option<(String, (String, u64))>,
}

/// The statistics of one column's cells, from which its reading is chosen.
pub(super) struct Survey {
    name: String,
    /// The type that the flags or the mapping require.
    required: Option<ColumnType>,
    trials: Vec<Trial>,
    /// The cells that are neither empty nor a marker such as `NA`.
    filled: u64,
    first_marker: Example,
    has_unusual_dates: bool,
    twins: Twins,
    has_codes: bool,
    all_have_units: bool,
    is_order_given: bool,
    is_decimal_given: bool,
    /// The first cell whose value depends on the date order or the decimal mark.
    doubtful: Example,
    has_short_years: bool,
    /// Whether any such cell has a comma.
    doubts_comma: bool,
    json: Vec<u8>,
}

impl Survey {
    pub(super) fn new(name: &str, columns: usize, settings: &Settings) -> Self {
        let options = &settings.table;
        let is_id = name == ID || settings.id_field.as_deref() == Some(name);
        let required = match settings.declared.columns.get(name) {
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
        let trial = |reading| Trial { reading, hits: 0, first_miss: None, twin: None };
        Self {
            name: name.into(),
            required,
            trials: readings.into_iter().map(trial).collect(),
            filled: 0,
            first_marker: None,
            has_unusual_dates: false,
            twins: Twins::new(columns),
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
        self.filled > 0 || self.first_marker.is_some()
    }

    pub(super) fn add(&mut self, cell: &str, line: u64) {
        let cell = cell.trim();
        if cell.is_empty() {
            return;
        }
        let example = || (excerpt(cell).to_owned(), line);
        if values::is_missing(cell) {
            self.first_marker.get_or_insert_with(example);
            return;
        }
        self.filled += 1;
        self.has_codes |= number::is_code(cell);
        self.all_have_units = self.all_have_units && number::has_unit(cell);
        // A cell is ambiguous if two readings accept it and give different values.
        self.json.clear();
        let mut previous = 0..0;
        for trial in &mut self.trials {
            let start = self.json.len();
            if !trial.reading.write(cell, &mut self.json) {
                trial.first_miss.get_or_insert_with(example);
                continue;
            }
            trial.hits += 1;
            match trial.reading {
                _ if !previous.is_empty() => {}
                Reading::Number(_) if trial.twin.is_none() && trial.first_miss.is_none() => {
                    trial.twin = self.twins.add(&self.json[start..]).map(|twin| (twin, example()));
                }
                Reading::Date(_) if !self.has_unusual_dates => {
                    self.has_unusual_dates = date::is_unusual(cell);
                }
                _ => {}
            }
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

    /// `shown` is the decimal mark that the table's unambiguous columns use, if they agree.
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
                } else if date::has_unknown_zone(cell) {
                    warn(format!("{stays} has a zone whose name does not tell its offset"));
                }
                Ok(Reading::Text)
            }
            _ => match self.settle(best.reading, delimiter, shown) {
                Ok(reading) => {
                    self.report_changes(reading, warn);
                    Ok(reading)
                }
                Err(doubt) if self.may_stay_text() => {
                    warn(format!("column {:?} stays text, as {doubt}", self.name));
                    Ok(Reading::Text)
                }
                Err(doubt) => Err(Problem::Ambiguous(format!(
                    "column {0:?} is ambiguous: {doubt}, or keep it as it is with --text-columns {0:?}.",
                    self.name
                ))),
            },
        }
    }

    /// Whether earlier releases read the column as text. What they built must still build, so it
    /// is not refused for being ambiguous.
    fn may_stay_text(&self) -> bool {
        self.required.is_none() && (self.first_marker.is_some() || self.has_unusual_dates)
    }

    /// Warns of the cells that `reading` does not give back, unless the mapping asked for it.
    fn report_changes(&self, reading: Reading, warn: &Warn) {
        if self.required.is_some() {
            return;
        }
        let name = &self.name;
        let remedy = format!("--text-columns {name:?} keeps the column as text");
        if let Some((cell, line)) = &self.first_marker {
            warn(format!(
                "in column {name:?}, cells like {cell:?} at line {line} count as empty; {remedy}"
            ));
        }
        let trial = self.trials.iter().find(|trial| trial.reading == reading);
        if let Some((twin, (cell, line))) = trial.and_then(|trial| trial.twin.as_ref()) {
            warn(format!(
                "in column {name:?}, {cell:?} at line {line} gives the same number as an earlier \
                 {twin}; {remedy}"
            ));
        }
    }

    /// Chooses the date order or decimal mark for the type of `best`, or says why it cannot.
    fn settle(
        &self,
        best: Reading,
        delimiter: u8,
        shown: Option<Reading>,
    ) -> Result<Reading, String> {
        let Some((cell, line)) = &self.doubtful else { return Ok(best) };
        let is_tied = self.best().count() > 1;
        let (doubt, flags) = match best {
            Reading::Date(_) if self.has_short_years => values::SHORT_YEAR,
            Reading::Date(_) if is_tied => values::DAY_OR_MONTH,
            Reading::Number(_) if !self.is_decimal_given => {
                // Between commas, "1,5" may as well be a list. Semicolons hint at decimal commas.
                match (is_tied, shown) {
                    (false, _) if best == POINT || delimiter != b',' => {
                        return Ok(best);
                    }
                    (true, Some(shown)) => return Ok(shown),
                    (true, None) if !self.doubts_comma && delimiter != b';' => return Ok(POINT),
                    _ => values::DECIMAL_MARK,
                }
            }
            settled => return Ok(settled),
        };
        Err(format!("{cell:?} at line {line} {doubt}. Pass {flags}"))
    }
}

/// The reading of each column, or an error that names the flag that would settle one.
pub(super) fn decide(columns: &[Survey], delimiter: u8, warn: &Warn) -> Result<Vec<Reading>> {
    // Columns with markers such as `NA` count only if the others do not show the mark.
    let shown = [false, true].into_iter().find_map(|counts_all| {
        let counted = || columns.iter().filter(|column| counts_all || !column.may_stay_text());
        let shows = |reading| counted().any(|column| column.only_reading() == Some(reading));
        match (shows(POINT), shows(COMMA)) {
            (true, false) => Some(POINT),
            (false, true) => Some(COMMA),
            _ => None,
        }
    });
    columns.iter().map(|column| column.decide(delimiter, shown, warn)).collect()
}
