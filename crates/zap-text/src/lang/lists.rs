//! The word lists and tables that are generated from Bleve's.

#![cfg(feature = "languages")]

use crate::Registry;

/// Each list's name in brackets, then its items, with white space between them.
const LISTS: &str = include_str!("lists.txt");

pub(super) fn register(registry: &mut Registry) {
    for (name, words) in sections() {
        if name.starts_with("stop_") {
            registry.add_stop_words(name, words);
        } else if name.starts_with("articles_") {
            registry.add_words(name, words);
        }
    }
}

fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    LISTS.split("\n\n[").filter_map(|section| section.split_once("]\n"))
}

/// The items of the list `name`.
pub(super) fn list(name: &str) -> impl Iterator<Item = &'static str> {
    sections().filter(move |section| section.0 == name).flat_map(|(_, all)| all.split_whitespace())
}

/// The items of a list that are written `FROM>TO`.
pub(super) fn pairs(name: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    list(name).filter_map(|item| item.split_once('>'))
}
