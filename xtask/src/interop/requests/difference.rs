//! Where two search results differ.

use std::collections::BTreeSet;
use std::fmt;

use serde_json::{Map, Value};

/// The relative difference that rounding may leave between two numbers.
const TOLERANCE: f64 = 1e-9;
/// Keys of a result that are compared apart from the rest, or tell of the work and not the answer.
const SET_ASIDE: [&str; 4] = ["hits", "took", "cost", "request"];
/// The most characters of a value that are printed.
const SHOWN: usize = 500;

#[derive(Clone, Debug)]
pub(super) struct Difference {
    /// Steps from the top of the result, such as `hits`, `[doc7]` and `score`.
    place: Vec<String>,
    text: String,
}

impl Difference {
    pub(super) fn new(place: &str, text: impl Into<String>) -> Self {
        Self { place: vec![place.to_owned()], text: text.into() }
    }

    fn of(theirs: &Value, ours: &Value) -> Self {
        let [theirs, ours] = [theirs, ours].map(Value::to_string);
        Self { place: Vec::new(), text: format!("Go has {theirs:.SHOWN$}, and we {ours:.SHOWN$}") }
    }

    fn within(mut self, step: impl Into<String>) -> Self {
        self.place.insert(0, step.into());
        self
    }

    /// The place without its particulars. Differences of one kind often have one cause.
    pub(super) fn kind(&self) -> String {
        let part_of_hit = self.place.get(2).filter(|_| self.place[0] == "hits");
        part_of_hit.unwrap_or(&self.place[0]).clone()
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place.join(".").replace(".[", "["), self.text)
    }
}

pub(super) enum Likeness {
    Same,
    /// Hits whose scores differ by rounding alone have changed places.
    Swapped,
    /// Other hits with the same scores, which only the lists of all hits can explain.
    OtherPage(Difference),
}

/// Compares the whole of Go's result for `request` with ours.
pub(super) fn between(
    request: &Value,
    theirs: &Value,
    ours: &Value,
) -> Result<Likeness, Difference> {
    let [their_hits, our_hits] = [theirs, ours].map(|result| hits(request, result));
    same(&theirs["total_hits"], &ours["total_hits"]).map_err(|it| it.within("total_hits"))?;
    for their in &their_hits {
        if let Some(our) = our_hits.iter().find(|our| is_same_document(their, our)) {
            same(their, our)
                .map_err(|it| it.within(format!("[{}]", their["id"])).within("hits"))?;
        }
    }
    let likeness = ranking(&their_hits, &our_hits)?;
    for key in keys(theirs, ours).filter(|key| !SET_ASIDE.contains(key)) {
        same(&theirs[key], &ours[key]).map_err(|difference| difference.within(key))?;
    }
    Ok(likeness)
}

/// The hits, with distances as numbers: Go rounds its sines differently on some processors.
fn hits(request: &Value, result: &Value) -> Vec<Value> {
    let mut hits = result["hits"].as_array().cloned().unwrap_or_default();
    hits.iter_mut().filter_map(|hit| hit.get_mut("explanation")).for_each(drop_weights_of_one);
    let keys = request["sort"].as_array().into_iter().flatten().enumerate();
    for (at, _) in keys.filter(|(_, key)| key["by"] == "geo_distance") {
        for hit in &mut hits {
            let distance = hit["decoded_sort"][at].as_str().and_then(|it| it.parse::<f64>().ok());
            if let Some(distance) = distance.filter(|distance| distance.is_finite()) {
                (hit["sort"][at], hit["decoded_sort"][at]) = (distance.into(), distance.into());
            }
        }
    }
    hits
}

/// An explanation leaves out a term's weight in the query if that is exactly 1, which rounding decides.
fn drop_weights_of_one(explanation: &mut Value) {
    let weight = &explanation["children"][0];
    let is_weight = weight["message"].as_str().is_some_and(|it| it.starts_with("queryWeight("));
    if is_weight && same(&1.into(), &weight["value"]).is_ok() {
        *explanation = explanation["children"][1].take();
    }
    let children = explanation.get_mut("children").and_then(Value::as_array_mut);
    children.into_iter().flatten().for_each(drop_weights_of_one);
}

fn is_same_document(first: &Value, second: &Value) -> bool {
    first["id"] == second["id"] && first["index"] == second["index"]
}

