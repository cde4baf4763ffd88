//! Making the field options of a segment that we write cover what its neighbours hold.
//!
//! Go's merge of version 17 keeps of each field only what the options of every input allow.

use std::collections::BTreeMap;

use zap_segment::{DocNum, FieldOptions, Merge, Segment};

const PARTS: FieldOptions =
    FieldOptions::INDEXED.union(FieldOptions::STORED).union(FieldOptions::DOC_VALUES);

/// By field name, what any of some segments holds or declares.
#[derive(Default)]
pub(crate) struct HeldOptions(BTreeMap<Vec<u8>, FieldOptions>);

impl HeldOptions {
    /// Damage is passed over here, as whatever rewrites a segment meets it too.
    pub(crate) fn of<'a>(segments: impl IntoIterator<Item = &'a Segment>) -> Self {
        let mut all = Self::default();
        for segment in segments {
            let stored = stored_fields(segment);
            for field in segment.fields() {
                let mut held = field.options().unwrap_or_default() & PARTS;
                for (is_held, option) in [
                    (field.term_count().is_ok_and(|count| count > 0), FieldOptions::INDEXED),
                    (stored[field.id().index()], FieldOptions::STORED),
                    (matches!(field.doc_values(), Ok(Some(_))), FieldOptions::DOC_VALUES),
                ] {
                    held.set(option, is_held || held.contains(option));
                }
                *all.0.entry(field.name_bytes().to_vec()).or_default() |= held;
            }
        }
        all
    }

    pub(crate) fn are_denied_by(&self, segment: &Segment) -> bool {
        segment.fields().any(|field| {
            let (own, held) = (field.options(), self.0.get(field.name_bytes()));
            own.zip(held).is_some_and(|(own, &held)| !own.contains(held))
        })
    }

    pub(crate) fn declared_in(&self, merge: Merge) -> Merge {
        self.0.iter().fold(merge, |merge, (name, &options)| merge.declare(name.clone(), options))
    }
}

/// Whether each field has stored values. A segment with options need not be read for it.
fn stored_fields(segment: &Segment) -> Vec<bool> {
    let mut stored = vec![false; segment.fields().count()];
    if segment.fields().all(|field| field.options().is_none()) {
        let records = (0..segment.doc_count()).map_while(|doc| segment.document(DocNum(doc)).ok());
        for field in records.flat_map(|record| record.fields().map_while(Result::ok)) {
            stored[field.index()] = true;
        }
    }
    stored
}
