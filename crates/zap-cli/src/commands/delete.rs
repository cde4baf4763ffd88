//! `zap delete`.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use zap_index::Index;

use super::changing::{self, Target};
use crate::input;
use crate::terminal::{self, Escaped, SHOWN_OF_A_LIST};

/// Delete documents from an index in one commit
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap delete books.bleve emma moby-dick\n\n\
Nested documents go with their parent. An id that is not there gives a warning.")]
pub(super) struct Delete {
    #[command(flatten)]
    target: Target,

    /// The ids to delete; put -- before any that starts with a hyphen
    #[arg(value_name = "ID", required_unless_present = "list")]
    ids: Vec<OsString>,

    /// A file of ids to delete, one a line; - is standard input
    #[arg(long = "ids", value_name = "FILE")]
    list: Option<PathBuf>,
}

impl Delete {
    pub(super) fn run(self) -> Result<()> {
        let mut writer = self.target.lock()?;
        let (mut is_changed, mut missing) = (false, Vec::new());
        for id in self.distinct_ids(writer.index()?)? {
            if writer.index()?.find(&id)?.is_some() {
                writer.delete(&id)?;
                is_changed = true;
            } else {
                missing.push(id);
            }
        }
        warn_of_missing(&missing);
        if is_changed {
            let deleted = terminal::count(changing::commit(&mut writer)?.deleted, "document");
            terminal::note(format_args!("Deleted {deleted} from {}", self.target.index.display()));
        } else {
            self.target.report_unchanged();
        }
        Ok(())
    }

    fn distinct_ids(&self, index: &Index) -> Result<Vec<Vec<u8>>> {
        let mut ids: Vec<_> = self.ids.iter().map(|id| id.as_encoded_bytes().to_vec()).collect();
        for id in self.list.as_deref().map(input::read_ids).transpose()?.unwrap_or_default() {
            // In a file, spaces around an id are padding, unless a document's id has them too.
            let is_padded = id.trim_ascii() != id && index.find(&id)?.is_none();
            ids.push(if is_padded { id.trim_ascii().to_vec() } else { id });
        }
        let mut seen = HashSet::new();
        ids.retain(|id| seen.insert(id.clone()));
        Ok(ids)
    }
}

fn warn_of_missing(ids: &[Vec<u8>]) {
    let (shown, rest) = ids.split_at(ids.len().min(SHOWN_OF_A_LIST));
    for id in shown {
        terminal::warn(format_args!("no document has the id \"{}\"", Escaped::new(id)));
    }
    if !rest.is_empty() {
        let more = terminal::count(rest.len() as u64, "more id");
        terminal::warn(format_args!("found no document for {more}"));
    }
}
