//! All that the application sees in an index.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;

/// Its keys are `count`, `document ID`, `facet FIELD`, `search QUERY`, `internal KEY` and
/// `file PATH`.
#[derive(Clone, Deserialize)]
pub(super) struct Survey(BTreeMap<String, Value>);

impl Survey {
    /// The entries whose keys start with `prefix`.
    pub(super) fn only(&self, prefix: &str) -> Self {
        self.filtered(|key, _| key.starts_with(prefix))
    }

    /// The other entries.
    pub(super) fn without(&self, prefix: &str) -> Self {
        self.filtered(|key, _| !key.starts_with(prefix))
    }

    /// The entries that `other` has too, with the same value.
    pub(super) fn shared_with(&self, other: &Self) -> Self {
        self.filtered(|key, value| other.0.get(key) == Some(value))
    }

    /// The entries whose keys `other` has too.
    pub(super) fn within(&self, other: &Self) -> Self {
        self.filtered(|key, _| other.0.contains_key(key))
    }

    fn filtered(&self, keeps: impl Fn(&str, &Value) -> bool) -> Self {
        let mut entries = self.0.clone();
        entries.retain(|key, value| keeps(key, value));
        Self(entries)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Checks that there is enough here for a comparison to show a loss.
    pub(super) fn ensure_telling(&self) -> Result<()> {
        for (prefix, least) in
            [("document ", 80), ("search ", 3), ("facet ", 1), ("internal ", 5), ("file ", 5)]
        {
            ensure!(self.only(prefix).len() >= least, "the survey has too few of: {prefix}");
        }
        for (key, value) in &self.0 {
            let is_empty = value.as_array().is_some_and(Vec::is_empty) || value["total"] == 0;
            ensure!(!is_empty, "the survey has nothing for {key}");
        }
        Ok(())
    }

    /// Checks that this is `expected`. The error has the first difference of each sort.
    pub(super) fn ensure_is(&self, expected: &Self) -> Result<()> {
        let keys: BTreeSet<_> = self.0.keys().chain(expected.0.keys()).collect();
        let mut differing: Vec<_> =
            keys.into_iter().filter(|&key| self.0.get(key) != expected.0.get(key)).collect();
        let count = differing.len();
        if count == 0 {
            return Ok(());
        }
        differing.dedup_by(|one, other| one.split(' ').next() == other.split(' ').next());
        let examples = differing
            .iter()
            .map(|key| format!("\n  {key} is {}, not {}", self.show(key), expected.show(key)));
        bail!("{count} differences, such as:{}", examples.collect::<String>())
    }

    fn show(&self, key: &str) -> String {
        self.0.get(key).map_or("absent".into(), |value| format!("{:.300}", value.to_string()))
    }
}
