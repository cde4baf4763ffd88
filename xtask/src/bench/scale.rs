//! Time and heap at one and at ten times the corpus, and at two sizes of each awkward shape.

mod shapes;

use anyhow::{Result, ensure};
use zap::Segment;

use super::report::{self, duration, memory};
use super::setup::Setup;
use super::usage::{self, Usage};
use super::{content, writes};

const COPIES: usize = 10;
const BUDGET: &str = "256MiB";
const MOST_TIMES: f64 = 13.0;
const MOST_HEAP: u64 = 400 << 20;

pub(super) fn table(setup: &Setup) -> Result<String> {
    let labels =
        [format!("Build, `--memory {BUDGET}`"), "Merge ten segments".into(), "Verify".into()];
    let mut table = "| Work | One copy | Ten copies | Times as long | Target | Met |\n".to_owned()
        + "|---|---|---|--:|---|---|\n";
    for ((label, one), ten) in
        labels.into_iter().zip(measure(setup, 1)?).zip(measure(setup, COPIES)?)
    {
        table += &line(label, [&one, &ten], MOST_HEAP);
    }
    Ok(table + &shapes::lines(setup)?)
}

fn line(label: String, [one, ten]: [&Usage; 2], most_heap: u64) -> String {
    let cell = |usage: &Usage| format!("{}, {}", duration(usage.seconds), memory(usage.heap));
    let times = ten.seconds / one.seconds;
    let targets = [
        (format!("{MOST_TIMES} times"), times <= MOST_TIMES),
        (memory(most_heap), (1..=most_heap).contains(&ten.heap)),
    ];
    report::line(&[label, cell(one), cell(ten), format!("{times:.1}")], &targets)
}

fn measure(setup: &Setup, copies: usize) -> Result<[Usage; 3]> {
    let [built, merged] = [setup.vacant("built.zap")?, setup.vacant("merged.zap")?];
    let (mut build, mut merge) = (setup.zap("build"), setup.zap("merge"));
    build.arg(setup.records(copies)?).args(["--memory", BUDGET, "-o"]).arg(&built);
    merge.args(setup.parts(copies)?).arg("-o").arg(&merged);
    let (build, _) = writes::run_fastest(setup, &built, vec![build])?;
    let (merge, _) = writes::run_fastest(setup, &merged, vec![merge])?;
    let verify = usage::measure_often(setup.zap("verify").arg(&built), setup.runs)?;

    let count = Segment::open(&built)?.doc_count() as usize;
    ensure!(count == copies * setup.entries.len(), "the build has {count} documents");
    content::check_same(&built, &merged)?;
    Ok([build, merge, verify])
}
