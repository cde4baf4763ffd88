//! Reading, writing and asking mappings, and what they refuse.

use serde_json::{Value, json};
use zap_analysis::{Analyzer, Mapping, ScoringModel};

fn mapping(json: Value) -> Mapping {
    Mapping::from_json(json.to_string().as_bytes()).unwrap()
}

fn terms(mut analyzer: Analyzer, text: &str) -> String {
    let mut terms = Vec::new();
    analyzer.analyze(text, |term, _, _| terms.push(String::from_utf8_lossy(term).into_owned()));
    terms.join("|")
}

#[test]
fn the_default_is_written_as_bleve_writes_it() {
    let from_bleve = concat!(
        r#"{"default_mapping":{"enabled":true,"dynamic":true},"type_field":"_type","#,
        r#""default_type":"_default","default_analyzer":"standard","#,
        r#""default_datetime_parser":"dateTimeOptional","default_field":"_all","#,
        r#""store_dynamic":true,"index_dynamic":true,"docvalues_dynamic":true,"analysis":{}}"#,
    );
    assert_eq!(String::from_utf8(Mapping::default().to_json()).unwrap(), from_bleve);
    assert_eq!(Mapping::from_json(from_bleve.as_bytes()).unwrap(), Mapping::default());
}

#[test]
fn equality_is_by_meaning() {
    let spelled = json!({"scoring_model": "tf-idf", "types": null, "analysis": {"analyzers": {}}});
    assert_eq!(mapping(spelled), Mapping::default());
    let filter =
        |min| json!({"analysis": {"token_filters": {"f": {"type": "length", "min": min}}}});
    assert_eq!(mapping(filter(json!(2))), mapping(filter(json!(2.0))));
    assert_ne!(mapping(filter(json!(2))), mapping(filter(json!(3))));
}

#[test]
fn what_cannot_be_used_is_still_kept() {
    let read = mapping(json!({
        "scoring_model": "bm25",
        "default_field": "body",
        "default_analyzer": "own",
        "default_mapping": {"properties": {"v": {"fields": [{"type": "tensor", "dims": 3}]}}},
    }));
    assert_eq!((read.scoring_model(), read.default_field()), (Ok(ScoringModel::Bm25), "body"));
    let written: Value = serde_json::from_slice(&read.to_json()).unwrap();
    assert_eq!(written["default_mapping"]["properties"]["v"]["fields"][0]["dims"], 3);
    assert_eq!(mapping(written), read);
    assert_eq!(read.mapper().unwrap_err().to_string(), "the analyzer `own` is not supported");
    assert!(read.analyzer_for_field("body").is_err());
    assert!(read.analyzer_named("standard").is_ok());
}

#[test]
fn malformed_mappings_are_refused() {
    for json in ["", "[]", "{", r#"{"types": 3}"#, r#"{"scoring_model": 3}"#] {
        let message = Mapping::from_json(json.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with("not a Bleve mapping: "), "{message}");
    }
}

#[test]
fn a_scoring_model_is_refused_only_when_it_is_asked_for() {
    assert_eq!(mapping(json!({"scoring_model": "tfidf"})), Mapping::default());
    let refusal = mapping(json!({"scoring_model": "other"})).scoring_model().unwrap_err();
    assert_eq!(refusal.to_string(), "the scoring model `other` is not supported");
}

#[test]
fn validation_finds_what_no_record_needs_but_bleve_refuses() {
    let field =
        |field: Value| json!({"default_mapping": {"properties": {"p": {"fields": [field]}}}});
    let defining = |section: &str, part: Value| json!({"analysis": {section: {"x": part}}});
    let dates =
        |layout| defining("date_time_parsers", json!({"type": "sanitizedgo", "layouts": [layout]}));
    for (json, message) in [
        (field(json!({"type": "text", "analyzer": "nope"})), "analyzer `nope`"),
        (field(json!({"type": "text", "synonym_source": "s"})), "source `s` is not defined"),
        (defining("token_filters", json!({"type": "ngram", "max": 3})), "`x` needs `min`"),
        (dates("foo 2006"), "`x` needs `layouts`"),
    ] {
        let mapping = mapping(json);
        assert!(mapping.mapper().is_ok());
        assert!(mapping.validate().unwrap_err().to_string().contains(message), "{message}");
    }
    for json in [
        json!({}),
        dates("2006-01-02T03:04:05.000PM Z07:00"),
        defining("token_filters", json!({"type": "own"})),
    ] {
        assert_eq!(mapping(json).validate(), Ok(()));
    }
}

#[test]
fn a_field_type_is_refused_only_where_a_record_can_reach_it() {
    let with = |enabled: bool| {
        let property = json!({"enabled": enabled, "fields": [{"type": "colour"}]});
        mapping(json!({"default_mapping": {"properties": {"p": property}}})).mapper()
    };
    assert!(with(false).is_ok());
    assert_eq!(with(true).unwrap_err().to_string(), "the field type `colour` is not supported");
}

#[test]
fn a_query_gets_the_analyzer_that_bleve_picks() {
    let text = |name, analyzer| json!({"type": "text", "name": name, "analyzer": analyzer});
    let mapping = mapping(json!({
        "types": {"book": {"properties": {"title": {"fields": [text("", "en"), text("raw", "keyword")]}}}},
        "default_mapping": {"properties": {
            "title": {"fields": [text("", "simple")]},
            "author": {"default_analyzer": "simple"},
            "tag": {"fields": [text("label", "keyword")]},
        }},
    }));
    for (field, expected) in [
        ("title", "whale"),
        ("raw", "The Whales"),
        ("author.name", "the|whales"),
        ("tag", "The Whales"),
        // Bleve looks for a renamed field among the types only.
        ("label", "whales"),
        ("_all", "whales"),
    ] {
        assert_eq!(terms(mapping.analyzer_for_field(field).unwrap(), "The Whales"), expected);
    }
}

#[test]
fn nested_paths_are_listed() {
    let mapping = Mapping::from_json(include_bytes!("data/fields.mapping.json")).unwrap();
    assert_eq!(mapping.nested_paths(), ["items", "items.parts"]);
}

#[test]
fn a_mapping_shaped_like_giteas_issue_index_works() {
    let mapping = Mapping::from_json(include_bytes!("data/issues.mapping.json")).unwrap();
    let (mut mapper, mut document) = (mapping.mapper().unwrap(), zap_segment::Document::default());
    let record = br#"{"title": "fixHTTPCafe\u0301", "_type": "issueIndexerDocType"}"#;
    mapper.map_json(record, 1, &mut document).unwrap();
    let title: Vec<_> = document.values().next().unwrap().tokens().map(|t| t.term).collect();
    assert_eq!(title, ["fix", "http", "café"].map(str::as_bytes));

    mapper.map_json(br#"{"title": "of no type"}"#, 2, &mut document).unwrap();
    assert_eq!(document.values().len(), 0);
}

#[test]
fn keys_that_bleve_ignores_are_listed() {
    let json = br#"{"mappings": {}, "types": {"book": {"struct_tag_key": "json", "dynamc": false,
        "properties": {"title": {"fields": [{"type": "text", "stored": true, "dims": 3}]}}}}}"#;
    assert_eq!(Mapping::from_json(json).unwrap().unknown_keys(), ["dynamc", "mappings", "stored"]);
    let sound = Mapping::from_json(include_bytes!("data/issues.mapping.json")).unwrap();
    assert!(sound.unknown_keys().is_empty());
}
