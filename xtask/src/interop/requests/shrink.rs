//! Cutting a differing request down to the part that matters.

use anyhow::Result;
use serde_json::Value;

use super::answers::Indexes;
use super::difference::Difference;

/// Keys whose values are queries, or lists of them.
const CLAUSES: [&str; 7] =
    ["query", "conjuncts", "disjuncts", "must", "should", "must_not", "filter"];
/// How many candidates are tried with one start of each program.
const BATCH: usize = 16;

/// The request with as much left out as can be, while it still shows a difference of that kind.
pub(super) fn smallest(
    indexes: &Indexes,
    request: &Value,
    difference: &Difference,
) -> Result<(Value, Difference)> {
    let mut best = (request.clone(), difference.clone());
    'shrinking: loop {
        let mut candidates = simpler(&best.0, false);
        candidates.retain(|candidate| candidate["query"].is_object());
        candidates.sort_by_cached_key(|candidate| candidate.to_string().len());
        for batch in candidates.chunks(BATCH) {
            for (candidate, verdict) in batch.iter().zip(indexes.judge_roughly(batch)?) {
                if let Some(found) = verdict.difference().filter(|it| it.kind() == best.1.kind()) {
                    best = (candidate.clone(), found.clone());
                    continue 'shrinking;
                }
            }
        }
        return Ok(best);
    }
}

/// `value` with one member or element left out at any depth, or one query replaced by a clause.
fn simpler(value: &Value, is_query: bool) -> Vec<Value> {
    let mut found = Vec::new();
    match value {
        Value::Object(members) => {
            for (key, member) in members {
                let is_clause = CLAUSES.contains(&key.as_str());
                if is_query && is_clause {
                    let clauses = member.as_array().map_or(std::slice::from_ref(member), |it| it);
                    found.extend(clauses.iter().filter(|clause| clause.is_object()).cloned());
                }
                let mut rest = members.clone();
                rest.remove(key);
                found.extend((!rest.is_empty()).then(|| rest.into()));
                found.extend(simpler(member, is_clause).into_iter().map(|it| with(value, key, it)));
            }
        }
        Value::Array(elements) => {
            for (at, element) in elements.iter().enumerate() {
                let rest = [&elements[..at], &elements[at + 1..]].concat();
                found.extend((!rest.is_empty()).then(|| rest.into()));
                found.extend(simpler(element, is_query).into_iter().map(|it| with(value, at, it)));
            }
        }
        _ => {}
    }
    found
}

fn with(value: &Value, place: impl serde_json::value::Index, part: Value) -> Value {
    let mut changed = value.clone();
    changed[place] = part;
    changed
}
