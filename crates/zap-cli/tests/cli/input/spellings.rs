//! Dates and numbers in other spellings than Bleve's, in JSON and in tables.

use serde_json::json;

use super::{MAPPED, assert_same, build, build_in, gzip, mapping, refusal, scratch_with};
use crate::support::assert_has;

const UTC: &str = "2024-01-31T10:00:00Z";

/// Each spelling, and the date as a clean file has it.
const DATES: [(&str, &str); 25] = [
    ("2024-01-31 10:00", "2024-01-31 10:00:00"),
    ("2024-01-31 10:00:00+00", UTC),
    ("2024-01-31 10:00:00+00:00", UTC),
    ("2024-01-31 10:00:00 UTC", UTC),
    ("2024-01-31T10:00:00+0000", UTC),
    ("31 Jan 2024", "2024-01-31"),
    ("1/31/2024", "2024-01-31"),
    ("2024-01-31 15:30:00.25+0530", "2024-01-31T10:00:00.25Z"),
    ("2024-01-31 05:00:00-05", UTC),
    ("2024-01-31 11:00:00 +01:00", UTC),
    ("2024-01-31 11:00:00 +0100 CET", UTC),
    ("2024-01-31 10:00:00,5", "2024-01-31 10:00:00.5"),
    ("2024-01-31t10:00:00z", UTC),
    ("2024-01-31T11:00+01:00[Europe/Paris]", UTC),
    ("20240131T100000Z", UTC),
    ("Wed, 31 Jan 2024 10:00:00 GMT", UTC),
    ("Wed Jan 31 10:00:00 UTC 2024", UTC),
    ("Wed Jan 31 2024 11:00:00 GMT+0100 (Central European Standard Time)", UTC),
    ("31/Jan/2024:10:00:00 +0000", UTC),
    ("1/31/2024 2:00 AM PST", UTC),
    ("1/31/2024, 2:00:00\u{202f}PM", "2024-01-31 14:00:00"),
    ("January 31, 2024 at 12:00 UTC+2", UTC),
    ("Wednesday, January 31st, 2024", "2024-01-31"),
    ("31st Jan 2024", "2024-01-31"),
    ("31.01.2024 11:00 CET", UTC),
];

/// One record for each of `dates`, in the field `d`.
fn dated<'a>(dates: impl IntoIterator<Item = &'a str>) -> String {
    dates.into_iter().map(|date| format!("{}\n", json!({"k": "x", "d": date}))).collect()
}

#[test]
fn tables_and_coerced_json_take_the_same_dates() {
    // A column has one order of day and month.
    for dates in [&DATES[..24], &DATES[24..]] {
        let clean = dated(dates.iter().map(|date| date.1));
        let rows: String = dates.iter().map(|date| format!("x,\"{}\"\n", date.0)).collect();
        for mapped in ["", MAPPED] {
            assert_eq!(assert_same(&format!("a.csv{mapped}"), format!("k,d\n{rows}"), &clean), "");
            let json = gzip(dated(dates.iter().map(|date| date.0)));
            assert_eq!(assert_same(&format!("a.gz{mapped} --coerce"), json, &clean), "");
        }
    }
}

