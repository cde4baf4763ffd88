//! `zap export`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use zap_analysis::Omissions;

use crate::source;
use crate::terminal::{self, SHOWN_OF_A_LIST};

/// Print every live document as a JSON line that `build` takes back
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  zap export books.zap > books.jsonl\n\nOnly stored fields and vectors can be exported; a warning names the rest."
)]
pub(super) struct Export {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    /// Print vectors too, as their index gives them back
    #[arg(long)]
    vectors: bool,
}

impl Export {
    pub(super) fn run(self) -> Result<()> {
        let mut out = terminal::data_out();
        let omissions = terminal::while_printing(|| {
            source::read(&self.path, |contents| {
                if self.vectors {
                    return contents.export_with_vectors(&mut out);
                }
                contents.export(&mut out)?;
                contents.omissions(None)
            })
        })?;
        out.flush()?;
        report_omissions(&omissions);
        Ok(())
    }
}

/// A warning for each kind of content that the printed records lack.
pub(super) fn report_omissions(omissions: &Omissions) {
    for (kind, names) in omissions.iter() {
        let mut shown: Vec<_> =
            names.iter().take(SHOWN_OF_A_LIST).map(|name| format!("{name:?}")).collect();
        if names.len() > shown.len() {
            shown.push(format!("and {} more", names.len() - shown.len()));
        }
        terminal::warn(format_args!("this leaves out {kind}: {}", shown.join(", ")));
    }
}
