//! CSV and TSV: layouts, the types of columns, and what cannot be guessed.

use serde_json::{Value, json};

use super::{CSV, JSONL, assert_same, build, build_in, refusal, scratch_with};
use crate::support::assert_has;

/// The rows of the clean table, with `delimiter` between their cells.
fn rows(delimiter: &str) -> Vec<String> {
    let rows = [
        "_id|title|zip|year|price|added|read|note",
        "moby|\"Moby-Dick, or “the whale”\"|01234|1851|1234.5|2024-01-03|false|\"café\ncrème\"",
        "emma|\"Emma \"\"W.\"\"; a {life]\"|90210|1815|-3.25|2024-02-28|true|",
    ];
    rows.map(|row| row.replace('|', delimiter)).into()
}

/// A table whose column `v` has these cells.
fn column(delimiter: char, cells: &[&str]) -> String {
    let rows: String = cells.iter().map(|cell| format!("x{delimiter}\"{cell}\"\n")).collect();
    format!("k{delimiter}v\n{rows}")
}

#[track_caller]
fn assert_values(flags: &str, delimiter: char, cells: &[&str], expected: Value) -> String {
    let built = build(format!("a.csv {flags}").trim(), column(delimiter, cells));
    let value = |line| serde_json::from_str::<Value>(line).unwrap()["v"].clone();
    assert_eq!(built.export.lines().map(value).collect::<Value>(), expected, "{cells:?}");
    built.warnings
}

#[test]
fn delimiters_padding_and_empty_rows_make_no_difference() {
    let semicolons = rows(";").join("\n");
    for table in [
        CSV.into(),
        rows("\t").join("\n"),
        rows("|").join("\n"),
        rows(" , ").join("\n"),
        rows(",").join(",\n") + ",",
        rows(",").join("\n\n,,,,,,,\n  \n"),
        format!("sep=;\n{semicolons}"),
        semicolons.replace("1234.5", "1.234,5").replace("3.25", "3,25"),
        semicolons.replace("1234.5", "1\u{a0}234,5").replace("-3.25", "\u{2212}3,25"),
        CSV.replace("_id,title,zip", " _ID\u{a0},\" title \",  zip\t"),
        CSV.replace("1234.5", "\"1,234.50\"").replace("1851", "1.851E3").replace("false", "FALSE"),
    ] {
        for name in ["a.csv", "a.tsv", "a.txt"] {
            assert_eq!(assert_same(name, &table, JSONL), "", "{table}");
        }
    }
    assert_same("a.csv --delimiter ^", rows("^").join("\n"), JSONL);
}

#[test]
fn a_title_above_the_header_is_skipped_and_reported() {
    for (title, line) in [
        ("Books\n", 2),
        ("Books, 2024\n\n", 3),
        ("Books,,,,,,,\n,,,,,,,\n", 3),
        ("Exported:,2024-03-01\nBy:,me\nRows:,2\nSource:,shelf\n\n", 6),
        ("Book,,,Facts,,,,\n", 2),
    ] {
        let warnings = assert_same("a.csv", format!("{title}{CSV}"), JSONL);
        assert_has(&warnings, &format!("line {line} is taken as the header"));
    }
    assert_same(
        "a.csv",
        "Prices, in euros\nname;price\ntea;1,5\n",
        r#"{"name":"tea","price":1.5}"#,
    );
    assert_eq!(
        assert_same("a.csv --header-line 3", format!("a \"\nb,c,d,e,f,g\n{CSV}"), JSONL),
        ""
    );
}

#[test]
fn a_row_with_notes_beside_it_is_not_taken_for_the_header() {
    let table = "name,city,,\nAnn,Rome,,\nBob,Oslo,late,call\nCy,Bern,,\n";
    assert_has(&refusal("a.csv", table), "may be line 1 or line 3");
    assert_has(&refusal("a.csv", format!("Staff,,,\n{table}")), "may be line 2 or line 4");
    assert_eq!(build("a.csv --header-line 1", table).export.lines().count(), 3);
}

