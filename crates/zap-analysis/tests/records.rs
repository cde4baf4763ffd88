//! Ids, bad records, and records that come back from an export.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use zap_analysis::{Mapper, Mapping, RecordError, values};
use zap_segment::Document;

fn map(mapper: &Mapper, record: impl AsRef<[u8]>) -> Result<Document, RecordError> {
    let mut document = Document::new("stale");
    mapper.clone().map_json(record.as_ref(), 42, &mut document).map(|()| document)
}

fn dynamic() -> Mapper {
    Mapping::default().mapper().unwrap()
}

fn declared() -> Mapper {
    Mapping::from_json(include_bytes!("data/fields.mapping.json")).unwrap().mapper().unwrap()
}

fn fields(document: &Document) -> Vec<&str> {
    document.values().map(|value| value.field()).collect()
}

/// The stored values under their fields' names, in their arrays.
fn export(document: &Document) -> Value {
    let mut record = json!({});
    for value in document.values() {
        let Some((value_type, bytes)) = value.content() else { continue };
        let mut slot = &mut record[value.field()];
        for &position in value.array_positions() {
            let mut array = slot.as_array().cloned().unwrap_or_default();
            array.resize(array.len().max(position as usize + 1), Value::Null);
            *slot = array.into();
            slot = &mut slot[position as usize];
        }
        *slot = values::to_json(value_type, bytes);
    }
    record
}

