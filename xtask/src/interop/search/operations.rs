//! Records, updates, deletions and synonyms for Bleve to index, and mappings for them.

use fastrand::Rng;
use serde_json::{Value, json};

/// Common words first. Many are a few edits apart, share a stem, or are stop words.
const WORDS: &str = "whale the white sea whales of while ship and wheel whael sheep 42 ships hips \
    sail sailing sailed tail a Straße strasse кит киты 東京 3.14 don't e-mail harpoonLine line \
    lines liner 1851 it seas ease see sae";
const IDS: u32 = 240;

pub(crate) fn word(rng: &mut Rng) -> &'static str {
    let rarest = rng.u32(1..=WORDS.split(' ').count() as u32);
    WORDS.split(' ').nth(rng.u32(..rarest) as usize).expect("it is below the count")
}

pub(crate) fn up_to<T>(most: u32, rng: &mut Rng, mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.u32(1..=most)).map(|_| make(rng)).collect()
}

pub(crate) fn text(most: u32, rng: &mut Rng) -> String {
    up_to(most, rng, word).join(" ")
}

pub(crate) fn number(rng: &mut Rng) -> f64 {
    let magnitude = if rng.bool() { 1.0 } else { 10_f64.powi(rng.i32(-3..9)) };
    f64::from(rng.i32(-20..60)) * magnitude
}

/// Later records replace or delete earlier ones, as ids repeat.
pub(crate) fn records(rng: &mut Rng) -> Vec<Value> {
    let part = |rng: &mut Rng| json!({ "name": text(2, rng) });
    let item = |rng: &mut Rng| json!({ "name": text(3, rng), "price": number(rng), "parts": up_to(2, rng, part) });
    let record = |_| {
        let id = format!("doc{}", rng.u32(..IDS));
        if rng.u8(..8) == 0 {
            return json!({ "_id": id, "_delete": true });
        }
        json!({
            "_id": id,
            "title": text(4, rng),
            "body": text(30, rng),
            "tags": up_to(3, rng, |rng| text(3, rng)),
            "year": number(rng),
            "seen": format!("{}-0{}-15T10:00:00Z", rng.u32(1950..2030), rng.u8(1..=9)),
            "items": rng.bool().then(|| up_to(3, rng, item)),
        })
    };
    (0..400).map(record).collect()
}

/// `records` with definitions of synonyms among them, some of which are replaced later.
pub(crate) fn with_synonyms(records: &[Value], rng: &mut Rng) -> Vec<Value> {
    let mut operations = records.to_vec();
    for _ in 0..8 {
        let input = if rng.bool() { vec![word(rng), "vessel"] } else { Vec::new() };
        let synonyms = ["ship", word(rng), "boat", word(rng)];
        let definition = json!({ "collection": "sea", "input": input, "synonyms": synonyms });
        let operation =
            json!({ "_id": format!("synonyms{}", rng.u8(..5)), "_synonyms": definition });
        operations.insert(rng.u32(..operations.len() as u32) as usize, operation);
    }
    operations
}

fn text_field(analyzer: &str, has_locations: bool) -> Value {
    json!({ "fields": [{
        "type": "text", "analyzer": analyzer, "index": true, "include_in_all": true,
        "include_term_vectors": has_locations,
    }] })
}

/// Stems, n-grams, whole values, and a field without locations.
pub(crate) fn analysed_mapping() -> Value {
    json!({
        "default_field": "body",
        "default_mapping": { "properties": {
            "body": text_field("en", true),
            "title": text_field("grams", true),
            "tags": text_field("keyword", true),
            "items": { "default_analyzer": "simple", "properties": { "name": text_field("", false) } },
        } },
        "analysis": {
            "token_filters": { "front": { "type": "edge_ngram", "min": 2, "max": 4 } },
            "analyzers": { "grams": {
                "type": "custom", "tokenizer": "unicode",
                "token_filters": ["camelCase", "to_lower", "front"],
            } },
        },
    })
}

pub(crate) fn nested_mapping() -> Value {
    let items = json!({ "nested": true, "properties": { "parts": { "nested": true } } });
    json!({ "default_mapping": { "properties": { "items": items } } })
}

/// Every field but `title` has synonyms.
pub(crate) fn synonym_mapping() -> Value {
    let mut title = text_field("", true);
    title["default_synonym_source"] = "none".into();
    let source = |collection| json!({ "collection": collection, "analyzer": "standard" });
    json!({
        "default_synonym_source": "marine",
        "default_mapping": { "properties": { "title": title } },
        "analysis": { "synonym_sources": { "marine": source("sea"), "none": source("land") } },
    })
}
