//! What stands round the records: fences, wrapping objects, comments and line breaks.

use super::{CSV, JSONL, assert_same, build, gzip, refusal};
use crate::support::assert_has;

const TWO: &str = "{\"a\":1}\n{\"a\":2}\n";

#[test]
fn markdown_fences_are_passed_over() {
    let array = format!("[\n{}\n]\n", JSONL.trim().replace('\n', ",\n"));
    for (language, body) in [("json", &array[..]), ("json-lines", JSONL), ("csv", CSV)] {
        for text in [
            format!("```\n{body}```"),
            format!("\n```{language}\n{body}```\n\n").replace('\n', "\r\n"),
            format!("~~~~ {language}\n{body}~~~~\n"),
        ] {
            assert_eq!(assert_same("a.md", gzip(text), JSONL), "");
        }
    }
    assert_same("a", "```json\n{\"a\":1}\n```\n\n```json\n{\"a\":2}\n```\n", TWO);
    assert_same("a", "```csv\na\n1\n2\n```", TWO);
    assert_same("a.csv", "```\na\n\"b\n```\nc\"\n```", r#"{"a":"b\n```\nc"}"#);
    assert_has(&refusal("a", "```\n{}\n{\"a\"}\n```"), "a, line 3: invalid JSON");
}

#[test]
fn a_wrapper_is_named_with_the_flag_that_unwraps_it() {
    for (json, path) in [
        (r#"{"data":[{"a":1},{"a":2}]}"#, "data"),
        (r#"{"total":2,"data":[{"a":1},{"a":2}],"next":null}"#, "data"),
        ("{\n \"users\": [\n  {\"a\": 1},\n  {\"a\": 2}\n ],\n \"more\": false\n}\n", "users"),
        (r#"{"links":[{"rel":"the next page of all"}],"results":[{"a":1},{"a":2}]}"#, "results"),
        (r#"{"took":1,"hits":{"total":{"value":2},"hits":[{"a":1},{"a":2}]}}"#, "hits.hits"),
        (
            r#"{"hits":{"hits":[{"_id":"1","_score":1,"_source":{"a":1}},{"_source":{"a":2},"_id":"2"}]}}"#,
            "hits.hits._source",
        ),
    ] {
        let (built, advice) = (build("a.json", json), format!("pass --unwrap {path}"));
        assert!(built.export.lines().count() == 1 && built.warnings.ends_with(&advice), "{json}");
        let message = refusal("a.json --id-field a", json);
        assert_has(message.lines().last().unwrap(), &advice);
        assert_eq!(assert_same(&format!("a.json --unwrap {path}"), json, TWO), "");
    }
    let hits = r#"{"hits":[{"_source":{},"_id":"x"},{"_id":"y","_source":{"a":1}}]}"#;
    assert_same("a --unwrap hits._source", hits, "{\"_id\":\"x\"}\n{\"_id\":\"y\",\"a\":1}");
    let long = format!(r#"{{"items":[{}{{}}]}}"#, format!("{{{}}},", " ".repeat(999)).repeat(300));
    assert_has(&build("a", &long).warnings, "--unwrap items");
    assert_eq!(build("a --unwrap items --memory 1MiB", long).export.lines().count(), 301);
}

#[test]
fn elasticsearchs_lines_are_named() {
    let hits = [1, 2].map(|n| format!(r#"{{"_index":"i","_id":"{n}","_source":{{"a":{n}}}}}"#));
    assert_has(&build("a.json", hits.join("\n")).warnings, "pass --unwrap _source");
    assert_eq!(assert_same("a.json --unwrap _source", hits.join("\n"), TWO), "");
    for (first, is_action) in [
        (r#"{"index":{"_index":"i","_id":"1"}}"#, true),
        (r#"{"create":{}}"#, true),
        (r#"{"index":{"name":"DAX"}}"#, false),
        (r#"{"index":7}"#, false),
    ] {
        let warnings = build("a.json", format!("{first}\n{TWO}")).warnings;
        assert_eq!(warnings.contains("bulk format"), is_action, "{first}: {warnings}");
    }
}

#[test]
fn a_first_line_that_is_cut_short_wraps_nothing() {
    let built = build("a.jsonl --skip-bad-records", "{\"a\":[1,\n{\"a\":2}\n{\"a\":3}\n");
    assert_eq!(built.export.lines().count(), 2);
    assert!(!built.warnings.contains("--unwrap"), "{}", built.warnings);
}

#[test]
fn records_that_hold_arrays_stay_as_they_are() {
    let pages = "{\"data\":[{\"a\":1}]}\n{\"data\":[{\"a\":2}]}\n";
    for (json, records) in
        [(pages, 2), (r#"{"_id":"x","data":[{"a":1}]}"#, 1), (r#"{"data":[1]}"#, 1)]
    {
        let built = build("a.json", json);
        assert_eq!((built.export.lines().count(), &built.warnings[..]), (records, ""));
    }
    assert_same("a.json --unwrap data", pages, TWO);
    for (json, cause) in [
        ("{\"data\":[]}\n{\"error\":1}", "line 2: this has no \"data\" for --unwrap"),
        ("{\"data\":[{},\n{}", "ends before the bracket at line 1 is closed"),
        ("{\"data\":[{} {}]}", "line 1, column 13: expected ,"),
        ("{\"data\":[\n{\"a\":}]}", "line 2: invalid JSON at column 6"),
    ] {
        assert_has(&refusal("a.json --unwrap data", json), cause);
    }
}

#[test]
fn comment_lines_are_skipped() {
    let clean = r#"{"a":"x","b":"y"}"#;
    for table in [
        "# source: ann, sales\na,b\nx,y",
        "#source: ann, sales\na,b\nx,y",
        "# one\n#\n\n## two, \"three\n# 1,2,3\na,b\nx,y",
        "#note\na;b\nx;y",
        "# a, b\na\tb\nx\ty",
        "a,b\n# below the header\nx,y\n# at, the, end",
        "# above\na,b\nx,y\n# below, too",
        "// source: ann, sales\na,b\nx,y",
        "-- source: ann, sales\na,b\nx,y\n-- the end",
        "a,b\n-,---\nx,y",
        " a | b\n---+---\n x | y",
        "| a | b |\n|:--|---|\n| x | y |",
    ] {
        assert_has(&assert_same("a.csv", table, clean), "skipped");
    }
    assert_same("a.csv", "# note\nname\nx", r#"{"name":"x"}"#);
    assert_same("a.csv", "#ann,sales\na,b\nx,1", r#"{"a":"x","b":1}"#);
    assert_same("a.csv --columns a,b", "# ann, sales\nx,y", clean);
    for json in
        ["# one\n// two\n{\"a\":1}\n # three\n{\"a\":2}", "// one\n[{\"a\":1}, // two\n{\"a\":2}]"]
    {
        assert_eq!(assert_same("a", json, TWO), "");
    }
}

#[test]
fn a_header_or_a_record_may_start_like_a_comment() {
    for (table, clean, warning) in [
        ("a,b\n//host,x", r#"{"a":"//host","b":"x"}"#, ""),
        ("a,b\n-- none,x", r#"{"a":"-- none","b":"x"}"#, ""),
        ("a,b\nx,y\n---,---", "{\"a\":\"x\",\"b\":\"y\"}\n{\"a\":\"---\",\"b\":\"---\"}", ""),
        ("#,name\n1,x", r##"{"#":1,"name":"x"}"##, ""),
        ("#\tname\nA\tx\nB\ty", "{\"#\":\"A\",\"name\":\"x\"}\n{\"#\":\"B\",\"name\":\"y\"}", ""),
        ("# note, too\n#,name\n1,x", r##"{"#":1,"name":"x"}"##, "line 2 is taken as the header"),
        ("##format=1\n#id,n\nx,1", r##"{"#id":"x","n":1}"##, "line 2 is taken as the header"),
        ("# x,y\n1,2", r##"{"# x":1,"y":2}"##, "pass --header-line 2"),
        ("#id,c\n#1,x\nb,y", "{\"#id\":\"#1\",\"c\":\"x\"}\n{\"#id\":\"b\",\"c\":\"y\"}", ""),
        ("tag,c\n# one,x", r##"{"tag":"# one","c":"x"}"##, ""),
    ] {
        let warnings = assert_same("a.csv", table, clean);
        assert!(warnings.contains(warning) && warnings.is_empty() == warning.is_empty(), "{table}");
    }
    let built = build("a.csv --skip-bad-records", "#id,n\nx,1,2\ny,3\nz,4");
    assert_has(&built.export, r##""#id":"y""##);
}

#[test]
fn valid_json_is_read_wherever_its_lines_break() {
    for (json, clean) in [
        ("{\"a\":[1\n]}", r#"{"a":[1]}"#),
        ("{\"a\":[1,\n2]}", r#"{"a":[1,2]}"#),
        ("{\"a\":\n{\"b\":1}}", r#"{"a":{"b":1}}"#),
        ("{\"a\"\n:\ntrue}", r#"{"a":true}"#),
        ("{\"a\":1}\n{\"a\":\n2}", TWO),
    ] {
        for name in ["a.json", "a"] {
            assert_eq!(assert_same(name, json, clean), "");
        }
    }
    let late = format!("{{\"a\":[1,{}\n2]}}", " ".repeat(300_000));
    assert_has(&refusal("a", &late), "pass --input-format json");
    assert_same("a --input-format json", late, r#"{"a":[1,2]}"#);
}

#[test]
fn a_first_line_that_is_cut_short_is_one_bad_record() {
    for first in ["{\"a\":", "{\"a\":[", "{\"a\":[1,", "{\"a\":\"x", "{"] {
        let kept = "{\"_id\":\"2\",\"a\":1}\n{\"_id\":\"3\",\"a\":2}";
        let warnings = assert_same("a.jsonl --skip-bad-records", format!("{first}\n{TWO}"), kept);
        assert_has(&warnings, "skipped 1 bad record");
    }
}
