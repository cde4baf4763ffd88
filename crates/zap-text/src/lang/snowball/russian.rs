//! Snowball's Russian stemmer. Here the last step works on the whole word, not only on RV.

use crate::lang::rules::Region::{R2, Rv};
use crate::lang::rules::{Rule, Word, cut};

const VOWELS: &str = "аеиоуыэюя";

/// An ending that counts only after `а` or `я`.
const fn after_a(endings: &'static str) -> Rule {
    cut(endings).after("ая").wholly_within(Rv)
}

const GERUNDS: &[Rule] = &[after_a("в вши вшись"), cut("ив ивши ившись ыв ывши ывшись")];
const ADJECTIVES: &[Rule] =
    &[cut("ее ие ые ое ими ыми ей ий ый ой ем им ым ом его ого ему ому их ых ую юю ая яя ою ею")];
const PARTICIPLES: &[Rule] = &[after_a("ем нн вш ющ щ"), cut("ивш ывш ующ")];
const VERBS: &[Rule] = &[
    after_a("ла на ете йте ли й л ем н ло но ет ют ны ть ешь нно"),
    cut("ила ыла ена ейте уйте ите или ыли ей уй ил ыл им ым ен ило ыло ено ят ует уют ит ыт ены"),
    cut("ить ыть ишь ую ю"),
];
const NOUNS: &[Rule] = &[
    cut("а ев ов ие ье е иями ями ами еи ии и ией ей ой ий й иям ям ием ем ам ом о у ах иях ях"),
    cut("ы ь ию ью ю ия ья я"),
];
const TIDYING: &[Rule] = &[cut("н|н ь"), cut("ейш ейше").then(&[cut("н|н")])];

pub(super) fn stem(word: &mut Word) {
    if word.len() <= 2 {
        return;
    }
    word.mark_regions(VOWELS, None);
    word.mark(Rv, word.past(0, |letter| VOWELS.contains(letter)));
    if !word.apply_longest(Rv, GERUNDS) {
        word.apply(&[cut("ся сь").within(Rv)]);
        if word.apply_longest(Rv, ADJECTIVES) {
            word.apply_longest(Rv, PARTICIPLES);
        } else if !word.apply_longest(Rv, VERBS) {
            word.apply_longest(Rv, NOUNS);
        }
    }
    word.apply_each(&[cut("и").within(Rv), cut("ост ость").within(R2)]);
    word.apply(TIDYING);
}
