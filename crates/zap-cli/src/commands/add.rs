//! `zap add`.

use anyhow::Result;
use zap_analysis::Mapping;
use zap_index::Commit;
use zap_input::Options;

use super::build::parse_size;
use super::changing::{self, Target};
use crate::input::{self, InputArgs};
use crate::terminal::{self, Progress};

/// Add records to an index in one commit, replacing those with the same ids
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap add books.bleve new-books.jsonl\n\n\
Records are indexed under the index's own mapping, and each needs an id. \
After an error the index is as it was.")]
pub(super) struct Add {
    #[command(flatten)]
    target: Target,

    /// The key that holds the id of records without _id
    #[arg(long, value_name = "NAME")]
    id_field: Option<String>,

    /// Store dates without their layouts, which Bleve misreads before 2.3.10 [default: if the
    /// index is of version 15 or older and stores its dates so]
    #[arg(long)]
    plain_dates: bool,

    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// About how much memory to use; the rest goes to a temporary file in the index
    #[arg(long, value_name = "SIZE", default_value = "512MiB", value_parser = parse_size)]
    memory: usize,

    #[command(flatten)]
    input: InputArgs,
}

impl Add {
    pub(super) fn run(self) -> Result<()> {
        // The lock comes first, so that a refusal consumes nothing of a pipe.
        let mut writer = self.target.lock()?;
        let index = writer.index()?;
        let (mapping, mapper) = (index.mapping()?, index.mapper()?);
        let plain_dates = self.plain_dates || index.has_plain_dates()?;
        let threads = self.threads.unwrap_or(0);
        let mut writer = writer.threads(threads).memory(self.memory).plain_dates(plain_dates);

        let options = Options::new()
            .mapping(&mapping)
            .require_ids(true)
            .threads(threads)
            .memory(self.memory)
            .temp_dir(&self.target.index);
        let input = self.input.open(options, self.id_field.as_deref())?;
        let has_mapping = mapping.to_json() != Mapping::default().to_json();
        let progress = Progress::new();
        let read = input::add_records(input, writer.builder()?, &mapper, &progress, has_mapping)?;
        progress.finish();
        if read.records == 0 {
            self.target.report_unchanged();
        } else {
            self.report(&changing::commit(&mut writer)?, read.records);
        }
        Ok(())
    }

    fn report(&self, commit: &Commit, records: u64) {
        if records > commit.added {
            let repeats = terminal::count(records - commit.added, "record");
            terminal::warn(format_args!("{repeats} replaced by a later record with the same id"));
        }
        let (added, index) =
            (terminal::count(commit.added, "document"), self.target.index.display());
        let replacing = match commit.replaced {
            0 => String::new(),
            replaced => format!(", replacing {}", terminal::count(replaced, "document")),
        };
        terminal::note(format_args!("Added {added} to {index}{replacing}"));
    }
}
