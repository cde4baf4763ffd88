//! `zap get`.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::Answer;
use super::export::report_omissions;
use crate::{source, terminal};

/// Print one document as a JSON line
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  zap get books.zap moby-dick\n\nThe exit code is 1 if there is no such document."
)]
pub(super) struct Get {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    /// The document's id
    #[arg(allow_negative_numbers = true)]
    id: OsString,

    /// ID is hexadecimal, as `export` prints ids that are not text
    #[arg(long)]
    hex: bool,
}

impl Get {
    pub(super) fn run(self) -> Result<Answer> {
        let given = self.id.as_encoded_bytes();
        let id = if self.hex {
            decode_hex(given).context("the id must be pairs of hexadecimal digits")?
        } else {
            given.to_vec()
        };
        let mut out = terminal::data_out();
        let found = source::read(&self.path, |contents| {
            contents.get(&id, &mut out)?.then(|| contents.omissions(Some(&id))).transpose()
        })?;
        if let Some(omissions) = found {
            out.flush()?;
            report_omissions(&omissions);
            return Ok(Answer::Yes);
        }
        terminal::note(format_args!(
            "{}: no document has the id {:?}",
            self.path.display(),
            self.id
        ));
        Ok(Answer::No)
    }
}

fn decode_hex(text: &[u8]) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    text.chunks(2).map(|pair| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8)).collect()
}
