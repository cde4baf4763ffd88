//! The flags of a conversion to seq-db, and what it warns of.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use zap::Loss;
use zap_convert::seqdb::{Indexing, Remarks};
use zap_convert::{Converted, Input};

use crate::terminal;

/// How many fields a warning names.
const FIELDS_SHOWN: usize = 8;

/// How documents get their times and tokens in a fraction.
#[derive(Debug, clap::Args)]
pub(super) struct FractionArgs {
    /// For seq-db, the field with each document's time: a date, or a number since 1970 [default: timestamp, time, ts or @timestamp]
    #[arg(long, value_name = "NAME")]
    time_field: Option<String>,

    /// For seq-db, the fields to split into words, or '' for none; the others are keywords [default: every text is indexed in both ways]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    text_fields: Option<Vec<String>>,
}

impl FractionArgs {
    pub(super) fn are_given(&self) -> bool {
        self.time_field.is_some() || self.text_fields.is_some()
    }

    pub(super) fn convert(
        &self,
        input: Input<'_>,
        allowed: Loss,
        output: &Path,
    ) -> Result<Converted, zap_convert::Error> {
        let mut indexing = Indexing::default();
        indexing.time_field.clone_from(&self.time_field);
        indexing.text_fields.clone_from(&self.text_fields);
        indexing.text_fields.iter_mut().for_each(|names| names.retain(|name| !name.is_empty()));
        let (converted, remarks) = indexing.convert(input, allowed, output)?;
        self.warn(&remarks);
        Ok(converted)
    }

    fn warn(&self, remarks: &Remarks) {
        if remarks.undated > 0 {
            let count = terminal::count(u64::from(remarks.undated), "document");
            let tried = self.time_field.clone().unwrap_or(Indexing::TIME_FIELDS.join(", "));
            let others = match remarks.date_fields.is_empty() {
                true => String::new(),
                false => format!("; there are dates in {}", list(&remarks.date_fields)),
            };
            terminal::warn(format_args!(
                "{count} with no time since 1970 in {tried}: seq-db finds those only by a search \
                 that reaches back to 1970. --time-field NAME names the field{others}"
            ));
        }
        if !remarks.twofold_fields.is_empty() {
            terminal::warn(format_args!(
                "the tokens of {} are both whole values and words, so seq-db also finds a keyword \
                 by its parts, and groups by them. --text-fields NAME,... says which are words",
                list(&remarks.twofold_fields)
            ));
        }
        if !remarks.unstored_fields.is_empty() {
            terminal::warn(format_args!(
                "the text of {} is not stored, so the tokens come from Bleve's terms: seq-db may \
                 not find whole values, stop words or words that were stemmed",
                list(&remarks.unstored_fields)
            ));
        }
    }
}

fn list(fields: &BTreeSet<String>) -> String {
    let mut names =
        Vec::from_iter(fields.iter().take(FIELDS_SHOWN).map(|name| format!("{name:?}")));
    names.extend(
        (fields.len() > FIELDS_SHOWN).then(|| format!("{} more", fields.len() - FIELDS_SHOWN)),
    );
    names.join(", ")
}
