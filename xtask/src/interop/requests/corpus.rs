//! The indexes that random requests are asked of.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::interop::search::operations::{self, text, up_to};
use crate::interop::search::queries::pick;

/// Indexes that are searched as one.
pub(super) struct Case {
    pub(super) name: &'static str,
    pub(super) parts: Vec<Part>,
}

/// What Bleve makes one index of.
pub(super) struct Part {
    pub(super) mapping: Value,
    pub(super) version: u32,
    pub(super) operations: Vec<Value>,
}

pub(super) fn cases(rng: &mut Rng) -> Vec<Case> {
    let mut part = |mapping: Value, version| {
        let has_synonyms = mapping["default_synonym_source"].is_string();
        let mut operations = records(version, rng);
        if has_synonyms {
            operations = operations::with_synonyms(&operations, rng);
        }
        Part { mapping: with_typed_fields(mapping), version, operations }
    };
    let (analysed, synonyms) = (analysed_mapping, operations::synonym_mapping);
    let cases = [
        ("default", vec![part(json!({}), 17)]),
        ("default", vec![part(json!({}), 15)]),
        ("analysed", vec![part(analysed(), 16)]),
        ("analysed", vec![part(analysed(), 17)]),
        ("nested", vec![part(operations::nested_mapping(), 17)]),
        ("synonyms", vec![part(synonyms(), 17)]),
        ("several", vec![part(json!({}), 15), part(synonyms(), 16), part(analysed(), 17)]),
    ];
    cases.into_iter().map(|(name, parts)| Case { name, parts }).collect()
}

/// A place near Paris, or now and then on either side of the date line.
pub(super) fn place(rng: &mut Rng) -> [f64; 2] {
    let [lon, lat] = *pick(&[[2.0, 48.5], [2.0, 48.5], [2.0, 48.5], [179.7, -17.0]], rng);
    let mut offset = || f64::from(rng.u32(..600)) / 1000.0;
    [(lon + offset() + 180.0) % 360.0 - 180.0, lat + offset()]
}

pub(super) fn address(rng: &mut Rng) -> String {
    match rng.u8(..4) {
        0 => format!("2001:db8::{:x}", rng.u16(..600)),
        _ => format!("10.0.{}.{}", rng.u8(..3), rng.u8(..40)),
    }
}

/// Records with every type of value, some absent and some repeated. Ids differ among versions.
fn records(version: u32, rng: &mut Rng) -> Vec<Value> {
    let mut records = operations::records(rng);
    for record in &mut records {
        record["_id"] = format!("{}-{version}", record["_id"].as_str().expect("it has one")).into();
        if record["_delete"] == true {
            continue;
        }
        let sentence = |rng: &mut Rng| text(12, rng) + *pick(&[". ", " <b> ", " & ", "\"\n"], rng);
        record["notes"] = up_to(9, rng, sentence).concat().into();
        record["kind"] = json!(pick(&["Book", "book", "map", "sea chart", "", "日誌"], rng));
        record["sizes"] = json!(up_to(3, rng, |rng| rng.i32(-3..12)));
        record["read"] = rng.bool().into();
        record["address"] = address(rng).into();
        let point = |rng: &mut Rng| {
            let [lon, lat] = place(rng);
            json!({ "lon": lon, "lat": lat })
        };
        record["place"] = if rng.u8(..8) == 0 { json!(up_to(2, rng, point)) } else { point(rng) };
        for field in ["title", "year", "seen", "notes", "kind", "sizes", "read", "address", "place"]
        {
            if rng.u8(..6) == 0 {
                record[field] = Value::Null;
            }
        }
    }
    records
}

fn field(kind: &str, has_doc_values: bool) -> Value {
    json!({ "fields": [{ "type": kind, "index": true, "store": true, "docvalues": has_doc_values }] })
}

/// Adds the fields whose types no dynamic mapping guesses.
fn with_typed_fields(mut mapping: Value) -> Value {
    let properties = &mut mapping["default_mapping"]["properties"];
    properties["place"] = field("geopoint", true);
    properties["address"] = field("IP", true);
    properties["kind"] = field("text", true);
    properties["kind"]["default_analyzer"] = "keyword".into();
    mapping
}

/// Text that is analysed in several ways and stored, and fields without doc values.
fn analysed_mapping() -> Value {
    let mut mapping = operations::analysed_mapping();
    let properties = &mut mapping["default_mapping"]["properties"];
    for name in ["body", "title", "tags"] {
        properties[name]["fields"][0]["store"] = true.into();
    }
    properties["year"] = field("number", false);
    properties["seen"] = field("datetime", false);
    mapping
}
