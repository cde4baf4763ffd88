//! The `zap` command. It holds arguments, input files, progress and output, and no format logic.

#![forbid(unsafe_code)]

mod commands;
mod destination;
mod input;
mod source;
mod terminal;

use std::io;
use std::process::{self, ExitCode};

use clap::Parser;

use crate::commands::{Answer, Cli};

const NEGATIVE_ANSWER: u8 = 1;
const FAILURE: u8 = 2;
/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

fn main() -> ExitCode {
    let cli = Cli::parse();
    // Without the handler an interrupt leaves only a hidden temporary file, so failure is no error.
    ctrlc::set_handler(|| {
        zap::fs::discard_pending();
        terminal::clear_progress();
        process::exit(INTERRUPTED);
    })
    .ok();

    match cli.run() {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => NEGATIVE_ANSWER.into(),
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::error(&error);
            FAILURE.into()
        }
    }
}

/// Whoever read our output, such as `head`, has seen enough.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let io_error = match cause.downcast_ref::<zap::Error>().map(zap::Error::root) {
            Some(zap::Error::Io(error)) => Some(error),
            _ => cause.downcast_ref::<io::Error>(),
        };
        io_error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    })
}
