//! Spanish, with Jacques Savoy's light stemmer.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::{Rules, Snowball};
use super::rules::{ACCENTED_VOWELS, Rule, Word, cut, swap};
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("normalize_es", Rules(normalize));
    registry.add_token_filter("stemmer_es_light", Rules(stem));
    registry.add_token_filter("stemmer_es_snowball", Snowball(Algorithm::Spanish));
    let filters = &["to_lower", "stop_es", "normalize_es", "stemmer_es_light"];
    registry.add_analyzer("es", &[], "unicode", filters);
}

const ENDINGS: &[Rule] = &[swap("ces", "z").over(4), cut("os as es o a e").over(4)];

fn normalize(word: &mut Word) {
    word.fold(ACCENTED_VOWELS);
}

fn stem(word: &mut Word) {
    word.apply(ENDINGS);
}
