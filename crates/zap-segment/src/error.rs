//! What can go wrong with a whole segment.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use zap_codec::{DecodeError, FieldId};
use zap_footer::{FooterError, FormatError};
use zap_postings::EncodeError;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a segment could not be opened, built or merged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another error, with the file that it concerns. [`Error::root`] looks through this.
    #[error("{}: {error}", .path.display())]
    InFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        error: Box<Error>,
    },
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file has no footer.
    #[error("footer at offset {offset}: there is none, because {cause}")]
    #[non_exhaustive]
    NotASegment {
        /// The file's length.
        offset: u64,
        /// What the file seems to be instead.
        cause: NoFooter,
    },
    /// The file is whole, but of an unknown version or encrypted.
    #[error(transparent)]
    Unsupported(FooterError),
    /// The file is damaged.
    #[error(transparent)]
    Damaged(#[from] DecodeError),
    /// The version or the chunk mode that was asked for does not exist.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// The output would lack something of the input, and that was not allowed.
    #[error("{loss} would be lost: {detail}")]
    WouldLose {
        /// What would be lost.
        loss: Loss,
        /// Where it is, and why it cannot be kept.
        detail: String,
    },
    /// The output would have more fields than field ids can number.
    #[error("there are at least {0} different fields, but a segment holds at most {max}", max = FieldId::MAX_COUNT)]
    TooManyFields(usize),
    /// The output would have more documents than 32 bits can number.
    #[error("a segment holds at most {} documents", u32::MAX)]
    TooManyDocuments,
    /// A document, or the order of calls, breaks the rule that the text states.
    #[error("{0}")]
    Invalid(&'static str),
    /// A vector, or an input's vector index, does not fit its field.
    #[error("field {field:?}: {problem}")]
    #[non_exhaustive]
    Vectors {
        /// The field's name.
        field: String,
        /// What does not fit.
        problem: zap_vectors::Unfit,
    },
    /// The last check of a rewrite found that documents went astray. This is a fault of ours.
    #[error(
        "the output should have {expected} documents but has {found}, so it was not written; \
         this is a bug in zap"
    )]
    #[non_exhaustive]
    Miscounted {
        /// Those live in the input, less those deleted, replaced or reported as lost.
        expected: u64,
        /// Those in the output.
        found: u64,
    },
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Says that this error concerns the file at `path`, unless it already names one.
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        match self {
            Self::InFile { .. } => self,
            error => Self::InFile { path: path.as_ref().to_owned(), error: Box::new(error) },
        }
    }

    /// Fails with [`Miscounted`](Self::Miscounted) unless the two numbers of documents are equal.
    pub fn check_count(expected: u64, found: u64) -> Result<()> {
        if expected == found { Ok(()) } else { Err(Self::Miscounted { expected, found }) }
    }

    /// The error without the name of its file.
    pub fn root(&self) -> &Self {
        match self {
            Self::InFile { error, .. } => error.root(),
            error => error,
        }
    }
}

impl From<EncodeError> for Error {
    fn from(error: EncodeError) -> Self {
        match error {
            EncodeError::Damaged(error) => Self::Damaged(error),
            EncodeError::OutOfRange => Self::Invalid("a hit is out of order or out of range"),
            other => Self::WouldLose { loss: Loss::HIT_DETAILS, detail: other.to_string() },
        }
    }
}

/// Why a file has no footer. It prints as a clause, such as "the file is empty".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoFooter {
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The file is of another kind, which the clause names.
    #[error("{0}")]
    Foreign(&'static str),
    /// The file's start was never written.
    #[error("the file starts with zeros, as after a crash before it was synced")]
    StartsWithZeros,
    /// The file starts like nothing that is known.
    #[error("the file is cut short or is not a segment")]
    Unrecognised,
    /// The file starts as a segment, but its end was never written.
    #[error("the segment ends in zeros, as after a crash before it was synced")]
    EndsInZeros,
    /// The file starts as a segment, but its end is missing.
    #[error("the segment is cut short")]
    CutShort,
}

impl NoFooter {
    /// Whether what is left of the file shows that it was a segment.
    pub fn was_segment(self) -> bool {
        matches!(self, Self::EndsInZeros | Self::CutShort)
    }
}

bitflags::bitflags! {
    /// Content that some outputs cannot hold.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Loss: u32 {
        /// Nested documents, before version 17.
        const NESTED = 1;
        /// Thesauri, before version 16.
        const SYNONYMS = 1 << 1;
        /// Vector indexes, which need version 16.
        const VECTORS = 1 << 2;
        /// Sections of a type that this release or the output does not know, such as the shapes of
        /// a `geoshape_v2` field before version 17.
        const UNKNOWN_SECTIONS = 1 << 3;
        /// Before version 15, locations beyond a hit's frequency; from 15, the last digits of a
        /// norm that stands for no token count; in a bolt segment, the locations of a term whose
        /// hits do not each have one for every occurrence; in a seq-db fraction, all frequencies,
        /// norms and locations.
        const HIT_DETAILS = 1 << 4;
        /// Doc values, which only ZAP has.
        const DOC_VALUES = 1 << 5;
        /// In M3's files, which have no index, the terms that are not just the stored values.
        const TERMS = 1 << 6;
        /// The types and array positions of stored values, where these become text or JSON.
        const VALUE_DETAILS = 1 << 7;
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.iter().map(|loss| match loss {
            Self::NESTED => "nested documents",
            Self::SYNONYMS => "synonyms",
            Self::VECTORS => "vectors",
            Self::UNKNOWN_SECTIONS => "unknown sections",
            Self::DOC_VALUES => "doc values",
            Self::TERMS => "terms",
            Self::VALUE_DETAILS => "details of stored values",
            _ => "details of hits",
        });
        f.write_str(&names.collect::<Vec<_>>().join(", "))
    }
}
