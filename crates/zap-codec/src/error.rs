//! The error that every decoder returns.

use crate::Section;

/// What a decoder expected, and what it found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// A value runs past the end of the bytes that hold it.
    #[error("expected {needed} more bytes, but only {available} remain")]
    Truncated {
        /// The bytes that the value needs.
        needed: u64,
        /// The bytes that were left.
        available: u64,
    },
    /// A varint does not fit in 64 bits.
    #[error("a varint does not fit in 64 bits")]
    OverlongVarint,
    /// A number is not below its limit.
    #[error("{what} is {found}, but must be below {limit}")]
    OutOfRange {
        /// What the number means.
        what: &'static str,
        /// The number in the file.
        found: u64,
        /// The least value that is too large.
        limit: u64,
    },
    /// A number disagrees with the rest of the file.
    #[error("{what} is {found}, but should be {expected}")]
    Mismatch {
        /// What the number means.
        what: &'static str,
        /// The value that the rest of the file implies.
        expected: u64,
        /// The value found.
        found: u64,
    },
    /// A checksum shows that some of the bytes that it covers have changed.
    #[error("the checksum is {stated:08x}, but the bytes that it covers give {actual:08x}")]
    Checksum {
        /// The checksum in the file.
        stated: u32,
        /// The checksum of the bytes as they are.
        actual: u32,
    },
    /// Values that must ascend do not.
    #[error("{0} are out of order")]
    Unordered(&'static str),
    /// The bytes break another rule of the format, which the text states.
    #[error("{0}")]
    Invalid(&'static str),
}

/// Bytes that are not what the format requires: where they are and what is wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} at offset {}: {}", .0.section, .0.offset, .0.problem)]
pub struct DecodeError(Box<Details>); // Boxed, so that hot results stay in registers.

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    section: Section,
    offset: u64,
    problem: Problem,
}

impl DecodeError {
    /// Reports `problem` at `offset` bytes from the start of the file.
    #[cold]
    #[inline(never)]
    pub fn new(section: Section, offset: u64, problem: Problem) -> Self {
        Self(Box::new(Details { section, offset, problem }))
    }

    /// The part of the file that was being read.
    pub fn section(&self) -> Section {
        self.0.section
    }

    /// Where the bad bytes are, counted from the start of the file.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// What is wrong there.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }
}
