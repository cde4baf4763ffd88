//! MongoDB's Extended JSON, in which an object such as `{"$numberLong":"7"}` stands for one value.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Map, Number, Value};

use crate::values::{DateOrder, date, stamp};

/// No object of these kinds is longer, even with deep indentation.
const MAX_LEN: usize = 1024;

/// The key of `object` and the plain JSON that it stands for, if it is Extended JSON.
pub(super) fn unwrap(object: &[u8], wants_text: bool) -> Option<(String, String)> {
    let members = object.strip_prefix(b"{")?.trim_ascii_start();
    if !members.starts_with(b"\"$") || object.len() > MAX_LEN {
        return None;
    }
    let members: Map<_, _> = serde_json::from_slice(object).ok()?;
    let (key, value) = members.iter().next().filter(|_| members.len() == 1)?;
    let text = match key.as_str() {
        "$oid" | "$uuid" | "$symbol" => value.as_str()?.into(),
        "$binary" => uuid(value)?,
        "$date" => instant(value)?,
        "$numberInt" | "$numberLong" | "$numberDouble" | "$numberDecimal" => {
            let digits = value.as_str().map_or_else(|| value.to_string(), String::from);
            // NaN and the infinities are no JSON numbers, so they stay text.
            if !wants_text && digits.parse::<Number>().is_ok() {
                return Some((key.clone(), digits));
            }
            (value.is_string() || value.is_number()).then_some(digits)?
        }
        _ => return None,
    };
    Some((key.clone(), Value::from(text).to_string()))
}

fn instant(value: &Value) -> Option<String> {
    if let Some(text) = value.as_str() {
        let is_iso = text.as_bytes().get(4) == Some(&b'-');
        return date::parse(text, DateOrder::Ymd).filter(|_| is_iso).or(Some(text.into()));
    }
    let milliseconds = value.as_i64().or_else(|| value["$numberLong"].as_str()?.parse().ok())?;
    // One that no index can hold stays as its digits, which a date field reports.
    let date = milliseconds.checked_mul(1_000_000).and_then(stamp::spell);
    date.or(Some(milliseconds.to_string()))
}

fn uuid(binary: &Value) -> Option<String> {
    let encoded = binary["base64"].as_str().filter(|_| binary["subType"] == "04")?;
    let bytes = BASE64_STANDARD.decode(encoded).ok()?.try_into().ok()?;
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    Some([&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-"))
}
