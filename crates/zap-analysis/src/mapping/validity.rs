//! What Bleve demands of a whole mapping before it opens an index.

use zap_text::{Catalog, CharFilter, Part, Pipeline, TokenFilter, TokenMap, Tokenizer};

use super::schema::{DocumentMapping, IndexMapping};
use crate::MappingError;
use crate::values::DateParser;

type Result<T = ()> = std::result::Result<T, MappingError>;

impl IndexMapping {
    /// Gives the unknown parts that are named for fields, each once, if nothing else is wrong.
    pub(super) fn validate(&self, parts: &Catalog<'_>) -> Result<Vec<MappingError>> {
        self.validate_vectors()?;
        let mut check = Check { mapping: self, parts, unknown: Vec::new() };
        for (section, definitions) in &self.analysis {
            definitions.keys().try_for_each(|name| check.definition(section, name))?;
        }
        // A definition of a type that only an application has does no harm while nothing uses it.
        check.unknown.clear();
        check.names(&self.default_analyzer, &self.default_synonym_source)?;
        check.part::<dyn DateParser>(&self.default_datetime_parser)?;
        self.types.values().chain([&self.default_mapping]).try_for_each(|it| check.object(it))?;
        Ok(check.unknown)
    }
}

struct Check<'a> {
    mapping: &'a IndexMapping,
    parts: &'a Catalog<'a>,
    unknown: Vec<MappingError>,
}

impl Check<'_> {
    fn part<P: Part + ?Sized>(&mut self, name: &str) -> Result {
        match self.parts.get::<P>(name).map_err(MappingError::from) {
            Err(error) if self.unknown.contains(&error) => {}
            Err(error @ MappingError::Unsupported { .. }) => self.unknown.push(error),
            other => drop(other?),
        }
        Ok(())
    }

    fn definition(&mut self, section: &str, name: &str) -> Result {
        match section {
            Pipeline::SECTION => self.part::<Pipeline>(name),
            TokenMap::SECTION => self.part::<TokenMap>(name),
            <dyn CharFilter>::SECTION => self.part::<dyn CharFilter>(name),
            <dyn Tokenizer>::SECTION => self.part::<dyn Tokenizer>(name),
            <dyn TokenFilter>::SECTION => self.part::<dyn TokenFilter>(name),
            <dyn DateParser>::SECTION => self.part::<dyn DateParser>(name),
            _ => Ok(()),
        }
    }

    fn object(&mut self, object: &DocumentMapping) -> Result {
        self.names(&object.default_analyzer, &object.default_synonym_source)?;
        for field in &object.fields {
            self.names(&field.analyzer, &field.synonym_source)?;
            if !field.date_format.is_empty() {
                self.part::<dyn DateParser>(&field.date_format)?;
            }
        }
        object.properties.values().try_for_each(|property| self.object(property))
    }

    /// An empty name stands for the default.
    fn names(&mut self, analyzer: &str, synonym_source: &str) -> Result {
        if !analyzer.is_empty() {
            self.part::<Pipeline>(analyzer)?;
        }
        let sources = self.mapping.analysis.get("synonym_sources");
        if synonym_source.is_empty() || sources.is_some_and(|it| it.contains_key(synonym_source)) {
            return Ok(());
        }
        let (name, problem) = (synonym_source.to_owned(), "is not defined".to_owned());
        Err(MappingError::Invalid { kind: "synonym source", name, problem })
    }
}
