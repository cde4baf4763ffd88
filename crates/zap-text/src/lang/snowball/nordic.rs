//! Snowball's Norwegian and Swedish stemmers. Here a Norwegian `ert` becomes `er` even when
//! another ending followed it.

use crate::lang::rules::Region::R1;
use crate::lang::rules::{Rule, Word, cut, swap};

const NORWEGIAN_VOWELS: &str = "aeiouyæåø";
const ERT: &[Rule] = &[swap("erte ert", "er").within(R1)];
const NORWEGIAN: [&[Rule]; 3] = [
    &[
        cut("a e ede ande ende ane ene hetene en heten ar er heter as es edes endes").then(ERT),
        cut("enes hetenes ens hetens ers ets et het ast").then(ERT),
        swap("ert", "er"),
        cut("s").after("bcdfghjlmnoprtvyz"),
        cut("k|s").not_after(NORWEGIAN_VOWELS),
    ],
    &[cut("d|t v|t").wholly_within(R1)],
    &[cut("leg eleg ig eig lig elig els lov elov slov hetslov")],
];

const SWEDISH_VOWELS: &str = "aeiouyäåö";
const SWEDISH: [&[Rule]; 3] = [
    &[
        cut("a arna erna heterna orna ad e ade ande arne are aste en anden aren heten ern ar er"),
        cut("heter or as arnas ernas ornas es ades andes ens arens hetens erns at andet het ast"),
        cut("s").after("bcdfghjklmnoprtvy"),
    ],
    &[cut("d|d g|d n|n d|t g|t k|t t|t").wholly_within(R1)],
    &[cut("lig ig els"), swap("löst", "lös"), swap("fullt", "full")],
];

pub(super) fn stem_norwegian(word: &mut Word) {
    stem(word, NORWEGIAN_VOWELS, NORWEGIAN);
}

pub(super) fn stem_swedish(word: &mut Word) {
    stem(word, SWEDISH_VOWELS, SWEDISH);
}

fn stem(word: &mut Word, vowels: &str, steps: [&[Rule]; 3]) {
    word.mark_regions(vowels, None);
    word.mark(R1, word.start_of(R1).max(3));
    for step in steps {
        word.apply_longest(R1, step);
    }
}
