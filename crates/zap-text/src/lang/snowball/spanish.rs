//! Snowball's Spanish stemmer. Here `ér` goes with the pronoun after it, and the `u` of `gu` goes
//! wherever it lies.

use crate::lang::rules::Region::{R1, R2, Rv, Whole};
use crate::lang::rules::{Rule, Word, cut, swap};

const VOWELS: &str = "aeiouáéíóúü";

const PRONOUNS: &[Rule] = &[cut("me se sela selo selas selos la le lo las les los nos")];
const BEFORE_PRONOUNS: &[Rule] = &[
    swap("iéndo iendo", "iendo"),
    swap("ándo ando", "ando"),
    swap("ár ar", "ar"),
    swap("er", "er"),
    swap("ír ir", "ir"),
    cut("ér"),
];
const AT: &[Rule] = &[cut("at").within(R2)];
const BEFORE_AMENTE: &[Rule] = &[cut("iv").within(R2).then(AT), cut("os ic ad").within(R2)];
const STANDARD: &[Rule] = &[
    cut("anza anzas ico ica icos icas ismo ismos able ables ible ibles ista istas").within(R2),
    cut("oso osa osos osas amiento amientos imiento imientos").within(R2),
    cut("adora ador ación adoras adores aciones ante antes ancia ancias")
        .within(R2)
        .then(&[cut("ic").within(R2)]),
    swap("logía logías", "log").within(R2),
    swap("ución uciones", "u").within(R2),
    swap("encia encias", "ente").within(R2),
    cut("amente").within(R1).then(BEFORE_AMENTE),
    cut("mente").within(R2).then(&[cut("ante able ible").within(R2)]),
    cut("idad idades").within(R2).then(&[cut("abil ic iv").within(R2)]),
    cut("iva ivo ivas ivos").within(R2).then(AT),
];
const VERBS_IN_Y: &[Rule] = &[cut("ya ye yan yen yeron yendo yo yó yas yes yais yamos").after("u")];
const GU: &[Rule] = &[cut("g|u")];
const OTHER_VERBS: &[Rule] = &[
    cut("en es éis emos").then(GU),
    cut("arían arías arán arás aríais aría aréis aríamos aremos ará aré"),
    cut("erían erías erán erás eríais ería eréis eríamos eremos erá eré"),
    cut("irían irías irán irás iríais iría iréis iríamos iremos irá iré"),
    cut("aba ada ida ía ara iera ad ed id ase iese aste iste an aban ían aran ieran asen iesen"),
    cut("aron ieron ado ido ando iendo ió ar er ir as abas adas idas ías aras ieras ases ieses"),
    cut("ís áis abais íais arais ierais aseis ieseis asteis isteis ados idos amos ábamos íamos"),
    cut("imos áramos iéramos iésemos ásemos"),
];
const RESIDUAL: &[Rule] = &[cut("os a o á í ó"), cut("e é").then(GU)];

pub(super) fn stem(word: &mut Word) {
    let is_vowel = |letter| VOWELS.contains(letter);
    word.mark_regions(VOWELS, None);
    let verb_region = match word.letters[..] {
        [_, second, ..] if !is_vowel(second) => word.past(2, is_vowel),
        [first, ..] if is_vowel(first) => word.past(2, |letter| !is_vowel(letter)),
        _ => 3,
    };
    word.mark(Rv, verb_region);

    remove_pronoun(word);
    if !word.apply_longest(Whole, STANDARD) && !word.apply_longest(Rv, VERBS_IN_Y) {
        word.apply_longest(Rv, OTHER_VERBS);
    }
    word.apply_longest(Rv, RESIDUAL);
    word.fold(&[("á", 'a'), ("é", 'e'), ("í", 'i'), ("ó", 'o'), ("ú", 'u')]);
}

/// A pronoun goes only if it follows an infinitive or a gerund.
fn remove_pronoun(word: &mut Word) {
    let mut verb = word.clone();
    if verb.apply_longest(Rv, PRONOUNS)
        && (verb.apply_longest(Rv, BEFORE_PRONOUNS)
            || verb.letters.contains(&'u') && verb.apply_longest(Rv, &[swap("yendo", "yendo")]))
    {
        *word = verb;
    }
}
