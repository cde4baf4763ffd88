//! Random requests: a query, and what to do with its hits.

use fastrand::Rng;
use serde_json::{Value, json};

use super::corpus::{Case, place};
use super::queries::{Queries, date, sometimes};
use crate::interop::search::operations::{number, up_to, word};
use crate::interop::search::queries::pick;

const FIELDS: [&str; 14] = [
    "title",
    "body",
    "notes",
    "tags",
    "kind",
    "year",
    "sizes",
    "seen",
    "read",
    "address",
    "place",
    "items.name",
    "items.price",
    "absent",
];

pub(super) fn request(case: &Case, rng: &mut Rng) -> Value {
    let operations = &pick(&case.parts, rng).operations;
    let records: Vec<_> = operations.iter().filter(|it| it["body"].is_string()).collect();
    let (record, depth) = (*pick(&records, rng), *pick(&[0, 0, 1, 1, 2, 3], rng));
    let mut request = json!({ "query": Queries { record, rng }.any(depth) });

    sometimes(&mut request, "size", json!([0, 1, 3, 11, 40, 1000]), 2, rng);
    sometimes(&mut request, "from", json!([1, 5, 30]), 6, rng);
    sometimes(&mut request, "includeLocations", json!([true]), 5, rng);
    sometimes(&mut request, "score", json!(["none"]), 8, rng);
    sometimes(&mut request, "fields", json!([["*"], fields(rng), fields(rng)]), 5, rng);
    sometimes(&mut request, "highlight", json!([highlight(rng)]), 4, rng);
    if rng.u8(..8) == 0 {
        (request["explain"], request["size"]) = (true.into(), 3.into());
    }
    if rng.u8(..4) == 0 {
        let facets = up_to(3, rng, facet).into_iter().enumerate();
        request["facets"] = facets.map(|(number, facet)| (format!("f{number}"), facet)).collect();
    }
    // Among several indexes, Bleve orders tied hits by which index answers first.
    let needs_total_order = case.parts.len() > 1;
    if needs_total_order || rng.u8(..5) < 2 {
        sort(&mut request, needs_total_order, rng);
    }
    request
}

/// Some of `requests` again, under score fusion. That allows no other order than by score, and Go
/// explains only a part of a fused score.
pub(super) fn fused(requests: &[Value]) -> Vec<Value> {
    let is_plain =
        |request: &&Value| ["sort", "score", "explain"].iter().all(|key| request[key].is_null());
    let fuse = |(request, score): (&Value, &str)| {
        let mut request = request.clone();
        request["score"] = score.into();
        request
    };
    requests
        .iter()
        .filter(is_plain)
        .step_by(3)
        .zip(["rrf", "rsf"].into_iter().cycle())
        .map(fuse)
        .collect()
}

fn fields(rng: &mut Rng) -> Vec<&'static str> {
    up_to(3, rng, |rng| *pick(&FIELDS, rng))
}

fn highlight(rng: &mut Rng) -> Value {
    let mut highlight = json!({});
    sometimes(&mut highlight, "style", json!(["html", "ansi"]), 2, rng);
    sometimes(&mut highlight, "fields", json!([fields(rng), ["notes", "body"]]), 3, rng);
    highlight
}

fn sort(request: &mut Value, needs_total_order: bool, rng: &mut Rng) {
    let (mut keys, mut values): (Vec<_>, Vec<_>) = up_to(2, rng, sort_key).into_iter().unzip();
    if needs_total_order || rng.bool() {
        keys.push(json!(pick(&["_id", "-_id"], rng)));
        values.push(format!("doc{}", rng.u8(..)));
    }
    request["sort"] = keys.into();
    if request["from"].is_null() && rng.u8(..3) == 0 {
        request[*pick(&["search_after", "search_before"], rng)] = values.into();
    }
}

/// A key, and a value of it to start a page at.
fn sort_key(rng: &mut Rng) -> (Value, String) {
    let (mut key, value) = match rng.u8(..12) {
        0..=1 => return (json!(pick(&["-_score", "-_score", "_score"], rng)), "0.31".into()),
        2..=4 => {
            let key = format!("{}{}", pick(&["", "-", "+"], rng), pick(&FIELDS, rng));
            return (key.into(), word(rng).into());
        }
        5 => (json!({ "by": pick(&["score", "id"], rng) }), "0.31".into()),
        6 => {
            let mut key = json!({ "by": "geo_distance", "field": "place", "location": place(rng) });
            sometimes(&mut key, "unit", json!(["km", "mi", "m"]), 2, rng);
            (key, pick(&["20", "9000.5"], rng).to_string())
        }
        _ => field_key(rng),
    };
    sometimes(&mut key, "desc", json!([true]), 2, rng);
    (key, value)
}

fn field_key(rng: &mut Rng) -> (Value, String) {
    let (field, kind, value) = match rng.u8(..5) {
        0..=1 => (*pick(&["year", "sizes"], rng), "number", rng.i32(-4..14).to_string()),
        2 => ("seen", "date", format!("{}-05-15T10:00:00Z", rng.u32(1950..2030))),
        _ => (*pick(&FIELDS, rng), *pick(&["auto", "string"], rng), word(rng).into()),
    };
    let mut key = json!({ "by": "field", "field": field, "type": kind });
    sometimes(&mut key, "mode", json!(["default", "min", "max"]), 2, rng);
    sometimes(&mut key, "missing", json!(["first", "last"]), 2, rng);
    (key, value)
}

fn facet(rng: &mut Rng) -> Value {
    let mut facet = match rng.u8(..4) {
        0 => {
            let ranges = ranges(["min", "max"], rng, |rng| number(rng).into());
            json!({ "field": pick(&["year", "sizes", "items.price"], rng), "numeric_ranges": ranges })
        }
        1 => {
            let ranges = ranges(["start", "end"], rng, |rng| date(rng).into());
            json!({ "field": "seen", "date_ranges": ranges })
        }
        _ => {
            let mut facet = json!({ "field": pick(&FIELDS, rng) });
            sometimes(&mut facet, "term_prefix", json!(["s", "wh", "B"]), 5, rng);
            sometimes(&mut facet, "term_pattern", json!(["^s", "e$", "a.l", "(?i)BOOK"]), 5, rng);
            facet
        }
    };
    facet["size"] = json!(pick(&[0, 1, 2, 5, 5, 100], rng));
    facet
}

fn ranges(keys: [&str; 2], rng: &mut Rng, bound: impl Fn(&mut Rng) -> Value) -> Vec<Value> {
    let range = |number| {
        let (mut range, left_out) = (json!({ "name": format!("r{number}") }), rng.usize(..3));
        for (_, key) in keys.into_iter().enumerate().filter(|&(at, _)| at != left_out) {
            range[key] = bound(rng);
        }
        range
    };
    (0..3).map(range).collect()
}
