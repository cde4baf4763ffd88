//! How numbers, dates and other values that are not text become terms and stored bytes.
//!
//! ```
//! use zap_segment::ValueType;
//! use zap_analysis::values::{PrefixCoded, f64_to_sortable, to_json};
//!
//! let stored = PrefixCoded::encode(f64_to_sortable(2.5), 0).unwrap();
//! assert_eq!(to_json(ValueType::NUMBER, stored.as_ref()), 2.5);
//! ```

mod date;
pub(crate) mod geo;
mod numeric;
pub(crate) mod s2;
mod term;
mod vector;

use std::net::Ipv6Addr;

pub(crate) use date::LAYOUT_SEPARATOR;
pub use date::{date_in_hit, parse_query_date};
pub use numeric::{PrefixCoded, f64_to_sortable, sortable_to_f64};
use serde_json::{Number, Value, json};
pub use term::Term;
pub use vector::vector_from_base64;
pub(crate) use vector::vector_to_base64;
use zap_segment::ValueType;
pub use zap_text::date::{DateParser, ParsedDate};

/// Decodes a stored value into the JSON that maps to it again.
///
/// | Type | JSON |
/// |---|---|
/// | Number, boolean | Itself; a whole number has no fraction |
/// | Date | A string in the layout that it was read with, or else RFC 3339; in UTC if that loses nothing |
/// | Geo point | `[longitude, latitude]` |
/// | Geo shape | A GeoJSON object |
/// | IP address | A string |
/// | Text and other types | A string |
///
/// Bytes that are not what their type says become `{"hex":"00ff"}`.
pub fn to_json(value_type: ValueType, bytes: &[u8]) -> Value {
    to_json_for(value_type, bytes, None)
}

/// Like [`to_json`], for a field whose dates `parser` is to take back.
pub(crate) fn to_json_for(
    value_type: ValueType,
    bytes: &[u8],
    parser: Option<&dyn DateParser>,
) -> Value {
    let text = || str::from_utf8(bytes).ok().map(Value::from);
    let decoded = match value_type {
        ValueType::NUMBER => whole(bytes).and_then(|bits| number_to_json(sortable_to_f64(bits))),
        ValueType::DATE => date::export(bytes, parser).map(Value::from),
        ValueType::BOOLEAN => matches!(bytes, b"T" | b"F").then(|| Value::Bool(bytes == b"T")),
        ValueType::GEO_POINT => whole(bytes).map(|code| json!(geo::decode(code))),
        ValueType::GEO_SHAPE => {
            serde_json::from_slice(bytes).ok().filter(Value::is_object).or_else(text)
        }
        ValueType::IP => <[u8; 16]>::try_from(bytes)
            .ok()
            .map(|octets| Ipv6Addr::from(octets).to_canonical().to_string().into()),
        _ => text(),
    };
    decoded.unwrap_or_else(
        || json!({ "hex": bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>() }),
    )
}

/// Reads a geo point that is spelt `"latitude, longitude"` or as a geohash. Longitude comes first.
pub fn parse_geo_point(text: &str) -> Option<[f64; 2]> {
    geo::parse(text)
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
