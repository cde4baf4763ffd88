//! Fractions made from segments: their tokens, times and ids must be of use to seq-db.

use serde_json::{Value, json};

use crate::formats::parse;
use crate::support::{Scratch, assert_has};

const TIME: u64 = 1_772_359_200_000;

struct Fraction {
    dump: Vec<Value>,
    warnings: String,
}

impl Fraction {
    #[track_caller]
    fn new(records: &[Value], mapping: &Value, flags: &str) -> Self {
        let scratch = Scratch::new();
        scratch.write("in.jsonl", String::from_iter(records.iter().map(|it| format!("{it}\n"))));
        scratch.write("mapping.json", mapping.to_string());
        scratch.ok("build in.jsonl -o in.zap --mapping mapping.json");
        let outcome = scratch.run(format!("convert in.zap -o out.index --drop all {flags}").trim());
        assert_eq!(outcome.code, 0, "{outcome:?}");
        scratch.ok("verify out.index");
        Self { dump: parse(scratch.ok("dump out.index")), warnings: outcome.stderr }
    }

    fn of(record: Value, flags: &str) -> Self {
        Self::new(&[record], &json!({}), flags)
    }

    /// The tokens of `field`, with bars between them.
    fn tokens(&self, field: &str) -> String {
        let lines = self.dump.iter().filter(|line| line["field"] == field);
        Vec::from_iter(lines.map(|line| line["token"].as_str().unwrap())).join("|")
    }

    /// The `mid` or the `rid` of each LID.
    fn numbers(&self, key: &str) -> Vec<u64> {
        self.dump.iter().filter_map(|line| line[key].as_str()?.parse().ok()).collect()
    }
}

fn log_record() -> Value {
    json!({
        "_id": "Log-1", "ts": "2026-03-01T10:00:00Z", "status": 500, "took": [-1.5, 2], "ok": true,
        "service": "api-gateway", "user": "Ann Lee", "ratio": "0.25", "empty": "", "city": "Delta",
        "message": "Page not found at cache.go, user_id ΟΔΟΣ",
    })
}

#[test]
fn values_give_seqdbs_tokens() {
    let fraction = Fraction::of(log_record(), "--text-fields message");
    for (field, tokens) in [
        ("_id", "log-1"),
        ("ts", "2026-03-01t10:00:00z"),
        ("status", "500"),
        ("took", "-1.5|2"),
        ("ok", "true"),
        ("service", "api-gateway"),
        ("user", "ann lee"),
        ("message", "at|cache|found|go|not|page|user_id|οδοσ"),
        ("_exists_", "_all|_id|city|empty|message|ok|ratio|service|status|took|ts|user"),
    ] {
        assert_eq!(fraction.tokens(field), tokens, "{field}");
    }
    assert!(fraction.dump.contains(&json!({"field": "empty", "token": "", "lids": [1]})));
    assert!(!fraction.tokens("_all").contains(char::is_control));
    assert_eq!(fraction.warnings.matches("warning").count(), 1, "{}", fraction.warnings);
    assert_eq!(Fraction::of(log_record(), "--text-fields=").tokens("user"), "ann lee");
}

