//! `zap compact`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use zap::Version;

use super::combining::{self, MERGED};
use super::parse_version;
use super::rewriting::Rewriting;
use crate::destination::Destination;

/// Write an index again as one segment, with no deleted documents or stray files
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap compact books.bleve -o smaller.bleve")]
pub(super) struct Compact {
    /// An index directory. Its application may be running, but later changes are not in OUT
    index: PathBuf,

    #[command(flatten)]
    destination: Destination,

    /// The ZAP version to write, from 11 to 17 [default: that of the index]
    #[arg(long, value_name = "N", value_parser = parse_version)]
    format_version: Option<Version>,

    #[command(flatten)]
    rewriting: Rewriting,
}

impl Compact {
    pub(super) fn run(self) -> Result<()> {
        let output = self.destination.checked(&[&self.index])?;
        zap_convert::seqdb::refuse_newer(&self.index)?;
        let shown = self.index.display();
        ensure!(!self.index.is_file(), "{shown}: this is a file, but only an index is compacted");
        let index = zap_index::Index::open(&self.index)?;
        self.destination.refuse_if_empty(index.doc_count().is_ok_and(|count| count == 0))?;
        combining::rewrite(&index, MERGED, self.format_version, &self.rewriting, output)
    }
}
