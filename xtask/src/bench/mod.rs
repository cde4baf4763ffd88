//! `cargo xtask bench`: us, Go and tantivy on the same work, with the results checked.

mod chart;
mod commits;
mod content;
mod corpus;
mod huge;
mod queries;
mod reading;
mod reads;
mod report;
mod rows;
mod scale;
mod search;
mod setup;
mod usage;
mod vectors;
mod writes;

use std::fs;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

pub(crate) use self::commits::Committing;
pub(crate) use self::queries::queries;
pub(crate) use self::reading::Reading;
use self::report::{Figures, Outcome, Summary};
pub(crate) use self::rows::Row;
pub(crate) use self::search::Answer;
pub(crate) use self::setup::Setup;
use crate::workspace;

/// The whole runs that a published table is the median of.
const PUBLISHED_RUNS: usize = 3;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// What to measure. The default is every comparison with Go.
    rows: Vec<Row>,
    /// Use only the first N records of the corpus.
    #[arg(long, value_name = "N", conflicts_with = "publish")]
    records: Option<usize>,
    /// Run each program this often. Of whole programs the median counts, and of reads the best.
    #[arg(long, value_name = "N", default_value_t = 3)]
    runs: usize,
    /// Make the table three times, and write the medians into docs/performance.md and its chart.
    #[arg(long)]
    publish: bool,
    /// Leave the corpus and the segments under target/, for profiling.
    #[arg(long)]
    keep: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    ensure!(!cfg!(debug_assertions), "benchmarks need a release build: use `cargo xtask bench`");
    let comparisons =
        |rows: &[Row]| Vec::from_iter(rows.iter().copied().filter(|row| row.goal().is_some()));
    let all = comparisons(Row::value_variants());
    let chosen = if options.rows.is_empty() { all.clone() } else { comparisons(&options.rows) };
    let is_whole = chosen.is_empty() || chosen == all;
    ensure!(is_whole || !options.publish, "--publish needs the whole table: name none of its rows");

    if options.rows.contains(&Row::Vectors) {
        let table = vectors::table(options.records, options.runs)?;
        print!("{table}");
        if options.publish {
            report::publish(&Row::Vectors.name(), &table)?;
        }
        // It needs none of the programs that the other rows compile.
        if options.rows.len() == 1 {
            return report::hardware().map(|hardware| println!("\n{hardware}"));
        }
    }

    let mut setup = Setup::new("bench", options.records)?;
    (setup.runs, setup.keep) = (options.runs, options.keep);
    if !chosen.is_empty() {
        compare_all(&setup, &chosen, options.publish)?;
    }
    for &row in &options.rows {
        let text = match row {
            Row::Scale => scale::table(&setup)?,
            Row::Huge => huge::summary(&setup)?,
            _ => continue,
        };
        print!("\n{text}");
        if options.publish {
            report::publish(&row.name(), &text)?;
        }
    }
    println!("\n{}", report::hardware()?);
    Ok(())
}

/// Prints each line as soon as it is known. A missed target is shown, but is not an error.
fn compare_all(setup: &Setup, rows: &[Row], publish: bool) -> Result<()> {
    let goals = Vec::from_iter(rows.iter().filter_map(|&row| Some((row, row.goal()?))));
    let (mut outcomes, mut appendices) = (vec![Vec::new(); goals.len()], Vec::new());
    for _ in 0..if publish { PUBLISHED_RUNS } else { 1 } {
        let mut appendix = String::new();
        print!("{}", Summary::HEADING);
        for ((row, goal), outcomes) in goals.iter().zip(&mut outcomes) {
            let outcome = compare(setup, *row, &mut appendix)
                .with_context(|| format!("in the row {}", row.name()))?;
            print!("{}", Summary::of(&[outcome]).line(goal));
            outcomes.push(outcome);
        }
        print!("{appendix}");
        appendices.push(appendix);
    }
    if publish {
        let summaries = goals.iter().zip(&outcomes).map(|(it, runs)| (it.1, Summary::of(runs)));
        let summaries = Vec::from_iter(summaries);
        let mut table = Summary::HEADING.to_owned();
        table.extend(summaries.iter().map(|(goal, summary)| summary.line(goal)));
        table.extend(appendices.pop());
        report::publish("comparison", &table)?;
        fs::write(workspace::root().join("docs/performance.svg"), chart::draw(&summaries))?;
    }
    Ok(())
}

/// A row that measures more than its line can show adds a table to `appendix`.
fn compare(setup: &Setup, row: Row, appendix: &mut String) -> Result<Outcome> {
    match row {
        Row::BuildLean | Row::Build => writes::build(setup, row == Row::BuildLean),
        Row::BuildEn => writes::build_analysed(setup, "en", &setup.records(1)?),
        Row::BuildDe => writes::build_analysed(setup, "de", &setup.fortunes(corpus::GERMAN)?),
        Row::BuildCjk => writes::build_analysed(setup, "cjk", &setup.fortunes(corpus::CHINESE)?),
        Row::Merge | Row::MergeDeleting => writes::merge(setup, row == Row::MergeDeleting),
        Row::CommitBatches => commits::in_batches(setup),
        Row::CommitSingles => {
            let (outcome, ageing) = commits::singly(setup)?;
            appendix.extend(["\n", &ageing]);
            Ok(outcome)
        }
        Row::Verify => reads::compare_verify(setup),
        _ => in_turns(setup, || match row.search() {
            Some(search) => search::compare(setup, row, search),
            None => reads::compare(setup, row),
        }),
    }
}

/// Keeps each program's best of several turns. Reads are so short that one busy moment of the
/// machine could spoil all rounds of a turn.
fn in_turns(setup: &Setup, turn: impl Fn() -> Result<Outcome>) -> Result<Outcome> {
    let faster = |a: Figures, b: Figures| if a.seconds <= b.seconds { a } else { b };
    (1..setup.runs).try_fold(turn()?, |best, _| {
        let next = turn()?;
        let tantivy = best.tantivy.zip(next.tantivy).map(|(a, b)| faster(a, b));
        Ok(Outcome { zap: faster(best.zap, next.zap), go: faster(best.go, next.go), tantivy })
    })
}
