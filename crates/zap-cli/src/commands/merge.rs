//! `zap merge`.

use anyhow::Result;

use super::combining::{self, Inputs, MERGED};

/// Merge segments or indexes in order, without deleted documents
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  zap merge old.zap new.zap -o all.zap --delete-ids gone.txt\n\n\
Of two documents with one id the later stays. Segments give a segment, unless OUT ends in .bleve; \
indexes give an index, unless OUT ends in .zap."
)]
pub(super) struct Merge {
    #[command(flatten)]
    inputs: Inputs,
}

impl Merge {
    pub(super) fn run(self) -> Result<()> {
        let (combine, output) = self.inputs.open()?;
        if self.inputs.has_index() || output.extension().is_some_and(|it| it == "bleve") {
            combining::write(combine, MERGED, &self.inputs.rewriting, output)
        } else {
            combining::write_segment(&combine, &self.inputs.rewriting, output)
        }
    }
}
