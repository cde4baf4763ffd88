//! Parts of fields that a change of mapping has removed, but that segments still hold.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use zap_segment::FieldOptions;

/// By field name. Bleve hides these parts throughout an index, and drops them when it merges.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FieldUpdates(BTreeMap<String, Removed>);

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Removed {
    deleted: bool,
    store: bool,
    index: bool,
    doc_values: bool,
}

impl FieldUpdates {
    pub(crate) fn unite(&mut self, other: &Self) {
        for (field, theirs) in &other.0 {
            let ours = self.0.entry(field.clone()).or_default();
            ours.deleted |= theirs.deleted;
            ours.store |= theirs.store;
            ours.index |= theirs.index;
            ours.doc_values |= theirs.doc_values;
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The parts of `field` that are removed.
    pub(crate) fn hidden(&self, field: &[u8]) -> FieldOptions {
        let removed = str::from_utf8(field).ok().and_then(|field| self.0.get(field));
        let Removed { deleted, store, index, doc_values } = removed.copied().unwrap_or_default();
        let mut hidden = FieldOptions::empty();
        hidden.set(FieldOptions::STORED, deleted || store);
        hidden.set(FieldOptions::INDEXED, deleted || index);
        hidden.set(FieldOptions::DOC_VALUES, deleted || doc_values);
        hidden
    }
}
