//! Working out the values of a field that is not stored from its terms.

use serde_json::Value;
use zap_analysis::values::{PrefixCoded, sortable_to_f64, to_json};
use zap_segment::{Field, ValueType};

use crate::Result;

/// Read as a number, every date from 1838 to 2101 is closer to zero than this.
const DATE_MAGNITUDE: f64 = 1e-30;

/// Tells the types of one field's terms, which must come in ascending order.
pub(super) struct TermTypes {
    is_boolean: bool,
    /// The numbers and dates so far, ascending. They come before the terms for their ranges.
    codes: Vec<i64>,
}

impl TermTypes {
    pub(super) fn new(field: Field<'_>) -> Result<Self> {
        let truths = [field.postings_list(b"F")?, field.postings_list(b"T")?];
        let is_boolean = truths.iter().flatten().count() as u64 == field.term_count()?;
        Ok(Self { is_boolean, codes: Vec::new() })
    }

    /// The type of the value that `term` spells. `None` if it only speeds up a range of values.
    pub(super) fn of(&mut self, term: &[u8]) -> Option<ValueType> {
        let is_binary = || term.contains(&0) || str::from_utf8(term).is_err();
        Some(match PrefixCoded::decode(term) {
            Some((code, 0)) => {
                self.codes.push(code);
                let is_tiny = code != 0 && sortable_to_f64(code).abs() < DATE_MAGNITUDE;
                if is_tiny { ValueType::DATE } else { ValueType::NUMBER }
            }
            // Some words, such as `Delta`, decode too.
            Some((start, shift)) if self.has_code_in(start, shift) => return None,
            _ if self.is_boolean => ValueType::BOOLEAN,
            _ if term.len() == 16 && is_binary() => ValueType::IP,
            _ => ValueType::TEXT,
        })
    }

    fn has_code_in(&self, start: i64, shift: u32) -> bool {
        self.codes.binary_search_by_key(&(start >> shift), |code| code >> shift).is_ok()
    }
}

/// A value as its document's text has it, without quotes. `None` if it does not decode.
pub(super) fn spell(value_type: ValueType, bytes: &[u8]) -> Option<String> {
    match to_json(value_type, bytes) {
        Value::String(text) => Some(text),
        Value::Object(_) if value_type != ValueType::GEO_SHAPE => None,
        other => Some(other.to_string()),
    }
}
