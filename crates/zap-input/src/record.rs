//! One record, for callers that do their own indexing.

use std::sync::Arc;

use serde::Deserialize;

use crate::batches::FileBlock;
use crate::decode::Settings;
use crate::fields::Rewriter;
use crate::{Error, Place, Result};

/// One record as JSON, with its place in the input.
#[derive(Clone, Debug)]
pub struct Record {
    json: Vec<u8>,
    place: Place,
    text_keys: Arc<[String]>,
}

impl Record {
    pub(crate) fn all_in(block: &FileBlock, settings: &Settings) -> Vec<Result<Self>> {
        let mut rewriter = Rewriter::new(&block.content, settings, block.coercions.as_deref());
        let text_keys: Arc<[String]> = block.content.text_keys.as_slice().into();
        let records = block.content.records().map(|record| {
            let place = block.place(record.line);
            match record.json {
                Ok(json) => Ok(Self {
                    json: rewriter.apply(json).into(),
                    place,
                    text_keys: text_keys.clone(),
                }),
                Err(reason) => Err(Error::BadRecord { place, reason: reason.into() }),
            }
        });
        records.collect()
    }

    /// A table's row as an object, or a JSON file's record, which is not yet checked. That is as it
    /// was written, but for Extended JSON and [coerced](crate::Options::coerce) values.
    pub fn json(&self) -> &[u8] {
        &self.json
    }

    /// Deserializes the JSON. A failure is an [`Error::BadRecord`] that names the record's place.
    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        serde_json::from_slice(&self.json).map_err(|error| Error::BadRecord {
            place: self.place.clone(),
            reason: format!("{error} of the record"),
        })
    }

    /// Where the record starts.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The text columns of the record's table, for [`zap_analysis::Mapper::text_keys`]. A mapper
    /// would otherwise index a cell of theirs that looks like a date as one.
    pub fn text_keys(&self) -> &[String] {
        &self.text_keys
    }
}
