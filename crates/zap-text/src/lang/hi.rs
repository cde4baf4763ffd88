//! Hindi: the normalisation of Larkey, Connell and Abduljaleel, and the stemmer of Ramanathan and Rao.

#![cfg(feature = "languages")]

use super::rewrite::Rewrite::{Endings, Rules};
use super::rules::{Folds, Rule, Word, cut};
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("normalize_hi", Rules(normalize));
    registry.add_token_filter("stemmer_hi", Endings(stem));
    let filters = &["to_lower", "normalize_in", "normalize_hi", "stop_hi", "stemmer_hi"];
    registry.add_analyzer("hi", &[], "unicode", filters);
}

const NA_WITHOUT_VOWEL: [char; 2] = ['\u{928}', '\u{94d}'];
const ANUSVARA: char = '\u{902}';
/// The nukta, the virama and the two joiners.
const IGNORED: &str = "\u{93c}\u{94d}\u{200c}\u{200d}";
#[rustfmt::skip]
const VARIANTS: &Folds = &[
    ("\u{901}", ANUSVARA),
    // Consonants with a nukta.
    ("\u{929}", 'न'), ("\u{931}", 'र'), ("\u{934}", 'ळ'), ("\u{958}", 'क'), ("\u{959}", 'ख'),
    ("\u{95a}", 'ग'), ("\u{95b}", 'ज'), ("\u{95c}", 'ड'), ("\u{95d}", 'ढ'), ("\u{95e}", 'फ'),
    ("\u{95f}", 'य'),
    // Long and borrowed vowels.
    ("आॲ", 'अ'), ("ई", 'इ'), ("ऊ", 'उ'), ("ॠ", 'ऋ'), ("ॡ", 'ऌ'), ("ऍऎऐ", 'ए'), ("ऑऒऔ", 'ओ'),
    // Their signs.
    ("\u{940}", '\u{93f}'), ("\u{942}", '\u{941}'), ("\u{944}", '\u{943}'), ("\u{963}", '\u{962}'),
    ("\u{945}\u{946}\u{948}", '\u{947}'), ("\u{949}\u{94a}\u{94c}", '\u{94b}'),
];

/// From five characters down to one.
const SUFFIXES: &[Rule] = &[
    cut("ाएंगी ाएंगे ाऊंगी ाऊंगा ाइयाँ ाइयों ाइयां").leaving(2),
    cut("ाएगी ाएगा ाओगी ाओगे एंगी ेंगी एंगे ेंगे ूंगी ूंगा ातीं नाओं नाएं ताओं ताएं ियाँ ियों ियां").leaving(2),
    cut("ाकर ाइए ाईं ाया ेगी ेगा ोगी ोगे ाने ाना ाते ाती ाता तीं ाओं ाएं ुओं ुएं ुआं").leaving(2),
    cut("कर ाओ िए ाई ाए ने नी ना ते ीं ती ता ाँ ां ों ें").leaving(2),
    cut("ो े ू ु ी ि ा").leaving(2),
];

fn normalize(word: &mut Word) {
    word.contract(|rest| rest.starts_with(&NA_WITHOUT_VOWEL).then_some((2, ANUSVARA)));
    word.remove(IGNORED);
    word.fold(VARIANTS);
}

fn stem(word: &mut Word) {
    word.apply(SUFFIXES);
}
