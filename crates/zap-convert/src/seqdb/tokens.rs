//! The tokens of one field of a new fraction, made as seq-db makes them of a value.

use std::collections::HashMap;

use zap_analysis::text::seqdb::{lower_case, words};
use zap_segment::{RoaringBitmap, ValueType};
use zap_seqdb::Lid;

use super::terms::spell;

/// seq-db's default for the length of a token. It skips longer ones.
const MAX_TOKEN_LEN: usize = 72;

/// The first and the last of some consecutive LIDs.
pub(super) type Run = (u32, u32);

/// The type of a field in seq-db's mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Keyword,
    Text,
    /// It may be either, so a text gives the tokens of both.
    Unknown,
}

pub(super) struct FieldTokens {
    kind: Kind,
    /// The LIDs of each token, in any order. Runs keep a document's many elements small.
    lists: HashMap<Vec<u8>, Vec<Run>>,
    /// The LIDs that have a value, be it one that gives no token.
    pub(super) holders: RoaringBitmap,
    /// Whether some value gave both a keyword and other words.
    pub(super) is_twofold: bool,
}

impl FieldTokens {
    pub(super) fn new(kind: Kind) -> Self {
        Self { kind, lists: HashMap::new(), holders: RoaringBitmap::new(), is_twofold: false }
    }

    /// Adds the tokens of a value. `is_term` tells whether the segment finds it whole, and then so
    /// should the fraction, however long it is.
    pub(super) fn add_value(
        &mut self,
        (value_type, bytes): (ValueType, &[u8]),
        lids: &[Run],
        is_term: impl FnOnce() -> bool,
    ) {
        for &(first, last) in lids {
            self.holders.insert_range(first..=last);
        }
        let Some(text) = spell(value_type, bytes) else { return self.add(bytes, lids) };
        let lowered = lower_case(&text);
        let is_whole = text.is_empty()
            || self.kind != Kind::Text && (text.len() <= MAX_TOKEN_LEN || is_term());
        if is_whole {
            self.add(lowered.as_bytes(), lids);
        }
        // The parts of a number would fall in ranges that it does not.
        let is_prose = || value_type == ValueType::TEXT && text.parse::<f64>().is_err();
        if self.kind == Kind::Text || self.kind == Kind::Unknown && is_prose() {
            for word in words(&lowered).filter(|word| word.len() <= MAX_TOKEN_LEN) {
                self.is_twofold |= is_whole && word != lowered;
                self.add(word.as_bytes(), lids);
            }
        }
    }

    /// Adds `token` as it is.
    pub(super) fn add(&mut self, token: &[u8], lids: &[Run]) {
        match self.lists.get_mut(token) {
            // A word that a text repeats comes again at once.
            Some(list) if list.ends_with(lids) => {}
            Some(list) => list.extend(lids),
            None => _ = self.lists.insert(token.to_vec(), lids.to_vec()),
        }
    }

    /// The tokens in order, each with its LIDs in order.
    pub(super) fn into_sorted(self) -> impl Iterator<Item = (Vec<u8>, Vec<Lid>)> {
        let mut lists = Vec::from_iter(self.lists);
        lists.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        lists.into_iter().map(|(token, mut runs)| {
            runs.sort_unstable();
            let mut lids = Vec::new();
            for (first, last) in runs {
                let next = lids.last().map_or(0, |Lid(reached)| reached + 1);
                lids.extend((first.max(next)..=last).map(Lid));
            }
            (token, lids)
        })
    }
}
