//! A mapping with every name resolved and every default applied.

use std::sync::Arc;

use foldhash::HashMap;
use zap::FieldOptions;

use crate::MappingError;
use crate::analyzer::Pipeline;
use crate::mapping::{DocumentMapping, FieldMapping, IndexMapping};
use crate::values::DateParser;

/// The field that holds the tokens of the others.
pub(super) const ALL: &str = "_all";

type Result<T> = std::result::Result<T, MappingError>;

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) type_field: String,
    pub(super) default_type: String,
    pub(super) types: HashMap<String, Property>,
    pub(super) default_mapping: Property,
    /// The names of the declared fields that are not in `_all`.
    pub(super) outside_all: Vec<String>,
}

/// What becomes of a value. A disabled property has nothing in it.
#[derive(Debug, Default)]
pub(super) struct Property {
    pub(super) enabled: bool,
    pub(super) nested: bool,
    pub(super) fields: Vec<Field>,
    pub(super) properties: HashMap<String, Property>,
    /// Stored fields of the `properties` that have names of their own, by those names.
    pub(super) renamed: HashMap<String, Renamed>,
    /// What becomes of members that are not among the `properties`.
    pub(super) dynamic: Option<Dynamic>,
}

impl Property {
    /// Whether a record of this type gets `_all`.
    pub(super) fn has_all(&self) -> bool {
        self.properties.get(ALL).is_none_or(|all| all.enabled)
    }
}

/// Takes an exported value back under the name that it was stored with.
#[derive(Debug)]
pub(super) struct Renamed {
    /// The key that the value first had.
    pub(super) source: String,
    pub(super) property: Property,
}

#[derive(Debug)]
pub(super) struct Dynamic {
    pub(super) options: FieldOptions,
    pub(super) analyzer: Option<Arc<Pipeline>>,
    pub(super) dates: Arc<DateParser>,
}

#[derive(Clone, Debug)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) options: FieldOptions,
    pub(super) field_type: FieldType,
    /// Its index in [`Plan::outside_all`].
    pub(super) outside_all: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum FieldType {
    /// Without an analyzer if it is not indexed.
    Text(Option<Arc<Pipeline>>),
    Number,
    Date(Arc<DateParser>),
    Boolean,
    GeoPoint,
    Ip,
}

impl Plan {
    pub(super) fn new(mapping: &IndexMapping) -> Result<Self> {
        let mut planner = Planner {
            mapping,
            analyzers: HashMap::default(),
            date_parsers: HashMap::default(),
            outside_all: Vec::new(),
        };
        let mut types = HashMap::default();
        for (name, of_type) in &mapping.types {
            types.insert(name.clone(), planner.root(name, of_type)?);
        }
        Ok(Self {
            type_field: mapping.type_field.clone(),
            default_type: mapping.default_type.clone(),
            types,
            default_mapping: planner.root("default_mapping", &mapping.default_mapping)?,
            outside_all: planner.outside_all,
        })
    }
}

struct Planner<'a> {
    mapping: &'a IndexMapping,
    analyzers: HashMap<&'a str, Arc<Pipeline>>,
    date_parsers: HashMap<&'a str, Arc<DateParser>>,
    outside_all: Vec<String>,
}

fn or<'a>(name: &'a str, fallback: &'a str) -> &'a str {
    if name.is_empty() { fallback } else { name }
}

fn options<const N: usize>(flags: [(bool, FieldOptions); N]) -> FieldOptions {
    flags.into_iter().filter(|(set, _)| *set).map(|(_, option)| option).collect()
}

impl<'a> Planner<'a> {
    fn root(&mut self, name: &str, mapping: &'a DocumentMapping) -> Result<Property> {
        if mapping.nested {
            let (name, problem) = (name.to_owned(), "cannot itself be nested".to_owned());
            return Err(MappingError::Invalid { kind: "type", name, problem });
        }
        self.property(mapping, "", &self.mapping.default_analyzer)
    }

