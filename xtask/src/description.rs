//! Analysed documents as JSON, so that Bleve and our builder can be given the very same tokens.
//! `reference/analysed.go` is the other reader.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use zap::{Document, FieldOptions, Format, SegmentBuilder, ValueType, Version};

/// A document that is already split into tokens.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Description {
    pub(crate) id: Bytes,
    pub(crate) values: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) composites: Vec<Composite>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) synonyms: Vec<Synonym>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) nested: Vec<Description>,
}

/// One value of a field.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Value {
    pub(crate) field: String,
    /// The bits of [`FieldOptions`], which are Bleve's too.
    pub(crate) options: u64,
    #[serde(rename = "type")]
    pub(crate) type_letter: char,
    pub(crate) array_positions: Vec<u64>,
    pub(crate) content: Bytes,
    pub(crate) tokens: Vec<Token>,
}

/// One occurrence of a term.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Token {
    pub(crate) term: Bytes,
    pub(crate) pos: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// A field made of the tokens of the listed fields, or of all but those.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Composite {
    pub(crate) field: String,
    pub(crate) options: u64,
    pub(crate) takes_listed: bool,
    pub(crate) listed: Vec<String>,
}

/// One entry of a thesaurus.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Synonym {
    pub(crate) thesaurus: String,
    pub(crate) term: Bytes,
    pub(crate) synonym: Bytes,
}

impl Description {
    /// The document without what Go cannot write in `version`.
    fn fitted(&self, version: Version) -> Self {
        let mut fitted = self.clone();
        if !version.has_sections() {
            fitted.synonyms.clear();
            // Before version 16, Go ignores this option on a composite field.
            for composite in &mut fitted.composites {
                composite.options &= !FieldOptions::DOC_VALUES.bits();
            }
        }
        if !version.has_nested_documents() {
            fitted.nested.clear();
        }
        fitted
    }

    /// How many document numbers it takes, with those nested in it.
    pub(crate) fn doc_count(&self) -> u32 {
        1 + self.nested.iter().map(Self::doc_count).sum::<u32>()
    }

    fn document(&self) -> Document {
        let mut document = Document::new(&self.id.0);
        for value in &self.values {
            let options = FieldOptions::from_bits_retain(value.options);
            let mut added = document.add_value(&value.field, options);
            added.array_positions(&value.array_positions);
            added.content(ValueType(value.type_letter as u8), &value.content.0);
            for token in &value.tokens {
                added.token(&token.term.0, token.pos, token.start..token.end);
            }
        }
        for composite in &self.composites {
            let options = FieldOptions::from_bits_retain(composite.options);
            let listed = composite.listed.iter().map(String::as_str);
            if composite.takes_listed {
                document.add_composite_of(&composite.field, options, listed);
            } else {
                document.add_composite_except(&composite.field, options, listed);
            }
        }
        for entry in &self.synonyms {
            document.add_synonym(&entry.thesaurus, &entry.term.0, &entry.synonym.0);
        }
        for child in &self.nested {
            document.add_nested(child.document());
        }
        document
    }
}

/// The documents without what Go cannot write in `version`, such as synonyms.
pub(crate) fn fit(documents: &[Description], version: Version) -> Vec<Description> {
    documents.iter().map(|document| document.fitted(version)).collect()
}

/// The segment that our builder makes of `documents`.
pub(crate) fn build(documents: &[Description], format: Format) -> Result<Vec<u8>> {
    let mut builder = SegmentBuilder::new(format);
    for description in documents {
        builder.add(&description.document())?;
    }
    let mut segment = Vec::new();
    builder.write_to(&mut segment)?;
    Ok(segment)
}

/// Reads descriptions, one a line.
pub(crate) fn load(path: &Path) -> Result<Vec<Description>> {
    let context = || format!("cannot read {}", path.display());
    let text = fs::read_to_string(path).with_context(context)?;
    text.lines().map(|line| serde_json::from_str(line).with_context(context)).collect()
}

/// Writes descriptions, or any other records, one a line.
pub(crate) fn save(records: &[impl Serialize], path: &Path) -> Result<()> {
    let mut text = Vec::new();
    for record in records {
        serde_json::to_writer(&mut text, record)?;
        text.push(b'\n');
    }
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// Bytes that JSON holds as in a dump: a string if they are UTF-8, else `{"hex":"00ff"}`.
#[derive(Clone, Default)]
pub(crate) struct Bytes(pub(crate) Vec<u8>);

impl<T: Into<Vec<u8>>> From<T> for Bytes {
    fn from(bytes: T) -> Self {
        Self(bytes.into())
    }
}

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
enum BytesForm {
    Text(String),
    Binary { hex: String },
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let hex = || self.0.iter().map(|byte| format!("{byte:02x}")).collect();
        String::from_utf8(self.0.clone())
            .map_or_else(|_| BytesForm::Binary { hex: hex() }, BytesForm::Text)
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match BytesForm::deserialize(deserializer)? {
            BytesForm::Text(text) => Ok(text.into()),
            BytesForm::Binary { hex } => (0..hex.len())
                .step_by(2)
                .map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok())
                .collect::<Option<_>>()
                .map(Self)
                .ok_or_else(|| D::Error::custom(format!("{hex:?} is not hexadecimal"))),
        }
    }
}
