//! Italian, with Jacques Savoy's light stemmer.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::{Rules, Snowball};
use super::rules::{ACCENTED_VOWELS, Word, cut};
use crate::Registry;
use crate::filters::elision;

pub(super) fn register(registry: &mut Registry) {
    registry.add_type("elision_it", |it| Ok(elision(it.part("articles_it")?)));
    registry.add_token_filter("stemmer_it_light", Rules(stem));
    registry.add_token_filter("stemmer_it_snowball", Snowball(Algorithm::Italian));
    let filters = &["to_lower", "elision_it", "stop_it", "stemmer_it_light"];
    registry.add_analyzer("it", &[], "unicode", filters);
}

fn stem(word: &mut Word) {
    if word.len() > 5 {
        word.fold(ACCENTED_VOWELS);
        word.apply(&[cut("he hi ia ie ii io a e i o")]);
    }
}
