//! An export of an index that Bleve is writing to is always one whole snapshot.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Session;

const WINDOW: u64 = 30;
const STATES: usize = 300;
const MOST_EXPORTS: usize = 100 * STATES;

pub(super) fn check(session: &Session) -> Result<()> {
    let mut writer = Command::new(session.go.path())
        .current_dir(&session.directory)
        .args(["churn", &format!("-window={WINDOW}"), "busy"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut ready = String::new();
    BufReader::new(writer.stdout.take().expect("it is piped")).read_line(&mut ready)?;
    let outcome = watch(session);
    // Waiting closes its standard input, which ends it.
    ensure!(writer.wait()?.success(), "Go's writer failed");
    outcome
}

fn watch(session: &Session) -> Result<()> {
    let mut seen = BTreeSet::new();
    for exports in 1..=MOST_EXPORTS {
        let export = session.zap("export busy")?;
        let step = whole_state(&export).with_context(|| format!("export {exports}:\n{export}"))?;
        ensure!(seen.last() <= Some(&step), "export {exports} went back to step {step}");
        if seen.insert(step) && seen.len() % 10 == 0 {
            session.zap("verify busy")?;
        }
        if seen.len() == STATES {
            println!("live: {exports} exports saw {STATES} of Bleve's {step} states, each whole");
            return Ok(());
        }
    }
    anyhow::bail!("Go's writer made too little progress")
}

/// The step after which the index held just these documents.
fn whole_state(export: &str) -> Result<u64> {
    let mut steps = BTreeMap::new();
    for line in export.lines() {
        let record: Value = line.parse()?;
        let id = record["_id"].as_str().context("no id")?.to_owned();
        ensure!(steps.insert(id, record["step"].as_u64()).is_none(), "an id comes twice");
    }
    let last = steps.remove("head").flatten().context("the head is missing")?;
    let window = last.saturating_sub(WINDOW) + 1..=last;
    let expected = window.map(|step| (step.to_string(), Some(step))).collect();
    ensure!(steps == expected, "these are not the documents of step {last}");
    Ok(last)
}
