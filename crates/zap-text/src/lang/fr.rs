//! French, with Jacques Savoy's light and minimal stemmers.

#![cfg(feature = "languages")]

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::{Rules, Snowball};
use super::rules::{Folds, Rule, Word, cut, folded, swap};
use crate::Registry;
use crate::filters::elision;
use crate::unicode::is_letter;

pub(super) fn register(registry: &mut Registry) {
    registry.add_type("elision_fr", |it| Ok(elision(it.part("articles_fr")?)));
    registry.add_token_filter("stemmer_fr_light", Rules(stem_lightly));
    registry.add_token_filter("stemmer_fr_min", Rules(stem_minimally));
    registry.add_token_filter("stemmer_fr_snowball", Snowball(Algorithm::French));
    let filters = &["to_lower", "elision_fr", "stop_fr", "stemmer_fr_light"];
    registry.add_analyzer("fr", &[], "unicode", filters);
}

const ACCENTS: &Folds =
    &[("àáâ", 'a'), ("èéê", 'e'), ("î", 'i'), ("ô", 'o'), ("ùû", 'u'), ("ç", 'c')];

const ADVERBS_AND_AGENTS: &[Rule] = &[
    swap("issement", "ir").over(9),
    swap("issant", "ir").over(8),
    swap("ement", "e").over(6).then(&[swap("ive", "if").over(3)]),
    swap("ficatrice ficateur", "fier").leaving(3),
    swap("catrice cateur", "quer").leaving(3),
    swap("atrice ateur", "er").leaving(3),
];
const ADJECTIVES: &[Rule] = &[
    cut("ième").over(5),
    swap("teuse teur", "ter").leaving(3),
    swap("euse", "eu").over(5),
    swap("ère", "er").over(8),
    swap("ive", "if").over(7),
    swap("olle", "ou").after("fm"),
    swap("nnelle nnel", "n").over(9),
];
const NOUNS: &[Rule] = &[
    swap("esse", "e").over(8),
    swap("inage", "in").over(7),
    cut("isation").over(9).then(&[swap("ual", "uel").over(5)]),
    cut("isateur").over(9),
    cut("ation ition").over(8),
];

fn stem_lightly(word: &mut Word) {
    word.apply(&[swap("aux", "al").over(5).not_after("e"), cut("x").over(5)]);
    word.apply_each(&[cut("x").over(3), cut("s").over(3)]);
    remove_suffix(word);
    if word.len() > 4 {
        simplify_spelling(word);
    }
    word.apply(&[cut("ie").over(4)]);
    if word.len() > 4 {
        word.apply_each(&[cut("r"), cut("e"), cut("e")]);
        word.undouble(is_letter);
    }
}

fn remove_suffix(word: &mut Word) {
    if word.apply(ADVERBS_AND_AGENTS) {
        return;
    }
    word.apply(&[swap("trice", "teur").over(6)]);
    if !word.apply(ADJECTIVES) {
        word.apply_each(&[swap("ète", "et").over(4), cut("ique").over(8)]);
        word.apply(NOUNS);
    }
}

/// Drops accents and doubled letters. In Bleve, when a letter loses its accent and so merges into
/// the one before, the next letter keeps its own.
fn simplify_spelling(word: &mut Word) {
    word.letters[0] = folded(word.letters[0], ACCENTS);
    word.letters.dedup_by(|a, b| a == b && is_letter(*a));
    let mut rest = std::mem::take(&mut word.letters).into_iter().peekable();
    while let Some(letter) = rest.next() {
        let plain = folded(letter, ACCENTS);
        if plain != letter {
            rest.next_if_eq(&plain);
        }
        let merges = plain != letter && word.letters.last() == Some(&plain);
        word.letters.extend(if merges { rest.next() } else { Some(plain) });
    }
}

fn stem_minimally(word: &mut Word) {
    if word.len() > 5 && !word.apply(&[swap("aux", "al"), cut("x")]) {
        word.apply_each(&[cut("s"), cut("r"), cut("e"), cut("é")]);
        word.undouble(|_| true);
    }
}
