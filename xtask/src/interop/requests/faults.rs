//! The requests that Go answers wrongly. `docs/search.md` and `docs/requests.md` list each fault.

use std::collections::BTreeSet;

use serde_json::Value;

/// A fault of Go's that `request` runs into, and that spoils the whole answer.
pub(super) fn spoiling(
    request: &Value,
    has_synonyms: bool,
    is_alias: bool,
) -> Option<&'static str> {
    let query = &request["query"];
    if is_alias && request["size"] == 0 && !request["from"].is_null() {
        Some("Go ignores a size of 0")
    } else if has_synonyms && has_clause(query, &is_term_range) && !is_term_range(query) {
        Some("Go lends synonyms to a range")
    } else if has_clause(query, &is_optional_minimum) && is_unscored_somewhere(request) {
        Some("Go forgets a minimum")
    } else if has_clause(query, &advances_an_optional_clause) {
        Some("Go skips an optional clause")
    } else {
        None
    }
}

/// Takes out of both results the parts that Go has wrong, and says whether there were any.
pub(super) fn set_aside(request: &Value, theirs: &mut Value, ours: &mut Value) -> bool {
    let mut places = Vec::new();
    for (name, facet) in theirs["facets"].as_object().into_iter().flatten() {
        let keys: &[_] = match () {
            () if times_sorted_by(request, &facet["field"]) > 1 => {
                &["total", "other", "terms", "numeric_ranges", "date_ranges"]
            }
            () if has_lost_counts(facet) => &["other", "terms"],
            () => &[],
        };
        places.extend(keys.iter().map(|key| format!("/facets/{name}/{key}")));
    }
    let has_phrase = has_clause(&request["query"], &is_phrase);
    for (rank, hit) in theirs["hits"].as_array().into_iter().flatten().enumerate() {
        // Without scores, Go explains each 0 by frequencies that it has not read.
        if request["score"] == "none" && request["explain"] == true {
            places.push(format!("/hits/{rank}/explanation"));
        }
        if has_phrase && differ_in_array_positions(hit, &ours["hits"][rank]) {
            places.extend(["locations", "fragments"].map(|key| format!("/hits/{rank}/{key}")));
        }
    }
    for result in [theirs, ours] {
        places.iter().for_each(|place| drop(result.pointer_mut(place).map(Value::take)));
    }
    !places.is_empty()
}

/// Go counts a document's terms once for each sort criterion that names their field.
fn times_sorted_by(request: &Value, field: &Value) -> usize {
    let names = |key: &&Value| match key.as_str() {
        Some(name) => name.trim_start_matches(['-', '+']) == field,
        None => key["field"] == *field,
    };
    request["sort"].as_array().into_iter().flatten().filter(names).count()
}

/// An alias drops the later counts of a term that the first index to answer has cut from its list.
fn has_lost_counts(facet: &Value) -> bool {
    let number = |value: &Value| value.as_u64().unwrap_or(0);
    facet["terms"].as_array().is_some_and(|terms| {
        let listed: u64 = terms.iter().map(|term| number(&term["count"])).sum();
        listed + number(&facet["other"]) < number(&facet["total"])
    })
}

/// Where a phrase reports one word twice, Go's two locations share their array positions, and
/// overwrite each other's once they are reused for a later document.
fn differ_in_array_positions(first: &Value, second: &Value) -> bool {
    let offsets = |hit: &Value| {
        let mut found = BTreeSet::new();
        for (field, terms) in hit["locations"].as_object().into_iter().flatten() {
            for (term, locations) in terms.as_object().into_iter().flatten() {
                let place = |at: &Value| {
                    format!("{field} {term} {} {} {}", at["pos"], at["start"], at["end"])
                };
                found.extend(locations.as_array().into_iter().flatten().map(place));
            }
        }
        found
    };
    first["locations"] != second["locations"] && offsets(first) == offsets(second)
}

fn is_phrase(query: &Value) -> bool {
    let is_quoted = query["query"].as_str().is_some_and(|text| text.contains('"'));
    is_quoted || query["match_phrase"].is_string() || query["terms"].is_array()
}

/// When Go makes a boolean query skip ahead, it drops the match that its `should` has waiting.
/// Conjunctions and boolean queries are what make their clauses skip.
fn advances_an_optional_clause(query: &Value) -> bool {
    let has_must_and_should = |query: &Value| match query["query"].as_str() {
        Some(text) => text.starts_with('+') != text.contains(" +"),
        None => query["must"].is_object() && query["should"].is_object(),
    };
    let skipping = ["conjuncts", "should", "must_not", "filter"];
    skipping.iter().any(|key| has_clause(&query[key], &has_must_and_should))
}

fn is_term_range(query: &Value) -> bool {
    query["min"].is_string() || query["max"].is_string()
}

fn is_optional_minimum(query: &Value) -> bool {
    query["must"].is_object() && query["should"]["min"] == 1
}

/// Whether such a minimum lies where Go computes no scores.
fn is_unscored_somewhere(request: &Value) -> bool {
    let filters = |query: &Value| has_clause(&query["filter"], &is_optional_minimum);
    request["score"] == "none" || has_clause(&request["query"], &filters)
}

fn has_clause(query: &Value, test: &dyn Fn(&Value) -> bool) -> bool {
    match query {
        Value::Object(members) => test(query) || members.values().any(|it| has_clause(it, test)),
        Value::Array(elements) => elements.iter().any(|it| has_clause(it, test)),
        _ => false,
    }
}
