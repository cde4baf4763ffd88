//! What `add` and `delete` share: locking an index, and committing to it.

use std::path::PathBuf;

use anyhow::{Result, bail};
use zap_index::{Commit, Error, LiveWriter};

use crate::source::Source;
use crate::terminal;

/// An index that is to be changed in place.
#[derive(Debug, clap::Args)]
pub(super) struct Target {
    /// A Bleve index directory, which is changed in place
    #[arg(value_name = "INDEX")]
    pub(super) index: PathBuf,

    /// If another program has the index open, wait until it closes it
    #[arg(long)]
    wait: bool,
}

impl Target {
    /// Takes Bleve's lock, which is held until the writer is dropped.
    pub(super) fn lock(&self) -> Result<LiveWriter> {
        zap_convert::seqdb::refuse_newer(&self.index)?;
        if self.index.is_file() {
            bail!("{}: {}", self.index.display(), self.advice_for_file());
        }
        match LiveWriter::open(&self.index) {
            Err(Error::Locked(_)) if self.wait => {
                terminal::note(format_args!("Waiting for the lock on {}", self.index.display()));
                Ok(LiveWriter::open_waiting(&self.index)?)
            }
            Err(error @ Error::Locked(_)) => bail!("{error}, or pass --wait to wait for its lock"),
            opened => Ok(opened?),
        }
    }

    fn advice_for_file(&self) -> String {
        let path = self.index.display();
        match Source::open(&self.index) {
            Ok(Source::Segment(_)) => format!(
                "a lone segment cannot be changed; make an index of it with \
                 `zap join {path} -o NEW.bleve`, or write another segment with `zap merge`"
            ),
            Ok(_) => format!(
                "only a Bleve index can be changed; make one with \
                 `zap convert {path} --to zap -o NEW.zap` and `zap join NEW.zap -o NEW.bleve`"
            ),
            Err(_) => "this is a file, but the first argument must be an index directory".into(),
        }
    }

    pub(super) fn report_unchanged(&self) {
        terminal::note(format_args!("Left {} unchanged", self.index.display()));
    }
}

/// Commits, and prints the commit's notes as warnings.
pub(super) fn commit(writer: &mut LiveWriter) -> Result<Commit> {
    let commit = terminal::while_working("Committing", || writer.commit())?;
    terminal::summed_up(&commit.notes).for_each(|(_, line)| terminal::warn(line));
    Ok(commit)
}
