//! Signals stop a build and leave nothing behind, unless they were ignored at its start.

use std::io::Write;
use std::process::Child;

use crate::support::{RECORDS, Scratch, ZAP};

/// Starts a build that waits for its input, with the signals `ignored` as `nohup` would have them.
fn start(scratch: &Scratch, ignored: &str) -> Child {
    let mut shell = scratch.command("sh");
    shell.args(["-c", &format!("trap '' {ignored}; exec \"$0\" \"$@\""), ZAP]);
    scratch.start_build(shell, "out.bleve")
}

fn send(scratch: &Scratch, signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(scratch.command("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    for signal in ["HUP", "INT", "TERM"] {
        let scratch = Scratch::new();
        let mut build = start(&scratch, signal);
        send(&scratch, signal, &build);
        build.stdin.take().unwrap().write_all(RECORDS.as_bytes()).unwrap();
        assert!(build.wait().unwrap().success(), "{signal}");
        assert_eq!(scratch.ok("export out.bleve"), RECORDS);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_other_signals_still_stop_the_build_and_clean_up() {
    let scratch = Scratch::new();
    let mut build = start(&scratch, "HUP INT");
    // Waiting would close it, and let the build finish.
    let _input = build.stdin.take();
    send(&scratch, "TERM", &build);
    assert_eq!(build.wait().unwrap().code(), Some(130));
    assert_eq!(scratch.names(), [""; 0]);
}
