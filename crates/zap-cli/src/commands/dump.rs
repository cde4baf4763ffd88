//! `zap dump`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::{source, terminal};

/// Print all documents, postings, doc values and synonyms of one segment as JSON Lines
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  zap dump books.zap | head\n\nEqual content gives equal dumps in every version."
)]
pub(super) struct Dump {
    /// A segment, or a file of another supported format
    path: PathBuf,
}

impl Dump {
    pub(super) fn run(self) -> Result<()> {
        let mut out = terminal::data_out();
        terminal::while_printing(|| source::read(&self.path, |contents| contents.dump(&mut out)))?;
        Ok(out.flush()?)
    }
}
