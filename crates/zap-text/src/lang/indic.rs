//! The nine scripts of India that Unicode lays out alike. Bleve calls them `in`.

#![cfg(feature = "languages")]

use std::sync::LazyLock;

use foldhash::HashMap;

use super::lists::pairs;
use super::rewrite::Rewrite::Rules;
use super::rules::Word;
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("normalize_in", Rules(normalize));
}

/// Sequences that look like one character, and that character.
static SPELLINGS: LazyLock<HashMap<Vec<char>, char>> = LazyLock::new(|| {
    let spelling = |(from, to): (&str, &str)| Some((from.chars().collect(), to.chars().next()?));
    pairs("indic_spellings").filter_map(spelling).collect()
});

fn normalize(word: &mut Word) {
    word.contract(|rest| {
        [3, 2].into_iter().find_map(|length| Some((length, *SPELLINGS.get(rest.get(..length)?)?)))
    });
}
