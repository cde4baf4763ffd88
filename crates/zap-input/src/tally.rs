//! Counting what became of the records, and warning of what did not reach the index.

use std::collections::BTreeMap;

use zap::Document;
use zap_analysis::{Mapper, ValueLoss};

use crate::terminal;

/// More skipped records than this are only counted.
const SHOWN: usize = 10;

/// What became of some records.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    /// Nested ones included.
    pub(crate) documents: u64,
    /// How far into the inputs these reach.
    pub(crate) bytes_done: u64,
    /// The records of which the mapping took nothing.
    bare: u64,
    /// The number of records with each kind of loss, and the place of the first.
    losses: BTreeMap<ValueLoss, (u64, String)>,
    skipped: u64,
    first_skipped: Vec<String>,
}

impl Tally {
    pub(super) fn up_to(bytes_done: u64) -> Self {
        Self { bytes_done, ..Self::default() }
    }

    /// Counts the `document` that `mapper` has just made.
    pub(super) fn count_added(
        &mut self,
        document: &Document,
        mapper: &Mapper,
        place: impl Fn() -> String,
    ) {
        self.documents += family_size(document);
        self.bare += u64::from(document.values().next().is_none() && document.nested().is_empty());
        for (loss, path) in mapper.losses() {
            self.losses.entry(loss).or_insert_with(|| (0, format!("{path:?} in {}", place()))).0 +=
                1;
        }
    }

    pub(super) fn count_skipped(&mut self, message: impl FnOnce() -> String) {
        self.skipped += 1;
        self.first_skipped.extend((self.first_skipped.len() < SHOWN).then(message));
    }

    /// Adds the records that come next, and warns of the first few that were skipped.
    pub(crate) fn add(&mut self, next: Self) {
        let unshown = (SHOWN as u64).saturating_sub(self.skipped);
        for message in next.first_skipped.iter().take(unshown as usize) {
            terminal::warn(format_args!("skipped {message}"));
        }
        for (loss, (records, first)) in next.losses {
            self.losses.entry(loss).or_insert((0, first)).0 += records;
        }
        self.documents += next.documents;
        self.bare += next.bare;
        self.skipped += next.skipped;
        self.bytes_done = next.bytes_done;
    }

    /// The default mapping takes all that there is, so only another can be a bad fit.
    pub(crate) fn report(&self, has_mapping: bool) {
        if has_mapping && self.bare > 0 {
            let records = terminal::count(self.bare, "record");
            terminal::warn(format_args!(
                "the mapping takes nothing but the id from {records}; check their type and keys"
            ));
        }
        for (loss, (records, first)) in &self.losses {
            let (fate, advice) = match loss {
                ValueLoss::Rounded => ("rounded", "write it as a string to keep it"),
                ValueLoss::DateOutOfRange => ("left out", "a text field in --mapping keeps it"),
                _ => ("left out", "check the field's type in the mapping"),
            };
            let records = terminal::count(*records, "record");
            terminal::warn(format_args!(
                "{loss} is {fate} in {records}, as in Bleve; the first is {first}; {advice}"
            ));
        }
        if self.skipped > 0 {
            terminal::warn(format_args!("skipped {}", terminal::count(self.skipped, "bad record")));
        }
    }
}

fn family_size(document: &Document) -> u64 {
    1 + document.nested().iter().map(family_size).sum::<u64>()
}
