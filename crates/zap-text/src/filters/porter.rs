//! Porter's stemmer of 1980, with his later rules for `bli` and `logi`.
//!
//! Bleve's variant differs in one way: a suffix counts only if something stands before it.

use crate::Tokens;
use crate::unicode::{lossy_chars, push_chars};

const DOUBLE_SUFFIXES: &[(&str, &str)] = &[
    ("ational", "ate"),
    ("tional", "tion"),
    ("enci", "ence"),
    ("anci", "ance"),
    ("izer", "ize"),
    ("bli", "ble"),
    ("alli", "al"),
    ("entli", "ent"),
    ("eli", "e"),
    ("ousli", "ous"),
    ("ization", "ize"),
    ("ation", "ate"),
    ("ator", "ate"),
    ("alism", "al"),
    ("iveness", "ive"),
    ("fulness", "ful"),
    ("ousness", "ous"),
    ("aliti", "al"),
    ("iviti", "ive"),
    ("biliti", "ble"),
    ("logi", "log"),
];

const DERIVING_SUFFIXES: &[(&str, &str)] = &[
    ("icate", "ic"),
    ("ative", ""),
    ("alize", "al"),
    ("iciti", "ic"),
    ("ical", "ic"),
    ("ful", ""),
    ("ness", ""),
];

const LAST_SUFFIXES: &[&str] = &[
    "al", "ance", "ence", "er", "ic", "able", "ible", "ant", "ement", "ment", "ent", "ion", "ou",
    "ism", "ate", "iti", "ous", "ive", "ize",
];

pub(super) fn apply(tokens: &mut Tokens) {
    tokens.rewrite_cached(
        |token| !token.keyword,
        |term, word, out| {
            word.extend(lossy_chars(term));
            stem(word);
            push_chars(out, word.iter().copied());
        },
    );
}

fn stem(word: &mut Vec<char>) {
    if word.len() <= 2 {
        return;
    }
    replace_suffix(word, &[("sses", "ss"), ("ies", "i"), ("ss", "ss"), ("s", "")], |_| true);
    strip_participle(word);
    replace_suffix(word, &[("y", "i"), ("Y", "I")], has_vowel);
    replace_suffix(word, DOUBLE_SUFFIXES, |stem| measure(stem) > 0);
    replace_suffix(word, DERIVING_SUFFIXES, |stem| measure(stem) > 0);
    if let Some((suffix, stem)) = LAST_SUFFIXES.iter().find_map(|s| Some((*s, before(word, s)?)))
        && measure(stem) > 1
        && (suffix != "ion" || matches!(stem, [.., 's' | 't']))
    {
        word.truncate(stem.len());
    }
    replace_suffix(word, &[("e", "")], |stem| measure(stem) > 0 && !is_short(stem));
    if word.ends_with(&['l', 'l']) && measure(word) > 1 {
        word.pop();
    }
}

/// What stands before `suffix`, if the word ends with it and is longer.
fn before<'a>(word: &'a [char], suffix: &str) -> Option<&'a [char]> {
    let (stem, end) = word.split_at(word.len().checked_sub(suffix.len())?);
    let matches = end.iter().rev().zip(suffix.bytes().rev()).all(|(&c, byte)| c == byte as char);
    (matches && !stem.is_empty()).then_some(stem)
}

/// Applies the first rule whose suffix the word has, if `allows` accepts the stem.
fn replace_suffix(word: &mut Vec<char>, rules: &[(&str, &str)], allows: impl Fn(&[char]) -> bool) {
    if let Some((stem, new)) = rules.iter().find_map(|(old, new)| Some((before(word, old)?, new)))
        && allows(stem)
    {
        word.truncate(stem.len());
        word.extend(new.chars());
    }
}

fn strip_participle(word: &mut Vec<char>) {
    if before(word, "eed").is_some() {
        return replace_suffix(word, &[("eed", "ee")], |stem| measure(stem) > 0);
    }
    let length = word.len();
    replace_suffix(word, &[("ed", ""), ("ing", "")], has_vowel);
    if word.len() == length {
        return;
    }
    let doubled = matches!(word[..], [.., a, b] if a == b && !matches!(b, 'l' | 's' | 'z'));
    if doubled && vowels(word).last() == Some(false) {
        word.pop();
    } else if ["at", "bl", "iz"].iter().any(|end| before(word, end).is_some()) || is_short(word) {
        word.push('e');
    }
}

/// Whether each letter is a vowel. A `y` is one after a consonant.
fn vowels(word: &[char]) -> impl Iterator<Item = bool> {
    word.iter().scan(true, |vowel, &c| {
        *vowel = matches!(c, 'a' | 'e' | 'i' | 'o' | 'u') || (c == 'y' && !*vowel);
        Some(*vowel)
    })
}

fn has_vowel(word: &[char]) -> bool {
    vowels(word).any(|vowel| vowel)
}

/// How often a consonant follows a vowel: roughly, the number of syllables.
fn measure(word: &[char]) -> usize {
    let mut previous = false;
    vowels(word).filter(|&vowel| std::mem::replace(&mut previous, vowel) && !vowel).count()
}

/// Whether the word is one syllable that ends like `hop`, and so needs or keeps a final `e`.
fn is_short(word: &[char]) -> bool {
    measure(word) == 1
        && !matches!(word, [.., 'w' | 'x' | 'y'])
        && vowels(word).skip(word.len().saturating_sub(3)).eq([false, true, false])
}
