//! German, with Jacques Savoy's light stemmer.
//!
//! Its rules are so few that applying them to bytes is faster than a cache of stems.

#![cfg(feature = "languages")]

use std::ops::Range;

use rust_stemmers::Algorithm;

use super::rewrite::Rewrite::Snowball;
use super::rules::{Folds, folded};
use crate::ascii::{ShortTerm, is_ascii_at};
use crate::unicode::{lossy_chars, push_chars};
use crate::{Registry, Tokens};

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("normalize_de", |tokens: &mut Tokens| {
        tokens.rewrite_where(may_have_umlaut, |term, _, out| write_normalized(term, out));
    });
    registry.add_token_filter("stemmer_de_light", stem);
    registry.add_token_filter("stemmer_de_snowball", Snowball(Algorithm::German));
    let filters = &["to_lower", "stop_de", "normalize_de", "stemmer_de_light"];
    registry.add_analyzer("de", &[], "unicode", filters);
}

const ACCENTS: &Folds = &[("äàáâ", 'a'), ("ïìíî", 'i'), ("öòóô", 'o'), ("üùúû", 'u')];

#[inline]
fn may_have_umlaut(bytes: &[u8], term: Range<usize>) -> bool {
    ShortTerm::read(bytes, term).is_none_or(|it| !it.is_ascii() | it.may_have_pair(*b"aou", b'e'))
}

/// Spells `ä` and `ae` as `a`, and so on, and `ß` as `ss`. After a vowel or `q`, `ue` is no umlaut.
fn write_normalized(term: &[u8], out: &mut Vec<u8>) {
    let (mut takes_e, mut after_vowel) = (false, false);
    lossy_chars(term).for_each(|letter| {
        match letter {
            'e' if takes_e => {}
            'ä' => out.push(b'a'),
            'ö' => out.push(b'o'),
            'ü' => out.push(b'u'),
            'ß' => out.extend_from_slice(b"ss"),
            _ => push_chars(out, [letter]),
        }
        takes_e = matches!(letter, 'a' | 'o') | (letter == 'u') & !after_vowel;
        after_vowel = matches!(letter, 'a' | 'e' | 'i' | 'o' | 'u' | 'y' | 'q' | 'ä' | 'ö' | 'ü');
    });
}

fn stem(tokens: &mut Tokens) {
    tokens.rewrite_non_ascii(|term, _, out| {
        push_chars(out, lossy_chars(term).map(|letter| folded(letter, ACCENTS)));
    });
    for token in &mut tokens.list {
        let term = &tokens.bytes[token.term()];
        let is_ascii = is_ascii_at(&tokens.bytes, token.term());
        let letters = if is_ascii { term.len() } else { lossy_chars(term).count() };
        let case = case_ending(term, letters);
        token.term_end -= case + degree_ending(&term[..term.len() - case], letters - case);
    }
}

/// The length of the ending for number and case, in a word of so many `letters`.
fn case_ending(word: &[u8], letters: usize) -> usize {
    match (word, letters) {
        ([.., b'e', b'r', b'n'], 6..) => 3,
        ([.., b'e', b'm' | b'n' | b'r' | b's'], 5..) => 2,
        ([.., b'e'], 4..) => 1,
        (&[.., before, b's'], 4..) if takes_s(before) => 1,
        _ => 0,
    }
}

/// The same for what is left then: mostly a comparative or a superlative.
fn degree_ending(word: &[u8], letters: usize) -> usize {
    match (word, letters) {
        ([.., b'e', b's', b't'], 6..) => 3,
        ([.., b'e', b'r' | b'n'], 5..) => 2,
        (&[.., before, b's', b't'], 5..) if takes_s(before) => 2,
        _ => 0,
    }
}

/// Whether `s` and `st` are endings after `letter`.
fn takes_s(letter: u8) -> bool {
    matches!(letter, b'b' | b'd' | b'f'..=b'h' | b'k'..=b'n' | b't')
}
