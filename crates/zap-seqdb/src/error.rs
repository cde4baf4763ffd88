//! What can go wrong in reading and in writing.

use std::{fmt, io};

use zap_codec::{DecodeError, Problem, Section};

use crate::BlockKind;
use crate::info::VERSION;

pub(crate) const FORMAT_VERSION: &str = "the format's version";

/// Bytes that are not what the format requires: where they are and what is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    error: DecodeError,
    /// Where the block starts in its file, if `error` counts from the start of the block's content.
    block: Option<u64>,
}

impl Error {
    pub(crate) fn new(section: Section, offset: u64, problem: Problem) -> Self {
        DecodeError::new(section, offset, problem).into()
    }

    pub(crate) fn in_block(block: u64, error: DecodeError) -> Self {
        Self { error, block: Some(block) }
    }

    pub(crate) fn too_new(offset: u64, found: u64) -> Self {
        let limit = u64::from(VERSION) + 1;
        let problem = Problem::OutOfRange { what: FORMAT_VERSION, found, limit };
        Self::new(BlockKind::Info.section(), offset, problem)
    }

    /// The fraction's version, if it is not damaged but too new to read.
    pub fn newer_version(&self) -> Option<u64> {
        match self.problem() {
            Problem::OutOfRange { what: FORMAT_VERSION, found, .. } => Some(*found),
            _ => None,
        }
    }

    /// Whether the place is in the documents file rather than in the index file.
    pub fn is_in_documents_file(&self) -> bool {
        self.section() == BlockKind::Documents.section()
    }

    /// The part of the fraction that was being read.
    pub fn section(&self) -> Section {
        self.error.section()
    }

    /// The file offset of the bad bytes, or of the block that holds them.
    pub fn offset(&self) -> u64 {
        self.block.unwrap_or(self.error.offset())
    }

    /// Where the bad bytes are in their block's decompressed content, if they are in one.
    pub fn offset_in_block(&self) -> Option<u64> {
        self.block.map(|_| self.error.offset())
    }

    /// What is wrong there.
    pub fn problem(&self) -> &Problem {
        self.error.problem()
    }
}

impl From<DecodeError> for Error {
    fn from(error: DecodeError) -> Self {
        Self { error, block: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(version) = self.newer_version() {
            return write!(
                f,
                "this seq-db fraction is of version {version}, which is too new: \
                 only versions 0 and {VERSION} can be read"
            );
        }
        write!(f, "{} at offset {}", self.section(), self.offset())?;
        if let Some(offset) = self.offset_in_block() {
            write!(f, ", byte {offset} of the block's content")?;
        }
        write!(f, ": {}", self.problem())
    }
}

/// Why a fraction could not be written. The output is then unusable.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// Writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The fraction that was being rewritten is damaged.
    #[error(transparent)]
    Damaged(#[from] Error),
    /// The content, or the order of calls, breaks the rule that the text states.
    #[error("{0}")]
    Invalid(&'static str),
    /// A block would be longer than the reader accepts.
    #[error("the {} would take {len} bytes, but at most {} are allowed", .kind.section(), .kind.max_len())]
    #[non_exhaustive]
    TooLarge {
        /// The kind of block.
        kind: BlockKind,
        /// Its length before compression.
        len: u64,
    },
}
