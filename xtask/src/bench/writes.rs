//! Builds and merges. Each is timed as a whole program, from its input to a synced file.

use std::fs;
use std::io;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;
use zap::Segment;

use super::report::{Figures, Outcome};
use super::setup::{self, Setup};
use super::usage::{self, Usage};
use super::{content, corpus};
use crate::workspace;

/// Go builds one segment of everything, or segments of this many records on all cores and merges them.
const GO_WAYS: [&str; 2] = ["-batch=0", "-batch=250"];
const LEAN_MAPPING: &str = "xtask/src/bench/lean.mapping.json";

pub(super) fn build(setup: &Setup, is_lean: bool) -> Result<Outcome> {
    let lean = workspace::root().join(LEAN_MAPPING);
    let outcome = build_under(setup, is_lean.then_some(&lean), &setup.records(1)?)?;
    Ok(Outcome { tantivy: is_lean.then(|| build_with_tantivy(setup)).transpose()?, ..outcome })
}

/// Builds under the lean mapping, with `analyzer` in place of the standard one.
pub(super) fn build_analysed(setup: &Setup, analyzer: &str, records: &Path) -> Result<Outcome> {
    let mut mapping: Value = fs::read_to_string(workspace::root().join(LEAN_MAPPING))?.parse()?;
    mapping["default_analyzer"] = analyzer.into();
    let path = setup.vacant("analysed.mapping.json")?;
    fs::write(&path, mapping.to_string())?;
    build_under(setup, Some(&path), records)
}

fn build_under(setup: &Setup, mapping: Option<&Path>, records: &Path) -> Result<Outcome> {
    let with_arguments = |mut command: Command, out: &Path| {
        if let Some(mapping) = mapping {
            command.arg("--mapping").arg(mapping);
        }
        command.arg("-o").arg(out).arg(records);
        command
    };
    let [ours, theirs] = [setup.vacant("ours.zap")?, setup.vacant("go.zap")?];
    let zap = fastest(setup, &ours, vec![with_arguments(setup.zap("build"), &ours)])?;
    let ways = GO_WAYS.map(|way| {
        let mut command = setup.go("build");
        command.arg(way);
        with_arguments(command, &theirs)
    });
    let go = fastest(setup, &theirs, ways.into())?;
    content::check_same(&ours, &theirs)?;
    Ok(Outcome { zap, go, tantivy: None })
}

/// Tantivy indexes on one thread, or on all and then merges.
fn build_with_tantivy(setup: &Setup) -> Result<Figures> {
    let (index, cores) = (setup.vacant("tantivy")?, std::thread::available_parallelism()?.get());
    let ways = vec![tantivy_build(setup, 1, &index)?, tantivy_build(setup, cores, &index)?];
    let (usage, size) = run_fastest(setup, &index, ways)?;
    let documents: usize = serde_json::from_slice(&usage.output)?;
    ensure!(documents == setup.entries.len(), "tantivy indexed {documents} documents");
    Ok(Figures::of_program(&usage, Some(size)))
}

fn tantivy_build(setup: &Setup, threads: usize, index: &Path) -> Result<Command> {
    let mut command = setup.tantivy("build")?;
    command.arg(setup.records(1)?).arg(threads.to_string()).arg(index);
    Ok(command)
}

pub(super) fn merge(setup: &Setup, is_deleting: bool) -> Result<Outcome> {
    let parts = setup.parts(1)?;
    let [ours, theirs] = [setup.vacant("ours.zap")?, setup.vacant("go.zap")?];
    let (mut zap, mut go) = (setup.zap("merge"), setup.go("merge"));
    if is_deleting {
        let (mut ids, mut numbers, mut first) = (String::new(), Vec::new(), 0);
        for part in &parts {
            let count = Segment::open(part)?.doc_count() as usize;
            let deleted: Vec<_> = (0..count).filter(|doc| (first + doc) % 10 == 0).collect();
            ids.extend(deleted.iter().map(|doc| corpus::id(first + doc) + "\n"));
            numbers.push(deleted);
            first += count;
        }
        zap.arg("--delete-ids").arg(setup.file("ids.txt", |path| Ok(fs::write(path, ids)?))?);
        go.arg("-delete").arg(serde_json::to_string(&numbers)?);
    }
    zap.arg("-o").arg(&ours).args(&parts);
    go.arg("-o").arg(&theirs).args(&parts);
    let (zap, go) = (fastest(setup, &ours, vec![zap])?, fastest(setup, &theirs, vec![go])?);
    content::check_same(&ours, &theirs)?;
    Ok(Outcome { zap, go, tantivy: None })
}

fn fastest(setup: &Setup, out: &Path, ways: Vec<Command>) -> Result<Figures> {
    run_fastest(setup, out, ways).map(|(usage, size)| Figures::of_program(&usage, Some(size)))
}

/// Tries each way of writing `out` once and repeats the fastest. Also returns the size of `out`.
pub(super) fn run_fastest(setup: &Setup, out: &Path, ways: Vec<Command>) -> Result<(Usage, u64)> {
    let run = |way: &mut Command| setup::remove(out).and_then(|()| usage::measure(way));
    let mut tried = Vec::new();
    for mut way in ways {
        tried.push((run(&mut way)?, way));
    }
    tried.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
    let (first, mut way) = tried.swap_remove(0);
    let mut runs = vec![first];
    for _ in 1..setup.runs {
        runs.push(run(&mut way)?);
    }
    Ok((usage::median(runs), size(out)?))
}

fn size(path: &Path) -> io::Result<u64> {
    if path.is_dir() {
        fs::read_dir(path)?.map(|entry| size(&entry?.path())).sum()
    } else {
        fs::metadata(path).map(|metadata| metadata.len())
    }
}
