//! Running other programs.

use std::io::{self, BufReader, Read};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};

/// Runs `command` to its end and returns what it printed. Its standard error is shown only if
/// it fails.
pub(crate) fn run(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed ({}):\n{complaint}", output.status);
    Ok(output.stdout)
}

/// Starts `command`, to read what it prints as it goes.
pub(crate) fn stream(command: &mut Command) -> Result<BufReader<Stream>> {
    let started = command.stdout(Stdio::piped()).spawn();
    let mut child = started.with_context(|| format!("cannot start {command:?}"))?;
    let stdout = child.stdout.take().expect("it is piped");
    Ok(BufReader::with_capacity(1 << 16, Stream { child, stdout, command: format!("{command:?}") }))
}

/// A running program's output. If the program fails, it ends in an error instead of just ending.
pub(crate) struct Stream {
    child: Child,
    stdout: ChildStdout,
    command: String,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.stdout.read(buffer)?;
        if len == 0 && !buffer.is_empty() {
            let status = self.child.wait()?;
            if !status.success() {
                return Err(io::Error::other(format!("{} failed ({status})", self.command)));
            }
        }
        Ok(len)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        // A reader that stops early has an error of its own to report.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
