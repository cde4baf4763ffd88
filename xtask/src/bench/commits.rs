//! Keeping an index up to date: durable commits of many records, and of one.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use zap::{Index, Mapping};

use super::report::{self, Figures, Outcome};
use super::setup::{self, Setup};
use super::usage::{self, Usage};
use super::{corpus, writes};
use crate::{process, workspace};

const BATCH: usize = 1000;
/// How many commits of one record we make. The figure is per commit, and the peers make a tenth.
const SINGLES: usize = 10_000;
const MOST_SEGMENTS: usize = 40;
const QUERIES: &str = "body:whale\nbody:webster\nbody:\"small quantity\"\nword:abandon\n";

/// Our side: an application that adds JSON Lines to an index, which it creates if need be.
#[derive(clap::Args)]
pub(crate) struct Committing {
    #[arg(long)]
    mapping: PathBuf,
    #[arg(long)]
    batch: usize,
    #[arg(short)]
    out: PathBuf,
    records: PathBuf,
}

/// What each program prints.
#[derive(Default, Deserialize, Serialize)]
struct Log {
    /// The documents in the index at the end.
    documents: usize,
    /// What each commit took, with the adding of its records.
    seconds: Vec<f64>,
    /// The segment files after each commit. Only we count them.
    #[serde(default)]
    segments: Vec<usize>,
}

impl Committing {
    pub(crate) fn run(&self) -> Result<()> {
        #[derive(Deserialize)]
        struct Named<'a> {
            #[serde(rename = "_id")]
            id: &'a str,
        }
        let text = fs::read_to_string(&self.records)?;
        let index = if self.out.exists() {
            Index::open(&self.out)?
        } else {
            Index::create(&self.out, &Mapping::from_json(&fs::read(&self.mapping)?)?)?
        };
        let (mut writer, mut log) = (index.writer()?, Log::default());
        for lines in Vec::from_iter(text.lines()).chunks(self.batch) {
            let start = Instant::now();
            for line in lines {
                writer.add_json(serde_json::from_str::<Named>(line)?.id, line)?;
            }
            writer.commit()?;
            log.seconds.push(start.elapsed().as_secs_f64());
            // The only other file there is root.bolt.
            log.segments.push(fs::read_dir(self.out.join("store"))?.count() - 1);
        }
        log.documents = index.searcher()?.doc_count()? as usize;
        println!("{}", serde_json::to_string(&log)?);
        Ok(())
    }
}

#[derive(Clone, Copy, Debug)]
enum Program {
    Zap,
    Go,
    Tantivy,
}

impl Program {
    fn command(self, setup: &Setup, records: &Path, batch: usize, index: &Path) -> Result<Command> {
        let mut command = match self {
            Self::Zap => setup::command(&std::env::current_exe()?, "bench-commit"),
            Self::Go => setup.go("commits"),
            Self::Tantivy => {
                let mut command = setup.tantivy("commits")?;
                command.arg(records).arg(batch.to_string()).arg(index);
                return Ok(command);
            }
        };
        command.arg("--mapping").arg(workspace::root().join("xtask/src/bench/lean.mapping.json"));
        command.arg(format!("--batch={batch}")).arg("-o").arg(index).arg(records);
        Ok(command)
    }

    fn index_name(self) -> String {
        format!("commits-{self:?}").to_lowercase()
    }

    /// Times the whole program as it fills a new index with the corpus.
    fn fill(self, setup: &Setup) -> Result<(Figures, PathBuf)> {
        let index = setup.vacant(&self.index_name())?;
        let command = self.command(setup, &setup.records(1)?, BATCH, &index)?;
        let (usage, _) = writes::run_fastest(setup, &index, vec![command])?;
        self.log(&usage, setup.entries.len())?;
        Ok((Figures::of_program(&usage, None), index))
    }

    /// Times `count` commits of one new record each, into the index that the program has filled.
    fn add_singly(self, setup: &Setup, count: usize) -> Result<(Figures, Log)> {
        let index = setup.file(&self.index_name(), |index| {
            process::run(&mut self.command(setup, &setup.records(1)?, BATCH, index)?).map(drop)
        })?;
        let (records, first) = (setup.vacant("singles.jsonl")?, setup.entries.len());
        // Every tenth of the run gets the same records, so that its first and last compare.
        let tenth = singles(setup) / 10;
        let entries = setup.entries.iter().step_by(first / tenth).take(tenth).cycle();
        corpus::save((first..).zip(entries).take(count), &records)?;
        let usage = usage::measure(&mut self.command(setup, &records, 1, &index)?)?;
        let log = self.log(&usage, first + count)?;
        Ok((Figures { seconds: mean(&log.seconds), memory: usage.resident, size: None }, log))
    }

    fn log(self, usage: &Usage, documents: usize) -> Result<Log> {
        let log: Log = serde_json::from_slice(&usage.output)?;
        ensure!(log.documents == documents, "{self:?} has {} of {documents}", log.documents);
        Ok(log)
    }
}

pub(super) fn in_batches(setup: &Setup) -> Result<Outcome> {
    let ((zap, ours), (go, theirs)) = (Program::Zap.fill(setup)?, Program::Go.fill(setup)?);
    let queries = setup.file("commit-queries.txt", |path| Ok(fs::write(path, QUERIES)?))?;
    let hits = |index: &Path| -> Result<Vec<serde_json::Value>> {
        let printed = process::run(setup.go("search").arg(index).arg(&queries))?;
        Ok(serde_json::Deserializer::from_slice(&printed).into_iter().collect::<Result<_, _>>()?)
    };
    let found = hits(&theirs)?;
    ensure!(found.iter().any(|answer| answer["total"].as_u64() > Some(0)), "Go finds nothing");
    ensure!(hits(&ours)? == found, "Go finds other hits in our index than in its own");
    Ok(Outcome { zap, go, tantivy: Some(Program::Tantivy.fill(setup)?.0) })
}

/// Also returns a table of how the index bears so many commits.
pub(super) fn singly(setup: &Setup) -> Result<(Outcome, String)> {
    let count = singles(setup);
    ensure!(count > 0, "this row needs at least 10 records");
    let (zap, log) = Program::Zap.add_singly(setup, count)?;
    let go = Program::Go.add_singly(setup, count / 10)?.0;
    let tantivy = Some(Program::Tantivy.add_singly(setup, count / 10)?.0);
    Ok((Outcome { zap, go, tantivy }, ageing(&log)))
}

fn singles(setup: &Setup) -> usize {
    SINGLES.min(setup.entries.len()) / 10 * 10
}

fn ageing(log: &Log) -> String {
    let (count, tenth) = (log.seconds.len(), log.seconds.len() / 10);
    let (first, last) = (mean(&log.seconds[..tenth]), mean(&log.seconds[count - tenth..]));
    let most = log.segments.iter().copied().max().unwrap_or(0);
    let cells = [
        count.to_string(),
        log.segments[count - 1].to_string(),
        most.to_string(),
        report::duration(first),
        report::duration(last),
    ];
    let targets = [
        (format!("{MOST_SEGMENTS} segments"), most <= MOST_SEGMENTS),
        ("as fast at the end".into(), last <= first),
    ];
    "| Commits of one record | Segments left | Most at any time | First tenth, each | Last tenth, each \
     | Target | Met |\n|--:|--:|--:|---|---|---|---|\n"
        .to_owned()
        + &report::line(&cells, &targets)
}

fn mean(seconds: &[f64]) -> f64 {
    seconds.iter().sum::<f64>() / seconds.len() as f64
}
