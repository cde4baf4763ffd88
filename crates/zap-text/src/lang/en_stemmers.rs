//! The English stemmers that the analyzer `en` does not use.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::{Rules, Snowball};
use super::rules::{Rule, Word, cut, swap};
use crate::Registry;
use crate::unicode::to_lower;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_en_plural", Rules(singular));
    registry.add_token_filter("stemmer_en_snowball", Snowball(Algorithm::English));
}

/// Plurals that keep their `e`, as do the words that end in them and those that they end in.
const KEEP_E: [&str; 13] = [
    "avalanches",
    "caches",
    "canoes",
    "cliches",
    "headaches",
    "heartaches",
    "moustaches",
    "mustaches",
    "oboes",
    "porsches",
    "quiches",
    "shoes",
    "tranches",
];
const PLURALS_IN_ES: &[Rule] =
    &[swap("ies", "y").over(4), cut("o|es").over(3), cut("x|es sh|es ss|es ch|es").over(4)];

fn singular(word: &mut Word) {
    word.letters.iter_mut().for_each(|letter| *letter = to_lower(*letter));
    let overlaps =
        |plural: &&str| plural.chars().rev().zip(word.letters.iter().rev()).all(|(a, &b)| a == b);
    if KEEP_E.iter().any(overlaps) || !word.apply(PLURALS_IN_ES) {
        word.apply(&[cut("s").over(2).not_after("su")]);
    }
}
