//! Dictionaries against vellum's bytes, the `fst` crate's reader and a plain map.

use std::collections::BTreeMap;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_dictionary::{Automaton, Dictionary, DictionaryWriter, Entries, OrderError};

type Terms = BTreeMap<Vec<u8>, u64>;

/// The five dictionaries in the example of Bleve's description of its bolt segment.
const VELLUM_EXAMPLES: [(&str, &[(&str, u64)]); 5] = [
    (
        "010000000000000000000000000000000b0500006261110202000000000000001700000000000000",
        &[("a", 5), ("b", 11)],
    ),
    (
        "01000000000000000000000000000000001092cfc40010a7c7c5001082d0c4001097cbc8ce001084\
         00108c000d01046f6811020002010403010f151a1f77747364631105060000000000000043000000\
         00000000",
        &[("cold", 3), ("dark", 4), ("some", 1), ("thing", 2), ("who", 13), ("wow", 0)],
    ),
    (
        "0100000000000000000000000000000000108400108c000601046f6811020601118c020000000000\
         00002100000000000000",
        &[("who", 12), ("wow", 6)],
    ),
    (
        "01000000000000000000000000000000001082d0c4001097cbc8ce08070107747311020200000000\
         0000002200000000000000",
        &[("some", 7), ("thing", 8)],
    ),
    (
        "01000000000000000000000000000000001092cfc40010a7c7c50a09010664631102020000000000\
         00002100000000000000",
        &[("cold", 9), ("dark", 10)],
    ),
];

fn write(terms: &Terms) -> Vec<u8> {
    let mut writer = DictionaryWriter::new();
    terms.iter().for_each(|(term, &value)| writer.insert(term, value).unwrap());
    writer.finish()
}

fn collect<A: Automaton>(mut entries: Entries<'_, A>) -> Vec<(Vec<u8>, u64)> {
    std::iter::from_fn(|| entries.next().unwrap().map(|(term, value)| (term.to_vec(), value)))
        .collect()
}

fn kept(terms: &Terms, keep: impl Fn(&Vec<u8>) -> bool) -> Vec<(Vec<u8>, u64)> {
    terms.clone().into_iter().filter(|(term, _)| keep(term)).collect()
}

#[test]
fn vellums_examples_are_read_and_written_byte_for_byte() {
    for (hex, terms) in VELLUM_EXAMPLES {
        let bytes: Vec<u8> = (0..hex.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap())
            .collect();
        let terms: Terms = terms.iter().map(|&(term, value)| (term.into(), value)).collect();
        assert_eq!(collect(Dictionary::new(&bytes).unwrap().entries()), kept(&terms, |_| true));
        assert_eq!(write(&terms), bytes);
    }
}

#[test]
fn the_smallest_dictionaries_have_vellums_sizes() {
    assert_eq!(write(&Terms::new()), Dictionary::default().as_bytes());
    assert_eq!(collect(Dictionary::default().entries()), []);

    let lone_empty_term = write(&Terms::from([(vec![], 0)]));
    assert_eq!(lone_empty_term.len(), 32);
    assert_eq!(collect(Dictionary::new(&lone_empty_term).unwrap().entries()), [(vec![], 0)]);
}

#[test]
fn wide_nodes_survive() {
    for width in [32, 33, 63, 64, 255, 256] {
        let terms: Terms = (0..width).map(|byte| (vec![b'x', byte as u8], byte * 1000)).collect();
        assert_eq!(
            collect(Dictionary::new(&write(&terms)).unwrap().entries()),
            kept(&terms, |_| true)
        );
    }
}

#[test]
fn terms_out_of_order_are_refused() {
    let mut writer = DictionaryWriter::new();
    writer.insert(b"ab", 1).unwrap();
    assert_eq!(writer.insert(b"ab", 2), Err(OrderError::Repeated(b"ab".to_vec())));
    for early in [&b""[..], b"a", b"aa"] {
        assert!(matches!(writer.insert(early, 2), Err(OrderError::Unordered { .. })));
    }
}