#[test]
fn without_seqdbs_mapping_a_text_is_a_keyword_and_words() {
    let fraction = Fraction::of(log_record(), "");
    assert_eq!(fraction.tokens("service"), "api|api-gateway|gateway");
    assert_eq!(fraction.tokens("user"), "ann|ann lee|lee");
    assert_eq!([fraction.tokens("took"), fraction.tokens("ratio")], ["-1.5|2", "0.25"]);
    assert_has(&fraction.warnings, r#""message", "service", "user" are both"#);
    assert_has(&fraction.warnings, "--text-fields");

    let long = Fraction::of(json!({"a": format!("{} b", "a".repeat(73))}), "");
    assert_eq!(long.tokens("a"), "b");
}

#[test]
fn terms_stand_in_for_values_that_are_not_stored() {
    let fraction = Fraction::new(&[log_record()], &json!({"store_dynamic": false}), "");
    for (field, tokens) in
        [("status", "500"), ("took", "-1.5|2"), ("ok", "true"), ("ts", "2026-03-01t10:00:00z")]
    {
        assert_eq!(fraction.tokens(field), tokens, "{field}");
    }
    assert_has(&fraction.tokens("message"), "cache|cache.go|found|go|page");
    assert_eq!(fraction.numbers("mid"), [TIME]);
    assert_has(&fraction.warnings, "come from Bleve's terms");

    let keywords = json!({"store_dynamic": false, "default_analyzer": "keyword"});
    assert_eq!(Fraction::new(&[log_record()], &keywords, "").tokens("city"), "delta");
}

#[test]
fn nested_elements_have_their_documents_tokens_too() {
    let mapping = json!({"default_mapping": {"properties": {"spans": {"nested": true}}}});
    let record = json!({"trace": "t1", "spans": [{"name": "a"}, {"name": "b"}]});
    let dump = Fraction::new(&[record], &mapping, "").dump;
    assert!(dump.contains(&json!({"field": "trace", "token": "t1", "lids": [1, 2, 3]})));
    assert!(dump.contains(&json!({"field": "spans.name", "token": "a", "lids": [2]})));
}

#[test]
fn ids_differ_between_fractions() {
    let [a, b] = ["a", "b"].map(|text| Fraction::of(json!({"ts": TIME, "text": text}), ""));
    assert_eq!(a.numbers("mid"), b.numbers("mid"));
    assert_ne!(a.numbers("rid"), b.numbers("rid"));
}

#[test]
fn a_time_is_found_however_it_is_spelt() {
    let records = [
        json!({"@timestamp": "2026-03-01T10:00:00.123Z"}),
        json!({"timestamp": "2026-03-01 10:00:00.123"}),
        json!({"time": "2026-03-01T11:00:00.123+01:00"}),
        json!({"ts": 1_772_359_200.123}),
        json!({"ts": TIME + 123, "time": 12.5}),
        json!({"ts": (TIME + 123) * 1000}),
        json!({"ts": (TIME + 123) * 1_000_000}),
        json!({"ts": (TIME + 123).to_string()}),
    ];
    let fraction = Fraction::new(&records, &json!({}), "");
    assert_eq!(fraction.numbers("mid"), [TIME + 123; 8]);
    assert!(!fraction.warnings.contains("no time"));

    let as_text = json!({"default_mapping": {"properties": {"time": {"fields": [{"type": "text", "store": true}]}}}});
    assert_eq!(Fraction::new(&records[2..3], &as_text, "").numbers("mid"), [TIME + 123]);
}

#[test]
fn documents_without_a_time_are_counted() {
    let records =
        [json!({"log": {"at": "2026-03-01T10:00:00Z"}}), json!({"ts": TIME + 1}), json!({"a": 1})];
    let fraction = Fraction::new(&records, &json!({}), "");
    assert_eq!(fraction.numbers("mid"), [TIME + 1, 1, 1]);
    for part in ["warning: 2 documents with no time", "--time-field NAME", "dates in \"log.at\""] {
        assert_has(&fraction.warnings, part);
    }
    let named = Fraction::new(&records, &json!({}), "--time-field log.at");
    assert_eq!(named.numbers("mid"), [TIME, 1, 1]);
}

#[test]
fn the_flags_are_refused_where_they_would_do_nothing() {
    let scratch = Scratch::new();
    scratch.build("in.zap", &log_record().to_string());
    for (flags, message) in [
        ("-o o.index --time-field tss", "did you mean \"ts\""),
        ("-o o.index --text-fields user,mesage", "did you mean \"message\""),
        ("-o o.zap --time-field ts", "only for --to seqdb"),
    ] {
        assert_has(&scratch.fails(&format!("convert in.zap --drop all {flags}")), message);
    }
}
