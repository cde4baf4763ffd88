//! What can go wrong in opening or converting.

use std::io;
use std::path::{Path, PathBuf};

use zap_segment::DecodeError;

/// A result with this crate's [`Error`](enum@Error).
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be opened or converted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An error that a segment can have too: of I/O, of damage, or a refusal to lose content.
    #[error(transparent)]
    Segment(#[from] zap_segment::Error),
    /// One of the files of a fraction is damaged, or [too new](zap_seqdb::Error::newer_version).
    #[error("{}: {error}", .path.display())]
    #[non_exhaustive]
    SeqDb {
        /// That file.
        path: PathBuf,
        /// The place and the problem.
        error: zap_seqdb::Error,
    },
    /// M3's files cannot hold the input.
    #[error(transparent)]
    M3Refuses(zap_m3::WriteError),
    /// A fraction cannot hold the input.
    #[error(transparent)]
    SeqDbRefuses(zap_seqdb::WriteError),
    /// The settings of a conversion name a field that the input lacks.
    #[error("there is no field {name:?}")]
    #[non_exhaustive]
    UnknownField {
        /// The name that was given.
        name: String,
        /// The input's fields.
        known: Vec<String>,
    },
}

impl Error {
    pub(crate) fn in_file(path: &Path, error: impl Into<zap_segment::Error>) -> Self {
        error.into().in_file(path).into()
    }

    pub(crate) fn unsuitable(path: &Path, rule: &'static str) -> Self {
        Self::in_file(path, zap_segment::Error::Invalid(rule))
    }

    /// Names a file if none is named. Inputs are mapped, so failures of I/O are the output's.
    pub(crate) fn blame(self, input: Option<&Path>, output: &Path) -> Self {
        match (self, input) {
            (Self::Segment(error @ zap_segment::Error::Io(_)), _) => Self::in_file(output, error),
            (Self::Segment(error), Some(input)) => Self::in_file(input, error),
            (error, _) => error,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Segment(error.into())
    }
}

impl From<DecodeError> for Error {
    fn from(error: DecodeError) -> Self {
        Self::Segment(error.into())
    }
}

impl From<zap_m3::WriteError> for Error {
    fn from(error: zap_m3::WriteError) -> Self {
        match error {
            zap_m3::WriteError::Io(error) => error.into(),
            refusal => Self::M3Refuses(refusal),
        }
    }
}

impl From<zap_seqdb::WriteError> for Error {
    fn from(error: zap_seqdb::WriteError) -> Self {
        match error {
            zap_seqdb::WriteError::Io(error) => error.into(),
            refusal => Self::SeqDbRefuses(refusal),
        }
    }
}
