//! Counting the records that were indexed, and those that were skipped or lost values.

use std::collections::BTreeMap;

use zap_analysis::{Mapper, MissedTypes, ValueLoss};
use zap_segment::Document;

use crate::fields::Census;
use crate::warning::Listener;
use crate::{Place, Warning};

/// Skipped records beyond this many are counted, but give no warning.
const MAX_WARNINGS: usize = 10;

/// How many records were indexed, and what did not reach the index.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// The records that were indexed, including any that a later one with its id replaces.
    pub records: u64,
    /// The documents that those gave, nested ones included.
    pub documents: u64,
    /// The records of which the mapping took nothing but the id.
    pub bare: u64,
    /// The bad records that were skipped.
    pub skipped: u64,
    /// The values that were rounded or left out, as they would be in Bleve.
    pub losses: BTreeMap<ValueLoss, LostValues>,
    /// The mapping's document types, if it has some and no record had any of them.
    pub missed_types: Option<MissedTypes>,
    /// The JSON fields with values that [`Options::coerce`](crate::Options::coerce) would convert.
    /// The first ten are also reported as warnings.
    pub coercible_fields: Vec<String>,
}

impl Summary {
    /// Takes in whether the next records all lack the mapping's types. Call it before counting them.
    fn note_types(&mut self, missed: Option<&MissedTypes>) {
        if self.records == 0 || missed.is_none() {
            self.missed_types = missed.cloned();
        }
    }
}

/// The records that suffered one kind of [`ValueLoss`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LostValues {
    /// How many there are.
    pub records: u64,
    /// Where the first is.
    pub first_place: Place,
    /// The dotted path of the value that the first lost.
    pub first_key: String,
}

/// The counts of one block, which a worker thread hands back.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    counts: Summary,
    first_skipped: Vec<Warning>,
    pub(crate) census: Census,
}

impl Tally {
    /// Counts the `document` that `mapper` has just made.
    pub(crate) fn count_added(
        &mut self,
        document: &Document,
        mapper: &Mapper,
        place: impl Fn() -> Place,
    ) {
        let counts = &mut self.counts;
        counts.note_types(mapper.missed_types());
        counts.records += 1;
        counts.documents += count_with_nested(document);
        counts.bare +=
            u64::from(document.values().next().is_none() && document.nested().is_empty());
        for (loss, key) in mapper.losses() {
            let first = || LostValues { records: 0, first_place: place(), first_key: key.into() };
            counts.losses.entry(loss).or_insert_with(first).records += 1;
        }
    }

    pub(crate) fn count_skipped(&mut self, place: Place, reason: String) {
        self.counts.skipped += 1;
        if self.first_skipped.len() < MAX_WARNINGS {
            self.first_skipped.push(Warning::Skipped { place, reason });
        }
    }

    /// Adds this block to the `total` of the blocks before it, and warns of skipped records.
    pub(crate) fn add_to(self, total: &mut Summary, census: &mut Census, listener: &Listener) {
        census.merge(self.census);
        let warnings_left = (MAX_WARNINGS as u64).saturating_sub(total.skipped) as usize;
        self.first_skipped.into_iter().take(warnings_left).for_each(|it| listener.warn(it));
        for (loss, lost) in self.counts.losses {
            let records = lost.records;
            total.losses.entry(loss).and_modify(|all| all.records += records).or_insert(lost);
        }
        if self.counts.records > 0 {
            total.note_types(self.counts.missed_types.as_ref());
        }
        total.records += self.counts.records;
        total.documents += self.counts.documents;
        total.bare += self.counts.bare;
        total.skipped += self.counts.skipped;
    }
}

fn count_with_nested(document: &Document) -> u64 {
    1 + document.nested().iter().map(count_with_nested).sum::<u64>()
}
