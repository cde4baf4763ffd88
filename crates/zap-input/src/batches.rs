//! The records of all files, in blocks that threads can turn into documents independently.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::vec;

use crate::decode::{Block, Decoder, Stream};
use crate::fields::Coercions;
use crate::{Options, Place, Problem, Result, files};

/// Consecutive records of one file.
#[derive(Debug)]
pub(crate) struct FileBlock {
    pub(crate) content: Block,
    pub(crate) path: Arc<Path>,
    /// How to convert its values, if it is JSON.
    pub(crate) coercions: Option<Arc<Coercions>>,
    /// The number of the block's first record among those of all files, from 1.
    pub(crate) first_number: u64,
    /// The bytes of all files up to the block's end, for showing progress.
    pub(crate) bytes_done: u64,
}

impl FileBlock {
    pub(crate) fn place(&self, line: u64) -> Place {
        Place { path: self.path.clone(), line }
    }
}

/// Reads one file after another. An error is the last item.
pub(crate) struct Blocks {
    options: Options,
    block_size: usize,
    unopened: vec::IntoIter<PathBuf>,
    /// Stands in for the next file's content.
    reader: Option<Stream>,
    file: Option<OpenFile>,
    records_read: u64,
    bytes_of_finished_files: u64,
    has_named_wrapper: bool,
}

struct OpenFile {
    path: Arc<Path>,
    decoder: Decoder,
    bytes_read: Arc<AtomicU64>,
    has_records: bool,
}

impl Blocks {
    pub(crate) fn new(files: Vec<PathBuf>, reader: Option<Stream>, options: Options) -> Self {
        Self {
            block_size: options.bytes_per_block(),
            options,
            unopened: files.into_iter(),
            reader,
            file: None,
            records_read: 0,
            bytes_of_finished_files: 0,
            has_named_wrapper: false,
        }
    }

    fn read(&mut self) -> Result<Option<FileBlock>> {
        loop {
            let Some(file) = &mut self.file else {
                let Some(path) = self.unopened.next() else { return Ok(None) };
                self.file = Some(self.open(&path).map_err(|problem| problem.in_file(&path))?);
                continue;
            };
            let block = file.decoder.next(self.block_size).map_err(|it| it.in_file(&file.path))?;
            let bytes_read = file.bytes_read.load(Ordering::Relaxed);
            let Some(content) = block else {
                if !file.has_records {
                    self.options.listener.about(&file.path)("there are no records in it".into());
                }
                self.bytes_of_finished_files += bytes_read;
                self.file = None;
                continue;
            };
            let (first_number, len) = (self.records_read + 1, content.records().len());
            self.records_read += len as u64;
            file.has_records |= len > 0;
            let done_in_file = (bytes_read as f64 * file.decoder.share_done()) as u64;
            let bytes_done = self.bytes_of_finished_files + done_in_file;
            let path = file.path.clone();
            return Ok(Some(FileBlock {
                content,
                path,
                coercions: None,
                first_number,
                bytes_done,
            }));
        }
    }

    fn open(&mut self, path: &Path) -> Result<OpenFile, Problem> {
        let stream = self.reader.take().map_or_else(|| files::open(path), Ok)?;
        let bytes_read = Arc::new(AtomicU64::new(0));
        let counted = Box::new(Counted(stream, bytes_read.clone()));
        let (named, warn) = (files::named_format(path), self.options.listener.about(path));
        let decoder = Decoder::new(counted, named, &self.options.settings, warn.clone())?;
        // A folder may have thousands of files of one shape.
        if let Some(wrapper) = decoder.wrapper.as_ref().filter(|_| !self.has_named_wrapper) {
            warn(format!("this is read as one record; {}", unwrap_advice(wrapper)));
            self.has_named_wrapper = true;
        }
        Ok(OpenFile { path: path.into(), decoder, bytes_read, has_records: false })
    }
}

impl Iterator for Blocks {
    type Item = Result<FileBlock>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = self.read();
        if block.is_err() {
            (self.file, self.unopened) = (None, vec::IntoIter::default());
        }
        block.transpose()
    }
}

pub(crate) fn unwrap_advice(path: &str) -> String {
    format!("if the records are the objects in {path:?}, pass --unwrap {}", path.escape_debug())
}

/// Counts the bytes that are read, before they are decompressed.
struct Counted(Stream, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        self.1.fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}
