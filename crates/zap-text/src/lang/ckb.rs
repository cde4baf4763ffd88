//! Sorani Kurdish, by the rules of Apache Lucene's analyzer.

#![cfg(feature = "languages")]

use std::sync::LazyLock;

use super::ar;
use super::lists::list;
use super::rewrite::Rewrite::{Endings, Rules};
use super::rules::{Folds, Rule, Word, cut, folded};
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("normalize_ckb", Rules(normalize));
    registry.add_token_filter("stemmer_ckb", Endings(stem));
    let filters = &["normalize_ckb", "to_lower", "stop_ckb", "stemmer_ckb"];
    registry.add_analyzer("ckb", &[], "unicode", filters);
}

const HEH: char = '\u{647}';
const AE: char = '\u{6d5}';
const REH: char = '\u{631}';
const TRILLED_REH: char = '\u{695}';
const NON_JOINER: char = '\u{200c}';
const VARIANTS: &Folds = &[
    ("\u{64a}\u{649}", '\u{6cc}'), // yeh and alef maksura: Farsi yeh
    ("\u{643}", '\u{6a9}'),        // kaf: keheh
    ("\u{629}", AE),               // teh marbuta
    ("\u{6be}", HEH),              // heh doachashmee
    ("\u{692}", TRILLED_REH),      // reh with a small v above
];

const POSTPOSITIONS: &[Rule] = &[cut("دا ەوە").leaving(4), cut("ا").after("ن").leaving(4)];
const POSSESSIVES: &[Rule] = &[cut("مان یان تان").leaving(4)];
/// Number, definiteness, demonstratives and the ezafe.
const INFLECTIONS: &[Rule] = &[
    cut("ێکی یەکی ێک یەک ەکە کە ەکان کان یانی انی یان ان یانە انە").leaving(4),
    cut("یە").after("اە").leaving(4),
    cut("ە ی").leaving(4),
];

fn is_format_character(letter: char) -> bool {
    static CODES: LazyLock<Vec<u32>> = LazyLock::new(|| {
        list("format_characters").filter_map(|code| u32::from_str_radix(code, 16).ok()).collect()
    });
    CODES.binary_search(&letter.into()).is_ok()
}

/// A heh that joins nothing after it is the vowel ae, and an initial reh is trilled.
fn normalize(word: &mut Word) {
    let written = std::mem::take(&mut word.letters);
    for (at, &letter) in written.iter().enumerate() {
        match (letter, word.letters.last_mut()) {
            (NON_JOINER, Some(last @ &mut HEH)) => *last = AE,
            (HEH, _) if at + 1 == written.len() => word.letters.push(AE),
            (REH, None) => word.letters.push(TRILLED_REH),
            _ if ar::ORNAMENTS.contains(letter) || is_format_character(letter) => {}
            _ => word.letters.push(folded(letter, VARIANTS)),
        }
    }
}

fn stem(word: &mut Word) {
    for step in [POSTPOSITIONS, POSSESSIVES, INFLECTIONS] {
        word.apply(step);
    }
}
