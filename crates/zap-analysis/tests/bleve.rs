//! Our output against Bleve's saved output. `data/README.md` says how that was made.

#[path = "support/describe.rs"]
mod describe;

use serde_json::Value;
use zap_analysis::Mapping;

#[test]
fn every_analyzer_gives_bleves_tokens() {
    let mapping = Mapping::from_json(include_bytes!("data/analyzers.mapping.json")).unwrap();
    let texts = include_str!("data/texts.jsonl").lines();
    let expected = include_str!("data/tokens.expected.txt").lines();
    let definitions: Value = serde_json::from_slice(&mapping.to_json()).unwrap();
    let defined = definitions["analysis"]["analyzers"].as_object().unwrap().len();
    assert!(expected.clone().count() >= defined * texts.clone().count());
    for (expected, text) in expected.zip(texts.cycle()) {
        let (name, _) = expected.split_once(' ').unwrap();
        let text: String = serde_json::from_str(text).unwrap();
        let tokens = describe::tokens(&mut mapping.analyzer_named(name).unwrap(), &text);
        assert_eq!(format!("{name} {tokens}|"), expected, "on {text:?}");
    }
}

fn assert_documents(mapping: &Mapping, expected: &str) {
    let (mut mapper, mut document) = (mapping.mapper().unwrap(), zap_segment::Document::default());
    let records = include_str!("data/records.jsonl").lines();
    assert_eq!(records.clone().count(), expected.lines().count());
    for ((record, expected), number) in records.zip(expected.lines()).zip(1..) {
        mapper.map_json(record.as_bytes(), number, &mut document).unwrap();
        assert_eq!(describe::document(&document), expected.parse::<Value>().unwrap(), "{record}");
    }
}

#[test]
fn the_default_mapping_gives_bleves_documents() {
    assert_documents(&Mapping::default(), include_str!("data/default.expected.jsonl"));
}

#[test]
fn declared_fields_give_bleves_documents() {
    let mapping = Mapping::from_json(include_bytes!("data/fields.mapping.json")).unwrap();
    assert_documents(&mapping, include_str!("data/fields.expected.jsonl"));
}