#[test]
fn a_missing_header_is_not_made_from_a_record() {
    let (header, body) = CSV.split_once('\n').unwrap();
    assert_has(&refusal("a.csv", body), "line 1 may not be a header, as it holds \"01234\"");
    assert_same(&format!("a.csv --columns {header}"), body, JSONL);
    assert_same("a.csv --header-line 1", "a,7\nb,c", r#"{"a":"b","7":"c"}"#);
    assert_same("a.csv", "a,2020,2021\nb,1,2", r#"{"a":"b","2020":1,"2021":2}"#);
}

#[test]
fn columns_without_a_name_of_their_own_get_one() {
    let clean = r#"{"column_1":0,"a":"x","a_3":"y"}"#;
    let warnings = assert_same("a.csv", ",a,a\n0,x,y\n", clean);
    assert_has(&warnings, "column 3 has no name of its own, so it is called \"a_3\"");
}

#[test]
fn a_column_has_a_type_only_if_all_its_cells_do() {
    assert_values("", ',', &["1", "", " -2.5 ", ".5", "+1e3"], json!([1, null, -2.5, 0.5, 1000]));
    for cells in [
        ["1", "007"],
        ["1", "9007199254740993"],
        ["1", "+4930123456"],
        ["555 123 456", "555 654 321"],
        ["192.168.100.200", "192.168.100.201"],
        ["1.2.10", "2.1.11"],
        ["yes", "no"],
    ] {
        assert_eq!(assert_values("", ';', &cells, json!(cells)), "");
    }
    for cells in [["1", "few"], ["1", "1e999"], ["true", "maybe"], ["2024-01-03", "1605-01-16"]] {
        let warnings = assert_values("", ',', &cells, json!(cells));
        assert_has(&warnings, &format!("\"v\" stays text, as {:?} at line 3 is not", cells[1]));
    }
    let units = ["$1.50", "-3%", "2,5 kg"];
    assert_has(&assert_values("", ',', &units, json!(units)), "at line 2 has a unit");
    let mixed = build("a.csv", column(',', &["2024-01-03", "soon"]));
    assert!(mixed.dump.contains(r#""type":"t""#) && !mixed.dump.contains(r#""type":"d""#));
    assert_values("--text-columns v", ',', &["1", "2"], json!(["1", "2"]));
    assert_same("a.csv", "_id,n\n1.50,1.50", r#"{"_id":"1.50","n":1.5}"#);
    assert_same("a.csv --id-field k", "k,n\n7,7", r#"{"_id":"7","k":"7","n":7}"#);
}

#[test]
fn the_last_row_of_a_long_table_counts_too() {
    let table =
        format!("k,v\n{}last,007\n", format!("{},1\n", " ".repeat(5000) + "x").repeat(1000));
    assert_has(&build("a.csv", table).export, r#"{"_id":"1","k":"x","v":"1"}"#);
}

#[test]
fn dates_are_read_in_the_order_that_the_column_shows() {
    let dates = json!(["2024-01-03", "2024-02-28"]);
    for cells in [
        ["03/01/2024", "28/02/2024"],
        ["1/3/2024", "2/28/2024"],
        ["3.1.2024", "28.02.2024"],
        ["2024/01/03", "2024/2/28"],
        ["3 Jan 2024", "February 28, 2024"],
        ["03-JAN-2024", "2024-02-28"],
    ] {
        assert_values("", ',', &cells, dates.clone());
    }
    let times = json!(["2024-01-13 00:05:00", "2024-01-13 14:30:09", "2024-01-13T08:00:00Z"]);
    let cells = ["1/13/2024 12:05 AM", "1/13/2024 2:30:09 pm", "2024-01-13 09:00+01:00"];
    assert_values("", ',', &cells, times);
}

#[test]
fn what_is_ambiguous_names_its_flag() {
    let cells = ["01/01/2024", "01/02/2024"];
    let message = refusal("a.csv", column(',', &cells));
    assert_has(&message, "\"01/02/2024\" at line 3 may have the day or the month first");
    assert_has(&message, "--date-order");
    assert_values("--date-order dmy", ',', &cells, json!(["2024-01-01", "2024-02-01"]));
    assert_values("--date-order mdy", ',', &cells, json!(["2024-01-01", "2024-01-02"]));
    assert_has(&refusal("a.csv", column(',', &["24/01/31"])), "a year of two digits");
    assert_values("--date-order ymd", ',', &["24/01/31"], json!(["2024-01-31"]));
    assert_values("--date-order dmy", ',', &["24/01/99"], json!(["1999-01-24"]));

    for (delimiter, cell) in [(';', "1.234"), (';', "1,234"), (',', "1,234"), (',', "1,5")] {
        assert_has(&refusal("a.csv", column(delimiter, &[cell])), "--decimal point or");
    }
    assert_values("", ',', &["1.234"], json!([1.234]));
    assert_values("--decimal comma", ';', &["1.234"], json!([1234]));
    assert_values("--decimal point", ';', &["1.234"], json!([1.234]));
    assert_same("a.csv", "a;b\n1.234;0,5", r#"{"a":1234,"b":0.5}"#);
}

#[test]
fn a_mapping_decides_the_type_of_its_columns() {
    let scratch = scratch_with("a.csv", "code,count\n12,3\n13,many\n");
    let field = |kind| json!({"fields": [{"type": kind, "store": true}]});
    let properties = json!({"code": field("text"), "count": field("number")});
    scratch.write("m.json", json!({"default_mapping": {"properties": properties}}).to_string());
    let message = scratch.fails("build a.csv -o b.zap --mapping m.json");
    assert_has(&message, "line 3: the mapping expects a number in column \"count\", not \"many\"");
    let built = build_in(&scratch, "a.csv --mapping m.json --skip-bad-records");
    assert_eq!(built.export, "{\"_id\":\"1\",\"code\":\"12\",\"count\":3}\n");
}

#[test]
fn a_bad_row_is_named_or_skipped_and_does_not_change_the_types() {
    for (row, reason) in [
        ("a,b", "the row has 2 cells, but the header has 8"),
        ("a,b,c,d,e,f,g,h,i", "the row has 9 cells"),
        (",b,c,d,e,f,g,h", "the row has no id"),
        (CSV.lines().next().unwrap(), "the row repeats the header"),
    ] {
        let table = format!("{CSV}{row}\n");
        assert_has(&refusal("a.csv", &table), &format!("a.csv, line 5: {reason}"));
        assert_has(&assert_same("a.csv --skip-bad-records", table, JSONL), "skipped 1 bad record");
    }
    assert_has(&refusal("a.csv", "a,b\nc,d\ne,f,g,h,i\nj,k"), "line 3: the row has 5 cells");
    assert_has(&refusal("a.csv --id-field key", "a,b\n1,2"), "there is no column \"key\"");
    assert_has(&build("a.csv", "a,b\nx,1\nTotal,1").warnings, "line 3 looks like a row of totals");
}

#[test]
fn a_stray_quote_swallows_nothing() {
    let table = "a\tb\nx\t\"open\ny\tz\n";
    assert_has(&refusal("a.tsv --skip-bad-records", table), "at line 2 is not closed");
    let clean = "{\"a\":\"x\",\"b\":\"\\\"open\"}\n{\"a\":\"y\",\"b\":\"z\"}";
    assert_same("a.tsv --no-quoting", table, clean);
    assert_same("a.tsv", "a\tb\n\"Hi\" there\t5\" tall", r#"{"a":"\"Hi\" there","b":"5\" tall"}"#);
}
