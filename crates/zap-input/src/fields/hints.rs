//! Finding what the user probably meant, for a message.

use std::collections::BTreeMap;

use super::scan::scan;
use crate::decode::{ID, SOURCE};

/// The keys under which services commonly put their records.
const USUAL_KEYS: [&str; 12] = [
    "data",
    "docs",
    "documents",
    "entries",
    "features",
    "hits",
    "items",
    "records",
    "result",
    "results",
    "rows",
    "value",
];

/// The path of the records, if `json` is or starts just one object, which seems to wrap them: it
/// has an array of objects, and no id. Of several arrays, a usual name and then size decide.
pub(crate) fn find_wrapper(json: &[u8], id_field: Option<&str>) -> Option<String> {
    let (mut sizes, mut has_id, mut source) = (BTreeMap::<String, usize>::new(), false, None);
    let end = scan(json, |found| match found.arrays {
        0 => has_id |= found.path == ID || Some(found.path) == id_field,
        1 if found.source[0] != b'{' => {}
        1 if found.is_element && sizes.len() < 100 => {
            *sizes.entry(found.path.into()).or_default() += found.source.len();
        }
        1 if last_key(found.path) == SOURCE => source = Some(found.path.to_owned()),
        _ => {}
    });
    if has_id || end.is_some_and(|end| !json[end..].trim_ascii().is_empty()) {
        return None;
    }
    let is_usual =
        |path: &str| USUAL_KEYS.iter().any(|key| last_key(path).eq_ignore_ascii_case(key));
    let (path, _) = sizes.into_iter().max_by_key(|(path, size)| (is_usual(path), *size))?;
    source.filter(|source| *source == format!("{path}.{SOURCE}")).or(Some(path))
}

fn last_key(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

/// A key or dotted path of `record` that differs from `wanted` in case alone.
pub(crate) fn key_in_other_case(record: &[u8], wanted: &str) -> Option<String> {
    let (wanted, mut key) = (wanted.to_lowercase(), None);
    scan(record, |found| {
        if key.is_none() && found.arrays == 0 && found.path.to_lowercase() == wanted {
            key = Some(found.path.to_owned());
        }
    });
    key
}
