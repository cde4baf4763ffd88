//! Bleve's index mapping: which fields a record gives, and how each is analysed.

mod parts;
mod schema;
mod validity;

use std::collections::BTreeSet;

pub(crate) use schema::{DocumentMapping, FieldMapping, IndexMapping};

use crate::{Analyzer, Mapper, MappingError};

/// An index mapping. The default is Bleve's: every value is indexed, stored and in `_all`.
///
/// Any well-formed mapping can be read, compared and written. What it needs beyond this crate is
/// refused only by the methods that would have to use it.
///
/// Two mappings are equal if they say the same, whatever their layout, key order and omitted
/// defaults.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mapping(IndexMapping);

/// How search hits are scored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScoringModel {
    /// Term frequency times inverse document frequency.
    #[default]
    TfIdf,
    /// Okapi BM25, which Bleve has had since 2.5.
    Bm25,
}

impl Mapping {
    /// Reads the JSON that Bleve keeps in an index as `_mapping`.
    pub fn from_json(json: &[u8]) -> Result<Self, MappingError> {
        IndexMapping::from_json(json)
            .map(Self)
            .map_err(|error| MappingError::Malformed { reason: error.to_string() })
    }

    /// The mapping as JSON for Bleve, with the defaults spelled out.
    pub fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec(&self.0).expect("every key is a string")
    }

    /// The keys that Bleve 2.6.3 ignores, such as misspelt ones, sorted. The settings of analyzers
    /// and their parts are not looked at.
    pub fn unknown_keys(&self) -> Vec<&str> {
        self.0.unknown_keys().into_iter().collect()
    }

    /// The field that a query searches if it names none.
    pub fn default_field(&self) -> &str {
        &self.0.default_field
    }

    /// How hits are scored.
    pub fn scoring_model(&self) -> Result<ScoringModel, MappingError> {
        match &self.0.scoring_model[..] {
            "" => Ok(ScoringModel::TfIdf),
            "bm25" => Ok(ScoringModel::Bm25),
            other => Err(MappingError::unsupported("scoring model", other)),
        }
    }

    /// Checks the parts that no record needs, too. Bleve opens an index only if every name in its
    /// mapping stands for something and every definition is complete.
    pub fn validate(&self) -> Result<(), MappingError> {
        self.scoring_model()?;
        self.0.validate()
    }

    /// The analyzer that Bleve's match query uses on `field`. Where several types disagree Bleve
    /// takes any of them; this takes the first by name.
    pub fn analyzer_for_field(&self, field: &str) -> Result<Analyzer, MappingError> {
        let name = self.setting(field, |field| &field.analyzer, |part| &part.default_analyzer);
        self.analyzer_named(name.unwrap_or(&self.0.default_analyzer))
    }

    /// The name of the thesaurus whose synonyms a query on `field` also looks for.
    pub fn thesaurus_for_field(&self, field: &str) -> Option<&str> {
        self.0.analysis.get("synonym_sources")?;
        self.setting(field, |field| &field.synonym_source, |part| &part.default_synonym_source)
            .or(Some(&self.0.default_synonym_source))
            .filter(|name| !name.is_empty())
    }

    /// The analyzer that the mapping defines as `name`, or else the built-in one.
    pub fn analyzer_named(&self, name: &str) -> Result<Analyzer, MappingError> {
        self.0.pipeline(name).map(Analyzer::new)
    }

    /// The dotted paths of the arrays whose objects become nested documents, sorted.
    pub fn nested_paths(&self) -> Vec<String> {
        let mut paths = BTreeSet::new();
        self.enabled_types().for_each(|mapping| mapping.collect_nested("", &mut paths));
        paths.into_iter().collect()
    }

    /// Prepares to map records. Fails if any record could need something that is not supported.
    pub fn mapper(&self) -> Result<Mapper, MappingError> {
        Mapper::new(&self.0)
    }

    /// A setting of `field`: its own, or else the default of the innermost object around it.
    fn setting(
        &self,
        field: &str,
        own: fn(&FieldMapping) -> &str,
        default: fn(&DocumentMapping) -> &str,
    ) -> Option<&str> {
        let IndexMapping { types, default_mapping, .. } = &self.0;
        let of_types = types.values().filter_map(|mapping| mapping.field_named(field));
        let of_default = default_mapping.property_at(field).and_then(|found| found.fields.first());
        let inherited = self.enabled_types().map(|mapping| mapping.inherited(field, default));
        of_types.chain(of_default).map(own).chain(inherited).find(|name| !name.is_empty())
    }

    fn enabled_types(&self) -> impl Iterator<Item = &DocumentMapping> {
        self.0.types.values().chain([&self.0.default_mapping]).filter(|mapping| mapping.enabled)
    }
}

impl DocumentMapping {
    fn property_at(&self, path: &str) -> Option<&Self> {
        path.split('.').try_fold(self, |mapping, key| mapping.properties.get(key))
    }

    /// The mapping of the field that is indexed as `path`, be it named by its property or itself.
    fn field_named(&self, path: &str) -> Option<&FieldMapping> {
        if let Some((key, rest)) = path.split_once('.')
            && let Some(property) = self.properties.get(key)
        {
            return property.field_named(rest);
        }
        let own = self.properties.get(path).into_iter().flat_map(|property| &property.fields);
        let all = self.properties.values().flat_map(|property| &property.fields);
        own.filter(|field| field.name.is_empty() || field.name == path)
            .chain(all.filter(|field| field.name == path))
            .next()
    }

    /// The innermost `default` that is set on the way to `path`, or nothing.
    fn inherited(&self, path: &str, default: fn(&Self) -> &str) -> &str {
        let mut keys = path.split('.');
        std::iter::successors(Some(self), |mapping| mapping.properties.get(keys.next()?))
            .map(default)
            .filter(|name| !name.is_empty())
            .last()
            .unwrap_or_default()
    }

    fn collect_nested(&self, prefix: &str, paths: &mut BTreeSet<String>) {
        for (key, property) in &self.properties {
            if property.nested {
                paths.insert(format!("{prefix}{key}"));
            }
            property.collect_nested(&format!("{prefix}{key}."), paths);
        }
    }
}
