//! Persian.

#![cfg(feature = "languages")]

use super::rewrite::Rewrite::Rules;
use super::rules::{Folds, Word};
use crate::Registry;

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("normalize_fa", Rules(normalize));
    let filters = &["to_lower", "normalize_ar", "normalize_fa", "stop_fa"];
    registry.add_analyzer("fa", &["zero_width_spaces"], "unicode", filters);
}

const HAMZA_ABOVE: &str = "\u{654}";
const VARIANTS: &Folds = &[
    ("\u{6cc}\u{6d2}", '\u{64a}'), // Farsi yeh and yeh barree: yeh
    ("\u{6a9}", '\u{643}'),        // keheh: kaf
    ("\u{6c0}\u{6c1}", '\u{647}'), // heh with yeh, and heh goal: heh
];

fn normalize(word: &mut Word) {
    word.remove(HAMZA_ABOVE);
    word.fold(VARIANTS);
}
