//! `cargo xtask bench`: us, Go and tantivy on the same work, with the results checked.

mod chart;
mod content;
mod corpus;
mod huge;
mod reads;
mod report;
mod rows;
mod scale;
mod search;
mod setup;
mod usage;
mod writes;

use std::fs;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

pub(crate) use self::reads::Reading;
use self::report::{Figures, Outcome};
pub(crate) use self::rows::Row;
pub(crate) use self::search::{Answer, queries};
pub(crate) use self::setup::Setup;
use crate::workspace;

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
    /// Write the results into docs/performance.md, and draw its chart.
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
    let (mut table, mut results) = (Outcome::HEADING.to_owned(), Vec::new());
    print!("{table}");
    for (row, goal) in rows.iter().filter_map(|&row| Some((row, row.goal()?))) {
        let outcome = compare(setup, row).with_context(|| format!("in the row {}", row.name()))?;
        let line = outcome.line(&goal);
        print!("{line}");
        table += &line;
        results.push((goal, outcome));
    }
    if publish {
        report::publish("comparison", &table)?;
        fs::write(workspace::root().join("docs/performance.svg"), chart::draw(&results))?;
    }
    Ok(())
}

fn compare(setup: &Setup, row: Row) -> Result<Outcome> {
    match row {
        Row::BuildLean | Row::Build => writes::build(setup, row == Row::BuildLean),
        Row::Merge | Row::MergeDeleting => writes::merge(setup, row == Row::MergeDeleting),
        Row::SearchTerm | Row::SearchAnd | Row::SearchOr | Row::SearchPhrase => {
            in_turns(setup, || search::compare(setup, row))
        }
        Row::Verify => reads::compare_verify(setup),
        _ => in_turns(setup, || reads::compare(setup, row)),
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