    /// Plans all but the property's own fields. `prefix` starts the names of its members.
    fn property(
        &mut self,
        mapping: &'a DocumentMapping,
        prefix: &str,
        inherited_analyzer: &'a str,
    ) -> Result<Property> {
        if !mapping.enabled {
            return Ok(Property::default());
        }
        let analyzer = or(&mapping.default_analyzer, inherited_analyzer);
        let mut planned = Property { enabled: true, nested: mapping.nested, ..Property::default() };
        if mapping.dynamic {
            planned.dynamic = Some(self.dynamic(analyzer)?);
        }
        for (key, member) in &mapping.properties {
            let mut property = self.property(member, &format!("{prefix}{key}."), analyzer)?;
            for field in member.fields.iter().filter(|_| member.enabled) {
                let name = format!("{prefix}{}", or(&field.name, key));
                let analyzer = or(&field.analyzer, or(&member.default_analyzer, analyzer));
                property.fields.push(self.field(field, name, analyzer)?);
            }
            add_renamed(&mut planned.renamed, prefix, key, &property.fields);
            planned.properties.insert(key.clone(), property);
        }
        Ok(planned)
    }

    fn dynamic(&mut self, analyzer: &'a str) -> Result<Dynamic> {
        let options = options([
            (self.mapping.index_dynamic, FieldOptions::INDEXED),
            (self.mapping.store_dynamic, FieldOptions::STORED),
            (self.mapping.docvalues_dynamic, FieldOptions::DOC_VALUES),
        ]);
        let (analyzer, dates) = (self.analyzer(analyzer, options)?, self.date_parser("")?);
        Ok(Dynamic { options, analyzer, dates })
    }

    fn field(&mut self, field: &'a FieldMapping, name: String, analyzer: &'a str) -> Result<Field> {
        let mut options = options([
            (field.index, FieldOptions::INDEXED),
            (field.store, FieldOptions::STORED),
            (field.include_term_vectors, FieldOptions::TERM_VECTORS),
            (field.docvalues, FieldOptions::DOC_VALUES),
            (field.skip_freq_norm, FieldOptions::SKIP_FREQ_NORM),
            (field.gpu, FieldOptions::GPU),
        ]);
        let field_type = match field.field_type.as_str() {
            "text" => FieldType::Text(self.analyzer(analyzer, options)?),
            "number" => FieldType::Number,
            "datetime" => FieldType::Date(self.date_parser(&field.date_format)?),
            "boolean" => FieldType::Boolean,
            "IP" => FieldType::Ip,
            "geopoint" => {
                // Geo queries check each candidate against its doc values.
                options |= FieldOptions::DOC_VALUES
                    | FieldOptions::DOC_VALUES_UNCHUNKED
                    | FieldOptions::DOC_VALUES_UNCOMPRESSED;
                FieldType::GeoPoint
            }
            other => return Err(MappingError::unsupported("field type", other)),
        };
        let outside_all = (!field.include_in_all).then(|| {
            self.outside_all.push(name.clone());
            self.outside_all.len() - 1
        });
        Ok(Field { name, options, field_type, outside_all })
    }

    fn analyzer(&mut self, name: &'a str, options: FieldOptions) -> Result<Option<Arc<Pipeline>>> {
        if !options.contains(FieldOptions::INDEXED) {
            return Ok(None);
        }
        shared(&mut self.analyzers, name, || self.mapping.pipeline(name)).map(Some)
    }

    fn date_parser(&mut self, name: &'a str) -> Result<Arc<DateParser>> {
        let name = or(name, &self.mapping.default_datetime_parser);
        shared(&mut self.date_parsers, name, || self.mapping.date_parser(name))
    }
}

/// Makes each named thing once, however many fields use it.
fn shared<'a, T>(
    made: &mut HashMap<&'a str, Arc<T>>,
    name: &'a str,
    make: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    if !made.contains_key(name) {
        made.insert(name, Arc::new(make()?));
    }
    Ok(Arc::clone(&made[name]))
}

/// Lists the stored `fields` of the property `key` that are not named after it.
fn add_renamed(renamed: &mut HashMap<String, Renamed>, prefix: &str, key: &str, fields: &[Field]) {
    let (stored, mut unstored): (Vec<_>, Vec<_>) =
        fields.iter().partition(|field| field.options.contains(FieldOptions::STORED));
    for field in stored {
        let name = &field.name[prefix.len()..];
        if name != key && !renamed.contains_key(name) {
            // The first stored field also brings back those that were only indexed.
            let fields = [field].into_iter().chain(unstored.drain(..)).cloned().collect();
            let property = Property { enabled: true, fields, ..Property::default() };
            renamed.insert(name.to_owned(), Renamed { source: key.to_owned(), property });
        }
    }
}
