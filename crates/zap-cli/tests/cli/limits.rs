//! Small inputs that would take too much, and long answers.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_has};

/// A mapping whose default analyzer is `analyzer`, with these further sections of `analysis`.
fn mapping(analyzer: Value, mut analysis: Value) -> String {
    analysis["analyzers"] = json!({ "own": analyzer });
    json!({ "default_analyzer": "own", "analysis": analysis }).to_string()
}

/// `record` stops a build with `limit`, leaves nothing behind, and can be skipped.
fn assert_bad_record(scratch: &Scratch, record: &str, flags: &str, limit: &str) {
    scratch.write("in.jsonl", format!("{{\"a\":\"x\"}}\n{record}\n"));
    let refusal = scratch.fails(&format!("build in.jsonl -o out.zap {flags}"));
    ["in.jsonl", limit].into_iter().for_each(|part| assert_has(&refusal, part));
    scratch.ok(&format!("build in.jsonl -o out.zap --skip-bad-records {flags}"));
    assert_eq!(scratch.ok("export out.zap").lines().count(), 1);
}

#[test]
fn a_record_of_too_many_values_is_bad() {
    let record = format!("{{\"a\":[{}0]}}", "0,".repeat(1 << 22));
    assert_bad_record(&Scratch::new(), &record, "--threads 1", "at most 4194304 values");
}

#[test]
fn a_text_of_too_many_tokens_is_bad() {
    let scratch = Scratch::new();
    let analyzer = json!({ "type": "custom", "tokenizer": "single", "token_filters": ["grams"] });
    let filters = json!({ "token_filters": { "grams": { "type": "ngram", "min": 0, "max": 2 } } });
    scratch.write("m.json", mapping(analyzer, filters));
    let record = json!({ "a": "x".repeat(6 << 20) }).to_string();
    assert_bad_record(&scratch, &record, "--mapping m.json", "at most 16777216 tokens");
}

#[test]
fn a_record_with_too_long_a_term_is_bad() {
    let scratch = Scratch::new();
    scratch.write("m.json", r#"{"default_analyzer": "keyword"}"#);
    let record = json!({ "a": "x".repeat((16 << 20) + 1) }).to_string();
    assert_bad_record(&scratch, &record, "--mapping m.json", "16 MiB");
}

#[test]
fn a_mapping_is_as_deep_as_its_refusal_says() {
    let scratch = Scratch::new();
    let write = |depth| {
        let leaf = r#"{"fields": [{"type": "text", "index": true}]}"#;
        let (open, close) = (r#"{"properties": {"a": "#.repeat(depth), "}}".repeat(depth));
        scratch.write("m.json", format!(r#"{{"types": {{"t": {open}{leaf}{close}}}}}"#));
    };
    scratch.write("in.jsonl", "{}");
    write(62);
    assert_has(&scratch.fails("build in.jsonl -o out.zap --mapping m.json"), "61 properties");
    write(61);
    scratch.ok("build in.jsonl -o out.zap --mapping m.json");
}

#[test]
fn the_patterns_of_a_mapping_share_a_budget() {
    let scratch = Scratch::new();
    let tokenizer = json!({ "type": "regexp", "regexp": format!("(?i){}", "[à-é]".repeat(30)) });
    let write = |count| {
        let tokenizers =
            Value::from_iter((0..count).map(|nth| (format!("t{nth}"), tokenizer.clone())));
        let analyzer = json!({ "type": "custom", "tokenizer": "t0" });
        scratch.write("m.json", mapping(analyzer, json!({ "tokenizers": tokenizers })));
    };
    scratch.write("in.jsonl", "{}");
    write(5);
    assert_has(&scratch.fails("build in.jsonl -o out --mapping m.json"), "32 MiB together");
    write(4);
    scratch.ok("build in.jsonl -o out --mapping m.json");
}

#[test]
fn the_patterns_of_a_query_share_a_budget() {
    let scratch = Scratch::new();
    scratch.build("in.zap", r#"{"a": "x"}"#);
    let pattern = format!("(?i){}", "[à-é]".repeat(30));
    for clause in [json!({ "regexp": pattern }), json!({ "query": format!("/{pattern}/") })] {
        let request = |count| json!({ "query": { "disjuncts": vec![&clause; count] } });
        assert_eq!(scratch.answer("in.zap", &request(4))["total_hits"], 0);
        scratch.write("r.json", request(5).to_string());
        assert_has(&scratch.fails("search in.zap --request r.json"), "32 MiB together");
    }
}

#[test]
fn a_long_page_is_its_short_pages_together() {
    let scratch = Scratch::new();
    let records = (0..9000)
        .map(|number| format!("{}\n", json!({ "a": format!("x é\u{85} {}", number % 7) })));
    scratch.build("in.zap", &records.collect::<String>());
    scratch.build("other.zap", &"{\"a\": \"x 3 y\"}\n{\"a\": \"3\"}\n".repeat(50));
    for (paths, total) in [("in.zap", 9000), ("in.zap other.zap", 9100)] {
        let hits = |from, size| {
            let mut request = json!({ "query": { "match": "x 3" }, "from": from, "size": size });
            (request["fields"], request["includeLocations"]) = (json!(["a"]), json!(true));
            scratch.answer(paths, &request)["hits"].as_array().unwrap().clone()
        };
        let long = hits(0, 10_000);
        assert_eq!(long.len(), total);
        assert!(long == [0, 4000, 8000].map(|from| hits(from, 4000)).concat());
    }
    let printed = scratch.ok("search in.zap x --json --fields a --limit 9000");
    assert_eq!(printed.matches("é\\u0085").count(), 9000);
}
