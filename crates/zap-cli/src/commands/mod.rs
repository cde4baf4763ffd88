//! The subcommands, one file each.

mod build;
mod combining;
mod compact;
mod completions;
mod convert;
mod dump;
mod export;
mod get;
mod info;
mod join;
mod merge;
mod repair;
mod rewriting;
mod search;
mod terms;
mod verify;

use anyhow::{Result, anyhow};
use zap::Version;

/// Build, inspect, search, merge, verify and repair Bleve indexes and ZAP segments.
#[derive(Debug, clap::Parser)]
#[command(
    name = "zap",
    version,
    max_term_width = 100,
    after_help = "\
No command changes its input. Exit codes: 0 for success, 1 for a negative answer, 2 for an error.
`zap help COMMAND` shows an example."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Build(build::Build),
    Info(info::ShowInfo),
    Get(get::Get),
    Export(export::Export),
    Terms(terms::Terms),
    Search(search::Search),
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
    pub(crate) fn run(self) -> Result<Answer> {
        let done = match self.command {
            Command::Get(command) => return command.run(),
            Command::Verify(command) => return command.run(),
            Command::Build(command) => command.run(),
            Command::Info(command) => command.run(),
            Command::Export(command) => command.run(),
            Command::Terms(command) => command.run(),
            Command::Search(command) => command.run(),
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