fn ranking(theirs: &[Value], ours: &[Value]) -> Result<Likeness, Difference> {
    let misplaced = theirs.iter().zip(ours).position(|(their, our)| !is_same_document(their, our));
    if theirs.len() == ours.len() && misplaced.is_none() {
        return Ok(Likeness::Same);
    }
    let rank = misplaced.unwrap_or(theirs.len().min(ours.len()));
    let list = |hits: &[Value]| -> Value {
        let brief = |hit: &Value| ["index", "id", "score"].map(|key| hit[key].clone()).to_vec();
        hits[rank..].iter().take(3).map(brief).collect()
    };
    let difference = Difference::of(&list(theirs), &list(ours)).within(format!("[{rank}..]"));
    let difference = difference.within("hits");
    if theirs.len() != ours.len() || !theirs.iter().zip(ours).all(|(a, b)| nearly_tie(a, b)) {
        return Err(difference);
    }
    let our_rank = |their| ours.iter().position(|our| is_same_document(their, our));
    let Some(ranks) = theirs.iter().map(our_rank).collect::<Option<Vec<_>>>() else {
        return Ok(Likeness::OtherPage(difference));
    };
    // Hits whose scores are exactly equal on both sides must keep Bleve's order.
    let may_swap = |a: usize, b: usize| {
        theirs[a]["score"] != theirs[b]["score"]
            || ours[ranks[a]]["score"] != ours[ranks[b]]["score"]
    };
    let mut pairs = (0..ranks.len()).flat_map(|later| (0..later).map(move |first| (first, later)));
    if pairs.all(|(a, b)| ranks[a] < ranks[b] || may_swap(a, b)) {
        Ok(Likeness::Swapped)
    } else {
        Err(difference)
    }
}

/// Whether the order comes down to the two hits' scores, and those are equal but for rounding.
fn nearly_tie(first: &Value, second: &Value) -> bool {
    let keys = |hit: &Value| hit["sort"].as_array().cloned().unwrap_or_default();
    let (first_keys, second_keys) = (keys(first), keys(second));
    let Some(at) = first_keys.iter().position(|key| key == "_score") else { return false };
    first_keys.iter().zip(&second_keys).take(at).all(|(a, b)| same(a, b).is_ok())
        && same(&first["score"], &second["score"]).is_ok()
}

fn keys<'a>(first: &'a Value, second: &'a Value) -> impl Iterator<Item = &'a str> {
    let keys = [first, second].into_iter().filter_map(Value::as_object).flat_map(Map::keys);
    keys.map(String::as_str).collect::<BTreeSet<_>>().into_iter()
}

/// Numbers may differ by rounding, and a key that is null counts as absent.
pub(super) fn same(theirs: &Value, ours: &Value) -> Result<(), Difference> {
    match (theirs, ours) {
        (Value::Object(_), Value::Object(_)) => keys(theirs, ours).try_for_each(|key| {
            let compare = if key == "children" { same_in_any_order } else { same };
            compare(&theirs[key], &ours[key]).map_err(|difference| difference.within(key))
        }),
        (Value::Array(theirs), Value::Array(ours)) if theirs.len() == ours.len() => {
            theirs.iter().zip(ours).enumerate().try_for_each(|(at, (their, our))| {
                same(their, our).map_err(|difference| difference.within(format!("[{at}]")))
            })
        }
        _ => match (theirs.as_f64(), ours.as_f64()) {
            (Some(their), Some(our)) if (their - our).abs() <= TOLERANCE * their.abs() => Ok(()),
            _ if theirs == ours => Ok(()),
            _ => Err(Difference::of(theirs, ours)),
        },
    }
}

/// Bleve lists the parts of an explained sum as its heaps and maps happen to hold them.
fn same_in_any_order(theirs: &Value, ours: &Value) -> Result<(), Difference> {
    let (Value::Array(theirs), Value::Array(ours)) = (theirs, ours) else {
        return same(theirs, ours);
    };
    let (mut theirs, mut ours) = (theirs.clone(), ours.clone());
    theirs.retain(|their| {
        let twin = ours.iter().position(|our| same(their, our).is_ok());
        twin.map(|at| ours.remove(at)).is_none()
    });
    same(&theirs.into(), &ours.into())
}
