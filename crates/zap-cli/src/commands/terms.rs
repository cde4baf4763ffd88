//! `zap terms`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use zap::dictionary::{Fuzzy, Regex};

use crate::source::{self, TermFilter};
use crate::terminal::{self, Escaped};

/// List a field's terms, each with a tab and its number of documents
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap terms books.zap body --prefix wh")]
pub(super) struct Terms {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    /// The field; `zap info` lists them
    field: String,

    /// Only terms that start with P
    #[arg(long, value_name = "P", group = "filter")]
    prefix: Option<String>,

    /// Only terms that the regular expression R matches as a whole
    #[arg(long, value_name = "R", group = "filter")]
    regex: Option<String>,

    /// Only terms within a few edits of WORD
    #[arg(long, value_name = "WORD", group = "filter")]
    fuzzy: Option<String>,

    /// How many edits --fuzzy allows, up to 2
    #[arg(long, value_name = "N", default_value_t = 1, requires = "fuzzy")]
    edits: u8,
}

impl Terms {
    pub(super) fn run(self) -> Result<()> {
        let filter = match (&self.regex, &self.fuzzy) {
            (Some(pattern), _) => TermFilter::Regex(Box::new(Regex::new(pattern)?)),
            (_, Some(word)) => TermFilter::Fuzzy(Box::new(Fuzzy::new(word, self.edits)?)),
            _ => TermFilter::Prefix(self.prefix.unwrap_or_default().into_bytes()),
        };
        let mut out = terminal::data_out();
        let mut print =
            |term: &[u8], documents| Ok(writeln!(out, "{}\t{documents}", Escaped::new(term))?);
        source::read(&self.path, |contents| contents.terms(&self.field, &filter, &mut print))?;
        Ok(out.flush()?)
    }
}
