//! Why input could not be read or indexed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why input could not be read or indexed. The message includes the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder cannot be read any further.
    #[error("{}: {problem}", name_of(.path))]
    #[non_exhaustive]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it.
        problem: Problem,
    },
    /// One record is unusable. The records after it can still be read.
    #[error("{place}: {reason}")]
    #[non_exhaustive]
    BadRecord {
        /// Where it is.
        place: Place,
        /// What is wrong with it.
        reason: String,
    },
    /// A segment did not take a record's document, as when its version cannot hold it.
    #[error("{place}: {error}")]
    #[non_exhaustive]
    Refused {
        /// Where the record is.
        place: Place,
        /// The builder's reason.
        error: Box<zap_segment::Error>,
    },
    /// The segment being built failed.
    #[error(transparent)]
    Segment(#[from] zap_segment::Error),
}

/// What is wrong with a file as a whole.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// Reading or decompressing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// It is another kind of file, such as a workbook.
    #[error("{0}")]
    Unsupported(String),
    /// Its syntax is broken, so that the next record cannot be found.
    #[error("{0}")]
    Malformed(String),
    /// It can be read in two ways. The message names the setting that chooses one.
    #[error("{0}")]
    Ambiguous(String),
    /// It lacks a column that the options name.
    #[error("{0}")]
    MissingColumn(String),
    /// It is not a valid mapping.
    #[error(transparent)]
    Mapping(Box<zap_analysis::MappingError>),
    /// A record exceeds the limit on its length.
    #[error(
        "the record at line {line} is longer than {} MiB; if that is right, raise --memory",
        .limit >> 20
    )]
    #[non_exhaustive]
    TooLong {
        /// The line on which the record starts.
        line: u64,
        /// The limit in bytes.
        limit: usize,
    },
}

impl Problem {
    pub(crate) fn in_file(self, path: &Path) -> Error {
        Error::File { path: path.into(), problem: self }
    }
}

/// A line of an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub(crate) path: Arc<Path>,
    pub(crate) line: u64,
}

impl Place {
    /// The file, which is `-` for standard input.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}", name_of(&self.path), self.line)
    }
}

/// What messages call the file at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}
