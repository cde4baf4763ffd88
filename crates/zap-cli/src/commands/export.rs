//! `zap export`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::{source, terminal};

/// Print every live document as a JSON line that `build` takes back
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  zap export books.zap > books.jsonl\n\nOnly stored fields can be exported."
)]
pub(super) struct Export {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,
}

impl Export {
    pub(super) fn run(self) -> Result<()> {
        let mut out = terminal::data_out();
        terminal::while_printing(|| {
            source::read(&self.path, |contents| contents.export(&mut out))
        })?;
        Ok(out.flush()?)
    }
}
