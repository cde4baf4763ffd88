//! Inputs of shapes on which time or memory tends to grow faster than the input.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use zap::{Document, FieldOptions, Segment, SegmentBuilder, Version};

use super::COPIES;
use crate::bench::setup::{self, Setup};
use crate::bench::usage::{self, Usage};
use crate::process;

const BUDGET: &str = "32MiB";
/// Three times the budget.
const BUILD_HEAP: u64 = 96 << 20;
const HEAP_PER_VALUE: u64 = 1000;
const HEAP_PER_HIT: u64 = 300;
const MOST_RUNS: usize = 3;
const TERMS_PER_SEGMENT: usize = 10;

struct Shape {
    label: &'static str,
    /// The smaller of its two sizes.
    size: usize,
    /// The heap that it may take: so much, and so much more for each unit of its size.
    heap: (u64, u64),
    measure: fn(&Setup, usize) -> Result<Usage>,
}

const IN_BUDGET: (u64, u64) = (BUILD_HEAP, 0);
const BY_VALUE: (u64, u64) = (BUILD_HEAP, HEAP_PER_VALUE);
const BY_HIT: (u64, u64) = (0, HEAP_PER_HIT);

const SHAPES: [Shape; 12] = [
    Shape {
        label: "Build 6,000 records, each with a field of its own",
        size: 6_000,
        heap: IN_BUDGET,
        measure: |setup, size| build(setup, &sparse(setup, size)?, size),
    },
    Shape {
        label: "Verify those",
        size: 6_000,
        heap: IN_BUDGET,
        measure: |setup, size| {
            repeat(setup, setup.zap("verify").arg(segment(setup, &sparse(setup, size)?)?), None)
        },
    },
    Shape { label: "Merge those", size: 6_000, heap: IN_BUDGET, measure: merge_sparse },
    Shape {
        label: "Build 300,000 records of one term",
        size: 300_000,
        heap: IN_BUDGET,
        measure: |setup, size| build(setup, &tiny(setup, size)?, size),
    },
    Shape {
        label: "Add 300,000 records of one term, with random ids",
        size: 300_000,
        heap: IN_BUDGET,
        measure: add_random_ids,
    },
    Shape {
        label: "Build a record of 33,000 numbers",
        size: 33_000,
        heap: BY_VALUE,
        measure: |setup, size| build(setup, &arrays(setup, "numbers", 1, size, |at| json!(at))?, 1),
    },
    Shape {
        label: "Build a record of 33,000 strings",
        size: 33_000,
        heap: BY_VALUE,
        measure: |setup, size| {
            build(setup, &arrays(setup, "strings", 1, size, |at| json!(format!("w{at}")))?, 1)
        },
    },
    Shape {
        label: "Build 20 records of 1,000 numbers",
        size: 20,
        heap: (BUILD_HEAP + 1000 * HEAP_PER_VALUE, 0),
        measure: |setup, size| {
            build(setup, &arrays(setup, "rows", size, 1000, |at| json!(scramble(at) >> 12))?, size)
        },
    },
    Shape {
        label: "Print 100,000 hits, `--json`",
        size: 100_000,
        heap: BY_HIT,
        measure: print_hits,
    },
    Shape {
        label: "Print 100,000 hits of a JSON request",
        size: 100_000,
        heap: BY_HIT,
        measure: answer_request,
    },
    Shape {
        label: "A wildcard over 200 segments",
        size: 200,
        heap: IN_BUDGET,
        measure: |setup, size| search_segments(setup, size, "a:w*"),
    },
    Shape {
        label: "A regular expression over 200 segments",
        size: 200,
        heap: IN_BUDGET,
        measure: |setup, size| search_segments(setup, size, "a:/w[0-9]+x[0-9]/"),
    },
];

/// The table's lines. Each label has the smaller size.
pub(super) fn lines(setup: &Setup) -> Result<String> {
    let line = |Shape { label, size, heap, measure }: &Shape| {
        let (one, ten) = (measure(setup, *size)?, measure(setup, COPIES * size)?);
        let label = match label.split(' ').next() {
            Some("Build" | "Add") => format!("{label}, `--memory {BUDGET}`"),
            _ => (*label).to_owned(),
        };
        Ok(super::line(label, [&one, &ten], heap.0 + heap.1 * (COPIES * size) as u64))
    };
    SHAPES.iter().map(line).collect()
}

/// Runs `command` a few times, each without the `output` of the last.
fn repeat(setup: &Setup, command: &mut Command, output: Option<&Path>) -> Result<Usage> {
    let run = |_| output.map_or(Ok(()), setup::remove).and_then(|()| usage::measure(command));
    (0..setup.runs.clamp(1, MOST_RUNS)).map(run).collect::<Result<_>>().map(usage::median)
}

fn records(
    setup: &Setup,
    name: &str,
    count: usize,
    record: impl Fn(usize) -> Value,
) -> Result<PathBuf> {
    setup.file(&format!("{name}-{count}.jsonl"), |path| {
        let mut out = BufWriter::new(File::create(path)?);
        (0..count).try_for_each(|number| writeln!(out, "{}", record(number)))?;
        Ok(out.flush()?)
    })
}

