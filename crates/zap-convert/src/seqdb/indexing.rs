//! What seq-db would learn from its configuration, and a segment does not say.

use std::collections::BTreeSet;
use std::path::Path;

use zap_segment::{Loss, Segment};

use crate::{Converted, Error, Input, Result, Target, conversion, names};

/// How the documents of another format get their times and their tokens in a fraction.
///
/// Documents that came from seq-db keep theirs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Indexing {
    /// The field that holds a document's time, in place of [`TIME_FIELDS`](Self::TIME_FIELDS).
    pub time_field: Option<String>,
    /// The fields that seq-db's mapping calls `text`, whose tokens are words. The others are then
    /// keywords, whose tokens are whole values. With `None`, a text gives both.
    pub text_fields: Option<Vec<String>>,
}

/// Why seq-db may not find in a new fraction what its user expects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remarks {
    /// The number of documents with no time after 1970 began. They get its first millisecond.
    pub undated: u32,
    /// The fields in which those documents have dates.
    pub date_fields: BTreeSet<String>,
    /// The fields in which some value gave both a keyword and words.
    pub twofold_fields: BTreeSet<String>,
    /// The fields whose tokens had to be made from terms, as their text is not stored.
    pub unstored_fields: BTreeSet<String>,
}

impl Indexing {
    /// Where a document's time is looked for, in order. seq-db itself tries the first three.
    pub const TIME_FIELDS: [&str; 4] = ["timestamp", "time", "ts", "@timestamp"];

    /// Like [`convert`](crate::convert) to [`Target::SeqDb`], under these settings.
    pub fn convert(
        &self,
        input: Input<'_>,
        allowed: Loss,
        output: &Path,
    ) -> Result<(Converted, Remarks)> {
        let mut remarks = Remarks::default();
        let converted =
            conversion::run(input, Target::SeqDb, allowed, output, (self, &mut remarks))?;
        Ok((converted, remarks))
    }

    /// A misspelt name would leave a fraction in which nothing is found.
    pub(super) fn check_names(&self, segment: &Segment) -> Result<()> {
        let mut given = self.time_field.iter().chain(self.text_fields.iter().flatten());
        match given.find(|name| segment.field(&*names::into_zap(name.as_bytes())).is_none()) {
            Some(name) => {
                let known = segment.fields().map(|field| field.name().into_owned()).collect();
                Err(Error::UnknownField { name: name.clone(), known })
            }
            None => Ok(()),
        }
    }
}
