//! What a program sees. The rules of detection are tested through the command, in `zap-cli`.

use std::fs;
use std::sync::mpsc;

use serde_json::{Value, json};
use zap_analysis::Mapping;
use zap_input::{DateOrder, Error, Input, Options, Problem, Result, Summary, TableOptions};
use zap_segment::Version;

fn index(input: Input) -> Result<(Summary, Vec<u8>)> {
    let (mut builder, mut segment) = (input.builder(Version::V17), Vec::new());
    let summary = input.add_to(&mut builder, &Mapping::default().mapper().unwrap())?;
    builder.write_to(&mut segment)?;
    Ok((summary, segment))
}

#[test]
fn records_go_on_after_a_bad_row() {
    let table = &b"name,age\nAda,36\nBob\nCy,7\n"[..];
    let records = Options::new().open_reader("people.csv", table).records();
    let parsed = records.map(|record| record?.parse::<Value>());
    assert_eq!(
        parsed.map(|record| record.map_err(|error| error.to_string())).collect::<Vec<_>>(),
        [
            Ok(json!({"name": "Ada", "age": 36})),
            Err("people.csv, line 3: the row has 1 cell, but the header has 2; \
                 if the others are empty, pass --allow-short-rows"
                .into()),
            Ok(json!({"name": "Cy", "age": 7})),
        ]
    );
}

#[test]
fn an_ambiguous_table_is_an_error_until_an_option_settles_it() {
    let read = |table| {
        let input = Options::new().table(table).open_reader("t.csv", &b"a,day\nx,01/02/2024\n"[..]);
        input.records().collect::<Vec<_>>()
    };
    let mut table = TableOptions::default();
    let records = read(table.clone());
    assert!(matches!(records[..], [Err(Error::File { problem: Problem::Ambiguous(_), .. })]));
    table.date_order = Some(DateOrder::Mdy);
    assert_eq!(read(table).remove(0).unwrap().json(), br#"{"a":"x","day":"2024-01-02"}"#);
}

#[test]
fn blocks_change_neither_the_segment_nor_the_warnings() {
    let build = |block_size| {
        let (sender, warnings) = mpsc::channel();
        let options = Options::new().skip_bad_records(true).block_size(block_size);
        let options = options.on_warning(move |warning| sender.send(warning).unwrap());
        let text = std::io::Cursor::new("{\"a\":\"whale\"}\noops\n".repeat(12));
        let (summary, segment) = index(options.open_reader("r.jsonl", text)).unwrap();
        assert_eq!((summary.records, summary.skipped), (12, 12));
        (segment, warnings.try_iter().collect::<Vec<_>>())
    };
    assert_eq!(build(1), build(1 << 20));
    assert_eq!(build(1).1.len(), 10);
}

#[test]
fn records_are_unwrapped_and_coerced_whatever_the_size_of_a_block() {
    let json = br#"{"hits":[{"_source":{"d":"3/4/2024","n":"2.5"},"_id":"a"},
        {"_id":"b","_source":{"d":"1/31/2024","n":{"$numberInt":"7"}}}]}"#;
    for block_size in [1, 1 << 20] {
        let options = Options::new().unwrap_at("hits._source").coerce(true).block_size(block_size);
        let records = options.open_reader("r.json", &json[..]).records();
        assert_eq!(
            records.map(|record| record?.parse::<Value>()).collect::<Result<Value>>().unwrap(),
            json!([{"_id": "a", "d": "2024-03-04", "n": 2.5}, {"_id": "b", "d": "2024-01-31", "n": 7}])
        );
    }
}

#[test]
fn a_misspelt_value_is_found_at_the_end_of_a_long_input() {
    let text = "{\"n\":1,\"t\":\"word\"}\n".repeat(3000) + r#"{"n":"12.5","t":"31 Jan 2024"}"#;
    let input = Options::new().block_size(4096).open_reader("r.jsonl", std::io::Cursor::new(text));
    assert_eq!(index(input).unwrap().0.coercible_fields, ["n"]);
}

#[test]
fn a_required_id_that_is_missing_names_its_place() {
    let input = Options::new().require_ids(true).open_reader("r.jsonl", &b"{\"_id\":1}\n{}"[..]);
    assert!(matches!(index(input), Err(Error::BadRecord { place, .. }) if place.line() == 2));
}

#[test]
fn the_other_files_of_a_folder_are_counted() {
    let folder = tempfile::tempdir().unwrap();
    let names = (0..1001).map(|number| format!("{number}.txt"));
    for name in names.chain(["a.csv".into(), "mapping.json".into()]) {
        fs::write(folder.path().join(name), "").unwrap();
    }
    let (sender, warnings) = mpsc::channel();
    let options = Options::new().on_warning(move |warning| sender.send(warning).unwrap());
    let input = options.exclude(folder.path().join("mapping.json")).open([&folder]).unwrap();
    assert_eq!(input.files(), [folder.path().join("a.csv")]);
    assert!(warnings.try_recv().unwrap().to_string().contains("left out 1,001 files"));
}