fn sparse(setup: &Setup, count: usize) -> Result<PathBuf> {
    records(setup, "sparse", count, |number| json!({ format!("f{number}"): "x" }))
}

fn tiny(setup: &Setup, count: usize) -> Result<PathBuf> {
    records(setup, "tiny", count, |_| json!({ "a": "x" }))
}

fn arrays(
    setup: &Setup,
    name: &str,
    count: usize,
    len: usize,
    value: fn(usize) -> Value,
) -> Result<PathBuf> {
    let record =
        |number| json!({ "a": Vec::from_iter((number * len..(number + 1) * len).map(value)) });
    records(setup, &format!("{name}-{len}"), count, record)
}

/// Distinct numbers that look random.
fn scramble(number: usize) -> u64 {
    let mixed = (number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

fn build(setup: &Setup, records: &Path, count: usize) -> Result<Usage> {
    let (built, mut command) = (records.with_extension("zap"), setup.zap("build"));
    command.arg(records).args(["--memory", BUDGET, "-o"]).arg(&built);
    let usage = repeat(setup, &mut command, Some(&built))?;
    check_count(&built, count).map(|()| usage)
}

fn check_count(segment: &Path, count: usize) -> Result<()> {
    let found = Segment::open(segment)?.doc_count() as usize;
    ensure!(found == count, "{} has {found} documents, not {count}", segment.display());
    Ok(())
}

/// The segment of `records`, which an earlier row may have left.
fn segment(setup: &Setup, records: &Path) -> Result<PathBuf> {
    let path = records.with_extension("zap");
    if !path.exists() {
        process::run(setup.zap("build").arg(records).arg("-o").arg(&path))?;
    }
    Ok(path)
}

fn merge_sparse(setup: &Setup, count: usize) -> Result<Usage> {
    let (input, merged) = (segment(setup, &sparse(setup, count)?)?, setup.vacant("merged.zap")?);
    let usage = repeat(setup, setup.zap("merge").arg(input).arg("-o").arg(&merged), Some(&merged))?;
    check_count(&merged, count).map(|()| usage)
}

fn add_random_ids(setup: &Setup, count: usize) -> Result<Usage> {
    let record = |number| json!({ "_id": format!("{:016x}", scramble(number)), "a": "x" });
    let (added, index) = (records(setup, "ids", count, record)?, setup.vacant("added.bleve")?);
    process::run(setup.zap("build").arg(tiny(setup, 1)?).arg("-o").arg(&index))?;
    let usage = usage::measure(setup.zap("add").arg(&index).arg(added).args(["--memory", BUDGET]))?;
    let found = usage::measure(setup.zap("search").arg(&index).args(["a:x", "--json"]))?;
    let total = &serde_json::from_slice::<Value>(&found.output)?["total"];
    ensure!(*total == count + 1, "the index has {total} documents after adding {count}");
    Ok(usage)
}

fn print_hits(setup: &Setup, count: usize) -> Result<Usage> {
    let mut command = setup.zap("search");
    command.arg(segment(setup, &tiny(setup, 3 * count)?)?);
    search(setup, command.args(["a:x", "--json", "--limit", &count.to_string()]), count)
}

fn answer_request(setup: &Setup, count: usize) -> Result<Usage> {
    let (request, mut command) = (setup.vacant("request.json")?, setup.zap("search"));
    fs::write(
        &request,
        json!({ "query": { "term": "x", "field": "a" }, "size": count }).to_string(),
    )?;
    command.arg(segment(setup, &tiny(setup, 3 * count)?)?);
    search(setup, command.arg("--request").arg(request), count)
}

/// Searches segments that share no term, for all their terms.
fn search_segments(setup: &Setup, count: usize, query: &str) -> Result<Usage> {
    let index = setup.file(&format!("segments-{count}.bleve"), |index| {
        let mut join = setup.zap("join");
        for number in 0..count {
            let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
            for term in (0..TERMS_PER_SEGMENT).map(|nth| format!("w{number}x{nth}")) {
                let mut document = Document::new(&term);
                document.add_value("a", FieldOptions::INDEXED).token(&term, 1, 0..1);
                builder.add(&document)?;
            }
            builder.write_to(&mut bytes)?;
            let path = setup.vacant(&format!("s{number}.zap"))?;
            fs::write(&path, bytes)?;
            join.arg(path);
        }
        process::run(join.arg("-o").arg(index)).map(drop)
    })?;
    let (hits, mut command) = (count * TERMS_PER_SEGMENT, setup.zap("search"));
    search(setup, command.arg(index).args([query, "--json", "--limit", &hits.to_string()]), hits)
}

fn search(setup: &Setup, command: &mut Command, hits: usize) -> Result<Usage> {
    let usage = repeat(setup, command, None)?;
    let printed = str::from_utf8(&usage.output)?.matches("\"id\":").count();
    ensure!(printed == hits, "{command:?} printed {printed} hits, not {hits}");
    Ok(usage)
}
