//! Finds analyzers, their parts and date parsers by name, among a mapping's own and the built-in.

use std::ops::RangeInclusive;

use serde_json::Value;

use super::schema::{IndexMapping, Settings};
use super::validity::is_sanitized;
use crate::MappingError;
use crate::analyzer::{
    ENGLISH_STOP_WORDS, Filter, Form, GramAnchor, Pipeline, StopWords, Tokenizer, compile_pattern,
};
use crate::values::DateParser;

/// These limits keep the size of the terms proportional to the size of the text.
const MAX_NGRAM: usize = 64;
const MAX_EDGE_NGRAM: usize = 1024;
const MAX_FILTERS: usize = 64;

type Result<T> = std::result::Result<T, MappingError>;

/// A named part: either a definition in the mapping, or a built-in type with no settings.
struct Part<'a> {
    kind: &'static str,
    name: &'a str,
    settings: Option<&'a Settings>,
}

impl<'a> Part<'a> {
    fn type_name(&self) -> Result<&'a str> {
        if self.settings.is_some() { self.text("type") } else { Ok(self.name) }
    }

    fn get(&self, key: &str) -> Option<&'a Value> {
        self.settings?.get(key)
    }

    fn text(&self, key: &str) -> Result<&'a str> {
        self.get(key).and_then(Value::as_str).ok_or_else(|| self.needs(key, "a string"))
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_f64().map(f64::trunc)
    }

    fn texts(&self, key: &str) -> Result<Vec<&'a str>> {
        let list = self.get(key).and_then(Value::as_array);
        list.and_then(|list| list.iter().map(Value::as_str).collect())
            .ok_or_else(|| self.needs(key, "a list of strings"))
    }

    fn optional_texts(&self, key: &str) -> Result<Vec<&'a str>> {
        self.get(key).map_or(Ok(Vec::new()), |_| self.texts(key))
    }

    fn needs(&self, key: &str, what: &str) -> MappingError {
        self.invalid(format!("needs `{key}` to be {what}"))
    }

    fn invalid(&self, problem: String) -> MappingError {
        MappingError::Invalid { kind: self.kind, name: self.name.to_owned(), problem }
    }

    fn unsupported(&self, type_name: &str) -> MappingError {
        MappingError::unsupported(self.kind, type_name)
    }

    fn grams(&self, anchor: GramAnchor, limit: usize) -> Result<Filter> {
        let size = |key| {
            let size = self.number(key).filter(|size| (0.0..=limit as f64).contains(size));
            size.ok_or_else(|| self.needs(key, &format!("a number from 0 to {limit}")))
        };
        Ok(Filter::Grams(anchor, size("min")? as usize..=size("max")? as usize))
    }

    fn lengths(&self) -> Result<RangeInclusive<usize>> {
        let (min, max) = (self.number("min").unwrap_or(0.0), self.number("max").unwrap_or(0.0));
        if min == 0.0 && max == 0.0 {
            return Err(self.invalid("needs `min` or `max`".into()));
        }
        Ok(min as usize..=if max > 0.0 { max as usize } else { usize::MAX })
    }
}

