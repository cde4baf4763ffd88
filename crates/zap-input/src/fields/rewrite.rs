//! Replacing values in a record's JSON.

use std::ops::Range;

use memchr::memmem::Finder;
use serde::de::IgnoredAny;

use super::census::{Coercions, properties_of};
use super::extended;
use super::scan::{Found, Scalar, scan};
use super::spellings::convert;
use crate::declared::{Expected, Properties};
use crate::decode::{Block, Settings};
use crate::values::{ColumnType, Reading, is_missing};

/// Unwraps the Extended JSON in one block's records, and converts what `--coerce` has chosen.
pub(crate) struct Rewriter<'a> {
    settings: &'a Settings,
    coercions: Option<&'a Coercions>,
    /// Finds the start of an Extended JSON key, if the block has any.
    dollar: Option<Finder<'static>>,
    rewritten: Vec<u8>,
}

impl<'a> Rewriter<'a> {
    pub(crate) fn new(
        block: &Block,
        settings: &'a Settings,
        coercions: Option<&'a Coercions>,
    ) -> Self {
        let dollar = Some(Finder::new(b"\"$"));
        let dollar = dollar.filter(|it| block.is_json() && it.find(&block.bytes).is_some());
        let coercions = coercions.filter(|_| block.is_json());
        Self { settings, coercions, dollar, rewritten: Vec::new() }
    }

    /// `record` as the mapper should see it. An invalid one stays as it is, for the error's sake.
    #[inline]
    pub(crate) fn apply<'r>(&'r mut self, record: &'r [u8]) -> &'r [u8] {
        let has_dollar = self.dollar.as_ref().is_some_and(|it| it.find(record).is_some());
        let is_rewritten = (has_dollar || self.coercions.is_some()) && self.rewrite(record);
        if is_rewritten { &self.rewritten } else { record }
    }

    fn rewrite(&mut self, record: &[u8]) -> bool {
        let properties = properties_of(record, self.settings);
        let mut edits = Vec::<(Range<usize>, Vec<u8>)>::new();
        let end = scan(record, |found| {
            if let Some(json) = self.replacement(&found, properties) {
                // A whole comes after its parts, and replaces them.
                edits.truncate(edits.partition_point(|(part, _)| part.start < found.range.start));
                edits.push((found.range, json));
            }
        });
        if end.is_none()
            || edits.is_empty()
            || serde_json::from_slice::<IgnoredAny>(record).is_err()
        {
            return false;
        }
        self.rewritten.clear();
        let mut copied = 0;
        for (range, json) in edits {
            self.rewritten.extend_from_slice(&record[copied..range.start]);
            self.rewritten.extend_from_slice(&json);
            copied = range.end;
        }
        self.rewritten.extend_from_slice(&record[copied..]);
        true
    }

    fn replacement(&self, found: &Found<'_>, properties: &Properties) -> Option<Vec<u8>> {
        if found.source[0] != b'{' {
            return self.coerce(found, properties);
        }
        let expected = self.settings.expected(properties, found.path);
        let wants_text = expected == Some(Expected::Declared(ColumnType::Text));
        let (key, json) = extended::unwrap(found.source, wants_text)?;
        // Whoever names `when.$date` in a mapping or a flag wants the object as it is.
        let (inner, id_field) = (format!("{}.{key}", found.path), &self.settings.id_field);
        if properties.has(&inner) || id_field.as_ref().is_some_and(|id| id.starts_with(&inner)) {
            return None;
        }
        let plain = Found { source: json.as_bytes(), range: found.range.clone(), ..*found };
        self.coerce(&plain, properties).or(Some(json.into()))
    }

    fn coerce(&self, found: &Found<'_>, properties: &Properties) -> Option<Vec<u8>> {
        let coercions = self.coercions?;
        let (expected, value) = (self.settings.expected(properties, found.path)?, found.scalar()?);
        let reading = coercions.reading(found.path, expected);
        let (is_declared, column_type) = match expected {
            Expected::Declared(column_type) => (true, column_type),
            Expected::Anything => (false, reading.map(Reading::column_type)?),
        };
        if let Scalar::Text(text) = &value
            && column_type != ColumnType::Text
            && (text.trim().is_empty() || is_missing(text.trim()))
        {
            return self.settings.coerces(column_type).then(|| b"null".into());
        }
        convert(&value, reading?, is_declared, is_declared && self.settings.coerces_all)
    }
}
