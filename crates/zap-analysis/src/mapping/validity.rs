//! What Bleve demands of a whole mapping before it opens an index.

use super::schema::{DocumentMapping, IndexMapping};
use crate::MappingError;

type Result = std::result::Result<(), MappingError>;

impl IndexMapping {
    pub(super) fn validate(&self) -> Result {
        for (section, definitions) in &self.analysis {
            for name in definitions.keys() {
                // A definition of a type that only Bleve has does no harm while nothing uses it.
                match self.validate_definition(section, name) {
                    Err(MappingError::Unsupported { .. }) => {}
                    other => other?,
                }
            }
        }
        self.validate_names(&self.default_analyzer, &self.default_synonym_source)?;
        self.date_parser(&self.default_datetime_parser)?;
        self.types.values().chain([&self.default_mapping]).try_for_each(|it| self.validate_part(it))
    }

    fn validate_definition(&self, section: &str, name: &str) -> Result {
        match section {
            "analyzers" => self.pipeline(name).map(drop),
            "tokenizers" => self.tokenizer(name).map(drop),
            "token_filters" => self.filter(name).map(drop),
            "token_maps" => self.stop_words(name).map(drop),
            "date_time_parsers" => self.date_parser(name).map(drop),
            _ => Ok(()),
        }
    }

    fn validate_part(&self, part: &DocumentMapping) -> Result {
        self.validate_names(&part.default_analyzer, &part.default_synonym_source)?;
        for field in &part.fields {
            self.validate_names(&field.analyzer, &field.synonym_source)?;
            if !field.date_format.is_empty() {
                self.date_parser(&field.date_format)?;
            }
        }
        part.properties.values().try_for_each(|property| self.validate_part(property))
    }

    /// An empty name stands for the default.
    fn validate_names(&self, analyzer: &str, synonym_source: &str) -> Result {
        if !analyzer.is_empty() {
            self.pipeline(analyzer)?;
        }
        let sources = self.analysis.get("synonym_sources");
        if synonym_source.is_empty() || sources.is_some_and(|it| it.contains_key(synonym_source)) {
            return Ok(());
        }
        let (name, problem) = (synonym_source.to_owned(), "is not defined".to_owned());
        Err(MappingError::Invalid { kind: "synonym source", name, problem })
    }
}

/// Whether a date layout has nothing but the parts of Go's reference time, and punctuation.
pub(super) fn is_sanitized(layout: &str) -> bool {
    const WORDS: &str = "2006 06 01 1 _1 January Jan 02 2 _2 __2 002 Monday Mon 15 3 03 4 04 5 05 \
        0700 070000 07 00";
    let mut rest = layout.replace("PM", "").replace("pm", "").replace("MST", "");
    // A fraction of a second is a dot and a run of either digit.
    while let Some(dot) = rest.find(".0").or_else(|| rest.find(".9")) {
        let digit = char::from(rest.as_bytes()[dot + 1]);
        rest = format!("{}{}", &rest[..dot], rest[dot + 1..].trim_start_matches(digit));
    }
    let separates = |it: char| " TZ".contains(it) || it.is_ascii_punctuation() && it != '_';
    rest.split(separates).all(|word| word.is_empty() || WORDS.split(' ').any(|it| it == word))
}
