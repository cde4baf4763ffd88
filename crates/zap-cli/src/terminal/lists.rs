//! Cutting long lists short for people.

use std::collections::HashMap;

use zap::{Effect, Note};

/// How many items of one kind are named before the rest are counted.
pub(crate) const SHOWN_OF_A_LIST: usize = 10;

/// A line for each note. Of many that say the same, the first few stand for the rest.
pub(crate) fn summed_up(notes: &[Note]) -> impl Iterator<Item = (Effect, String)> {
    let mut totals = HashMap::<&str, usize>::new();
    notes.iter().for_each(|note| *totals.entry(&note.text).or_default() += 1);
    let mut seen = HashMap::<&str, usize>::new();
    notes.iter().filter_map(move |note| {
        let before = seen.entry(&note.text).and_modify(|count| *count += 1).or_default();
        let line = match before.checked_sub(SHOWN_OF_A_LIST) {
            None => note.to_string(),
            Some(0) => format!("{} more: {}", totals[&note.text[..]] - SHOWN_OF_A_LIST, note.text),
            Some(_) => return None,
        };
        Some((note.effect, line))
    })
}
