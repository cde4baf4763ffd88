//! Indexes that Go wrote with FAISS, and its answers to requests on them.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;
use serde_json::Value;
use zap::vectors::{Metric, normalize};
use zap::{Index, Request, Searcher};

use crate::support::{Scratch, testdata};

const EXACT: [&str; 3] = ["flat-v16", "flat-v17", "nested-v17"];
const APPROXIMATE: [&str; 2] = ["ivf-v17", "sq8-v16"];

pub(super) fn index(sample: &str) -> PathBuf {
    testdata(&format!("vectors/{sample}.bleve"))
}

pub(super) fn searcher(path: &Path) -> Searcher {
    Index::open(path).unwrap().searcher().unwrap()
}

fn lines(sample: &str, kind: &str) -> Vec<Value> {
    let file = File::open(testdata(&format!("vectors/{sample}.{kind}.jsonl.gz"))).unwrap();
    let lines = BufReader::new(GzDecoder::new(file)).lines();
    lines.map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
}

fn cases(sample: &str) -> impl Iterator<Item = (Value, Value)> {
    lines(sample, "requests").into_iter().zip(lines(sample, "results"))
}

fn answer(searcher: &Searcher, request: &Value) -> Option<Value> {
    let request = Request::from_json_value(request).ok()?;
    // What a request writes of itself must mean the same.
    let request = Request::from_json(&serde_json::to_vec(&request).unwrap()).unwrap();
    Some(serde_json::to_value(searcher.search(&request).unwrap()).unwrap())
}

fn of_hits<'a>(results: &'a Value, key: &'a str) -> Vec<&'a Value> {
    results["hits"].as_array().into_iter().flatten().map(|hit| &hit[key]).collect()
}

/// FAISS adds a distance's terms in another order, so the last bits of its 32 differ.
fn is_close(ours: &Value, theirs: &Value) -> bool {
    let (ours, theirs) = (ours.as_f64().unwrap(), theirs.as_f64().unwrap());
    (ours - theirs).abs() <= 2e-5 * theirs.abs().max(1.0)
}

#[track_caller]
fn assert_answers_like_go(sample: &str, path: &Path) {
    let searcher = searcher(path);
    let mut wrong = Vec::new();
    for (request, theirs) in cases(sample) {
        let is_same = |ours: &Value| {
            let mut scores = of_hits(ours, "score").into_iter().zip(of_hits(&theirs, "score"));
            of_hits(ours, "id") == of_hits(&theirs, "id")
                && ours["total_hits"] == theirs["total_hits"]
                && ours["facets"] == theirs["facets"]
                && is_close(&ours["max_score"], &theirs["max_score"])
                && scores.all(|(ours, theirs)| is_close(ours, theirs))
        };
        let ours = answer(&searcher, &request);
        if !ours.as_ref().map_or(theirs["error"].is_string(), is_same) {
            wrong.push(format!("{request}\n  Go: {theirs}\n  we: {}", ours.unwrap_or_default()));
        }
    }
    assert!(
        wrong.is_empty(),
        "{} answers differ on {}:\n{}",
        wrong.len(),
        path.display(),
        wrong[..wrong.len().min(3)].join("\n")
    );
}

#[test]
fn hits_and_scores_are_gos() {
    for sample in EXACT.into_iter().chain(APPROXIMATE) {
        assert_answers_like_go(sample, &index(sample));
        Scratch::new().ok(&format!("verify {}", index(sample).display()));
    }
}

/// Compacts, converts to the other version, and builds anew from Go's records.
fn rewrites(scratch: &Scratch, sample: &str) -> Vec<&'static str> {
    let (path, is_16) = (index(sample), sample.ends_with("16"));
    let (path, records) = (path.display(), testdata(&format!("vectors/{sample}.docs.jsonl.gz")));
    let (same, other) = if is_16 { (16, 17) } else { (17, 16) };
    scratch.ok(&format!("compact {path} -o compacted"));
    scratch.ok(&format!(
        "build {} --mapping {path} --format-version {same} -o built",
        records.display()
    ));
    let mut names = vec!["compacted", "built"];
    if !sample.starts_with("nested") {
        scratch.ok(&format!("convert {path} --format-version {other} -o converted"));
        names.push("converted");
    }
    names.iter().for_each(|name| _ = scratch.ok(&format!("verify {name}")));
    names
}

