//! Reading a term as the value that it was made from.

use serde_json::Value;
use zap_segment::ValueType;

use super::{PrefixCoded, to_json};

/// What a term stands for in a field of numbers, dates or addresses.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Term {
    /// One value, as [`to_json`] gives it.
    Value(Value),
    /// A run of values. Bleve indexes such terms beside each value, to make ranges quick.
    Coarse,
    /// Not a term of that type.
    Other,
}

impl Term {
    /// Terms do not say whether they are numbers or dates, so the caller does.
    pub fn decode(term: &[u8], value_type: ValueType) -> Self {
        let is_coded = [ValueType::NUMBER, ValueType::DATE].contains(&value_type);
        if is_coded && matches!(PrefixCoded::decode(term), Some((_, 1..))) {
            return Self::Coarse;
        }
        match to_json(value_type, term) {
            Value::Object(_) => Self::Other,
            value => Self::Value(value),
        }
    }
}
