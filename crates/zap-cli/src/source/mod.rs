//! Recognising what a path holds, and what every reading command can ask of it.

mod bolt;
mod index;
mod info;
mod m3;
mod pairs;
mod segment;
mod seqdb;
mod terms;
mod upside_down;

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use zap_analysis::Omissions;
use zap_bolt_segment::BoltSegment;
use zap_index::UpsideDownIndex;

pub(crate) use self::info::{FieldInfo, Info};
pub(crate) use self::terms::{TermFilter, unknown_field};

/// Anything that a `PATH` argument can be.
#[derive(Debug)]
pub(crate) enum Source {
    Segment(zap::Segment),
    Index(Box<zap_index::Index>),
    UpsideDown(Box<UpsideDownIndex>),
    Bolt(BoltSegment),
    M3(zap_convert::m3::Files),
    SeqDb(zap_convert::seqdb::Files),
}

impl Source {
    /// Goes by content, not by name.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if UpsideDownIndex::is_at(path) {
            return Ok(Self::UpsideDown(Box::new(UpsideDownIndex::open(path)?)));
        }
        Self::open_for_segments(path)
    }

    /// The same, but an `upside_down` index is refused with the command that converts it.
    pub(crate) fn open_for_segments(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Ok(Self::Index(Box::new(zap_index::Index::open(path)?)));
        }
        if let Some(pair) = pairs::open(path)? {
            return Ok(pair);
        }
        match zap::Segment::open(path) {
            Ok(segment) => Ok(Self::Segment(segment)),
            Err(_) if bolt::is_bolt(path) => Ok(Self::Bolt(BoltSegment::open(path)?)),
            Err(error) => pairs::open_damaged(path, error),
        }
    }

    /// Whether it is known to have no live documents.
    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Self::Segment(segment) => segment.doc_count() == 0,
            Self::Index(index) => index.doc_count().is_ok_and(|count| count == 0),
            Self::UpsideDown(index) => index.store().is_ok_and(|store| store.is_empty()),
            Self::Bolt(segment) => segment.doc_count() == 0,
            Self::M3(files) => files.walk().is_ok_and(|mut all| all.next().is_none()),
            Self::SeqDb(files) => files.info().is_ok_and(|info| info.documents == 0),
        }
    }

    pub(crate) fn contents(&self) -> &dyn Contents {
        match self {
            Self::Segment(segment) => segment,
            Self::Index(index) => &**index,
            Self::UpsideDown(index) => &**index,
            Self::Bolt(segment) => segment,
            Self::M3(files) => files,
            Self::SeqDb(files) => files,
        }
    }
}

/// Takes a term and the number of documents that hold it.
pub(crate) type TermSink<'a> = &'a mut dyn FnMut(&[u8], u64) -> Result<()>;

/// The reading commands. A format without the data for one says so in an error.
pub(crate) trait Contents {
    fn info(&self) -> Result<Info>;

    /// Prints the document called `id` as `export` would. False if there is none.
    fn get(&self, id: &[u8], out: &mut dyn Write) -> Result<bool>;

    fn export(&self, out: &mut dyn Write) -> Result<()>;

    /// Like `export`, with vectors if the format has any. Returns what is still left out.
    fn export_with_vectors(&self, out: &mut dyn Write) -> Result<Omissions> {
        self.export(out)?;
        self.omissions(None)
    }

    /// What `export` leaves out, or `get` of `id`. Nothing, if the format keeps whole documents.
    fn omissions(&self, _id: Option<&[u8]>) -> Result<Omissions> {
        Ok(Omissions::default())
    }

    /// Gives the terms of `field` that pass `filter`, in ascending order.
    fn terms(&self, field: &str, filter: &TermFilter, sink: TermSink<'_>) -> Result<()>;

    fn dump(&self, out: &mut dyn Write) -> Result<()>;
}

/// Runs `read` on what `path` holds, and makes sure that any error names the file.
pub(crate) fn read<T>(path: &Path, read: impl FnOnce(&dyn Contents) -> Result<T>) -> Result<T> {
    read(Source::open(path)?.contents()).map_err(|error| name_file(error, path))
}

/// Adds `path` to an error that names no file. Inputs are mapped, so bare I/O errors are the output's.
pub(crate) fn name_file(error: anyhow::Error, path: &Path) -> anyhow::Error {
    match error.downcast_ref() {
        Some(zap::Error::InFile { .. }) => error,
        _ if error.is::<zap_index::Error>() || error.is::<zap_convert::Error>() => error,
        Some(zap::Error::Io(_)) => error.context("standard output"),
        _ if error.is::<std::io::Error>() => error.context("standard output"),
        _ => error.context(path.display().to_string()),
    }
}
