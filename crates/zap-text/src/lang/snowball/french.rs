//! Snowball's French stemmer. Here a word whose final `s` stays also keeps its residual suffix.

use crate::lang::rules::Region::{R1, R2, Rv, Whole};
use crate::lang::rules::{Rule, Word, cut, swap};

const VOWELS: &str = "aeiouyâàëéêèïîôûù";

const IC: &[Rule] = &[cut("ic").within(R2), swap("ic", "iqU")];
const BEFORE_EMENT: &[Rule] = &[
    cut("iv").within(R2).then(&[cut("at").within(R2)]),
    cut("eus abl iqU").within(R2),
    swap("eus", "eux").within(R1),
    swap("ièr Ièr", "i").within(Rv),
];
const BEFORE_ITE: &[Rule] = &[cut("abil ic iv").within(R2), swap("abil", "abl"), swap("ic", "iqU")];
const STANDARD: &[Rule] = &[
    cut("ance iqUe isme able iste eux ances iqUes ismes ables istes euse euses").within(R2),
    swap("euse euses", "eux").within(R1),
    cut("atrice ateur ation atrices ateurs ations").within(R2).then(IC),
    swap("logie logies", "log").within(R2),
    swap("usion ution usions utions", "u").within(R2),
    swap("ence ences", "ent").within(R2),
    cut("ement ements").within(Rv).then(BEFORE_EMENT),
    cut("ité ités").within(R2).then(BEFORE_ITE),
    cut("if ive ifs ives").within(R2).then(&[cut("at").within(R2).then(IC)]),
    swap("eaux", "eau"),
    swap("aux", "al").within(R1),
    cut("issement issements").within(R1).not_after(VOWELS),
];
/// What these leave may still have a verb's ending.
const ADVERBS: &[Rule] = &[
    swap("amment", "ant").within(Rv),
    swap("emment", "ent").within(Rv),
    cut("ment ments").after(VOWELS).wholly_within(Rv),
];
const VERBS_IN_I: &str = "îmes ît îtes i ie ies ir ira irai iraIent irais irait iras irent irez \
    iriez irions irons iront is issaIent issais issait issant issante issantes issants isse issent \
    isses issez issiez issions issons it";
const VERBS_IN_E: &str =
    "é ée ées és èrent er era erai eraIent erais erait eras erez eriez erions erons eront ez iez";
const VERBS_IN_A: &str =
    "âmes ât âtes a ai aIent ais ait ant ante antes ants as asse assent asses assiez assions";
const OTHER_VERBS: &[Rule] =
    &[cut("ions").within(R2), cut(VERBS_IN_E), cut(VERBS_IN_A).then(&[cut("e").within(Rv)])];
const RESIDUAL: &[Rule] =
    &[cut("ion").within(R2).after("st"), swap("ier ière Ier Ière", "i"), cut("e gu|ë")];

pub(super) fn stem(word: &mut Word) {
    mark_semivowels(&mut word.letters);
    word.mark_regions(VOWELS, None);
    let starts_with_vowels = matches!(word.letters[..], [a, b, ..] if is_vowel(a) && is_vowel(b));
    let is_fixed = starts_with_vowels || word.prefix("par col tap").is_some();
    word.mark(Rv, if is_fixed { 3 } else { word.past(1, is_vowel) });

    if remove_suffix(word) {
        word.apply(&[swap("Y", "i"), swap("ç", "c")]);
    } else if !word.ends_with("as is os us ès ss") {
        word.apply(&[cut("s").over(1)]);
        word.apply_longest(Rv, RESIDUAL);
    }
    word.apply(&[cut("en|n on|n et|t el|l eil|l")]);
    let last_vowel = word.letters.iter().rposition(|&letter| is_vowel(letter));
    if let Some([vowel @ ('é' | 'è'), _, ..]) = last_vowel.map(|at| &mut word.letters[at..]) {
        *vowel = 'e';
    }
    word.letters.iter_mut().for_each(char::make_ascii_lowercase);
}

fn remove_suffix(word: &mut Word) -> bool {
    if word.ends_with("ment ments") && !word.ends_with("ement ements") {
        word.apply_longest(Whole, ADVERBS);
    } else if word.apply_longest(Whole, STANDARD) {
        return true;
    }
    word.apply_longest(Rv, &[cut(VERBS_IN_I).not_after(VOWELS).wholly_within(Rv)])
        || word.apply_longest(Rv, OTHER_VERBS)
}

fn is_vowel(letter: char) -> bool {
    VOWELS.contains(letter)
}

/// Writes `i`, `u` and `y` as capitals where they are consonants.
fn mark_semivowels(letters: &mut [char]) {
    let mut previous = ' ';
    for at in 0..letters.len() {
        let before_vowel = letters.get(at + 1).copied().is_some_and(is_vowel);
        let is_consonant = match letters[at] {
            'u' if previous == 'q' => true,
            'i' | 'u' => is_vowel(previous) && before_vowel,
            'y' => is_vowel(previous) || before_vowel,
            _ => false,
        };
        if is_consonant {
            letters[at].make_ascii_uppercase();
        }
        previous = letters[at];
    }
}
