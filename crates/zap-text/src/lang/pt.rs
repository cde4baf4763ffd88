//! Portuguese, with Jacques Savoy's light stemmer.

#![cfg(feature = "languages")]

use super::rewrite::Rewrite::Rules;
use super::rules::{ACCENTED_VOWELS, Rule, Word, cut, swap};
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("stemmer_pt_light", Rules(stem));
    registry.add_analyzer("pt", &[], "unicode", &["to_lower", "stop_pt", "stemmer_pt_light"]);
}

const PLURALS_AND_ADVERBS: &[Rule] = &[
    cut("es").over(4).after("rslz"),
    swap("ns", "m"),
    swap("eis éis", "el").over(4),
    swap("ais", "al").over(4),
    swap("óis", "ol").over(4),
    swap("is", "il").over(4),
    swap("ões ães", "ão"),
    cut("mente").over(6),
    cut("s"),
];
const FEMININES: &[Rule] = &[
    swap("inh|a iac|a eir|a", "o").over(7),
    swap("ona", "ão").over(6),
    swap("ora", "or").over(6),
    swap("esa", "ês").over(6),
    swap("os|a ic|a id|a ad|a iv|a am|a n|a", "o").over(6),
];
const FINAL_VOWELS: &[Rule] = &[cut("a e o").over(4)];

fn stem(word: &mut Word) {
    if word.len() > 3 {
        for step in [PLURALS_AND_ADVERBS, FEMININES, FINAL_VOWELS] {
            word.apply(step);
        }
        word.fold(ACCENTED_VOWELS);
        word.fold(&[("ã", 'a'), ("õ", 'o'), ("ç", 'c')]);
    }
}
