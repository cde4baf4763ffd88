//! The records of all inputs, in blocks that threads can turn into documents independently.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, bail};
use zap::{Batch, Document};
use zap_analysis::{Mapper, RecordError};

use super::decode::{Block, Decoder, NOT_UTF8, Record, Settings, Stream};
use super::files::{self, name_of, warn_about};
use super::tally::Tally;

#[derive(Debug)]
pub(crate) struct Input {
    pub(super) files: Vec<PathBuf>,
    pub(super) settings: Settings,
    pub(super) skips_bad_records: bool,
}

/// Some records of one file.
#[derive(Debug)]
pub(crate) struct Records<'a> {
    block: Block,
    path: &'a Path,
    /// The place of the first among all records, from 1.
    first_number: u64,
    bytes_done: u64,
    skips_bad_records: bool,
}

impl Input {
    /// The bytes of all inputs, if that is known.
    pub(crate) fn size(&self) -> Option<u64> {
        files::total_size(&self.files)
    }

    /// The records in order, about `size` bytes at a time. An error is the last item.
    pub(crate) fn records(&self, size: usize) -> impl Iterator<Item = Result<Records<'_>>> + Send {
        let mut cursor = Some(Cursor { input: self, opened: 0, file: None, records: 0, bytes: 0 });
        std::iter::from_fn(move || {
            let next = cursor.as_mut()?.next(size).transpose()?;
            Some(next.inspect_err(|_| cursor = None))
        })
    }
}

struct Cursor<'a> {
    input: &'a Input,
    opened: usize,
    file: Option<OpenFile<'a>>,
    /// The records so far, and the bytes of the files that are finished.
    records: u64,
    bytes: u64,
}

struct OpenFile<'a> {
    path: &'a Path,
    decoder: Decoder,
    bytes_read: Arc<AtomicU64>,
    has_records: bool,
}

impl<'a> Cursor<'a> {
    fn next(&mut self, size: usize) -> Result<Option<Records<'a>>> {
        loop {
            let Some(file) = &mut self.file else {
                let Some(path) = self.input.files.get(self.opened) else { return Ok(None) };
                let file = OpenFile::new(path, &self.input.settings);
                (self.file, self.opened) =
                    (Some(file.with_context(|| name_of(path))?), self.opened + 1);
                continue;
            };
            let block = file.decoder.next(size).with_context(|| name_of(file.path))?;
            let bytes_read = file.bytes_read.load(Ordering::Relaxed);
            let Some(block) = block else {
                if !file.has_records {
                    warn_about(file.path)("there are no records in it".into());
                }
                (self.file, self.bytes) = (None, self.bytes + bytes_read);
                continue;
            };
            let (first_number, len) = (self.records + 1, block.records().len());
            self.records += len as u64;
            file.has_records |= len > 0;
            return Ok(Some(Records {
                block,
                path: file.path,
                first_number,
                bytes_done: self.bytes + (bytes_read as f64 * file.decoder.share_done()) as u64,
                skips_bad_records: self.input.skips_bad_records,
            }));
        }
    }
}

impl<'a> OpenFile<'a> {
    fn new(path: &'a Path, settings: &Settings) -> Result<Self> {
        let bytes_read = Arc::new(AtomicU64::new(0));
        let bytes = Box::new(Counted(files::open(path)?, bytes_read.clone()));
        let decoder = Decoder::new(bytes, files::named_format(path), settings, warn_about(path))?;
        Ok(Self { path, decoder, bytes_read, has_records: false })
    }
}

struct Counted(Stream, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        self.1.fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}

impl Records<'_> {
    /// Adds a document to `batch` for each record.
    pub(crate) fn add_to(self, batch: &mut Batch, mapper: &Mapper) -> Result<Tally> {
        let mut mapper = mapper.clone().text_keys(self.block.text_keys.clone());
        let mut document = Document::default();
        let mut tally = Tally::up_to(self.bytes_done);
        let place = |line| format!("{}, line {line}", name_of(self.path));
        for (record, number) in self.block.records().zip(self.first_number..) {
            let mapped = record.json.map(|json| mapper.map_json(json, number, &mut document));
            let (line, reason) = match mapped {
                Ok(Ok(())) => {
                    batch.add(&document).with_context(|| place(record.line))?;
                    tally.count_added(&document, &mapper, || place(record.line));
                    continue;
                }
                Ok(Err(error)) => explain(error, &record),
                Err(reason) => (record.line, reason.into()),
            };
            let hint = if reason == NOT_UTF8 { "; name that with --encoding" } else { "" };
            let message = || format!("{}: {reason}{hint}", place(line));
            if !self.skips_bad_records {
                bail!("{} (--skip-bad-records goes on without such records)", message());
            }
            tally.count_skipped(message);
        }
        Ok(tally)
    }
}

/// The line of `error`, and its message with a column of the file and not of the record.
fn explain(mut error: RecordError, record: &Record<'_>) -> (u64, String) {
    let line = match &mut error {
        RecordError::InvalidUtf8 { column, .. } => {
            return (record.locate(*column).0, NOT_UTF8.into());
        }
        RecordError::Syntax { column, .. }
        | RecordError::NotAnObject { column, .. }
        | RecordError::TooDeep { column, .. }
        | RecordError::InvalidId { column, .. } => {
            let line;
            (line, *column) = record.locate(*column);
            line
        }
        _ => record.line,
    };
    (line, error.to_string())
}
