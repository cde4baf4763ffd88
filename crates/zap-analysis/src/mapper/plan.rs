//! A mapping with every name resolved and every default applied.

use std::sync::Arc;

use foldhash::HashMap;
use zap_segment::FieldOptions;
use zap_text::{Catalog, Part, Pipeline};

use super::MissedTypes;
use crate::MappingError;
use crate::mapping::{DocumentMapping, FieldMapping, IndexMapping, VectorField};
use crate::values::DateParser;

/// The field that holds the tokens of the others.
pub(super) const ALL: &str = "_all";

/// Geo queries check each candidate against its doc values.
const GEO_OPTIONS: FieldOptions = FieldOptions::DOC_VALUES
    .union(FieldOptions::DOC_VALUES_UNCHUNKED)
    .union(FieldOptions::DOC_VALUES_UNCOMPRESSED);

type Result<T> = std::result::Result<T, MappingError>;

/// A part, or else what to tell the first record that needs it: the registry lacks it.
pub(super) type Needed<P> = Result<Arc<P>>;

#[derive(Debug)]
pub(super) struct Plan {
    pub(super) type_field: String,
    pub(super) default_type: String,
    pub(super) types: HashMap<String, Property>,
    pub(super) default_mapping: Property,
    /// What to report of a record that has none of the `types`, if there are any.
    pub(super) missed_types: Option<MissedTypes>,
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
    pub(super) analyzer: Option<Needed<Pipeline>>,
    pub(super) dates: Needed<dyn DateParser>,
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
    Text(Option<Needed<Pipeline>>),
    Number,
    Date(Needed<dyn DateParser>),
    Boolean,
    GeoPoint,
    Ip,
    Vector(VectorField),
    #[cfg(feature = "shapes")]
    Shape(ShapeForm),
}

/// Where a field keeps its geo shapes: `geoshape` in terms and doc values, `geoshape_v2` in a section.
#[cfg(feature = "shapes")]
#[derive(Clone, Copy, Debug)]
pub(super) enum ShapeForm {
    Terms,
    Section,
}

impl Field {
    pub(super) fn takes_shapes(&self) -> bool {
        match self.field_type {
            #[cfg(feature = "shapes")]
            FieldType::Shape(_) => true,
            _ => false,
        }
    }
}

impl Plan {
    pub(super) fn new(
        mapping: &IndexMapping,
        parts: &Catalog<'_>,
        is_lenient: bool,
    ) -> Result<Self> {
        let mut planner = Planner { mapping, parts, is_lenient, outside_all: Vec::new() };
        mapping.validate_vectors()?;
        let mut types = HashMap::default();
        for (name, of_type) in &mapping.types {
            types.insert(name.clone(), planner.root(name, of_type)?);
        }
        Ok(Self {
            type_field: mapping.type_field.clone(),
            default_type: mapping.default_type.clone(),
            missed_types: (!types.is_empty()).then(|| MissedTypes {
                names: mapping.types.keys().cloned().collect(),
                type_field: mapping.type_field.clone(),
            }),
            types,
            default_mapping: planner.root("default_mapping", &mapping.default_mapping)?,
            outside_all: planner.outside_all,
        })
    }
}

struct Planner<'a> {
    mapping: &'a IndexMapping,
    parts: &'a Catalog<'a>,
    /// Whether an unknown part is no error until a record needs it.
    is_lenient: bool,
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
                options |= GEO_OPTIONS;
                FieldType::GeoPoint
            }
            _ if let Some(vectors) = field.vectors(&name)? => FieldType::Vector(vectors),
            #[cfg(feature = "shapes")]
            "geoshape" => {
                options |= GEO_OPTIONS;
                FieldType::Shape(ShapeForm::Terms)
            }
            #[cfg(feature = "shapes")]
            "geoshape_v2" => FieldType::Shape(ShapeForm::Section),
            other => return Err(MappingError::unsupported("field type", other)),
        };
        let outside_all = (!field.include_in_all).then(|| {
            self.outside_all.push(name.clone());
            self.outside_all.len() - 1
        });
        Ok(Field { name, options, field_type, outside_all })
    }

    fn analyzer(
        &mut self,
        name: &'a str,
        options: FieldOptions,
    ) -> Result<Option<Needed<Pipeline>>> {
        if !options.contains(FieldOptions::INDEXED) {
            return Ok(None);
        }
        self.needed(name).map(Some)
    }

    /// Bad settings are always an error at once.
    fn needed<P: Part + ?Sized>(&self, name: &str) -> Result<Needed<P>> {
        match self.parts.get(name) {
            Err(error) if error.problem.is_some() || !self.is_lenient => Err(error.into()),
            found => Ok(found.map_err(MappingError::from)),
        }
    }

    fn date_parser(&mut self, name: &'a str) -> Result<Needed<dyn DateParser>> {
        self.needed(or(name, &self.mapping.default_datetime_parser))
    }
}

/// Lists the stored or vector `fields` of the property `key` that are not named after it.
fn add_renamed(renamed: &mut HashMap<String, Renamed>, prefix: &str, key: &str, fields: &[Field]) {
    let is_exported = |field: &&Field| {
        field.options.contains(FieldOptions::STORED)
            || matches!(field.field_type, FieldType::Vector(_))
    };
    let (stored, mut unstored): (Vec<_>, Vec<_>) = fields.iter().partition(is_exported);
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
