//! A Go process that keeps an index open and follows orders.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Session;
use super::model::{self, Change, Survey};

const PATIENCE: Duration = Duration::from_secs(60);
/// Bolt tries for the lock every 50 ms.
const SEVERAL_TRIES: Duration = Duration::from_millis(150);

pub(super) struct Bleve {
    child: Child,
    answers: Receiver<String>,
}

impl Bleve {
    /// Opens `index` with the `flags` of the reference's command `turn`.
    pub(super) fn open(session: &Session, index: &Path, flags: &[&str]) -> Result<Self> {
        let bleve = Self::start(session, index, flags)?;
        bleve.wait_until_open()?;
        Ok(bleve)
    }

    /// Begins to open an `index` that is locked, and returns when Go is waiting for it.
    pub(super) fn queue_for(session: &Session, index: &Path) -> Result<Self> {
        let bleve = Self::start(session, index, &[])?;
        let start = Instant::now();
        while cfg!(target_os = "linux") && !bleve.has_root_open() {
            ensure!(start.elapsed() < PATIENCE, "Go does not open root.bolt");
            thread::sleep(Duration::from_millis(5));
        }
        let answer = bleve.answers.recv_timeout(SEVERAL_TRIES);
        ensure!(answer.is_err(), "Go has opened an index that we have locked");
        Ok(bleve)
    }

    fn start(session: &Session, index: &Path, flags: &[&str]) -> Result<Self> {
        let mut command = Command::new(session.go.path());
        command.current_dir(&session.directory).arg("turn").args(flags).arg(index);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stdout.take().expect("it is piped")).lines();
        let (sender, answers) = mpsc::channel();
        thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
        let bleve = Self { child, answers };
        ensure!(bleve.answer()? == "opening", "Go does not start");
        Ok(bleve)
    }

    fn has_root_open(&self) -> bool {
        let files = fs::read_dir(format!("/proc/{}/fd", self.child.id())).into_iter().flatten();
        let mut paths = files.filter_map(|entry| fs::read_link(entry.ok()?.path()).ok());
        paths.any(|path| path.ends_with("root.bolt"))
    }

    pub(super) fn wait_until_open(&self) -> Result<()> {
        ensure!(self.answer()? == "open", "Go does not open the index");
        Ok(())
    }

    pub(super) fn commit(&mut self, changes: &[Change]) -> Result<()> {
        self.order(&json!({"batch": changes})).map(drop)
    }

    /// Copies the index into `folder`, over any earlier copy.
    pub(super) fn back_up(&mut self, folder: &Path) -> Result<()> {
        self.order(&json!({"backup": folder})).map(drop)
    }

    pub(super) fn survey(&mut self) -> Result<Survey> {
        let order = json!({"survey": {"queries": model::queries(), "keys": model::KEYS}});
        Ok(serde_json::from_value(self.order(&order)?)?)
    }

    pub(super) fn close(mut self) -> Result<()> {
        // Waiting closes its standard input, which ends it.
        ensure!(self.child.wait()?.success(), "Go fails to close the index");
        Ok(())
    }

    fn order(&mut self, order: &Value) -> Result<Value> {
        let input = self.child.stdin.as_mut().expect("it is piped");
        input.write_all(format!("{order}\n").as_bytes())?;
        self.answer()
    }

    fn answer(&self) -> Result<Value> {
        Ok(self.answers.recv_timeout(PATIENCE).context("Go does not answer")?.parse()?)
    }
}

impl Drop for Bleve {
    fn drop(&mut self) {
        // After a failed check it may still be waiting for the lock.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
