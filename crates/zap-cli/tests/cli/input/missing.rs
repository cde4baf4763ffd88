//! Cells that stand for no value, and rows that lack their last cells.

use super::{MAPPED, assert_same, build, refusal};
use crate::support::assert_has;

#[test]
fn a_marker_among_numbers_dates_or_booleans_is_an_empty_cell() {
    let markers = ["NA", "NULL", "null", "\\N", "N/A", "#N/A", "NaN", "n/a", "None", "<NA>", "-"];
    let rows: String = markers.map(|marker| format!("y,{marker},{marker},{marker}\n")).concat();
    let table = format!("k,n,d,b\nx,1,2024-01-31,true\n{rows}");
    let clean = "{\"k\":\"x\",\"n\":1,\"d\":\"2024-01-31\",\"b\":true}\n".to_owned()
        + &"{\"k\":\"y\"}\n".repeat(markers.len());
    let warnings = assert_same("a.csv", &table, &clean);
    assert_has(&warnings, "in column \"n\", cells like \"NA\" at line 3 count as empty");
    assert_eq!(assert_same(&format!("a.csv{MAPPED}"), &table, &clean), "");
    assert_same(&format!("a.csv{MAPPED}"), "k,n\nx,NA", r#"{"k":"x"}"#);
}

#[test]
fn a_marker_among_text_is_a_value() {
    for (flags, cells) in
        [("", ["DE", "NA"]), ("", ["NA", "NA"]), (" --text-columns c", ["1", "NA"])]
    {
        let clean = cells.map(|cell| format!("{{\"c\":\"{cell}\"}}\n")).concat();
        let table = format!("c\n{}", cells.join("\n"));
        assert_eq!(assert_same(&format!("a.csv{flags}"), table, &clean), "");
    }
}

#[test]
fn an_ambiguous_column_with_markers_stays_text_until_a_flag_settles_it() {
    let table = "d\n3/4/2024\nNULL";
    let warnings = assert_same("a.csv", table, "{\"d\":\"3/4/2024\"}\n{\"d\":\"NULL\"}");
    assert_has(&warnings, "--date-order");
    assert_same("a.csv --date-order mdy", table, "{\"d\":\"2024-03-04\"}\n{}");
}

#[test]
fn a_short_row_is_kept_on_request_and_never_in_silence() {
    let clean = "{\"a\":\"x\",\"b\":1,\"c\":\"p\"}\n{\"a\":\"y\",\"b\":2}\n";
    for delimiter in [",", "\t"] {
        for (more, records) in [("", ""), ("\na\nz", "{\"a\":\"a\"}\n{\"a\":\"z\"}")] {
            let table = format!("a,b,c\nx,1,p\ny,2{more}").replace(',', delimiter);
            assert_has(&refusal("a.csv", &table), "pass --allow-short-rows");
            let warnings =
                assert_same("a.csv --allow-short-rows", table, &format!("{clean}{records}"));
            assert_has(&warnings, "a.csv: line 3");
            assert_has(&warnings, "lacks its last cells");
        }
    }
    let message = refusal("a.csv --allow-short-rows", "a,b\nx,1\nz,3\ny,2,p\nw,4");
    assert_has(&message, "line 4: the row has 3 cells, but the header has 2 (");
    assert!(build("a.csv --allow-short-rows", "a,b\nx,1").warnings.is_empty());
}
