//! The layouts of JSON, and bad records in each.

use super::{JSONL, assert_same, build, refusal};
use crate::support::assert_has;

fn pretty(line: &str) -> String {
    line.replacen('{', "{\n  ", 1).replace(",\"", ",\n  \"").strip_suffix('}').unwrap().to_owned()
        + "\n}"
}

#[test]
fn every_layout_gives_the_same_records() {
    let lines: Vec<_> = JSONL.lines().collect();
    let objects: Vec<_> = lines.iter().map(|line| pretty(line)).collect();
    for layout in [
        format!("[{}]", lines.join(",")),
        format!("[\n{},\n]\n", objects.join(",\n")),
        format!("[{}]\n[{}]", lines[0], lines[1]),
        objects.join("\n"),
        lines.concat(),
        lines.join(",\n"),
        lines.join("\n\u{feff}"),
    ] {
        for name in ["a.json", "a.jsonl", "a"] {
            assert_eq!(assert_same(name, &layout, JSONL), "");
        }
    }
    assert_same("a.json", &objects[0], lines[0]);
    assert_same("a.json", "{\"a\":[\n{\"b\":1}\n]}", r#"{"a":[{"b":1}]}"#);
}

#[test]
fn a_bad_record_is_named_by_its_line_and_column_in_the_file() {
    for (content, place) in [
        ("{}\n\n{\"a\":}\n", "a.json, line 3: invalid JSON at column 6"),
        ("{}\r\n\r\n{\"a\":}\r\n", "a.json, line 3: invalid JSON at column 6"),
        ("[{},\n {\n  \"a\": nope\n }]", "a.json, line 3: invalid JSON at column 8"),
        ("[{}, {\"a\":}]", "a.json, line 1: invalid JSON at column 11"),
        ("[{},\n 5]", "a.json, line 2: a record must be a JSON object"),
    ] {
        let message = refusal("a.json", content);
        assert_has(&message, place);
        assert_has(&message, "--skip-bad-records");
    }
}

#[test]
fn skipped_records_are_counted_and_keep_their_numbers() {
    let kept = "{\"_id\":\"2\",\"a\":1}\n{\"_id\":\"4\",\"a\":2}\n";
    for content in [
        "{\"a\":\n{\"a\":1}\nwords\n{\"a\":2}\n",
        "[1,2]\n{\"a\":1}\n{\"_id\":null}\n{\"a\":2}\n",
        "[[1,2], {\"a\":1}, {\"a\" 0}, {\"a\":2}]",
    ] {
        let warnings = assert_same("a.json --skip-bad-records", content, kept);
        assert_has(&warnings, "skipped a.json, line 1: ");
        assert_has(&warnings, "skipped 2 bad records");
    }
    let many = build("a.jsonl --skip-bad-records --memory 1MiB", "{}\nnot a record\n".repeat(5000));
    assert_eq!((many.export.lines().count(), many.warnings.lines().count()), (5000, 11));
    assert_has(&many.warnings, "skipped 5,000 bad records");
}

#[test]
fn a_broken_structure_cannot_be_skipped() {
    for (content, cause) in [
        ("[{},\n{}", "ends at line 2 without the ]"),
        ("[{},\n{\"a\":1,\n{}]", "starts at line 2: the brackets do not match at line 3"),
        ("[{},\n{\"a\":\"b},\n{}]", "starts at line 2: a string is not closed"),
        ("[{}\n{}]", "line 2, column 1: expected , or ]"),
        ("{\n\"a\": 1", "starts at line 1: it is still open"),
    ] {
        assert_has(&refusal("a.json --skip-bad-records", content), cause);
    }
}

#[test]
fn values_that_bleve_drops_or_rounds_are_counted() {
    let records =
        "{}\n{\"end\":\"9999-12-31\"}\n{\"born\":\"1564-04-26\",\"n\":1234567890123456789}";
    let warnings = build("a.jsonl", records).warnings;
    assert_has(
        &warnings,
        "left out in 2 records, as in Bleve; the first is \"end\" in a.jsonl, line 2",
    );
    assert_has(
        &warnings,
        "rounded in 1 record, as in Bleve; the first is \"n\" in a.jsonl, line 3",
    );
}