#[test]
fn exact_indexes_give_gos_answers_after_every_rewrite() {
    for sample in EXACT {
        let scratch = Scratch::new();
        for name in rewrites(&scratch, sample) {
            assert_answers_like_go(sample, &scratch.path(name));
        }
    }
}

/// Each record's id with its vectors for `field`, which may be named after another key.
fn vectors_of(searcher: &Searcher, records: &[Value], field: &str) -> Vec<(Value, Vec<f32>)> {
    let mapping: Value = serde_json::from_slice(&searcher.mapping().to_json()).unwrap();
    let mut properties = mapping["default_mapping"]["properties"].as_object().unwrap().iter();
    let names = |property: &Value| {
        property["fields"].as_array().unwrap().iter().any(|it| it["name"] == field)
    };
    let key = properties.find(|it| names(it.1)).map_or(field, |it| it.0);
    let mut all: Vec<(Value, Vec<f32>)> = Vec::new();
    for record in records {
        let one = serde_json::from_value(record[key].clone()).map(|vector| vec![vector]);
        let own = one.or_else(|_| serde_json::from_value(record[key].clone())).unwrap_or_default();
        all.extend(own.into_iter().map(|vector| (record["_id"].clone(), vector)));
    }
    if searcher.mapping().vector_field(field).unwrap().is_cosine {
        all.iter_mut().for_each(|(_, vector)| normalize(vector));
    }
    all
}

fn brute_force(vectors: &[(Value, Vec<f32>)], metric: Metric, knn: &Value) -> Vec<Value> {
    let query: Vec<f32> = serde_json::from_value(knn["vector"].clone()).unwrap();
    let term = |(a, b): (&f32, &f32)| if metric == Metric::L2 { (a - b) * (a - b) } else { -a * b };
    let mut ranked: Vec<(f32, _)> =
        vectors.iter().map(|(id, it)| (it.iter().zip(&query).map(term).sum(), id)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut seen = HashSet::new();
    let ids = ranked.into_iter().filter(|it| seen.insert(it.1));
    ids.take(knn["k"].as_u64().unwrap() as usize).map(|it| it.1.clone()).collect()
}

#[test]
fn approximate_indexes_keep_gos_recall_through_every_rewrite() {
    let mut short = Vec::new();
    for sample in APPROXIMATE {
        let (scratch, original, records) =
            (Scratch::new(), searcher(&index(sample)), lines(sample, "docs"));
        let names = rewrites(&scratch, sample);
        let searchers: Vec<_> = names.iter().map(|name| searcher(&scratch.path(name))).collect();
        let mut by_field = BTreeMap::<_, Vec<_>>::new();
        for case in cases(sample).filter(|case| case.0["knn"][0]["filter"].is_null()) {
            by_field
                .entry(case.0["knn"][0]["field"].as_str().unwrap().to_owned())
                .or_default()
                .push(case);
        }
        for (field, cases) in by_field {
            let vectors = vectors_of(&original, &records, &field);
            let metric = original.mapping().vector_field(&field).unwrap().spec.metric;
            let mut recalls = vec![0.0; 1 + names.len()];
            for (request, theirs) in &cases {
                let truth = brute_force(&vectors, metric, &request["knn"][0]);
                let ours = searchers.iter().map(|searcher| answer(searcher, request).unwrap());
                for (recall, results) in
                    recalls.iter_mut().zip([theirs.clone()].into_iter().chain(ours))
                {
                    let found = of_hits(&results, "id").into_iter().filter(|id| truth.contains(id));
                    *recall += found.count() as f64 / (truth.len() * cases.len()) as f64;
                }
            }
            println!("{sample} {field}: Go, then {names:?}: {recalls:.3?}");
            let lower = names.iter().zip(&recalls[1..]).filter(|it| *it.1 < recalls[0] - 0.03);
            short.extend(lower.map(|(name, _)| format!("{sample} {field} {name}")));
        }
    }
    assert_eq!(short, [""; 0]);
}
