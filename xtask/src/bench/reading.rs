//! The child process in which the benchmark times our reads and searches.

use std::path::PathBuf;

use anyhow::Result;

use super::rows::Row;
use super::{reads, search};

/// Times one row in this process, so that the peak memory is that row's alone.
#[derive(clap::Args)]
pub(crate) struct Reading {
    row: Row,
    /// A segment to read, or an index to search.
    path: PathBuf,
    queries: Option<PathBuf>,
}

impl Reading {
    pub(crate) fn run(&self) -> Result<()> {
        match &self.queries {
            Some(queries) => search::answer_all(&self.path, queries),
            None => reads::time(self.row, &self.path),
        }
    }
}
