//! Go finds the same in an `upside_down` index and in our conversion, and goes on changing that.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use serde_json::{Value, json};

use super::corpus::{self, Case, Part};
use super::{Session, difference, faults, options, write_lines};

const REQUESTS: usize = 100;

pub(in crate::interop) fn check(session: &Session) -> Result<()> {
    let mut rng = Rng::with_seed(session.options.seed);
    let (mut cases, later) = (corpus::cases(&mut rng), corpus::cases(&mut rng));
    // A geo query looks at one of a document's points, which in upside_down is any of them.
    for record in cases.iter_mut().flat_map(|case| &mut case.parts[0].operations) {
        record
            .get_mut("place")
            .and_then(Value::as_array_mut)
            .into_iter()
            .for_each(|it| it.truncate(1));
    }
    let mut differing = 0;
    // The other cases have what only scorch can hold.
    let is_plain = |(case, _): &(&Case, _)| ["default", "analysed"].contains(&case.name);
    for (case, later) in cases.iter().zip(&later).filter(is_plain) {
        let name = format!("{}-v{}", case.name, case.parts[0].version);
        let pair = Pair { session, name: &name, part: &case.parts[0] };
        let requests: Vec<_> = (0..REQUESTS).map(|_| options::request(case, &mut rng)).collect();
        differing += pair.check(&requests, &later.parts[0].operations).context(name.clone())?;
    }
    ensure!(
        differing == 0,
        "{differing} requests differ; the files are in {:?}",
        session.directory
    );
    Ok(())
}

/// The index `NAME.old`, and its conversion `NAME.new`.
struct Pair<'a> {
    session: &'a Session<'a>,
    name: &'a str,
    part: &'a Part,
}

impl Pair<'_> {
    /// Returns how many requests are answered differently.
    fn check(&self, requests: &[Value], later: &[Value]) -> Result<usize> {
        let Self { session, name, part } = *self;
        let internal = json!({ "_id": "cursor", "_internal": "page 7" });
        write_lines(session, &format!("{name}.json"), std::slice::from_ref(&part.mapping))?;
        self.index("old", "-upside-down -batch 40", &[&part.operations[..], &[internal]].concat())?;
        session.zap(&format!("verify {name}.old"))?;
        let contents = self.contents("old")?;
        for (kind, version) in [("v11", 11), ("new", part.version)] {
            session
                .zap(&format!("convert {name}.old -o {name}.{kind} --format-version {version}"))?;
            session.zap(&format!("verify {name}.{kind}"))?;
            same_lines(&contents, &self.contents(kind)?).context(kind)?;
        }
        let export = |kind| session.zap(&format!("export {name}.{kind}"));
        same_lines(&export("old")?, &export("new")?)?;

        let on_old: Vec<_> = requests.iter().filter_map(for_both_kinds).chain(sorts()).collect();
        let mut differing = self.compare("old", &on_old, has_equal_scores)?;
        // Where Bleve's two kinds differ, the result is as if Bleve had made it from the records.
        self.index("native", &format!("-version {}", part.version), &live(&part.operations))?;
        let on_native: Vec<_> = requests.iter().filter_map(for_any_numbering).collect();
        differing += self.compare("native", &on_native, |_| true)?;

        write_lines(session, &format!("{name}.jsonl"), later)?;
        session.go(&format!("index -update -batch 150 -o {name}.old {name}.jsonl"))?;
        session.go(&format!("index -update -batch 150 -merge -o {name}.new {name}.jsonl"))?;
        same_lines(&self.contents("old")?, &self.contents("new")?).context("after more changes")?;
        session.zap(&format!("verify {name}.new")).map(|_| differing)
    }

    fn index(&self, kind: &str, flags: &str, operations: &[Value]) -> Result<()> {
        let name = self.name;
        write_lines(self.session, &format!("{name}.jsonl"), operations)?;
        let command = format!("index {flags} -mapping {name}.json -o {name}.{kind} {name}.jsonl");
        self.session.go(&command).map(drop)
    }

    fn contents(&self, kind: &str) -> Result<String> {
        self.session.go(&format!("contents -internal _mapping,cursor {}.{kind}", self.name))
    }

    /// Compares Go's answers on the index of `kind` and on the conversion. Returns how many differ.
    fn compare(
        &self,
        kind: &str,
        requests: &[Value],
        is_scored: fn(&Value) -> bool,
    ) -> Result<usize> {
        write_lines(self.session, "requests.jsonl", requests)?;
        let answer =
            |kind| self.session.go(&format!("requests {}.{kind} requests.jsonl", self.name));
        let (expected, found, mut scored, mut differing) = (answer(kind)?, answer("new")?, 0, 0);
        ensure!([&expected, &found].iter().all(|it| it.lines().count() == requests.len()));
        for (request, (expected, found)) in requests.iter().zip(expected.lines().zip(found.lines()))
        {
            let has_scores = is_scored(request);
            let [mut expected, mut found] =
                [parse(expected, has_scores)?, parse(found, has_scores)?];
            faults::set_aside(request, &mut expected, &mut found);
            if let Err(difference) = difference::between(request, &expected, &found) {
                println!("    {request}\n        {difference}");
                differing += 1;
            }
            scored += usize::from(has_scores && expected["hits"][0].is_object());
        }
        let (name, count) = (self.name, requests.len());
        println!(
            "upside-down: {name}.{kind}: {count} requests, {scored} with scores, {differing} differ"
        );
        ensure!(scored > count / 10, "too few have hits to show much");
        Ok(differing)
    }
}

