//! How numbers, dates and other values that are not text become terms and stored bytes.
//!
//! ```
//! use zap::ValueType;
//! use zap_analysis::values::{PrefixCoded, f64_to_sortable, to_json};
//!
//! let stored = PrefixCoded::encode(f64_to_sortable(2.5), 0).unwrap();
//! assert_eq!(to_json(ValueType::NUMBER, stored.as_ref()), 2.5);
//! ```

mod calendar;
mod date;
pub(crate) mod geo;
mod layout;
mod numeric;

use std::net::Ipv6Addr;

pub use date::parse_query_date;
pub(crate) use date::{DateParser, LAYOUT_SEPARATOR};
pub use numeric::{PrefixCoded, f64_to_sortable, sortable_to_f64};
use serde_json::{Number, Value, json};
use zap::ValueType;

/// Decodes a stored value into the JSON that maps to it again.
///
/// | Type | JSON |
/// |---|---|
/// | Number, boolean | Itself; a whole number has no fraction |
/// | Date | A string in UTC, in the layout that it was read with, or else RFC 3339 |
/// | Geo point | `[longitude, latitude]` |
/// | IP address | A string |
/// | Text and other types | A string |
///
/// Bytes that are not what their type says become `{"hex":"00ff"}`.
pub fn to_json(value_type: ValueType, bytes: &[u8]) -> Value {
    let decoded = match value_type {
        ValueType::NUMBER => whole(bytes).and_then(|bits| number_to_json(sortable_to_f64(bits))),
        ValueType::DATE => date_to_json(bytes),
        ValueType::BOOLEAN => matches!(bytes, b"T" | b"F").then(|| Value::Bool(bytes == b"T")),
        ValueType::GEO_POINT => whole(bytes).map(|code| json!(geo::decode(code))),
        ValueType::IP => <[u8; 16]>::try_from(bytes)
            .ok()
            .map(|octets| Ipv6Addr::from(octets).to_canonical().to_string().into()),
        _ => str::from_utf8(bytes).ok().map(Value::from),
    };
    decoded.unwrap_or_else(
        || json!({ "hex": bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>() }),
    )
}

/// The integer in a prefix-coded value that has lost no bits.
fn whole(bytes: &[u8]) -> Option<i64> {
    PrefixCoded::decode(bytes).and_then(|(value, shift)| (shift == 0).then_some(value))
}

fn number_to_json(number: f64) -> Option<Value> {
    const EXACT_INTEGERS: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    // Bits are compared because -0 has terms of its own.
    if number.abs() <= EXACT_INTEGERS && (number as i64 as f64).to_bits() == number.to_bits() {
        return Some((number as i64).into());
    }
    Number::from_f64(number).map(Value::Number)
}

fn date_to_json(bytes: &[u8]) -> Option<Value> {
    let mut parts = bytes.splitn(2, |&byte| byte == LAYOUT_SEPARATOR);
    let nanoseconds = whole(parts.next()?)?;
    let layout = parts.next().and_then(|layout| str::from_utf8(layout).ok());
    Some(date::format(nanoseconds, layout).into())
}
