//! `cargo xtask fuzz`: the targets in `xtask/fuzz`, under libFuzzer, with the stable compiler.

mod seeds;

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::{process, workspace};

/// The instrumentation that tells libFuzzer which branches and comparisons an input reaches.
const COVERAGE_FLAGS: &str = "-Cpasses=sancov-module \
    -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
    -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// What to fuzz, one after another. The default is everything.
    targets: Vec<Target>,
    /// How long to run each target.
    #[arg(long, default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
    /// Run the target on this one input, such as a finding, and show what happens.
    #[arg(long, value_name = "FILE", requires = "targets")]
    replay: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Target {
    /// A ZAP segment: reading, verifying, merging and repairing.
    Segment,
    /// A term dictionary, and patterns to search it with.
    Dictionary,
    /// A vector section: reading, searching, salvaging and merging.
    Vectors,
    /// A bolt file.
    Bolt,
    /// A bolt segment.
    BoltSegment,
    /// M3's data and index files.
    M3,
    /// A seq-db fraction.
    Seqdb,
    /// An index's index_meta.json and root.bolt.
    Index,
    /// The store of an upside_down index.
    UpsideDown,
    /// A query string, and the search for it.
    Query,
    /// A JSON search request, and the answer to it.
    Request,
    /// A mapping.
    Mapping,
    /// JSON records, through the mapper and the analyzers.
    Record,
    /// The files that `zap build` reads: JSON, CSV and TSV, in any encoding.
    Input,
}

/// Fuzzes each target until its time is up or it has a finding, and carries on with the next.
pub(crate) fn run(options: &Options) -> Result<()> {
    let targets =
        if options.targets.is_empty() { Target::value_variants() } else { &options.targets };
    let mut failed = Vec::new();
    for &target in targets {
        let name = target.to_possible_value().expect("none is hidden").get_name().to_owned();
        let mut fuzzer = Command::new(compile(&name)?);
        fuzzer.args(["-timeout=10", "-rss_limit_mb=1024"]);
        let passed = match &options.replay {
            Some(input) => fuzzer.arg(input).status()?.success(),
            None => fuzz(fuzzer, target, &name, options.seconds)?,
        };
        if !passed {
            failed.push(name);
        }
    }
    ensure!(failed.is_empty(), "these targets have findings: {}", failed.join(", "));
    Ok(())
}

fn directory() -> PathBuf {
    workspace::root().join("target/fuzz")
}

/// Naming a platform keeps the instrumentation out of build scripts and macros.
fn compile(name: &str) -> Result<PathBuf> {
    let host = process::run(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let (host, build) = (str::from_utf8(&host)?.trim(), directory().join("build"));
    let status = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .current_dir(workspace::root().join("xtask/fuzz"))
        .env("RUSTFLAGS", COVERAGE_FLAGS)
        .args(["build", "--bin", name, "--target", host, "--target-dir"])
        .arg(&build)
        .status()?;
    ensure!(status.success(), "cannot build the target {name}; libFuzzer needs a C++ compiler");
    Ok(build.join(host).join("debug").join(name))
}

/// The corpus stays, so each run goes on where the last one stopped. False if there is a finding.
fn fuzz(mut fuzzer: Command, target: Target, name: &str, seconds: u32) -> Result<bool> {
    let home = directory().join(name);
    let (corpus, log) = (home.join("corpus"), home.join("log"));
    fs::create_dir_all(&corpus)?;
    let seeds = seeds::of(target).with_context(|| format!("cannot make the seeds of {name}"))?;
    for (number, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed)?;
    }
    fuzzer.current_dir(&home).arg(format!("-max_total_time={seconds}"));
    let status =
        fuzzer.args(["-print_final_stats=1", "corpus"]).stderr(File::create(&log)?).status()?;

    let text = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
    let after = |label| text.lines().find_map(|line| Some(line.split_once(label)?.1.trim()));
    let executions = after("number_of_executed_units:").unwrap_or("an unknown number of");
    if status.success() {
        println!("{name}: no finding in {executions} executions");
    } else {
        println!("{name}: FAILED after {executions} executions; see {}", log.display());
        if let Some(input) = after("Test unit written to").map(Path::new).and_then(Path::file_name)
        {
            println!("    cargo xtask fuzz {name} --replay {}", home.join(input).display());
        }
    }
    Ok(status.success())
}
