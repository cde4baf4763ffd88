//! `zap join`.

use anyhow::{Result, ensure};

use super::combining::{self, Inputs, JOINED};
use crate::destination::names_segment;

/// Make one index of segments or indexes, without encoding them again
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap join part-1.zap part-2.zap -o all.bleve\n\n\
Each segment's file is linked, or else copied; only one of another version is converted. \
Of two documents with one id the later stays.")]
pub(super) struct Join {
    #[command(flatten)]
    inputs: Inputs,
}

impl Join {
    pub(super) fn run(self) -> Result<()> {
        let (combine, output) = self.inputs.open()?;
        ensure!(
            !names_segment(output),
            "{}: a join gives an index; `zap merge` gives one segment",
            output.display()
        );
        combining::write(combine, JOINED, &self.inputs.rewriting, output)
    }
}