#[test]
fn json_is_indexed_as_in_bleve_with_a_warning_that_names_the_flag() {
    for (date, _) in &DATES[..7] {
        for (mapped, fate, kept) in
            [("", "is indexed as text", true), (MAPPED, "is left out", false)]
        {
            let built = build(&format!("a.jsonl{mapped}"), dated([*date]));
            assert_has(&built.warnings, &format!("\"d\", {date:?} at line 1 {fate}; --coerce "));
            assert_eq!(built.export.contains(date), kept);
            assert!(!built.dump.contains(r#""type":"d""#));
        }
    }
    for (mapped, json, field, clean) in [
        (MAPPED, r#"{"n":"12.5"}"#, "n", r#"{"n":12.5}"#),
        ("", "{\"n\":1}\n{\"n\":\"12.5\"}", "n", "{\"n\":1}\n{\"n\":12.5}"),
        ("", r#"{"a":{"n":["1,234.5",2,"NA"]}}"#, "a.n", r#"{"a":{"n":[1234.5,2,null]}}"#),
        (MAPPED, r#"{"o":[{"n":" 7 "},{"n":""}]}"#, "o.n", r#"{"o":[{"n":7},{}]}"#),
        (MAPPED, r#"{"o.d":["31\/1\/2024"]}"#, "o.d", r#"{"o.d":["2024-01-31"]}"#),
        (MAPPED, r#"{"b":"TRUE"}"#, "b", r#"{"b":true}"#),
        (MAPPED, r#"{"t":1.50}"#, "t", r#"{"t":"1.50"}"#),
    ] {
        let warnings = build(&format!("a.jsonl{mapped}"), json).warnings;
        assert_has(&warnings, &format!("in field {field:?}"));
        assert_has(&warnings, "--coerce reads");
        assert_eq!(assert_same(&format!("a.jsonl{mapped} --coerce"), json, clean), "");
    }
}

#[test]
fn an_ambiguous_value_in_json_is_never_guessed() {
    for (json, flag, clean) in [
        (r#"{"d":"1/31/24"}"#, "--date-order mdy", r#"{"d":"2024-01-31"}"#),
        (r#"{"d":"3/4/2024"}"#, "--date-order dmy", r#"{"d":"2024-04-03"}"#),
        (r#"{"d":"Wed, 31 Jan 24"}"#, "--date-order dmy", r#"{"d":"2024-01-31"}"#),
        (r#"{"n":[1,"1,234"]}"#, "--decimal comma", r#"{"n":[1,1.234]}"#),
    ] {
        let name = flag.split(' ').next().unwrap();
        for mapped in ["", MAPPED] {
            assert_has(&build(&format!("a.json{mapped}"), json).warnings, name);
            assert_has(&refusal(&format!("a.json{mapped} --coerce"), json), name);
            assert_eq!(assert_same(&format!("a.json{mapped} {flag}"), json, clean), "");
        }
    }
}

#[test]
fn all_files_together_decide_a_field() {
    let scratch = scratch_with("a.json", r#"{"d":"3/4/2024","n":"2"}"#);
    scratch.write("b.csv", "k,n\nx,3");
    scratch.write("c.json", r#"{"d":"1/31/2024","n":1}"#);
    assert_has(&build_in(&scratch, "a.json b.csv c.json").warnings, "a.json: in field \"n\"");
    let clean =
        "{\"d\":\"2024-03-04\",\"n\":2}\n{\"k\":\"x\",\"n\":3}\n{\"d\":\"2024-01-31\",\"n\":1}";
    assert_eq!(build_in(&scratch, "a.json b.csv c.json --coerce").dump, build("a", clean).dump);
}

#[test]
fn a_number_in_place_of_a_date_is_explained_and_can_be_coerced() {
    for (number, meaning, date) in [
        ("45322", "a spreadsheet's day number", "2024-01-31"),
        ("45322.4166667", "a spreadsheet's day number", "2024-01-31 10:00:00"),
        ("20240131", "a year, month and day", "2024-01-31"),
        ("1706695200.5", "seconds since 1970", "2024-01-31T10:00:00.5Z"),
        ("1706695200000", "milliseconds since 1970", UTC),
    ] {
        let advice = format!("probably {meaning}, and --coerce reads");
        let (json, table) = (format!(r#"{{"k":"x","d":{number}}}"#), format!("k,d\nx,{number}"));
        assert_has(&build(&format!("a{MAPPED}"), &json).warnings, &advice);
        assert_has(&refusal(&format!("a{MAPPED}"), &table), &advice);
        for content in [json, table, dated([number])] {
            assert_same(&format!("a{MAPPED} --coerce"), content, &dated([date]));
        }
    }
}

#[test]
fn each_document_type_and_add_follow_their_mapping() {
    let records = r#"{"_id":"a","n":"1","d":45322,"kind":"typed"} {"_id":"b","n":"2","d":45322}"#;
    let scratch = scratch_with("a.json", records);
    let types = json!({"type_field": "kind", "types": {"typed": mapping()["default_mapping"]}});
    scratch.write("types.json", types.to_string());
    scratch.ok("build a.json -o a.bleve --mapping types.json");
    assert_has(
        &scratch.run("add a.bleve a.json").stderr,
        "--coerce reads such a value as a number",
    );
    scratch.ok("add a.bleve a.json --coerce");
    for (id, values) in [("a", json!([1, "2024-01-31"])), ("b", json!(["2", 45322]))] {
        let record: serde_json::Value = scratch.ok(&format!("get a.bleve {id}")).parse().unwrap();
        assert_eq!(json!([record["n"], record["d"]]), values);
    }
    scratch.write("unstored.json", r#"{"store_dynamic":false}"#);
    scratch.write("b.json", dated(["31 Jan 2024"]));
    assert_has(&build_in(&scratch, "b.json --mapping unstored.json").warnings, "in field \"d\"");
}

#[test]
fn what_was_read_rightly_stays_so() {
    let clean = r#"{"d":"2024-01-31 10:00:00","zip":"01234","price":2.50,"note":"NA"}"#;
    assert_eq!(
        assert_same("a.csv", "d,zip,price,note\n2024-01-31 10:00:00,01234,2.50,NA", clean),
        ""
    );
    assert_has(&build("a.json", clean).dump, r#""field":"d","type":"d""#);
    for json in [
        clean,
        r#"{"zip":["90210","10001"],"code":[1,"01234"],"n":45322}"#,
        r#"{"title":["31 Jan 2024","Emma","Typee"],"version":"1.2.10"}"#,
    ] {
        assert_eq!(assert_same("a.json --coerce", json, json), "");
        assert_eq!(build("a.json", json).warnings, "");
    }
    let text = dated(["3/4/2024"]);
    assert_eq!(assert_same("a.json --coerce --text-columns d", &text, &text), "");
    assert_has(&refusal("a.csv", "k,d\nx,3/4/2024"), "--date-order");
}

#[test]
fn a_column_that_stays_text_says_why() {
    for (cell, cause) in [
        ("2024-01-31 10:00:00 IST", "has a zone whose name"),
        ("3/4/2024 10:00 UTC", "Pass --date-order"),
    ] {
        assert_has(&assert_same("a.csv", format!("k,d\nx,{cell}"), &dated([cell])), cause);
    }
}

#[test]
fn an_unusual_date_keeps_an_ambiguous_column_from_being_refused() {
    let clean = dated(["1/31/24", "31st Jan 2024"]);
    assert_has(&assert_same("a.csv", "k,d\nx,1/31/24\nx,31st Jan 2024", &clean), "--date-order");
}

#[test]
fn different_cells_that_give_one_number_are_reported() {
    for (table, twins) in [
        ("k,v\nx,1.1\ny,1.10", "\"1.10\" at line 3 gives the same number as an earlier 1.1;"),
        ("k;v\nx;2,20\nz;3\ny;2,2", "\"2,2\" at line 4 gives the same number as an earlier 2.20;"),
    ] {
        assert_has(&build("a.csv", table).warnings, &format!("{twins} --text-columns \"v\""));
    }
    let clean = "{\"v\":\"1.1\"}\n{\"v\":\"1.10\"}";
    assert_eq!(assert_same("a.csv --text-columns v", "v\n1.1\n1.10", clean), "");
    assert_eq!(build("a.csv", "k,v\nx,2.50\ny,2.50\nz,3.1\nw,25").warnings, "");
}
