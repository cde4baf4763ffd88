//! Dates in the form in which `xtask/reference/dates` prints Bleve's.

use serde_json::{Value, json};
use zap_analysis::Mapping;
use zap_analysis::values::{PrefixCoded, date_in_hit};
use zap_segment::Document;

/// A mapping whose field `v` stores the dates of `parser`, a definition.
pub(crate) fn mapping(parser: &Value) -> Mapping {
    let field = json!({"type": "datetime", "date_format": "tried", "store": true});
    let mapping = json!({
        "default_mapping": {"properties": {"v": {"fields": [field]}}},
        "analysis": {"date_time_parsers": {"tried": parser}},
    });
    Mapping::from_json(mapping.to_string().as_bytes()).expect("it has a mapping's shape")
}

/// The stored date for each of a trial's `texts`, or nothing if its `parser` is refused.
pub(crate) fn stored(trial: &Value) -> Option<Vec<Option<Vec<u8>>>> {
    let (mut mapper, mut document) =
        (mapping(&trial["parser"]).mapper().ok()?, Document::default());
    let store = |text| {
        let record = json!({"v": text}).to_string();
        mapper.map_json(record.as_bytes(), 1, &mut document).expect("it is a JSON object");
        Some(document.values().next()?.content()?.1.to_vec())
    };
    Some(trial["texts"].as_array()?.iter().map(store).collect())
}

/// For each text, null or `[NANOSECONDS, LAYOUT, SHOWN]`. Null if the parser is refused.
pub(crate) fn describe(trial: &Value) -> Value {
    let describe = |stored: Option<Vec<u8>>| {
        let stored = stored?;
        let (number, layout) = stored.split_at(stored.iter().position(|&byte| byte == 0xff)?);
        let layout = String::from_utf8_lossy(&layout[1..]);
        Some(json!([PrefixCoded::decode(number)?.0, layout, date_in_hit(&stored)]))
    };
    json!(stored(trial).map(|dates| dates.into_iter().map(describe).collect::<Vec<_>>()))
}
