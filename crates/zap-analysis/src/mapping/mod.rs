//! Bleve's index mapping: which fields a record gives, and how each is analysed.

mod schema;
mod validity;
mod vectors;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use schema::{DocumentMapping, FieldMapping, IndexMapping};
pub use vectors::VectorField;
use zap_text::{Catalog, CompiledPatterns, Registry};

use crate::values::DateParser;
use crate::{Analyzer, Mapper, MappingError};

/// An index mapping. The default is Bleve's: every value is indexed, stored and in `_all`.
///
/// Any well-formed mapping can be read, compared and written. What it needs beyond this crate is
/// refused only by the methods that would have to use it.
///
/// Two mappings are equal if they say the same, whatever their layout, key order, omitted
/// defaults and registries.
#[derive(Clone, Debug, Default)]
pub struct Mapping(IndexMapping, Registry, CompiledPatterns);

impl PartialEq for Mapping {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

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
            .map(|mapping| Self(mapping, Registry::default(), CompiledPatterns::default()))
            .map_err(|error| match error.to_string() {
                // `serde_json` tells this error from others only by its text.
                reason if reason.starts_with("recursion limit") => MappingError::TooDeep,
                reason => MappingError::Malformed { reason },
            })
    }

    /// Looks the names of parts up in `registry`, which may hold the application's own.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self(self.0, registry, self.2)
    }

    /// Where the names of parts are looked up.
    pub fn registry(&self) -> &Registry {
        &self.1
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

    /// The names of the document types that have a mapping of their own, sorted.
    pub fn type_names(&self) -> Vec<&str> {
        self.0.types.keys().map(String::as_str).collect()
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
        self.unknown_parts()?.into_iter().next().map_or(Ok(()), Err)
    }

    /// Like [`validate`](Self::validate), but lists the parts that fields name and the registry
    /// lacks, instead of failing. The application that the mapping is from may have them.
    pub fn unknown_parts(&self) -> Result<Vec<MappingError>, MappingError> {
        self.scoring_model()?;
        self.0.validate(&self.catalog())
    }

    /// The analyzer that Bleve's match query uses on `field`. Where several types disagree Bleve
    /// takes any of them; this takes the first by name.
    pub fn analyzer_for_field(&self, field: &str) -> Result<Analyzer, MappingError> {
        self.analyzer_named(self.analyzer_name_for_field(field))
    }

    /// The name of the analyzer that [`analyzer_for_field`](Self::analyzer_for_field) gives.
    pub fn analyzer_name_for_field(&self, field: &str) -> &str {
        let name = self.setting(field, |field| &field.analyzer, |part| &part.default_analyzer);
        name.unwrap_or(&self.0.default_analyzer)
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
        Ok(Analyzer::new(self.catalog().get(name)?))
    }

    /// The date parser that the mapping defines as `name`, or else the registered one. A date range
    /// query that names none uses `dateTimeOptional`, whatever its field was indexed with.
    ///
    /// ```
    /// let parser = zap_analysis::Mapping::default().date_parser_named("unix_sec")?;
    /// assert_eq!(parser.parse("60").and_then(|date| date.query_bound()), Some(60_000_000_000));
    /// # Ok::<(), zap_analysis::MappingError>(())
    /// ```
    pub fn date_parser_named(&self, name: &str) -> Result<Arc<dyn DateParser>, MappingError> {
        Ok(self.catalog().get(name)?)
    }

    /// The parser that reads the dates of `field` in a record.
    pub(crate) fn date_parser_for_field(
        &self,
        field: &str,
    ) -> Result<Arc<dyn DateParser>, MappingError> {
        let declared = self.enabled_types().filter_map(|mapping| mapping.field_named(field));
        let name = declared.map(|field| &field.date_format).find(|name| !name.is_empty());
        self.date_parser_named(name.unwrap_or(&self.0.default_datetime_parser))
    }

    /// Whether Bleve gives `field` doc values when it indexes a record. Where types disagree, one
    /// that asks for them decides. An undeclared field counts as dynamic.
    pub fn has_doc_values(&self, field: &str) -> bool {
        let declared = self.enabled_types().filter_map(|mapping| mapping.field_named(field));
        let has_them = |it: &FieldMapping| {
            it.docvalues || matches!(&it.field_type[..], "geopoint" | "geoshape")
        };
        let is_dynamic = || self.0.docvalues_dynamic && field != "_all";
        declared.map(has_them).reduce(|a, b| a || b).unwrap_or_else(is_dynamic)
    }

    /// The dotted paths of the arrays whose objects become nested documents, sorted.
    pub fn nested_paths(&self) -> Vec<String> {
        let mut paths = BTreeSet::new();
        self.enabled_types().for_each(|mapping| mapping.collect_nested("", &mut paths));
        paths.into_iter().collect()
    }

    /// Prepares to map records. Fails if any record could need something that is not supported.
    pub fn mapper(&self) -> Result<Mapper, MappingError> {
        Mapper::new(&self.0, &self.catalog(), false)
    }

    /// The same, but a part that the registry lacks fails only the records that need it.
    pub fn lenient_mapper(&self) -> Result<Mapper, MappingError> {
        Mapper::new(&self.0, &self.catalog(), true)
    }

    fn catalog(&self) -> Catalog<'_> {
        Catalog::new(&self.1, &self.0.analysis).with_patterns(&self.2)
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
