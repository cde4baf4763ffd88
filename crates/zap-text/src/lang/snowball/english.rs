//! Porter's second English stemmer. Here exceptions count only as whole words, so `herring's` is
//! not one, and all leading apostrophes go.

use crate::lang::rules::Region::{R1, R2, Whole};
use crate::lang::rules::{Rule, Word, cut, swap};

const VOWELS: &str = "aeiouy";
#[rustfmt::skip]
const IRREGULAR: [(&str, &str); 11] = [
    ("skis", "ski"), ("skies", "sky"), ("dying", "die"), ("lying", "lie"), ("tying", "tie"),
    ("idly", "idl"), ("gently", "gentl"), ("ugly", "ugli"), ("early", "earli"), ("only", "onli"),
    ("singly", "singl"),
];
const INVARIANT: &str = "sky news howe atlas cosmos bias andes";
/// Words that lose nothing but a plural `s`.
const UNINFLECTED: &str = "inning outing canning herring earring proceed exceed succeed";

const PLURALS: &[Rule] = &[swap("sses", "ss"), swap("ied ies", "i").over(4), swap("ied ies", "ie")];
const STEP_2: &[Rule] = &[
    swap("tional", "tion").within(R1),
    swap("enci", "ence").within(R1),
    swap("anci", "ance").within(R1),
    swap("abli", "able").within(R1),
    swap("entli", "ent").within(R1),
    swap("izer ization", "ize").within(R1),
    swap("ational ation ator", "ate").within(R1),
    swap("alism aliti alli", "al").within(R1),
    swap("fulness fulli", "ful").within(R1),
    swap("ousli ousness", "ous").within(R1),
    swap("iveness iviti", "ive").within(R1),
    swap("biliti bli", "ble").within(R1),
    swap("lessli", "less").within(R1),
    swap("ogi", "og").within(R1).after("l"),
    cut("li").within(R1).after("cdeghkmnrt"),
];
const STEP_3: &[Rule] = &[
    swap("tional", "tion").within(R1),
    swap("ational", "ate").within(R1),
    swap("alize", "al").within(R1),
    swap("icate iciti ical", "ic").within(R1),
    cut("ful ness").within(R1),
    cut("ative").within(R2),
];
const STEP_4: &[Rule] = &[
    cut("al ance ence er ic able ible ant ement ment ent ism ate iti ous ive ize").within(R2),
    cut("ion").within(R2).after("st"),
];

pub(super) fn stem(word: &mut Word) {
    if stem_exception(word) {
        return;
    }
    word.fold(&[("‘’‛", '\'')]);
    let apostrophes = word.past(0, |letter| letter != '\'') - 1;
    word.letters.drain(..apostrophes);
    // A `y` that is a consonant is written `Y` for the time being.
    for at in 0..word.len() {
        if word.letters[at] == 'y' && (at == 0 || is_vowel(word.letters[at - 1])) {
            word.letters[at] = 'Y';
        }
    }
    word.mark_regions(VOWELS, word.prefix("gener commun arsen"));

    word.apply(&[cut("'s' 's '")]);
    if !word.apply(PLURALS) && has_vowel(word, 2) {
        word.apply(&[cut("s").not_after("su")]);
    }
    remove_tense(word);
    word.apply(&[swap("y Y", "i").over(2).not_after(VOWELS)]);
    for step in [STEP_2, STEP_3, STEP_4] {
        word.apply_longest(Whole, step);
    }
    let keeps_e = word.letters.split_last().is_some_and(|(_, rest)| ends_short(rest));
    word.apply(&[cut("e").within(if keeps_e { R2 } else { R1 }), cut("l|l").within(R2)]);
    word.letters.iter_mut().for_each(char::make_ascii_lowercase);
}

fn stem_exception(word: &mut Word) -> bool {
    if let Some((_, stem)) = IRREGULAR.iter().find(|(form, _)| word.is(form)) {
        word.letters = stem.chars().collect();
        return true;
    }
    if let Some(length) = word.prefix(UNINFLECTED)
        && matches!(word.letters[length..], [] | ['s'])
    {
        word.letters.truncate(length);
        return true;
    }
    INVARIANT.split(' ').any(|form| word.is(form))
}

fn remove_tense(word: &mut Word) {
    if word.ends_with("eed eedly") {
        word.apply(&[swap("eed eedly", "ee").within(R1)]);
        return;
    }
    let mut endings = ["ed", "edly", "ing", "ingly"].into_iter();
    let Some(ending) = endings.find(|&e| word.ends_with(e) && has_vowel(word, e.len())) else {
        return;
    };
    word.letters.truncate(word.len() - ending.len());
    if word.ends_with("bb dd ff gg mm nn pp rr tt") {
        word.letters.pop();
    } else if word.ends_with("at bl iz") {
        word.letters.push('e');
    } else if word.start_of(R1) >= word.len() && ends_short(&word.letters) {
        word.letters.push('e');
        word.mark(R1, word.len());
        word.mark(R2, word.len());
    }
}

fn is_vowel(letter: char) -> bool {
    VOWELS.contains(letter)
}

/// Whether there is a vowel before the last `ignored` letters.
fn has_vowel(word: &Word, ignored: usize) -> bool {
    word.letters.iter().rev().skip(ignored).copied().any(is_vowel)
}

/// Whether the last syllable is short.
fn ends_short(letters: &[char]) -> bool {
    match *letters {
        [a, b] => is_vowel(a) && !is_vowel(b),
        [.., a, b, c] => !is_vowel(a) && is_vowel(b) && !is_vowel(c) && !"wxY".contains(c),
        _ => false,
    }
}