#[test]
fn a_walk_over_any_flipped_bit_ends_in_order() {
    let words = ["", "cold", "colder", "dark", "darker", "some", "thing", "who", "wow"];
    let sound = write(&words.iter().zip(1..).map(|(&word, n)| (word.into(), n * 777)).collect());
    for bit in 0..sound.len() * 8 {
        let mut bytes = sound.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let Ok(dictionary) = Dictionary::new(&bytes) else { continue };
        let _ = dictionary.get(b"darker");
        let mut entries = dictionary.entries();
        let mut terms = Vec::new();
        while let Ok(Some((term, _))) = entries.next() {
            terms.push(term.to_vec());
        }
        assert!(terms.is_sorted_by(|a, b| a < b), "bit {bit}");
    }
}

#[cfg(feature = "automata")]
#[test]
fn patterns_select_whole_terms() {
    use zap_dictionary::{Fuzzy, PatternError, Regex};

    let words = ["a", "ab", "abc", "wahle", "whale", "whales", "while", "whälé", "wool"];
    let bytes = write(&words.iter().map(|&word| (word.into(), 0)).collect());
    let dictionary = Dictionary::new(&bytes).unwrap();
    let text = |found: Vec<(Vec<u8>, u64)>| {
        found.into_iter().map(|(term, _)| String::from_utf8(term).unwrap()).collect::<Vec<_>>()
    };

    assert_eq!(text(collect(dictionary.search(Regex::new("a|ab").unwrap()))), ["a", "ab"]);
    assert_eq!(
        text(collect(dictionary.search(Regex::new("wh.l.").unwrap()))),
        ["whale", "while", "whälé"]
    );
    assert_eq!(
        text(collect(dictionary.search(Fuzzy::new("whale", 1).unwrap()))),
        ["wahle", "whale", "whales", "while"]
    );
    assert_eq!(Regex::new("[ab]*a[ab]{30}").unwrap_err(), PatternError::TooComplex);
    assert!(matches!(Regex::new("(a").unwrap_err(), PatternError::Syntax(_)));
}

fn term() -> impl Strategy<Value = Vec<u8>> {
    vec(prop::sample::select(&b"\0aet~\xff"[..]), 0..7)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_dictionary_behaves_as_a_map(
        terms in btree_map(term(), prop_oneof![0..4u64, 0..100_000u64, any::<u64>()], 1..200),
        low in term(),
        high in term(),
    ) {
        let bytes = write(&terms);
        let dictionary = Dictionary::new(&bytes).unwrap();
        prop_assert_eq!(dictionary.len(), terms.len() as u64);
        prop_assert_eq!(collect(dictionary.entries()), kept(&terms, |_| true));
        for term in terms.keys().chain([&low, &high]) {
            prop_assert_eq!(dictionary.get(term).unwrap(), terms.get(term).copied());
        }
        prop_assert_eq!(collect(dictionary.entries().range(low.clone()..high.clone())), kept(&terms, |t| *t >= low && *t < high));
        prop_assert_eq!(collect(dictionary.entries().range(..=high.clone())), kept(&terms, |t| *t <= high));
        prop_assert_eq!(collect(dictionary.entries().prefix(&low)), kept(&terms, |t| t.starts_with(&low)));

        // The fst crate reads version 1, though not under 36 bytes.
        if bytes.len() >= 36 {
            let oracle = fst::Map::new(bytes.clone()).unwrap();
            prop_assert_eq!(oracle.stream().into_byte_vec(), kept(&terms, |_| true));
            let pattern = fst::automaton::Subsequence::new("at");
            let expected = fst::IntoStreamer::into_stream(oracle.search(&pattern)).into_byte_vec();
            prop_assert_eq!(collect(dictionary.search(&pattern)), expected);
        }
    }
}
