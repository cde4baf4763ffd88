//! Files that are ready to be read.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use zap_analysis::Mapper;
use zap_segment::SegmentBuilder;

use crate::batches::Blocks;
use crate::coercing::Coercing;
use crate::decode::Stream;
use crate::{Options, Record, Result, Summary, files, indexing};

/// The records of some files, in order. [`Options::open`] makes one.
pub struct Input {
    options: Options,
    files: Vec<PathBuf>,
    /// The content of the only file, if the caller has opened it.
    reader: Option<Stream>,
}

impl Options {
    /// Finds the files that `paths` name, so that a missing one is reported before any is read.
    ///
    /// `-` is standard input. A folder gives the files in it whose [names](crate::names_records)
    /// suggest records, at any depth and in the order of their names.
    pub fn open(self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Input> {
        let files = files::expand(paths, &self.excluded, &self.listener)?;
        Ok(Input { options: self, files, reader: None })
    }

    /// Takes one file's content from `reader`. `name` hints at the format and appears in messages.
    pub fn open_reader(
        self,
        name: impl Into<PathBuf>,
        reader: impl Read + Send + 'static,
    ) -> Input {
        Input { options: self, files: vec![name.into()], reader: Some(Box::new(reader)) }
    }
}

impl Input {
    /// The files to read, including those found in folders.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The total size of the files in bytes, unless one is a stream.
    pub fn size(&self) -> Option<u64> {
        if self.reader.is_some() { None } else { files::total_size(&self.files) }
    }

    /// A builder with the threads, memory and temporary directory of the options.
    pub fn builder(&self, format: impl Into<zap_segment::Format>) -> SegmentBuilder {
        SegmentBuilder::new(format)
            .threads(self.options.threads)
            .memory(self.options.memory)
            .temp_dir(&self.options.settings.temp_dir)
    }

    /// Has `mapper` make a document of each record, and adds those to `builder` in order.
    ///
    /// To add to an existing index, pass `zap_index::LiveWriter::builder` and the index's mapper.
    /// After an error `builder` holds some of the documents, so drop it without writing or committing.
    pub fn add_to(self, builder: &mut SegmentBuilder, mapper: &Mapper) -> Result<Summary> {
        self.add_with_progress(builder, mapper, drop)
    }

    /// Like [`add_to`](Self::add_to), but often tells `progress` how many bytes of the input's
    /// [size](Self::size) are done.
    pub fn add_with_progress(
        self,
        builder: &mut SegmentBuilder,
        mapper: &Mapper,
        progress: impl FnMut(u64),
    ) -> Result<Summary> {
        let options = self.options.clone();
        indexing::add_all(self.blocks(), builder, mapper, &options, progress)
    }

    /// The records, one by one. A bad row of a table gives an
    /// [`Error::BadRecord`](crate::Error::BadRecord) and more may follow; any other error is last.
    pub fn records(self) -> impl Iterator<Item = Result<Record>> + Send {
        let settings = self.options.settings.clone();
        self.blocks().flat_map(move |block| match block {
            Ok(block) => Record::all_in(&block, &settings),
            Err(error) => vec![Err(error)],
        })
    }

    fn blocks(self) -> Coercing {
        let settings = self.options.settings.clone();
        Coercing::new(Blocks::new(self.files, self.reader, self.options), &settings)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("files", &self.files).finish_non_exhaustive()
    }
}
