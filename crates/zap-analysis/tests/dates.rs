//! Date parsers, against what Bleve made of the same texts.

#[path = "support/dates.rs"]
mod dates;

use serde_json::{Value, json};
use zap_analysis::Registry;
use zap_analysis::values::{DateParser, ParsedDate, to_json};
use zap_segment::{DocNum, Document, Segment, SegmentBuilder, ValueType, Version};

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn dates_are_stored_and_shown_as_in_bleve() {
    let trials = lines(include_str!("data/dates.jsonl"));
    let expected = lines(include_str!("data/dates.expected.jsonl"));
    assert_eq!(trials.len(), expected.len());
    for (trial, expected) in trials.iter().zip(expected) {
        assert_eq!(dates::describe(trial), expected, "{trial}");
    }
}

#[test]
fn an_exported_date_is_stored_as_the_same_bytes() {
    for trial in lines(include_str!("data/dates.jsonl")) {
        for stored in dates::stored(&trial).into_iter().flatten().flatten() {
            let again =
                json!({"parser": trial["parser"], "texts": [to_json(ValueType::DATE, &stored)]});
            assert_eq!(dates::stored(&again), Some(vec![Some(stored)]), "{again}");
        }
    }
}

#[test]
fn a_query_reads_its_bounds_with_a_named_parser() {
    let mapping = dates::mapping(&json!({"type": "percentstyle", "layouts": ["%d.%m.%Y"]}));
    let parser = mapping.date_parser_named("tried").unwrap();
    let bound = |text| parser.parse(text).map(|date| date.query_bound());
    assert_eq!(bound("02.01.1970"), Some(Some(86_400_000_000_000)));
    assert_eq!(bound("30.11.1677"), Some(None));
    assert_eq!(bound("1970-01-02"), None);
    assert!(mapping.date_parser_named("nope").unwrap_err().to_string().contains("`nope`"));
}

#[test]
fn a_bad_format_is_refused_with_its_cause() {
    for (style, format, cause) in [
        ("percentstyle", "%Y-%j", "`%j` is no directive"),
        ("isostyle", "yyyy-DDD", "`DDD` has no meaning"),
        ("isostyle", "yyyy 'open", "a quotation is not closed"),
        ("sanitizedgo", "day 2006", "`day` is no part of Go's reference time"),
    ] {
        let mapping = dates::mapping(&json!({"type": style, "layouts": [format]}));
        let message = mapping.mapper().unwrap_err().to_string();
        assert!(["`tried`", format, cause].iter().all(|it| message.contains(it)), "{message}");
    }
}

/// Reads `day 3` as the third day after 1970-01-01.
struct Days;

const DAY: i64 = 86_400_000_000_000;

impl DateParser for Days {
    fn parse(&self, text: &str) -> Option<ParsedDate<'_>> {
        let days: i128 = text.strip_prefix("day ")?.parse::<i32>().ok()?.into();
        Some(ParsedDate::new(days * i128::from(DAY), "2006-01-02"))
    }

    fn format(&self, nanoseconds: i64) -> Option<String> {
        Some(format!("day {}", nanoseconds / DAY))
    }
}

#[test]
fn an_application_supplies_its_own_parser() {
    let mapping = dates::mapping(&json!({"type": "days"}));
    assert!(mapping.validate().unwrap_err().to_string().contains("date parser `days`"));
    let mut registry = Registry::default();
    registry.add_date_parser("days", Days);
    let supplied = mapping.clone().with_registry(registry);

    let (record, mut document) = (r#"{"_id":"a","v":"day 3"}"#, Document::default());
    supplied.mapper().unwrap().map_json(record.as_bytes(), 1, &mut document).unwrap();
    let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
    builder.add(&document).unwrap();
    builder.write_to(&mut bytes).unwrap();
    let segment = Segment::from_bytes(bytes).unwrap();

    for (mapping, expected) in [(supplied, record), (mapping, r#"{"_id":"a","v":"1970-01-04"}"#)] {
        let mut exporter = zap_analysis::Exporter::new(&segment).unwrap().dates_for(&mapping);
        assert_eq!(exporter.record(DocNum(0)).unwrap(), expected.as_bytes());
    }
}
