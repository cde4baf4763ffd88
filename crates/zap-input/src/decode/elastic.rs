//! Elasticsearch's files, which are valid JSON Lines but not one plain record a line.

use serde_json::{Map, Value};

use super::SOURCE;
use crate::declared::Declared;

const HITS: &str = "the records look like Elasticsearch's hits, so their fields are called \
                    _source.NAME; to index the documents in them, pass --unwrap _source";
const BULK: &str = "this looks like Elasticsearch's bulk format, whose action lines become \
                    documents too; remove them, and move any _id into the record that follows";

/// What to warn of in a file that starts with `json`, unless the mapping expects it.
pub(super) fn warning(json: &[u8], declared: &Declared) -> Option<&'static str> {
    let mut records = serde_json::Deserializer::from_slice(json).into_iter::<Map<_, _>>();
    let first = records.next()?.ok()?;
    if first.contains_key("_index") && first.get(SOURCE).is_some_and(Value::is_object) {
        return (!declared.has(SOURCE)).then_some(HITS);
    }
    let (action, target) = first.iter().next().filter(|_| first.len() == 1)?;
    let is_action = matches!(&action[..], "index" | "create")
        && target.as_object()?.keys().all(|key| key.starts_with('_') || key == "routing");
    (is_action && !declared.has(action)).then_some(BULK)
}
