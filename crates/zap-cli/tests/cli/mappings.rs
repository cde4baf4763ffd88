//! `mapping` and `analyze`, and what `build` and `add` make of a mapping.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_has};

/// A directory with `m.json`, a mapping whose property `v` has this one field.
fn with_field(field: &Value, analysis: &Value) -> Scratch {
    let scratch = Scratch::new();
    let properties = json!({"v": {"fields": [field]}});
    let mapping = json!({"default_mapping": {"properties": properties}, "analysis": analysis});
    scratch.write("m.json", mapping.to_string());
    scratch
}

/// What `build` and then `add` warn of, on `records` under `m.json`.
fn warnings(scratch: &Scratch, records: &[&str]) -> [String; 2] {
    scratch.write("records.jsonl", records.join("\n"));
    ["build records.jsonl --mapping m.json -o index --force", "add index records.jsonl"].map(
        |run| {
            let outcome = scratch.run(run);
            assert_eq!(outcome.code, 0, "{outcome:?}");
            outcome.stderr.lines().filter(|line| line.starts_with("warning")).collect()
        },
    )
}

#[test]
fn an_index_is_rebuilt_under_a_changed_mapping() {
    let scratch = with_field(&json!({"type": "text", "index": true}), &json!({}));
    scratch.build("old --mapping m.json", r#"{"_id":"a","title":"Whales","v":"unstored"}"#);

    let printed = scratch.ok("mapping old");
    assert_has(&printed, "\n  \"default_analyzer\": \"standard\",\n");
    scratch.write("changed.json", printed.replace("standard", "en"));
    let exported = scratch.run("export old");
    assert!(exported.stderr.lines().any(|it| it.contains("not stored") && it.ends_with("\"v\"")));
    scratch.build("new --mapping changed.json", &exported.stdout);

    assert_eq!(scratch.ok("terms new title"), "whale\t1\n");
    assert_eq!(scratch.ok("mapping new"), printed.replace("standard", "en"));
}

#[test]
fn only_an_index_has_a_mapping() {
    let scratch = Scratch::new();
    scratch.build("lone.zap", "{}");
    assert_has(&scratch.fails("mapping lone.zap"), "lone.zap: only an index directory");
    assert_has(&scratch.fails("mapping absent"), "absent");
}

#[test]
fn a_mapping_prints_even_if_its_parts_are_unknown() {
    let scratch = Scratch::new();
    let json = br#"{"default_analyzer": "theirs\u001b\u009b"}"#;
    let mapping = zap_analysis::Mapping::from_json(json).unwrap();
    let writer = zap_index::IndexWriter::create(scratch.path("index"), zap::Version::V17, &mapping);
    writer.unwrap().publish().unwrap();
    assert_has(&scratch.ok("mapping index"), r#""theirs\u001b\u009b""#);
}

#[test]
fn tokens_show_as_a_table() {
    let outcome = Scratch::new().run_args(&["analyze", "The whale's flukes", "--analyzer", "en"]);
    let table = "2 tokens from the analyzer en\n\n\
        position  start  end  term   text\n       \
               2      4   11  whale  whale's\n       \
               3     12   18  fluke  flukes\n";
    assert_eq!((outcome.code, &outcome.stdout[..]), (0, table));
}

#[test]
fn the_analyzer_is_the_named_one_or_that_of_the_field() {
    let scratch = with_field(&json!({"type": "text", "analyzer": "keyword"}), &json!({}));
    scratch.build("index --mapping m.json", "{}");
    for (flags, analyzer, term) in [
        ("--mapping m.json", "standard", "whales"),
        ("--mapping m.json --field v", "keyword", "Whales"),
        ("--mapping index --field v", "keyword", "Whales"),
        ("--mapping index --field v --analyzer en", "en", "whale"),
    ] {
        let printed: Value = scratch.ok(&format!("analyze Whales --json {flags}")).parse().unwrap();
        let token = json!({"term": term, "position": 1, "start": 0, "end": 6});
        assert_eq!(printed, json!({"analyzer": analyzer, "tokens": [token]}));
    }
    assert_eq!(scratch.ok("analyze the"), "0 tokens from the analyzer standard\n");
    assert_has(&scratch.ok("analyze a\x1bb --analyzer keyword"), r"a\x1bb  a\x1bb");
    assert_has(&scratch.fails("analyze text --analyzer nope"), "`nope`");
}

#[test]
fn a_value_that_gives_no_geo_point_is_reported() {
    let scratch = with_field(&json!({"type": "geopoint", "index": true}), &json!({}));
    let good = r#"{"_id":"b","v":{"lat":48.8,"lon":2.3}}"#;
    for said in warnings(&scratch, &[good, r#"{"_id":"a","v":{"Lat":48.9,"Lon":2.5}}"#]) {
        assert_has(&said, "a value that gives no geo point is left out in 1 record");
        assert_has(&said, r#""v" in records.jsonl"#);
    }
    assert_eq!(warnings(&scratch, &[good]), ["", ""]);
}

#[test]
fn types_that_no_record_has_are_reported() {
    let scratch = Scratch::new();
    scratch.write("m.json", r#"{"types": {"article": {}, "note": {}}, "type_field": "kind"}"#);
    let (untyped, other) = (r#"{"_id":"a","n":1}"#, r#"{"_id":"b","kind":"Article"}"#);
    for said in warnings(&scratch, &[untyped, other]) {
        assert_has(&said, r#"types ["article", "note"] in its key "kind""#);
    }
    assert_eq!(warnings(&scratch, &[untyped, r#"{"_id":"c","kind":"note"}"#, other]), ["", ""]);

    scratch.write("m.json", r#"{"types": {"article": {}}, "default_type": "article"}"#);
    assert_eq!(warnings(&scratch, &[untyped]), ["", ""]);
}

#[test]
fn dates_export_as_their_parser_takes_them_back() {
    let parsers = json!({"date_time_parsers": {
        "day": {"type": "percentstyle", "layouts": ["%d.%m.%Y %z"]},
        "either": {"type": "isostyle", "layouts": ["MM/dd/yyyy HH xx", "dd/MM/yyyy HH xx"]},
    }});
    for (parser, given, exported) in [
        ("unix_milli", "1700000000123", "1700000000123"),
        ("day", "01.03.2024 +0530", "01.03.2024 +0530"),
        // In its own layout and UTC this is 12/01/2024, which the first layout takes for December.
        ("either", "13/01/2024 00 +0100", "01/12/2024 23 +0000"),
    ] {
        let field =
            json!({"type": "datetime", "date_format": parser, "index": true, "store": true});
        let scratch = with_field(&field, &parsers);
        let record = |date| format!("{}\n", json!({"_id": "a", "v": date}));
        for flags in ["--force", "--force --plain-dates"] {
            scratch.build(&format!("old --mapping m.json {flags}"), &record(given));
            assert_eq!(scratch.ok("export old"), record(exported), "{flags}");
            assert_eq!(scratch.ok("get old a"), record(exported), "{flags}");
        }
        scratch.build("new --mapping old", &record(exported));
        assert_eq!(scratch.ok("terms new v"), scratch.ok("terms old v"));
    }
}
