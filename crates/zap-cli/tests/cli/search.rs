//! `zap search`.

use std::fs;

use serde_json::Value;

use crate::support::{RECORDS, Scratch, ZAP, assert_has, testdata};

#[test]
fn an_index_that_go_wrote_gives_bleves_hits() {
    let (scratch, index) = (Scratch::new(), testdata("bleve/v17.bleve"));
    let answers = fs::read_to_string(testdata("bleve/v17.hits.jsonl")).unwrap();
    assert!(answers.lines().count() > 10);
    for answer in answers.lines() {
        let mut expected: Value = answer.parse().unwrap();
        let query = expected.as_object_mut().unwrap().remove("query").unwrap();
        let arguments = ["search", index.to_str().unwrap(), query.as_str().unwrap(), "--json"];
        let mut found: Value = scratch.run_args(&arguments).stdout.parse().unwrap();
        let [expected_scores, scores] = [&mut expected, &mut found].map(|answer| {
            let hits = answer["hits"].as_array_mut().unwrap().iter_mut();
            hits.map(|hit| hit["score"].take().as_f64().unwrap()).collect::<Vec<_>>()
        });
        assert_eq!(found, expected, "{query}");
        assert!(scores.iter().zip(expected_scores).all(|(a, b)| (a - b).abs() < 1e-9), "{query}");
    }
}

#[test]
fn hits_show_an_id_a_score_and_a_fragment() {
    let scratch = Scratch::new();
    scratch.build("books.zap", RECORDS);
    let expected = "emma  0.420400\n  body: A wharf, and no whale\nThe best 1 of 2 hits\n";
    assert_eq!(scratch.ok("search books.zap body:whale --limit 1"), expected);
    assert_eq!(scratch.ok("search books.zap kraken"), "0 hits\n");
    let json = "{\"total\":1,\"hits\":[{\"id\":\"emma\",\"score\":1.0}]}\n";
    assert_eq!(scratch.ok("search books.zap -white --json"), json);
}

#[test]
fn matches_are_highlighted_and_control_characters_are_not_passed_on() {
    let scratch = Scratch::new();
    scratch.build("evil.zap", r#"{"_id":"a\u001b[2J","b\u0007":"whale\n\u001b]0;x\u009b"}"#);
    let mut command = scratch.command(ZAP);
    command.args(["search", "evil.zap", "whale"]).env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    let shown = String::from_utf8(command.output().unwrap().stdout).unwrap();
    for part in [r"a\x1b[2J", r"b\x07:", "\x1b[35mwhale\x1b[0m", r" \x1b]0;x\u{9b}"] {
        assert_has(&shown, part);
    }
}

#[test]
fn a_segment_is_searched_under_the_mapping_that_is_named() {
    let scratch = Scratch::new();
    scratch.build("books.zap", RECORDS);
    scratch.write("en.json", r#"{"default_analyzer":"en"}"#);
    assert_eq!(scratch.ok("search books.zap whales"), "0 hits\n");
    assert_has(&scratch.ok("search books.zap whales --mapping en.json"), "2 hits");
    scratch.write("xx.json", r#"{"default_analyzer":"xx"}"#);
    assert_has(&scratch.fails("search books.zap whales --mapping xx.json"), "`xx`");
}

#[test]
fn a_query_may_repeat_a_word_without_end_but_a_phrase_may_not() {
    let scratch = Scratch::new();
    scratch.build("x.zap", &format!(r#"{{"v":"{}"}}"#, "x ".repeat(10_000)));
    let search = |query: &str| scratch.run_args(&["search", "x.zap", query]);
    assert_has(&search(&"x ".repeat(8000)).stdout, "v: x x x");
    assert_has(&search(&format!("\"{}\"", "x ".repeat(128))).stdout, "1 hit");
    assert_has(&search(&format!("\"{}\"", "x ".repeat(129))).stderr, "at most 128 times");
}

#[test]
fn a_malformed_query_is_shown_with_its_place() {
    let scratch = Scratch::new();
    scratch.build("books.zap", RECORDS);
    assert_has(&scratch.fails("search books.zap année:>old"), "\n  année:>old\n         ^^^\n");
}

#[test]
fn slips_are_met_with_what_was_probably_meant() {
    let scratch = Scratch::new();
    scratch.build("books.bleve", RECORDS);
    let outcome = scratch.run("search books.bleve bdy:whale");
    assert_eq!((outcome.code, &outcome.stdout[..]), (0, "0 hits\n"));
    assert_has(&outcome.stderr, "did you mean \"body\"?");
    assert_eq!(scratch.run("search books.bleve body:kraken").stderr, "");
    assert_has(&scratch.ok("search books.bleve read:/T/"), "moby");

    scratch.write("typo.json", r#"{"default_field": "text", "default_analyser": "en"}"#);
    let said = scratch.run("search books.bleve whale --mapping typo.json").stderr;
    assert_has(&said, "mean nothing in a Bleve mapping: [\"default_analyser\"]");
    assert_has(&said, "name a field");

    for (command, advice) in [
        ("search books.bleve whale --jsno", "--jsno"),
        ("search books.bleve --jsno", "no such flag"),
        ("search records.jsonl whale", "`zap build`"),
        ("search books.bleve/store whale", "the directory above"),
        ("convert books.bleve -o books.csv", "`zap export`"),
        ("repair books.bleve -o books.zap", "is an index"),
    ] {
        assert_has(&scratch.fails(command), advice);
    }
}
