//! Reading JSON twice, as how to convert a field's values depends on all of them.

use std::collections::VecDeque;
use std::io::{self, Seek};
use std::sync::Arc;

use tempfile::SpooledTempFile;

use crate::batches::{Blocks, FileBlock};
use crate::decode::{Block, COPY_IN_MEMORY, SURVEY_SHARE, Settings};
use crate::fields::{Census, Coercions, Rewriter};
use crate::{Error, Problem, Result};

/// Gives each block its [`Coercions`], if the settings ask for any. An error is the last item.
///
/// From the first block of JSON on, blocks wait in a temporary file until all have been counted.
/// Empty ones take their place, to show progress.
pub(crate) struct Coercing {
    unread: Option<Blocks>,
    settings: Settings,
    census: Census,
    /// The blocks whose records are in `copy`.
    waiting: VecDeque<FileBlock>,
    copy: SpooledTempFile,
    coercions: Arc<Coercions>,
    /// The progress that has been shown before the second pass.
    surveyed: u64,
}

impl Coercing {
    pub(crate) fn new(blocks: Blocks, settings: &Settings) -> Self {
        Self {
            unread: Some(blocks),
            settings: settings.clone(),
            census: Census::default(),
            waiting: VecDeque::new(),
            copy: tempfile::spooled_tempfile_in(COPY_IN_MEMORY, &settings.temp_dir),
            coercions: Arc::default(),
            surveyed: 0,
        }
    }

    fn read(&mut self) -> Result<Option<FileBlock>> {
        if let Some(blocks) = &mut self.unread {
            if let Some(block) = blocks.next().transpose()? {
                let is_wanted = self.settings.coerces_any() && block.content.is_json();
                let waits = is_wanted || !self.waiting.is_empty();
                return if waits { self.put_aside(block) } else { Ok(block) }.map(Some);
            }
            self.unread = None;
            self.coercions = Arc::new(self.census.decide(&self.settings)?);
            if let Some(first) = self.waiting.front() {
                self.copy.rewind().map_err(|error| copy_failed(error, first))?;
            }
        }
        let Some(mut block) = self.waiting.pop_front() else { return Ok(None) };
        block.content.read_back(&mut self.copy).map_err(|error| copy_failed(error, &block))?;
        block.coercions = Some(self.coercions.clone());
        block.bytes_done = self.surveyed + (block.bytes_done as f64 * (1.0 - SURVEY_SHARE)) as u64;
        Ok(Some(block))
    }

    fn put_aside(&mut self, mut block: FileBlock) -> Result<FileBlock> {
        let mut rewriter = Rewriter::new(&block.content, &self.settings, None);
        for record in block.content.records().filter(|_| block.content.is_json()) {
            if let Ok(json) = record.json {
                let place = || block.place(record.line);
                self.census.add_record(rewriter.apply(json), false, &self.settings, place);
            }
        }
        block.content.move_to(&mut self.copy).map_err(|error| copy_failed(error, &block))?;
        self.surveyed = (block.bytes_done as f64 * SURVEY_SHARE) as u64;
        let (content, path) = (Block::default(), block.path.clone());
        let empty =
            FileBlock { content, path, coercions: None, bytes_done: self.surveyed, ..block };
        self.waiting.push_back(block);
        Ok(empty)
    }
}

fn copy_failed(error: io::Error, block: &FileBlock) -> Error {
    let error = io::Error::new(error.kind(), format!("cannot make a temporary copy: {error}"));
    Problem::from(error).in_file(&block.path)
}

impl Iterator for Coercing {
    type Item = Result<FileBlock>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = self.read();
        if block.is_err() {
            (self.unread, self.waiting) = (None, VecDeque::new());
        }
        block.transpose()
    }
}
