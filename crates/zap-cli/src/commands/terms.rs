//! `zap terms`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use zap::ValueType;
use zap::dictionary::{Fuzzy, Regex};
use zap_analysis::values::Term;

use crate::source::{self, TermFilter};
use crate::terminal::{self, Escaped};

/// List a field's terms, each with a tab and its number of documents
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  zap terms books.zap body --prefix wh\n  zap terms books.zap year --as number"
)]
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

    /// Show the terms as values of this type, without the coarser terms that serve ranges
    #[arg(long = "as", value_name = "TYPE", conflicts_with = "filter")]
    shown_as: Option<Coding>,
}

/// The types of value whose terms are binary.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Coding {
    Number,
    Date,
    Ip,
}

impl From<Coding> for ValueType {
    fn from(coding: Coding) -> Self {
        match coding {
            Coding::Number => Self::NUMBER,
            Coding::Date => Self::DATE,
            Coding::Ip => Self::IP,
        }
    }
}

impl Terms {
    pub(super) fn run(self) -> Result<()> {
        let filter = match (&self.regex, &self.fuzzy) {
            (Some(pattern), _) => TermFilter::Regex(Box::new(Regex::new(pattern)?)),
            (_, Some(word)) => TermFilter::Fuzzy(Box::new(Fuzzy::new(word, self.edits)?)),
            _ => TermFilter::Prefix(self.prefix.unwrap_or_default().into_bytes()),
        };
        let mut out = terminal::data_out();
        let mut print = |term: &[u8], documents| {
            match self.shown_as.map_or(Term::Other, |coding| Term::decode(term, coding.into())) {
                Term::Value(value) => writeln!(out, "{}\t{documents}", terminal::plain(&value))?,
                Term::Coarse => {}
                _ => writeln!(out, "{}\t{documents}", Escaped::new(term))?,
            }
            Ok(())
        };
        source::read(&self.path, |contents| contents.terms(&self.field, &filter, &mut print))?;
        Ok(out.flush()?)
    }
}
