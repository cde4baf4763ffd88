//! The subcommands, one file each.

mod add;
mod analyze;
mod build;
mod changing;
mod combining;
mod compact;
mod completions;
mod convert;
mod damage;
mod delete;
mod dump;
mod export;
mod fractions;
mod get;
mod info;
mod join;
mod mapping;
mod merge;
mod releases;
mod repair;
mod rewriting;
mod search;
mod terms;
mod upside_down;
mod verify;

use std::env;
use std::ffi::OsString;

use anyhow::{Result, anyhow};
use clap::Parser;
use zap::Version;

use crate::terminal::Escaped;

/// Build, update, inspect, search, merge, verify and repair Bleve indexes and ZAP segments.
#[derive(Debug, Parser)]
#[command(
    name = "zap",
    version,
    max_term_width = 100,
    after_help = "\
Only `add` and `delete` change their input.
Exit codes: 0 for success, 1 for a negative answer, 2 for an error.
`zap help COMMAND` shows an example."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Build(build::Build),
    Add(add::Add),
    Delete(delete::Delete),
    Info(info::ShowInfo),
    Get(get::Get),
    Export(export::Export),
    Terms(terms::Terms),
    Search(search::Search),
    Mapping(mapping::ShowMapping),
    Analyze(analyze::Analyze),
    Dump(dump::Dump),
    Merge(merge::Merge),
    Join(join::Join),
    Compact(compact::Compact),
    Convert(convert::Convert),
    Verify(verify::Verify),
    Repair(repair::Repair),
    Completions(completions::Completions),
}

/// What a command that ran to its end found.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Answer {
    Yes,
    No,
}

impl Cli {
    /// Reads the program's arguments, or exits with help or an error.
    pub(crate) fn from_arguments() -> Self {
        let arguments = search::shield_query(env::args_os().collect());
        Self::try_parse_from(&arguments).unwrap_or_else(|error| {
            // clap quotes an argument raw, so the error that is shown comes from escaped ones.
            let escaped = |text: &OsString| Escaped::message(&text.to_string_lossy()).to_string();
            Self::try_parse_from(arguments.iter().map(escaped)).err().unwrap_or(error).exit()
        })
    }

    pub(crate) fn run(self) -> Result<Answer> {
        match self.command {
            command @ (Command::Verify(_) | Command::Repair(_)) => command.run(),
            command => command.run().map_err(damage::point_to_repair),
        }
    }
}

impl Command {
    fn run(self) -> Result<Answer> {
        let done = match self {
            Command::Get(command) => return command.run(),
            Command::Verify(command) => return command.run(),
            Command::Build(command) => command.run(),
            Command::Add(command) => command.run(),
            Command::Delete(command) => command.run(),
            Command::Info(command) => command.run(),
            Command::Export(command) => command.run(),
            Command::Terms(command) => command.run(),
            Command::Search(command) => command.run(),
            Command::Mapping(command) => command.run(),
            Command::Analyze(command) => command.run(),
            Command::Dump(command) => command.run(),
            Command::Merge(command) => command.run(),
            Command::Join(command) => command.run(),
            Command::Compact(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Repair(command) => command.run(),
            Command::Completions(command) => command.run(),
        };
        done.map(|()| Answer::Yes)
    }
}

/// Reads the value of `--format-version`.
fn parse_version(text: &str) -> Result<Version> {
    let number: u32 = text
        .trim_start_matches('v')
        .parse()
        .map_err(|_| anyhow!("expected a number from 11 to 17"))?;
    Ok(Version::try_from(number)?)
}
