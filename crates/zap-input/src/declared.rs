//! The types that a mapping expects of a table's columns.
//!
//! A declared field ignores a value of another type, so a column must be read as the mapping says
//! and not as it looks.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::Value;
use zap_analysis::Mapping;

use super::decode::ColumnType;

const STANDARD_DATES: &str = "dateTimeOptional";

type Types = BTreeMap<String, ColumnType>;

/// By dotted name. The first field that is declared for a name decides.
pub(super) fn column_types(mapping: &Mapping) -> Result<Types> {
    let mapping: Value = serde_json::from_slice(&mapping.to_json())?;
    let default_dates = mapping["default_datetime_parser"].as_str().unwrap_or(STANDARD_DATES);
    let of_types = members(&mapping["types"]).map(|(_, document)| document);
    let mut types = Types::new();
    for document in of_types.chain([&mapping["default_mapping"]]) {
        collect(document, "", default_dates, &mut types);
    }
    Ok(types)
}

fn collect(document: &Value, prefix: &str, default_dates: &str, types: &mut Types) {
    if document["enabled"] == false {
        return;
    }
    for (key, property) in members(&document["properties"]) {
        let (name, field) = (format!("{prefix}{key}"), &property["fields"][0]);
        let dates = field["date_format"].as_str().filter(|name| !name.is_empty());
        collect(property, &format!("{name}."), default_dates, types);
        let column_type = match field["type"].as_str() {
            _ if property["enabled"] == false => ColumnType::Text,
            Some("number") => ColumnType::Number,
            Some("boolean") => ColumnType::Boolean,
            Some("datetime") if dates.unwrap_or(default_dates) == STANDARD_DATES => {
                ColumnType::Date
            }
            Some(_) => ColumnType::Text,
            None => continue,
        };
        types.entry(name).or_insert(column_type);
    }
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}
