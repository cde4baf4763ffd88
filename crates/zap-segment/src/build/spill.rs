//! Keeping finished runs: in memory, or past a budget in a temporary file.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use super::run::Run;
use crate::merge::input::Input;
use crate::writer::FieldList;
use crate::{Error, Result, fs};

/// Each spill is one memory map, of which a process can have only so many.
const MIN_SPILL: usize = 1 << 20;

#[derive(Debug)]
pub(super) struct Runs {
    pub(super) directory: Arc<Path>,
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
        let (directory, fields) = (std::env::temp_dir().into(), FieldList::default());
        Self { directory, file: None, runs: Vec::new(), spilled: 0, held: 0, fields }
    }
}

impl Runs {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter()
    }

    pub(super) fn extend(&mut self, runs: Vec<Run>, budget: usize) -> Result<()> {
        let first = self.runs.len();
        self.held += held(&runs);
        self.runs.extend(runs);
        for field in self.runs[first..].iter().flat_map(Run::fields) {
            self.fields.add(field.name, None)?;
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
        move_to(file, &mut self.runs[self.spilled..])?;
        (self.spilled, self.held) = (self.runs.len(), 0);
        Ok(())
    }
}

/// Moves the runs of an unfinished batch to a file of their own, if they hold more than `budget`.
pub(super) fn limit(runs: &mut [Run], budget: usize, directory: &Path) -> Result<()> {
    if held(runs) > budget.max(MIN_SPILL) {
        let moved = tempfile::tempfile_in(directory).and_then(|mut file| move_to(&mut file, runs));
        moved.map_err(|error| Error::from(error).in_file(directory))?;
    }
    Ok(())
}

fn held(runs: &[Run]) -> usize {
    runs.iter().filter(|run| !run.is_in_file).map(|run| run.bytes.len()).sum()
}

fn move_to(file: &mut File, runs: &mut [Run]) -> io::Result<()> {
    let runs = Vec::from_iter(runs.iter_mut().filter(|run| !run.is_in_file));
    let start = file.stream_position()?;
    runs.iter().try_for_each(|run| file.write_all(&run.bytes))?;
    let end = file.stream_position()?;
    let mut mapped = fs::map_range(file, start..end)?;
    for run in runs {
        (run.bytes, run.is_in_file) = (mapped.split_to(run.bytes.len()), true);
    }
    Ok(())
}
