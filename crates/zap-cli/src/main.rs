//! The `zap` command. It parses flags, calls the libraries and prints.

#![forbid(unsafe_code)]

mod commands;
mod destination;
mod input;
mod signals;
mod source;
mod terminal;

use std::io;
use std::process::ExitCode;

use crate::commands::{Answer, Cli};

const NEGATIVE_ANSWER: u8 = 1;
const FAILURE: u8 = 2;

fn main() -> ExitCode {
    let cli = Cli::from_arguments();
    signals::install();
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
