//! Ids under a name in another case, and MongoDB's exports.

use super::{MAPPED, assert_same, build, build_in, refusal, scratch_with};
use crate::support::assert_has;

#[test]
fn the_id_column_may_differ_in_case() {
    for table in ["Id,t\n07,x", "ID,t\n07,x"] {
        let clean = r#"{"_id":"07","id":"07","t":"x"}"#;
        assert_eq!(assert_same("a.csv --id-field id", table, clean), "");
    }
    assert_same("a.csv --id-field id", "ID,id\na,b", r#"{"_id":"b","ID":"a","id":"b"}"#);
    assert_has(&refusal("a.csv --id-field id", "ID,Id\na,b"), "there is no column \"id\"");
    // The mapping knows the column as `n`.
    assert_same(&format!("a.csv{MAPPED} --id-field N"), "n,t\n7,x", r#"{"_id":"7","n":7,"t":"x"}"#);
}

#[test]
fn a_json_key_in_another_case_is_named() {
    for (json, wanted, key) in
        [(r#"{"ID":"a"}"#, "id", "ID"), (r#"{"O":{"Id":"a"}}"#, "o.id", "O.Id")]
    {
        let message = refusal(&format!("a.json --id-field {wanted}"), json);
        assert_has(&message, &format!("it has {key:?}, so pass --id-field {key}"));
        assert_has(&build(&format!("a.json --id-field {key}"), json).export, r#"{"_id":"a","#);
    }
}

#[test]
fn extended_json_gives_plain_values() {
    let date = r#"{"d":"2024-01-31T10:00:00Z"}"#;
    for (json, clean) in [
        (r#"{"_id":{"$oid":"65ba1f00c2a4e81d3c0f9a11"}}"#, r#"{"_id":"65ba1f00c2a4e81d3c0f9a11"}"#),
        (r#"{"_id":{"$numberLong":"9007199254740993"}}"#, r#"{"_id":"9007199254740993"}"#),
        (
            r#"{"_id":{"$binary":{"base64":"ABEiM0RVZneImaq7zN3u/w==","subType":"04"}}}"#,
            r#"{"_id":"00112233-4455-6677-8899-aabbccddeeff"}"#,
        ),
        (r#"{"d":{"$date":"2024-01-31T10:00:00Z"}}"#, date),
        (r#"{"d":{"$date":{"$numberLong":"1706695200000"}}}"#, date),
        ("[{\"d\": {\n \"$date\": 1706695200000\n}}]", date),
        (r#"{"d":{"$date":"2024-01-31T11:00:00.000+0100"}}"#, date),
        (r#"{"d":{"$date":{"$numberLong":"-1500"}}}"#, r#"{"d":"1969-12-31T23:59:58.5Z"}"#),
        (r#"{"n":{"$numberLong":"7"}}"#, r#"{"n":7}"#),
        (r#"{"n":[{"$numberInt":"7"},{"$numberDouble":"-1.5E+3"}]}"#, r#"{"n":[7,-1500]}"#),
        (
            r#"{"o":[{"n":{"$numberDecimal":"2.50"},"k":{"$oid":"ab"}}]}"#,
            r#"{"o":[{"n":2.5,"k":"ab"}]}"#,
        ),
        (r#"{"x":{"$numberDouble":"NaN"}}"#, r#"{"x":"NaN"}"#),
        (
            r#"{"x":{"$oid":"ab","y":"$5"},"z":{"$ref":"a"}}"#,
            r#"{"x.$oid":"ab","x.y":"$5","z.$ref":"a"}"#,
        ),
    ] {
        for mapped in ["", MAPPED] {
            assert_same(&format!("a.json{mapped}"), json, clean);
        }
    }
    assert_same(&format!("a.json{MAPPED}"), r#"{"t":{"$numberLong":"7"}}"#, r#"{"t":"7"}"#);
    assert_has(&refusal("a.json", r#"{"n":{"$numberInt":"7"},"a":nope}"#), "at column 29");
}

#[test]
fn extended_json_stays_for_a_mapping_or_a_flag_that_names_its_key() {
    let scratch = scratch_with("a.json", r#"{"k":{"$oid":"ab"},"n":{"$numberLong":"7"}}"#);
    let mapping = r#"{"default_mapping":{"properties":{"n":{"properties":
        {"$numberLong":{"fields":[{"type":"text","store":true}]}}}}}}"#;
    scratch.write("own.json", mapping);
    let built = build_in(&scratch, "a.json --mapping own.json --id-field k.$oid");
    assert_eq!(built.export, "{\"_id\":\"ab\",\"k.$oid\":\"ab\",\"n.$numberLong\":\"7\"}\n");
}