impl IndexMapping {
    fn part<'a>(&'a self, section: &str, kind: &'static str, name: &'a str) -> Part<'a> {
        let settings = self.analysis.get(section).and_then(|section| section.get(name));
        Part { kind, name, settings }
    }

    pub(crate) fn pipeline(&self, name: &str) -> Result<Pipeline> {
        let part = self.part("analyzers", "analyzer", name);
        let (tokenizer, filters) = match part.type_name()? {
            "standard" => ("unicode", vec!["to_lower", "stop_en"]),
            "simple" => ("letter", vec!["to_lower"]),
            "keyword" => ("single", vec![]),
            "en" => ("unicode", vec!["possessive_en", "to_lower", "stop_en", "stemmer_porter"]),
            "custom" => (part.text("tokenizer")?, part.optional_texts("token_filters")?),
            other => return Err(part.unsupported(other)),
        };
        if let Some(name) = part.optional_texts("char_filters")?.first() {
            return Err(MappingError::unsupported("character filter", name));
        }
        if filters.len() > MAX_FILTERS {
            return Err(part.invalid(format!("has more than {MAX_FILTERS} token filters")));
        }
        let tokenizer = self.tokenizer(tokenizer)?;
        let filters = filters.iter().map(|name| self.filter(name)).collect::<Result<Vec<_>>>()?;
        if filters.iter().filter(|filter| matches!(filter, Filter::Grams(..))).count() > 1 {
            return Err(part.invalid("has more than one n-gram filter".into()));
        }
        Ok(Pipeline { tokenizer, filters })
    }

    pub(super) fn tokenizer(&self, name: &str) -> Result<Tokenizer> {
        let part = self.part("tokenizers", "tokenizer", name);
        Ok(match part.type_name()? {
            "unicode" => Tokenizer::Unicode,
            "whitespace" => Tokenizer::Whitespace,
            "letter" => Tokenizer::Letter,
            "single" => Tokenizer::Single,
            "regexp" => Tokenizer::Regexp(
                compile_pattern(part.text("regexp")?)
                    .map_err(|reason| part.invalid(format!("has an unusable pattern: {reason}")))?,
            ),
            other => return Err(part.unsupported(other)),
        })
    }

    pub(super) fn filter(&self, name: &str) -> Result<Filter> {
        let part = self.part("token_filters", "token filter", name);
        Ok(match part.type_name()? {
            "to_lower" => Filter::Lowercase,
            "stop_en" => Filter::Stop(self.stop_words("stop_en")?),
            "stop_tokens" => Filter::Stop(self.stop_words(part.text("stop_token_map")?)?),
            "possessive_en" => Filter::Possessive,
            "stemmer_porter" => Filter::Porter,
            "camelCase" => Filter::CamelCase,
            "normalize_unicode" => Filter::Normalize(match part.text("form")? {
                "nfc" => Form::Nfc,
                "nfd" => Form::Nfd,
                "nfkc" => Form::Nfkc,
                "nfkd" => Form::Nfkd,
                _ => return Err(part.needs("form", "nfc, nfd, nfkc or nfkd")),
            }),
            "ngram" => part.grams(GramAnchor::Anywhere, MAX_NGRAM)?,
            "edge_ngram" => {
                let back = part.get("back") == Some(&Value::Bool(true));
                part.grams(if back { GramAnchor::Back } else { GramAnchor::Front }, MAX_EDGE_NGRAM)?
            }
            "length" => Filter::Length(part.lengths()?),
            other => return Err(part.unsupported(other)),
        })
    }

    pub(super) fn stop_words(&self, name: &str) -> Result<StopWords> {
        let part = self.part("token_maps", "token map", name);
        match part.type_name()? {
            "stop_en" => Ok(StopWords::new(ENGLISH_STOP_WORDS.split(' '))),
            // A mapping may come from someone else's index, so it never gets to open a file.
            "custom" if part.get("filename").is_some() => {
                Err(part.invalid("names a file; list its words under `tokens` instead".into()))
            }
            "custom" => part.texts("tokens").map(StopWords::new),
            other => Err(part.unsupported(other)),
        }
    }

    pub(crate) fn date_parser(&self, name: &str) -> Result<DateParser> {
        let part = self.part("date_time_parsers", "date parser", name);
        match part.type_name()? {
            "dateTimeOptional" => Ok(DateParser::standard().clone()),
            "sanitizedgo" if !part.texts("layouts")?.into_iter().all(is_sanitized) => {
                Err(part.needs("layouts", "made only of the parts of Go's reference time"))
            }
            "flexiblego" | "sanitizedgo" => DateParser::new(&part.texts("layouts")?)
                .map_err(|layout| MappingError::unsupported("date layout", layout)),
            other => Err(part.unsupported(other)),
        }
    }
}
