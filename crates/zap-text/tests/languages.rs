//! The languages, against tokens that Bleve 2.6.3 made.

#![cfg(feature = "languages")]

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;
use zap_text::{Analyzer, Catalog, PartError, Registry};

/// An analyzer or a filter, a text, and what `analyze tokens` in `xtask/reference` printed for it,
/// decoded lossily.
const EXPECTED: &str = include_str!("data/languages.tsv");
const SNOWBALL: [&str; 6] = ["english", "french", "norwegian", "russian", "spanish", "swedish"];

/// The analyzer `name`, or else the `unicode` tokenizer and the filter `name`.
fn analyzer(registry: &Registry, name: &str) -> Result<Analyzer, PartError> {
    let mut analysis = json!({
        "token_filters": { "singles": { "type": "cjk_bigram", "output_unigram": true } },
        "analyzers": { "tried": { "type": "custom", "tokenizer": "unicode", "token_filters": [name] } },
    });
    for language in SNOWBALL.into_iter().chain(["klingon"]) {
        analysis["token_filters"][language] =
            json!({ "type": "stemmer_snowball", "language": language });
    }
    let definitions = serde_json::from_value(analysis).unwrap();
    let is_code = name.len() <= 3;
    Catalog::new(registry, &definitions)
        .get(if is_code { name } else { "tried" })
        .map(Analyzer::new)
}

fn tokens(analyzer: &mut Analyzer, text: &str) -> String {
    let mut all = Vec::new();
    analyzer.analyze(text, |term, position, span| {
        all.push(format!(
            "{}:{position}:{}:{}",
            String::from_utf8_lossy(term),
            span.start,
            span.end
        ));
    });
    all.join(" ")
}

#[test]
fn each_language_gives_the_tokens_of_bleve() {
    for line in EXPECTED.lines() {
        let [name, text, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        assert_eq!(
            tokens(&mut analyzer(&Registry::default(), name).unwrap(), text),
            expected,
            "{name}"
        );
    }
}

#[test]
fn an_unknown_snowball_language_is_refused_with_the_known_ones() {
    let error = analyzer(&Registry::default(), "klingon").unwrap_err().to_string();
    assert!(SNOWBALL.iter().all(|language| error.contains(language)), "{error}");
}

#[test]
fn snowball_leaves_a_term_of_over_16_kib_alone() {
    let mut german = analyzer(&Registry::default(), "stemmer_de_snowball").unwrap();
    assert_eq!(tokens(&mut german, &"ß".repeat(8192)), "ss".repeat(8192) + ":1:0:16384");
    assert_eq!(tokens(&mut german, &"ß".repeat(8193)), "ß".repeat(8193) + ":1:0:16386");
}

/// A Stempel table of one trie, which turns a final `y` into `a` and drops a final `em`.
fn small_table() -> Vec<u8> {
    let text = |text: &str| [&(text.len() as u16).to_be_bytes(), text.as_bytes()].concat();
    let numbers =
        |numbers: &[i32]| numbers.iter().flat_map(|n| n.to_be_bytes()).collect::<Vec<_>>();
    let cell = |letter, patch, row| [vec![0, letter], numbers(&[patch, 0, row, 0])].concat();
    let head = [text("-0ME2"), vec![0], numbers(&[1, 1]), vec![0], numbers(&[0, 2])];
    let patches = [text("Ra"), text("Db"), numbers(&[2])];
    let rows =
        [numbers(&[2]), cell(b'y', 0, -1), cell(b'm', -1, 1), numbers(&[1]), cell(b'e', 1, -1)];
    [head.concat(), patches.concat(), rows.concat()].concat()
}

fn polish(table: &[u8]) -> Result<Analyzer, PartError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, table).unwrap();
    let mut registry = Registry::default();
    registry.set_polish_table(file.path());
    registry.analyzer("pl")
}

#[test]
fn polish_is_stemmed_by_the_table_that_is_named() {
    let stems = tokens(&mut polish(&small_table()).unwrap(), "Ryby oraz kotem dom");
    assert_eq!(stems, "ryba:1:0:4 kot:3:10:15 dom:4:16:19");
}

#[test]
fn a_polish_table_that_is_cut_short_is_refused_with_the_place_and_the_source() {
    let table = small_table();
    for length in 0..table.len() {
        let error = polish(&table[..length]).unwrap_err().to_string();
        assert!(error.contains(" at byte ") && error.contains("stemmer_20000.tbl"), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_polish_table_is_refused_or_keeps_every_token(at in 0..small_table().len(), byte: u8) {
        let mut table = small_table();
        table[at] = byte;
        if let Ok(mut analyzer) = polish(&table) {
            prop_assert_eq!(tokens(&mut analyzer, "ryby kotem em").matches(":3:11:13").count(), 1);
        }
    }
}
