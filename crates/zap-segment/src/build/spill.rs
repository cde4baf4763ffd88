//! Keeping finished runs: in memory, or past a budget in a temporary file.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::PathBuf;

use super::run::Run;
use crate::writer::FieldList;
use crate::{Error, Result, fs};

/// Each spill is one memory map, of which a process can have only so many.
const MIN_SPILL: usize = 1 << 20;

#[derive(Debug)]
pub(super) struct Runs {
    pub(super) directory: PathBuf,
    file: Option<File>,
    runs: Vec<Run>,
    /// How many runs are in the file, and the bytes of the others.
    spilled: usize,
    held: usize,
    /// Kept only to refuse too many fields early.
    fields: FieldList,
}

impl Default for Runs {
    fn default() -> Self {
        let (directory, fields) = (std::env::temp_dir(), FieldList::default());
        Self { directory, file: None, runs: Vec::new(), spilled: 0, held: 0, fields }
    }
}

impl Runs {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter()
    }

    pub(super) fn extend(&mut self, runs: Vec<Run>, budget: usize) -> Result<()> {
        let first = self.runs.len();
        self.held += runs.iter().map(|run| run.bytes.len()).sum::<usize>();
        self.runs.extend(runs);
        for field in self.runs[first..].iter().flat_map(|run| &run.fields) {
            self.fields.add(field.name.as_bytes(), None)?;
        }
        if self.held > budget.max(MIN_SPILL) {
            self.spill().map_err(|error| Error::from(error).in_file(&self.directory))?;
        }
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(&self.directory)?),
        };
        let runs = &mut self.runs[self.spilled..];
        let start = file.stream_position()?;
        runs.iter().try_for_each(|run| file.write_all(&run.bytes))?;
        let mut mapped = fs::map_range(file, start..start + self.held as u64)?;
        for run in runs {
            run.bytes = mapped.split_to(run.bytes.len());
        }
        (self.spilled, self.held) = (self.runs.len(), 0);
        Ok(())
    }
}
