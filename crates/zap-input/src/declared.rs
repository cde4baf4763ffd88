//! The types that a mapping expects of a table's columns and of a record's values.
//!
//! A declared field ignores a value of another type, so a value must be read as the mapping says
//! and not as it looks.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde_json::Value;
use zap_analysis::Mapping;

use crate::values::ColumnType;

const STANDARD_DATES: &str = "dateTimeOptional";

/// What a mapping expects of a JSON value that it indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Expected {
    Declared(ColumnType),
    /// The field is dynamic.
    Anything,
}

impl Expected {
    pub(crate) const ALL: [Self; 5] = [
        Self::Declared(ColumnType::Text),
        Self::Declared(ColumnType::Boolean),
        Self::Declared(ColumnType::Number),
        Self::Declared(ColumnType::Date),
        Self::Anything,
    ];

    /// Its place in [`ALL`](Self::ALL).
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Declared(column_type) => column_type as usize,
            Self::Anything => Self::ALL.len() - 1,
        }
    }
}

/// What one document type declares, by dotted path.
#[derive(Debug, Default)]
pub(crate) struct Properties {
    is_dynamic: bool,
    declared: HashMap<String, Property>,
}

#[derive(Debug)]
struct Property {
    /// The type of its fields, if they agree on one that values can be converted to.
    takes: Option<ColumnType>,
    is_dynamic: bool,
}

impl Properties {
    pub(crate) fn has(&self, path: &str) -> bool {
        self.declared.contains_key(path)
    }

    /// `None` if a value at `path` is not indexed, or is best left as it is.
    pub(crate) fn expected(&self, path: &str) -> Option<Expected> {
        if let Some(property) = self.declared.get(path) {
            return property.takes.map(Expected::Declared);
        }
        let outer = path.rmatch_indices('.').find_map(|(dot, _)| self.declared.get(&path[..dot]));
        outer.map_or(self.is_dynamic, |outer| outer.is_dynamic).then_some(Expected::Anything)
    }
}

/// What a whole mapping declares.
#[derive(Debug, Default)]
pub(crate) struct Declared {
    /// By dotted name. Of several fields with one name, the first decides.
    pub(crate) columns: BTreeMap<String, ColumnType>,
    /// The names that the declared fields have in an index.
    pub(crate) names: HashSet<String>,
    /// Whether any value can give a field that is not declared.
    pub(crate) is_dynamic: bool,
    pub(crate) stores_dynamic: bool,
    /// Whether such a value becomes a date if it is in a standard layout.
    pub(crate) finds_dates: bool,
    type_field: String,
    default_type: String,
    types: HashMap<String, Properties>,
    default: Properties,
}

impl Declared {
    pub(crate) fn new(mapping: &Mapping) -> Self {
        let mapping: Value = serde_json::from_slice(&mapping.to_json()).unwrap_or_default();
        let text = |key: &str, usual: &str| mapping[key].as_str().unwrap_or(usual).to_owned();
        let mut declared = Self {
            stores_dynamic: mapping["store_dynamic"] != false,
            finds_dates: text("default_datetime_parser", STANDARD_DATES) == STANDARD_DATES,
            type_field: text("type_field", "_type"),
            default_type: text("default_type", "_default"),
            ..Self::default()
        };
        for (name, document) in members(&mapping["types"]) {
            let properties = declared.read_type(document);
            declared.types.insert(name.clone(), properties);
        }
        declared.default = declared.read_type(&mapping["default_mapping"]);
        declared
    }

    /// The key or dotted path that holds a record's type, if the mapping has types.
    pub(crate) fn type_field(&self) -> Option<&str> {
        (!self.types.is_empty()).then_some(&self.type_field)
    }

    /// Whether any type declares `path`.
    pub(crate) fn has(&self, path: &str) -> bool {
        self.types.values().chain([&self.default]).any(|properties| properties.has(path))
    }

    pub(crate) fn of_type(&self, name: Option<&str>) -> &Properties {
        self.types.get(name.unwrap_or(&self.default_type)).unwrap_or(&self.default)
    }

    fn read_type(&mut self, document: &Value) -> Properties {
        let mut properties =
            Properties { is_dynamic: is_dynamic(document), ..Properties::default() };
        self.is_dynamic |= properties.is_dynamic;
        self.collect(document, "", &mut properties);
        properties
    }

    fn collect(&mut self, document: &Value, prefix: &str, properties: &mut Properties) {
        if document["enabled"] == false {
            return;
        }
        for (key, property) in members(&document["properties"]) {
            let path = format!("{prefix}{key}");
            self.collect(property, &format!("{path}."), properties);
            let fields = property["fields"].as_array().map_or(&[][..], Vec::as_slice);
            for field in fields {
                let name = field["name"].as_str().filter(|name| !name.is_empty()).unwrap_or(key);
                self.names.insert(format!("{prefix}{name}"));
            }
            let is_enabled = property["enabled"] != false;
            let first = fields.first().filter(|_| is_enabled).and_then(|it| self.type_of(it));
            if !fields.is_empty() || !is_enabled {
                self.columns.entry(path.clone()).or_insert(first.unwrap_or(ColumnType::Text));
            }
            let takes = first.filter(|_| fields.iter().all(|field| self.type_of(field) == first));
            // A property with fields is meant for plain values, which have no members.
            let is_dynamic = is_dynamic(property) && fields.is_empty();
            self.is_dynamic |= is_dynamic;
            properties.declared.insert(path, Property { takes, is_dynamic });
        }
    }

    /// A date with a parser of its own counts as text, which is that parser's to judge.
    fn type_of(&self, field: &Value) -> Option<ColumnType> {
        let parser = field["date_format"].as_str().filter(|name| !name.is_empty());
        match field["type"].as_str()? {
            "number" => Some(ColumnType::Number),
            "boolean" => Some(ColumnType::Boolean),
            "datetime" if parser.map_or(self.finds_dates, |name| name == STANDARD_DATES) => {
                Some(ColumnType::Date)
            }
            "datetime" | "text" => Some(ColumnType::Text),
            _ => None,
        }
    }
}

fn is_dynamic(document: &Value) -> bool {
    document["enabled"] != false && document["dynamic"] != false
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}
