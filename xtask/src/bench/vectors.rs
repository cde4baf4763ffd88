//! Vector indexes beside FAISS, on embeddings of the corpus.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use zap::vectors::{Builder, Bytes, DocNum, Layout, Metric, Query, Spec, VectorIndex};

use super::{corpus, report};
use crate::{process, python, workspace};

const RECORDS: usize = 50_000;
/// These are further entries, which are not in the index.
const QUERIES: usize = 500;
const DIMS: usize = 384;
const K: usize = 10;
const PARTS: usize = 10;

/// What the script `peer.py` measures, in seconds, and the neighbors of each query.
#[derive(Deserialize)]
struct Peer {
    version: String,
    building: f64,
    one_core: f64,
    all_cores: f64,
    truth: Vec<Vec<i64>>,
    found: Vec<Vec<i64>>,
}

impl Peer {
    fn recall(&self, found: &[Vec<i64>]) -> f64 {
        let shared = |(found, truth): (&Vec<i64>, &Vec<i64>)| {
            found.iter().filter(|it| truth.contains(it)).count()
        };
        found.iter().zip(&self.truth).map(shared).sum::<usize>() as f64 / (K * QUERIES) as f64
    }
}

pub(super) fn table(records: Option<usize>, runs: usize) -> Result<String> {
    let (count, runs) = (records.unwrap_or(RECORDS), runs.max(1));
    ensure!(count >= 1000, "--records must be at least 1000: a smaller index is not trained");
    let files = [embed("entries", count, 0)?, embed("queries", QUERIES, 1)?];
    let mut script = python::script("peer.py", python::FAISS)?;
    let printed = process::run(script.args(&files).args([DIMS, K, runs].map(|it| it.to_string())))?;
    let peer: Peer = serde_json::from_slice(&printed)?;

    let (vectors, queries) = (load(&files[0])?, load(&files[1])?);
    let queries: Vec<_> = queries.chunks(DIMS).map(|vector| Query::new(vector, K)).collect();
    let (building, index) = best(runs, || build(&vectors, 0))?;
    let index = open(&index)?;
    let (one_core, _) = best(runs, || Ok(index.search_batch(&queries, 1)))?;
    let (all_cores, _) = best(runs, || Ok(index.search_batch(&queries, 0)))?;
    let part_len = count.div_ceil(PARTS);
    let parts =
        vectors.chunks(part_len * DIMS).enumerate().map(|(at, part)| build(part, at * part_len));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    let (merging, merged) = best(runs, || merge(&parts))?;

    let recall = |index: &VectorIndex| {
        let results = index.search_batch(&queries, 0);
        let ids = results.iter().map(|found| found.iter().map(|it| it.doc.0.into()).collect());
        peer.recall(&ids.collect::<Vec<_>>())
    };
    let (ours, theirs, each) = (recall(&index), peer.recall(&peer.found), 1.0 / QUERIES as f64);
    let mut table = format!(
        "{count} vectors of {DIMS} dimensions, beside faiss-cpu {}. Recall is of the best {K}.\n\n\
         | Work | zap | Peer | Speed | Recall | FAISS's recall | Target | Met |\n\
         |---|--:|--:|--:|--:|--:|---|---|\n",
        peer.version
    );
    let merged = recall(&open(&merged)?);
    for (label, seconds, peer_seconds, target, recall) in [
        ("A query, on one core", one_core * each, peer.one_core * each, 1.0, ours),
        ("A query, in a batch on all cores", all_cores * each, peer.all_cores * each, 1.0, ours),
        ("Build", building, peer.building, 1.0, ours),
        ("Merge ten, beside FAISS building anew", merging, peer.building, 3.0, merged),
        ("Merge ten, beside zap building anew", merging, building, 3.0, merged),
    ] {
        let speed = peer_seconds / seconds;
        let cells = [
            label.to_owned(),
            report::duration(seconds),
            report::duration(peer_seconds),
            format!("{speed:.1}x"),
            format!("{recall:.3}"),
            format!("{theirs:.3}"),
        ];
        let targets =
            [(format!("{target}x"), speed >= target), ("recall".into(), recall >= theirs)];
        table += &report::line(&cells, &targets);
    }
    Ok(table)
}

/// The file of the embeddings of `count` entries, which is made once and kept. They are spread
/// over the corpus's even entries, or with a `parity` of 1 over its odd ones.
fn embed(name: &str, count: usize, parity: usize) -> Result<PathBuf> {
    let directory = workspace::root().join("target/embeddings");
    let path = directory.join(format!("{name}-{count}.f32"));
    if !path.exists() {
        let entries: Vec<_> =
            corpus::read(usize::MAX)?.into_iter().skip(parity).step_by(2).collect();
        ensure!(count <= entries.len(), "--records can be at most {}", entries.len());
        let texts: Vec<_> =
            (0..count).map(|at| &entries[at * entries.len() / count].body[..]).collect();
        let text_file = path.with_extension("txt");
        fs::create_dir_all(&directory)?;
        fs::write(&text_file, texts.join("\n"))?;
        eprintln!("embedding {count} {name}, which {} then keeps", directory.display());
        let packages = ["huggingface_hub", "numpy", "onnxruntime", "tokenizers~=1.0"];
        process::run(python::script("embed.py", &packages)?.arg(text_file).arg(&path))?;
    }
    Ok(path)
}

fn load(path: &Path) -> Result<Vec<f32>> {
    Ok(fs::read(path)?.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
}

/// The least time that `work` takes, and its result.
fn best<T>(runs: usize, work: impl Fn() -> Result<T>) -> Result<(f64, T)> {
    let timed = |_| {
        let start = Instant::now();
        work().map(|result| (start.elapsed().as_secs_f64(), result))
    };
    let all = (0..runs).map(timed).collect::<Result<Vec<_>>>()?;
    all.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).context("there was no run")
}

fn builder<'a>() -> Builder<'a> {
    Builder::new(Spec::new(DIMS, Metric::InnerProduct))
}

fn finish(builder: Builder<'_>) -> Result<Bytes> {
    Ok(builder.finish(Layout::Positions).context("there are no vectors")?.into())
}

fn build(vectors: &[f32], first_doc: usize) -> Result<Bytes> {
    let mut builder = builder();
    for (vector, doc) in vectors.chunks(DIMS).zip(first_doc as u32..) {
        builder.add(DocNum(doc), vector)?;
    }
    finish(builder)
}

fn merge(parts: &[Bytes]) -> Result<Bytes> {
    let (parts, mut builder) = (parts.iter().map(open).collect::<Result<Vec<_>>>()?, builder());
    parts.iter().try_for_each(|part| builder.add_index(part, Some))?;
    finish(builder)
}

fn open(section: &Bytes) -> Result<VectorIndex> {
    Ok(VectorIndex::read(section, 0, Layout::Positions, u32::MAX)?)
}
