//! What can go wrong with an index.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use zap_analysis::{MappingError, RecordError};
use zap_segment::{DecodeError, Fault, Finding};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an index could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The directory has nothing that an index has.
    #[error("{}: this is not a Bleve index: it has no index_meta.json and no store", .0.display())]
    NotAnIndex(PathBuf),
    /// The index is of a kind that this crate does not read.
    #[error("{}: {reason}", .path.display())]
    #[non_exhaustive]
    Unsupported {
        /// The file that says so.
        path: PathBuf,
        /// What kind it is.
        reason: String,
    },
    /// A file of the index is missing or damaged.
    #[error("{0}")]
    Damaged(Box<Finding>),
    /// Two indexes that were to become one analyse their documents differently.
    #[error("{} and {} have different mappings", .0.display(), .1.display())]
    MappingsDiffer(PathBuf, PathBuf),
    /// Another program changed the index faster than it could be read, again and again.
    #[error("{}: the index keeps changing while it is read; try again", .0.display())]
    Busy(PathBuf),
    /// An application holds the lock of an index that was to be changed or replaced.
    #[error("{}: an application has this index open; stop it first", .0.display())]
    Locked(PathBuf),
    /// A rewrite would have lost documents, or gained some, without saying so. It is a fault in
    /// this crate, and nothing has been published.
    #[error("{}: not written, as its documents do not add up: {problem}", .path.display())]
    #[non_exhaustive]
    Unaccounted {
        /// The output.
        path: PathBuf,
        /// What was expected, and what was found.
        problem: String,
    },
    /// The index's mapping cannot be used to index records.
    #[error("{}: {}", .0.display(), .1)]
    Mapping(PathBuf, MappingError),
    /// A record was refused, and the writer is as it was before.
    #[error("document \"{}\": {error}", String::from_utf8_lossy(.id).escape_debug())]
    #[non_exhaustive]
    Record {
        /// The id that it was to have.
        id: Vec<u8>,
        /// What is wrong with it.
        error: RecordError,
    },
    /// A segment, or the file system, failed.
    #[error(transparent)]
    Segment(#[from] zap_segment::Error),
}

impl Error {
    pub(crate) fn io(error: io::Error, path: &Path) -> Self {
        zap_segment::Error::from(error).in_file(path).into()
    }

    pub(crate) fn metadata(path: &Path, problem: impl Display) -> Self {
        Finding::new(Fault::Metadata, problem).in_file(path).into()
    }

    pub(crate) fn decoding(path: &Path, error: &DecodeError) -> Self {
        let mut finding = Finding::decoding(Fault::Metadata, error).in_file(path);
        finding.fault = Fault::Metadata;
        finding.into()
    }

    /// Separates damage, which a check reports and a repair works around, from other failures.
    pub(crate) fn into_finding(self) -> Result<Finding> {
        match self {
            Self::Damaged(finding) => Ok(*finding),
            other => Err(other),
        }
    }
}

impl From<Finding> for Error {
    fn from(finding: Finding) -> Self {
        Self::Damaged(Box::new(finding))
    }
}