#[test]
fn the_id_is_the_id_key_or_the_id_field_or_the_number() {
    let by_field = dynamic().id_field("book.isbn");
    for (mapper, record, id, mapped) in [
        (&dynamic(), r#"{"a": 1}"#, &b"42"[..], &["a"][..]),
        (&dynamic(), r#"{"_id": "x", "_id": "y"}"#, b"y", &[]),
        (&dynamic(), r#"{"_id": 12345678901234567890}"#, b"12345678901234567890", &[]),
        (&dynamic(), r#"{"_id": {"hex": "00fF"}}"#, b"\0\xff", &[]),
        (&by_field, r#"{"book": {"isbn": "x"}}"#, b"x", &["book.isbn"]),
        (&by_field, r#"{"book.isbn": 7}"#, b"7", &["book.isbn"]),
        (&by_field, r#"{"book.isbn": 7, "_id": "x"}"#, b"x", &["book.isbn"]),
    ] {
        let document = map(mapper, record).unwrap();
        assert_eq!((document.id(), &*fields(&document)), (id, mapped), "{record}");
    }
    let missing = map(&by_field, "{}").unwrap_err();
    assert_eq!(missing.to_string(), "the record has no `book.isbn` to take its id from");
    for id in ["null", "true", "[]", r#""""#, r#"{"hex": "0"}"#, r#"{"hex": "00", "a": 1}"#] {
        let error = map(&dynamic(), format!(r#"{{"_id": {id}}}"#)).unwrap_err();
        assert!(matches!(error, RecordError::InvalidId { column: 9, .. }), "{id}");
    }
}

#[test]
fn bad_records_name_the_column() {
    for (record, message) in [
        (&b""[..], "column 1: expected a value"),
        (b" [1]", "a JSON object, but column 2"),
        (b"{\"a\": \"\xff\"}", "invalid UTF-8 at column 8"),
        (br#"{"a": 1,}"#, "column 9: expected a key in quotes"),
        (br#"{"a" 1}"#, "column 6: expected `:`"),
        (br#"{"a": 01}"#, "column 8: expected `,` or `}`"),
        (br#"{"a": [1.]}"#, "column 10: expected a digit"),
        (br#"{"a": 1e999}"#, "column 7: expected a number that fits"),
        (br#"{"a": "b"#, "column 9: expected a closing quote"),
        (br#"{"a": "\u12"}"#, "column 10: expected four hexadecimal digits"),
        (b"{\"a\": \"\t\"}", "column 8: expected an escape in place of"),
        (b"{} {}", "column 4: expected the end of the record"),
    ] {
        let error = map(&dynamic(), record).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn depth_and_names_are_limited() {
    let deep = |levels| format!(r#"{{"a":{}1{}}}"#, "[".repeat(levels), "]".repeat(levels));
    assert!(map(&dynamic(), deep(127)).is_ok());
    let error = map(&dynamic(), deep(100_000)).unwrap_err();
    assert_eq!(error.to_string(), "more than 128 levels of nesting at column 133");

    let named = |length| json!({"a": {"b".repeat(length): 1}}).to_string();
    assert!(map(&dynamic(), named(4094)).is_ok());
    let error = map(&dynamic(), named(4095)).unwrap_err();
    assert_eq!(error.to_string(), "a field's name is longer than 4096 bytes");
}

#[test]
fn the_last_of_repeated_keys_counts_in_objects_of_any_size() {
    for keys in [1, 6, 7, 500] {
        let members: Vec<_> = (0..2 * keys).map(|n| format!(r#""k{}": {n}"#, n % keys)).collect();
        let document = map(&dynamic(), format!("{{{}}}", members.join(","))).unwrap();
        let expected: Value = (0..keys).map(|n| (format!("k{n}"), n + keys)).collect();
        assert_eq!((document.values().len(), export(&document)), (keys, expected));
    }
}

#[test]
fn an_export_maps_to_the_same_values() {
    let summary = |document: &Document| {
        let describe = |value: zap_segment::Value<'_>| {
            let terms: Vec<_> = value.tokens().collect();
            let place = (value.field(), value.array_positions());
            format!("{place:?} {:?} {:?} {terms:?}", value.options(), value.content())
        };
        let mut values: Vec<_> = document.values().map(describe).collect();
        values.sort();
        values
    };
    for mapper in [dynamic(), declared()] {
        for record in include_str!("data/records.jsonl").lines() {
            let original = map(&mapper, record).unwrap();
            let exported = export(&original).to_string();
            assert_eq!(
                summary(&map(&mapper, &exported).unwrap()),
                summary(&original),
                "{exported}"
            );
        }
    }
}

fn json_value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        "(?s).{0,20}".prop_map(Value::from),
    ];
    leaf.prop_recursive(3, 16, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec(("at|name|items|.?", inner), 0..4).prop_map(Value::from_iter),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(8259), ..Default::default() })]

    #[test]
    fn strings_and_numbers_are_read_exactly(text in "(?s).{0,40}", number in any::<f64>()) {
        let record = json!({"note": text, "rank": number});
        let exported = export(&map(&declared(), record.to_string()).unwrap());
        prop_assert_eq!(&exported["note"], &record["note"]);
        prop_assert_eq!(exported["rank"].as_f64(), record["rank"].as_f64());
    }

    #[test]
    fn a_damaged_record_is_accepted_only_if_it_is_json(
        value in json_value(),
        place: prop::sample::Index,
        byte in prop::sample::select(&b"{}[]\",:\\0-.eE tn\0\xff"[..]),
    ) {
        let mut record = json!({"items": value}).to_string().into_bytes();
        prop_assert!(map(&declared(), &record).is_ok());
        *place.get_mut(&mut record) = byte;
        let is_json = serde_json::from_slice::<Value>(&record).is_ok();
        prop_assert_eq!(map(&declared(), &record).is_ok(), is_json);
    }
}

#[test]
fn values_that_bleve_drops_or_rounds_are_reported() {
    use zap_analysis::ValueLoss::{DateOutOfRange, NoGeoPoint, Rounded, WrongType};
    let mapping = br#"{"default_mapping": {"properties": {
        "n": {"fields": [{"type": "number"}]}, "day": {"fields": [{"type": "datetime"}]},
        "either": {"fields": [{"type": "number"}, {"type": "text"}]},
        "at": {"fields": [{"type": "geopoint"}]}}}}"#;
    let mut mapper = Mapping::from_json(mapping).unwrap().mapper().unwrap();
    for (record, expected) in [
        (r#"{"a": {"b": "9999-12-31"}, "c": "1564-04-26"}"#, &[(DateOutOfRange, "a.b")][..]),
        (r#"{"day": "1564-04-26", "n": "7"}"#, &[(DateOutOfRange, "day"), (WrongType, "n")]),
        (r#"{"day": "soon", "n": -9007199254740993}"#, &[(WrongType, "day"), (Rounded, "n")]),
        (r#"{"a": [1234567890123456789], "at": 5}"#, &[(Rounded, "a"), (WrongType, "at")]),
        (r#"{"at": {"Lat": 48.9, "Lon": 2.5}}"#, &[(NoGeoPoint, "at")]),
        (r#"{"at": [[2.3, 48.9], [2.3, 48.9, 35]]}"#, &[(NoGeoPoint, "at")]),
        (r#"{"at": "48.9 N, 2.3 E"}"#, &[(NoGeoPoint, "at")]),
        (r#"{"at": [{}, [], null, {"lat": 48.9, "lng": 2.3}, [2.3, 48.9], "u09t"]}"#, &[]),
        (r#"{"a": 9007199254740992, "b": 1.23e300, "_id": 1234567890123456789}"#, &[]),
        (r#"{"n": [null, 1], "day": "", "either": [1, "a"], "at": [2.3, 48.9]}"#, &[]),
    ] {
        mapper.map_json(record.as_bytes(), 1, &mut Document::default()).unwrap();
        assert_eq!(mapper.losses().collect::<Vec<_>>(), expected, "{record}");
    }
}
