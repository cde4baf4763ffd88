//! Changing an index with `zap add` and `zap delete`.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Result, ensure};
use serde_json::json;

use super::Session;
use super::model::Change;
use crate::process;

/// More bytes than a pipe holds.
const PIPE_OVERFLOW: usize = 2 << 20;

/// A `zap add` that has begun to read its standard input.
pub(super) struct Adding(Child);

impl Adding {
    pub(super) fn start(session: &Session, index: &Path) -> Result<Self> {
        let mut command = zap(session, "add", index);
        command.arg("-").stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
        let mut adding = Self(command.spawn()?);
        // Blank lines mean nothing, and writing so many ends only once they are being read.
        let blank_line = format!("{:1023}\n", "");
        adding.write(&blank_line.repeat(PIPE_OVERFLOW / blank_line.len()))?;
        Ok(adding)
    }

    /// Sends the records of `additions`, and waits for the commit.
    pub(super) fn finish(mut self, additions: &[Change]) -> Result<()> {
        self.write(&json_lines(additions))?;
        let output = self.0.wait_with_output()?;
        ensure!(output.status.success(), "zap add: {}", String::from_utf8_lossy(&output.stderr));
        Ok(())
    }

    fn write(&mut self, text: &str) -> Result<()> {
        Ok(self.0.stdin.as_mut().expect("it is piped").write_all(text.as_bytes())?)
    }
}

pub(super) fn add(session: &Session, index: &Path, additions: &[Change]) -> Result<()> {
    fs::write(session.directory.join("records.jsonl"), json_lines(additions))?;
    process::run(zap(session, "add", index).arg("records.jsonl")).map(drop)
}

/// Names one id as an argument, which is in no index, and those of `deletions` in a file.
pub(super) fn delete(session: &Session, index: &Path, deletions: &[Change]) -> Result<()> {
    let ids = deletions.iter().filter_map(|change| match change {
        Change::Document { id, record: None } => Some(format!("{id}\n")),
        _ => None,
    });
    fs::write(session.directory.join("ids.txt"), ids.collect::<String>())?;
    process::run(zap(session, "delete", index).args(["absent", "--ids", "ids.txt"])).map(drop)
}

/// Checks that both commands refuse an `index` that Go has open, without waiting for it.
pub(super) fn check_refusals(session: &Session, index: &Path) -> Result<()> {
    for (subcommand, argument) in [("add", "-"), ("delete", "doc-1")] {
        let output = zap(session, subcommand, index).arg(argument).output()?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        let reason = zap::index::Error::Locked(index.to_owned()).to_string();
        ensure!(
            output.status.code() == Some(2) && complaint.contains(&reason),
            "on a locked index, zap {subcommand} ends with {}: {complaint}",
            output.status
        );
    }
    Ok(())
}

fn zap(session: &Session, subcommand: &str, index: &Path) -> Command {
    let mut command = Command::new(session.zap.path());
    command.current_dir(&session.directory).arg(subcommand).arg(index);
    command
}

fn json_lines(additions: &[Change]) -> String {
    let line = |change: &Change| {
        let Change::Document { id, record: Some(record) } = change else { return None };
        let mut record = json!(record);
        record["_id"] = json!(id);
        Some(format!("{record}\n"))
    };
    additions.iter().filter_map(line).collect()
}
