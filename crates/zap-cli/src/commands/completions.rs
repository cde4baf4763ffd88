//! `zap completions`.

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;

use super::Cli;

/// Print a completion script for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  source <(zap completions bash)")]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<()> {
        // The generator panics if a write fails, as on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "zap", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
