//! Cleaning up when the command is told to stop.

use std::process;

use crate::terminal;

/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Removes unfinished outputs on SIGINT, SIGTERM and SIGHUP. One that is ignored at the start, as
/// under `nohup` or in a script's background job, stays without effect.
///
/// It must be called before any thread is started.
pub(crate) fn install() {
    // Without the handler a signal leaves only a hidden temporary file, so failure is no error.
    match block_ignored() {
        Some(()) => ctrlc::set_handler(stop).ok(),
        // This installs nothing if any of the signals is ignored.
        None => ctrlc::try_set_handler(stop).ok(),
    };
}

fn stop() {
    zap::fs::discard_pending();
    terminal::clear_progress();
    process::exit(INTERRUPTED);
}

/// `ctrlc` handles all of its signals or none, so the ignored ones are blocked and never reach it.
/// New threads inherit the mask. `None` if the system does not say which are ignored.
#[cfg(target_os = "linux")]
fn block_ignored() -> Option<()> {
    use nix::sys::signal::{SigSet, Signal};

    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    let mask = u128::from_str_radix(mask.trim(), 16).ok()?;
    let handled = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP].into_iter();
    // Signal 1 is the mask's lowest bit.
    let ignored = handled.filter(|&signal| (mask >> (signal as u32 - 1)) & 1 == 1);
    ignored.collect::<SigSet>().thread_block().ok()
}

#[cfg(not(target_os = "linux"))]
fn block_ignored() -> Option<()> {
    None
}
