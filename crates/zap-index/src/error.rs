//! What can go wrong with an index.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use zap::{DecodeError, Fault, Finding};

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
    /// A segment, or the file system, failed.
    #[error(transparent)]
    Segment(#[from] zap::Error),
}

impl Error {
    pub(crate) fn io(error: io::Error, path: &Path) -> Self {
        zap::Error::from(error).in_file(path).into()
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
