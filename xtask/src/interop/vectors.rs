//! FAISS loads each kind of vector index that we write, and finds in it what we find.

use std::fs;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde::Deserialize;
use serde_json::{Value, json};
use zap::vectors::{Metric, Optimization, Query, Spec, VectorIndex};
use zap::{Document, FieldOptions, Merge, RoaringBitmap, Segment, SegmentBuilder, Version};

use super::Session;
use crate::{process, python};

const K: usize = 10;
const QUERIES: usize = 20;
/// Every so many vectors are read back.
const STEP: usize = 37;

struct Case {
    name: String,
    segment: Segment,
    queries: Vec<Vec<f32>>,
}

#[derive(Deserialize)]
struct Verdict {
    ids: Vec<Vec<i64>>,
    measures: Vec<Vec<f32>>,
    vectors: Vec<Vec<f32>>,
}

pub(super) fn check(session: &Session) -> Result<()> {
    let cases = cases(&mut Rng::with_seed(session.options.seed))?;
    let mut listing = String::new();
    for case in &cases {
        listing += &format!("{}\n", case.describe(session)?);
    }
    let path = session.directory.join("cases.jsonl");
    fs::write(&path, listing)?;
    let printed = process::run(python::script("judge.py", python::FAISS)?.arg(path))?;
    let verdicts = serde_json::Deserializer::from_slice(&printed).into_iter();
    let verdicts: Vec<Verdict> = verdicts.collect::<Result<_, _>>()?;
    ensure!(verdicts.len() == cases.len(), "FAISS judged only {} cases", verdicts.len());
    for (case, verdict) in cases.iter().zip(verdicts) {
        case.compare(&verdict).with_context(|| format!("in the index {}", case.name))?;
    }
    println!("vectors: FAISS agrees on {} indexes", cases.len());
    Ok(())
}

/// Each kind of index as it is built, and after a merge with deletions into either version.
fn cases(rng: &mut Rng) -> Result<Vec<Case>> {
    use Optimization::{BinaryFlat, BinarySq8, Latency, MemoryEfficient, RaBitQ, Recall};
    let kinds = [
        (Recall, 999, 5),
        (Latency, 1200, 19),
        (Recall, 10_000, 17),
        (MemoryEfficient, 1200, 33),
        (RaBitQ, 1200, 43),
        (BinaryFlat, 300, 64),
        (BinaryFlat, 1200, 64),
        (BinarySq8, 1200, 72),
    ];
    let mut cases = Vec::new();
    for (optimization, count, dims) in kinds {
        let metrics = [Metric::InnerProduct, Metric::L2];
        for metric in metrics.into_iter().take(if optimization.is_binary() { 1 } else { 2 }) {
            let spec = Spec::new(dims, metric).optimized_for(optimization);
            let (large, other) = (
                build(rng, spec, Version::V17, count)?,
                build(rng, spec, Version::V17, count.min(1000))?,
            );
            let merge =
                Merge::new().keep_duplicate_ids().add(&large, &RoaringBitmap::from_iter(3..40));
            let merge = merge.add(&other, &RoaringBitmap::new());
            let mut segments =
                vec![("built-16", build(rng, spec, Version::V16, count)?), ("built-17", large)];
            for (name, version) in [("merged-16", Version::V16), ("merged-17", Version::V17)] {
                let mut bytes = Vec::new();
                merge.clone().format(version).write_to(&mut bytes)?;
                segments.push((name, Segment::from_bytes(bytes)?));
            }
            cases.extend(segments.into_iter().map(|(origin, segment)| Case {
                name: format!("{optimization:?}-{metric:?}-{count}-{origin}"),
                segment,
                queries: (0..QUERIES).map(|_| random(rng, dims)).collect(),
            }));
        }
    }
    Ok(cases)
}

fn random(rng: &mut Rng, dims: usize) -> Vec<f32> {
    (0..dims).map(|_| rng.f32() + rng.f32() - 1.0).collect()
}

fn build(rng: &mut Rng, spec: Spec, version: Version, count: usize) -> Result<Segment> {
    let (mut builder, mut bytes) = (SegmentBuilder::new(version), Vec::new());
    for number in 0..count {
        let mut document = Document::new(number.to_string());
        document.add_vector("v", FieldOptions::INDEXED, spec, &random(rng, spec.dims));
        builder.add(&document)?;
    }
    builder.write_to(&mut bytes)?;
    Ok(Segment::from_bytes(bytes)?)
}

fn is_close(ours: f32, theirs: f32) -> bool {
    (ours - theirs).abs() <= 1e-4 * theirs.abs().max(1.0)
}

impl Case {
    fn index(&self) -> Result<&VectorIndex> {
        self.segment
            .field("v")
            .context("the field is gone")?
            .vectors()?
            .context("it has no vectors")
    }

    /// Writes the index's files, and returns what the script needs to know.
    fn describe(&self, session: &Session) -> Result<Value> {
        let save = |bytes, suffix| {
            let path = session.directory.join(format!("{}.{suffix}", self.name));
            fs::write(&path, bytes).map(|()| path)
        };
        let index = self.index()?;
        let (main, binary) = index.faiss_bytes();
        let ids: Vec<_> = (0..index.len()).step_by(STEP).map(|it| index.faiss_id(it)).collect();
        let (main, binary) =
            (save(main, "faiss")?, binary.map(|it| save(it, "binary")).transpose()?);
        Ok(json!({"index": main, "binary": binary, "queries": self.queries, "k": K, "ids": ids}))
    }

    fn compare(&self, verdict: &Verdict) -> Result<()> {
        let index = self.index()?;
        for (at, number) in (0..index.len()).step_by(STEP).enumerate() {
            let (ours, theirs) =
                (index.vector(number).context("a vector is gone")?, &verdict.vectors[at]);
            let is_same = ours.len() == theirs.len()
                && ours.iter().zip(theirs).all(|(a, b)| is_close(*a, *b));
            ensure!(is_same, "we read vector {number} as {ours:?}, and FAISS as {theirs:?}");
        }
        for (at, query) in self.queries.iter().enumerate() {
            let (ours, ids, measures) =
                (index.search(&Query::new(query, K)), &verdict.ids[at], &verdict.measures[at]);
            // Each document has one vector, but version 16 does not number them alike.
            let id_of = |doc| index.faiss_id(index.docs().find(|it| it.1 == doc)?.0);
            let agrees = |(place, neighbor): (usize, &zap::vectors::Neighbor)| {
                // Near ties may change places, also with the first that did not make it.
                let theirs = ids.iter().position(|&id| Some(id) == id_of(neighbor.doc));
                is_close(neighbor.measure, measures[place])
                    && is_close(neighbor.measure, measures[theirs.unwrap_or(K - 1)])
            };
            ensure!(
                ours.len() == K && ours.iter().enumerate().all(agrees),
                "for query {at} we find {ours:?}, and FAISS the ids {ids:?} at {measures:?}"
            );
        }
        Ok(())
    }
}
