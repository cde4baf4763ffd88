//! Arabic: the normalisation and the stemmer "light10" of Larkey, Ballesteros and Connell.

#![cfg(feature = "languages")]

use std::sync::Arc;

use super::rewrite::Rewrite::Rules;
use super::rules::{Folds, Word, cut};
use crate::filters::normalize::Form;
use crate::{Pipeline, Registry, TokenFilter};

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("normalize_ar", Rules(normalize));
    registry.add_token_filter("stemmer_ar", Rules(stem));
    registry.add_type("ar", |it| {
        // The registry has no name for this normal form.
        let mut filters = vec![it.part::<dyn TokenFilter>("to_lower")?, Arc::new(Form::Nfkc)];
        for name in ["stop_ar", "normalize_ar", "stemmer_ar"] {
            filters.push(it.part(name)?);
        }
        Ok(Arc::new(Pipeline::new(Vec::new(), it.part("unicode")?, filters)))
    });
}

/// The stretching stroke and the vowel marks.
pub(super) const ORNAMENTS: &str =
    "\u{640}\u{64b}\u{64c}\u{64d}\u{64e}\u{64f}\u{650}\u{651}\u{652}";
const VARIANTS: &Folds = &[
    ("\u{622}\u{623}\u{625}", '\u{627}'), // alef with madda or hamza: alef
    ("\u{649}", '\u{64a}'),               // alef maksura: yeh
    ("\u{629}", '\u{647}'),               // teh marbuta: heh
];

/// The article, alone and after a conjunction or a preposition.
const ARTICLES: &str = "ال وال بال كال فال لل";
const AND: &str = "و";
const SUFFIXES: &str = "ها ان ات ون ين يه ية ه ة ي";

fn normalize(word: &mut Word) {
    word.remove(ORNAMENTS);
    word.fold(VARIANTS);
}

fn stem(word: &mut Word) {
    let prefix =
        |prefixes, left| word.prefix(prefixes).filter(|length| word.len() >= length + left);
    let length = prefix(ARTICLES, 2).or_else(|| prefix(AND, 3)).unwrap_or(0);
    word.letters.drain(..length);
    for suffix in SUFFIXES.split(' ') {
        word.apply(&[cut(suffix).leaving(2)]);
    }
}
