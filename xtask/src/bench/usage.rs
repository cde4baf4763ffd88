//! The time and the memory that a program takes. Memory is known only on Linux.

use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};

const SAMPLE_EVERY: Duration = Duration::from_millis(5);

/// One run of a program.
#[derive(Clone, Debug, Default)]
pub(super) struct Usage {
    pub(super) seconds: f64,
    /// The most bytes that were resident, mapped files included.
    pub(super) resident: u64,
    /// The most of those that were not of a file.
    pub(super) heap: u64,
    pub(super) output: Vec<u8>,
}

/// Runs `command` to its end.
pub(super) fn measure(command: &mut Command) -> Result<Usage> {
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let start = Instant::now();
    let child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
    let status_path = format!("/proc/{}/status", child.id());
    let (running, ended) = mpsc::channel::<()>();
    let sampler = thread::spawn(move || {
        let (mut resident, mut heap) = (0, 0);
        while ended.recv_timeout(SAMPLE_EVERY) == Err(RecvTimeoutError::Timeout) {
            let status = fs::read_to_string(&status_path).unwrap_or_default();
            resident = resident.max(bytes_in(&status, "VmHWM").unwrap_or(0));
            heap = heap.max(bytes_in(&status, "RssAnon").unwrap_or(0));
        }
        (resident, heap)
    });
    let output = child.wait_with_output()?;
    let seconds = start.elapsed().as_secs_f64();
    drop(running);
    let (resident, heap) = sampler.join().expect("sampling does not panic");
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed ({}):\n{complaint}", output.status);
    Ok(Usage { seconds, resident, heap, output: output.stdout })
}

/// Runs `command` so many times.
pub(super) fn measure_often(command: &mut Command, runs: usize) -> Result<Usage> {
    (0..runs.max(1)).map(|_| measure(command)).collect::<Result<_>>().map(median)
}

/// The run with the median time, and with the most memory that any took.
pub(super) fn median(mut runs: Vec<Usage>) -> Usage {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let most = |memory: fn(&Usage) -> u64| runs.iter().map(memory).max().unwrap_or(0);
    let (resident, heap) = (most(|run| run.resident), most(|run| run.heap));
    Usage { resident, heap, ..runs.swap_remove(runs.len() / 2) }
}

/// The value of `key` in a file of `/proc`.
pub(super) fn value_in<'t>(text: &'t str, key: &str) -> Option<&'t str> {
    let mut entries = text.lines().filter_map(|line| line.split_once(':'));
    entries.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
}

/// The size that `key` has in a file of `/proc`.
pub(super) fn bytes_in(text: &str, key: &str) -> Option<u64> {
    Some(value_in(text, key)?.strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}