/// A result without the name of its index.
fn parse(line: &str, has_scores: bool) -> Result<Value> {
    let mut result: Value = line.parse()?;
    for hit in result["hits"].as_array_mut().into_iter().flatten() {
        hit["index"].take();
        if !has_scores {
            hit["score"].take();
        }
    }
    if !has_scores {
        result["max_score"].take();
    }
    Ok(result)
}

fn same_lines(expected: &str, found: &str) -> Result<()> {
    ensure!(expected.lines().count() > 100, "there is too little to compare");
    if let Some((expected, found)) = expected.lines().zip(found.lines()).find(|(a, b)| a != b) {
        bail!("the original has {expected:.2000}\n    and the conversion {found:.2000}");
    }
    ensure!(expected.len() == found.len(), "one of the two ends early");
    Ok(())
}

/// The records that are left after `operations`.
fn live(operations: &[Value]) -> Vec<Value> {
    let last: BTreeMap<_, _> = operations.iter().map(|it| (it["_id"].as_str(), it)).collect();
    last.into_values().filter(|it| it["_delete"] != true).cloned().collect()
}

/// `request` for all hits by id, without what Bleve's two kinds answer differently in any case.
fn for_both_kinds(request: &Value) -> Option<Value> {
    // Only scorch counts edits in letters, and a swap as one.
    let is_fuzzy = request["query"].to_string().contains("fuzziness");
    if is_fuzzy || faults::spoiling(request, false, false).is_some() {
        return None;
    }
    let mut kept = json!({ "size": 1000, "sort": ["_id"] });
    for key in ["query", "fields", "facets", "highlight", "includeLocations"] {
        kept[key] = request[key].clone();
    }
    // Scorch cuts the doc value of an IPv4 address in pieces.
    if let Some(facets) = kept["facets"].as_object_mut() {
        facets.retain(|_, facet| facet["field"] != "address");
    }
    Some(kept)
}

/// `request` without what depends on the numbers of documents, which in a batch are random.
fn for_any_numbering(request: &Value) -> Option<Value> {
    let mut kept = request.clone();
    kept["explain"].take();
    if kept["sort"].is_null() {
        kept["sort"] = json!(["-_score"]);
    }
    for (key, last) in [("sort", "_id"), ("search_after", "doc1"), ("search_before", "doc1")] {
        kept[key].as_array_mut().into_iter().for_each(|list| list.push(last.into()));
    }
    faults::spoiling(request, false, false).is_none().then_some(kept)
}

/// Of several terms `upside_down` takes any, unless the mode says which.
fn sorts() -> impl Iterator<Item = Value> {
    let by = |field, mode| json!({ "by": "field", "field": field, "mode": mode, "desc": true });
    let keys = ["year", "-seen", "kind", "read", "-_score"].map(Value::from).into_iter();
    let keys = keys.chain([by("title", "min"), by("tags", "max"), by("sizes", "max")]);
    keys.map(|key| json!({ "query": { "match": "whale sea" }, "size": 1000, "sort": [key] }))
}

/// A query that expands to many terms is scored by all of them, and the two kinds expand it
/// differently: `upside_down` also takes terms that no document has.
fn has_equal_scores(request: &Value) -> bool {
    let text = request["query"].to_string();
    let expanding = [
        "prefix",
        "wildcard",
        "regexp",
        "field\":\"year",
        "field\":\"sizes",
        "items.price",
        "field\":\"seen",
        "field\":\"place",
        "cidr",
        "query\":",
        "min\":\"",
        "max\":\"",
    ];
    !expanding.iter().any(|part| text.contains(part))
}
