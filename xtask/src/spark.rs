//! `cargo xtask spark`: builds an index on a local Spark cluster, and has Go search it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::bench::{Answer, Row, Setup, queries};
use crate::{process, workspace};

const EXECUTORS: usize = 2;
const PARTITIONS: usize = 6;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A Python virtual environment that has pyspark [default: target/spark-venv]
    #[arg(long, value_name = "DIRECTORY")]
    venv: Option<PathBuf>,
    /// Use only the first N records of the corpus.
    #[arg(long, value_name = "N")]
    records: Option<usize>,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let venv = options.venv.clone().unwrap_or_else(|| workspace::root().join("target/spark-venv"));
    let (programs, shown) = (std::path::absolute(&venv)?.join("bin"), venv.display());
    ensure!(
        programs.join("spark-submit").exists(),
        "Spark is missing. Install Java 17 or newer, and then:\n  \
         python3 -m venv {shown}\n  {shown}/bin/pip install pyspark"
    );
    let setup = Setup::new("spark", options.records)?;
    check_small_jobs(&setup, &programs)?;

    let (shards, index) = (setup.vacant("shards")?, setup.vacant("joined.bleve")?);
    let killer = install_killer(&setup)?;
    let cluster = format!("local-cluster[{EXECUTORS},1,1024]");
    let mut submit = submit(&programs, &cluster, &setup.vacant("local")?)?;
    submit.arg(setup.records(1)?).arg(format!("--partitions={PARTITIONS}"));
    submit.arg("--zap").arg(&killer).arg("--shards").arg(&shards).arg("-o").arg(&index);

    let start = Instant::now();
    let ended = finish(&mut submit);
    // The killed worker's build waits for this file, which a failed job never makes.
    fs::write(killer.with_file_name("tasks-ended"), "")?;
    let (code, log) = ended?;
    ensure!(code == Some(0), "the job failed:\n{log}");
    ensure!(
        log.contains("Lost task") && killer.with_file_name("orphan-published").exists(),
        "no worker was killed:\n{log}"
    );
    let (executors, shards) = (executors_in(&log), fs::read_dir(shards)?.count());
    ensure!(executors == EXECUTORS, "{executors} executors finished tasks:\n{log}");
    let records = setup.entries.len();
    println!(
        "{executors} executors built {shards} shards of {records} records in {:.1?}, one of them \
         cut short by a killed worker",
        start.elapsed()
    );

    process::run(setup.zap("verify").arg(&index))?;
    let info: Value =
        serde_json::from_slice(&process::run(setup.zap("info").arg("--json").arg(&index))?)?;
    ensure!(info["documents"] == records, "the index has {} documents", info["documents"]);
    let (count, hits) = search_like_one_build(&setup, &index)?;
    println!(
        "Go answers {count} queries, with {hits} hits, as it does from a build on one machine"
    );
    Ok(())
}

/// Runs the job on inputs of which it must warn, or which it must refuse.
fn check_small_jobs(setup: &Setup, programs: &Path) -> Result<()> {
    let run = |records: &[u8], index: &Path, is_built: bool, message: &str| {
        let (input, existed) = (setup.vacant("small.jsonl")?, index.exists());
        fs::write(&input, records)?;
        let mut submit = submit(programs, "local[1]", &setup.vacant("local")?)?;
        submit.arg(input).arg("--zap").arg(workspace::executable("zap")?);
        submit.arg("--shards").arg(setup.vacant("shards")?).arg("-o").arg(index);
        let (code, log) = finish(&mut submit)?;
        let label = if is_built { "warning: " } else { "error: " };
        ensure!(
            code == Some(if is_built { 0 } else { 2 })
                && index.exists() == (is_built || existed)
                && log.lines().any(|line| line.starts_with(label) && line.contains(message)),
            "expected {label}{message}, but the job ended with {code:?}:\n{log}"
        );
        println!("A small job says: {message}");
        Ok(())
    };
    let index = setup.vacant("small.bleve")?;
    run(b"{\"_id\":\"caf\xe9\"}\n{\"_id\":\"caf\xe8\"}\n", &index, false, "not UTF-8")?;
    run(b"{\"title\":\"Emma\"}\n", &index, false, "has no id")?;
    run(b"\n", &index, false, "no records")?;
    // Neither a repeated id nor a replacement character that the file really holds is an error.
    let rounded = "{\"_id\":\"\u{fffd}\",\"n\":9007199254740993}\n".repeat(2);
    run(rounded.as_bytes(), &index, true, "rounded")?;
    run(rounded.as_bytes(), &index, false, "exists")
}

/// Sets up a stand-in for `zap` that kills one worker, and returns its path.
fn install_killer(setup: &Setup) -> Result<PathBuf> {
    let directory = setup.vacant("killer")?;
    let script = directory.join("kill_worker.sh");
    fs::create_dir(&directory)?;
    fs::copy(workspace::executable("zap")?, directory.join("zap"))?;
    fs::copy(workspace::root().join("xtask/spark/kill_worker.sh"), &script)?;
    Ok(script)
}

/// The job's exit code and all that it printed. Spark sends Python's messages to standard output.
fn finish(submit: &mut Command) -> Result<(Option<i32>, String)> {
    let output = submit.output().with_context(|| format!("cannot start {submit:?}"))?;
    let log = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    Ok((output.status.code(), log))
}

/// Runs the job on a `master` that listens only on the loopback address, as do its workers.
fn submit(programs: &Path, master: &str, local_directory: &Path) -> Result<Command> {
    let path = env::var_os("PATH").unwrap_or_default();
    let mut command = Command::new(programs.join("spark-submit"));
    command.env(
        "PATH",
        env::join_paths([programs.into()].into_iter().chain(env::split_paths(&path)))?,
    );
    command.envs([("SPARK_LOCAL_IP", "127.0.0.1"), ("SPARK_LOCAL_HOSTNAME", "127.0.0.1")]);
    command.env("SPARK_LOCAL_DIRS", local_directory);
    command.args(["--master", master]);
    for setting in [
        "spark.ui.enabled=false",
        // No task starts until every executor is there to take its share.
        "spark.scheduler.minRegisteredResourcesRatio=1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime=300s",
        &format!("spark.cores.max={EXECUTORS}"),
    ] {
        command.args(["--conf", setting]);
    }
    command.arg(workspace::root().join("xtask/spark/build_index.py"));
    Ok(command)
}

/// How many executors Spark's log says have finished a task.
fn executors_in(log: &str) -> usize {
    let finished = log.lines().filter(|line| line.contains("Finished task"));
    let executors = finished.filter_map(|line| line.split_once("(executor ")?.1.split(')').next());
    BTreeSet::from_iter(executors).len()
}

/// Returns the number of queries and of their hits.
fn search_like_one_build(setup: &Setup, joined: &Path) -> Result<(usize, u64)> {
    let (mut count, mut hits) = (0, 0);
    for row in [Row::SearchTerm, Row::SearchAnd, Row::SearchOr, Row::SearchPhrase] {
        let queries = queries(setup, row)?;
        let search = |index: &Path| {
            Answer::read_all(&process::run(setup.go("search").arg(index).arg(&queries))?)
        };
        let answers = search(joined)?;
        Answer::check_same(&answers, &search(&setup.index()?)?)?;
        count += answers.len();
        hits += answers.iter().map(|answer| answer.total).sum::<u64>();
    }
    ensure!(hits > 0, "no query found anything");
    Ok((count, hits))
}
