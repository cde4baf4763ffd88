//! Versions, chunk modes, and the section layouts that follow from them.

use std::fmt;
use std::num::NonZeroU32;

use zap_codec::{AbsentStream, ChunkRule, DocValuesLayout, NormEncoding, PostingsLayout};

use crate::FieldOptions;

/// A version of the ZAP format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// The default of Bleve 1.0.
    V11 = 11,
    /// Adds chunk modes.
    V12,
    /// Marks an absent stream with one byte instead of ten.
    V13,
    /// Adds chunks sized by a term's document count.
    V14,
    /// The default of Bleve 2.0 to 2.3. Norms become token counts.
    V15,
    /// The default of Bleve 2.4 and 2.5. Adds vectors and synonyms.
    V16,
    /// The default of Bleve 2.6. Adds field options and nested documents.
    V17,
}

impl Version {
    /// Every version, oldest first.
    pub const ALL: &[Self] =
        &[Self::V11, Self::V12, Self::V13, Self::V14, Self::V15, Self::V16, Self::V17];

    /// The newest version.
    pub const LATEST: Self = Self::V17;

    /// The number that the footer holds.
    pub fn number(self) -> u32 {
        self as u32
    }

    /// Whether a field can have a thesaurus or a vector index.
    pub fn has_sections(self) -> bool {
        self >= Self::V16
    }

    /// Whether documents can be nested.
    pub fn has_nested_documents(self) -> bool {
        self >= Self::V17
    }

    /// Whether the field table records each field's options.
    pub fn has_field_options(self) -> bool {
        self >= Self::V17
    }
}

impl TryFrom<u32> for Version {
    type Error = FormatError;

    fn try_from(number: u32) -> Result<Self, FormatError> {
        let known = Self::ALL.iter().find(|version| version.number() == number);
        known.copied().ok_or(FormatError::UnknownVersion(number))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

/// A version or a chunk mode that does not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The version is not one of 11 to 17.
    #[error("ZAP version {0} is not supported; versions 11 to 17 are")]
    UnknownVersion(u32),
    /// The version has no such chunk mode.
    #[error("ZAP version {version} has no chunk mode {mode}")]
    UnknownChunkMode {
        /// The version.
        version: Version,
        /// The mode.
        mode: u32,
    },
}

/// A version with one of its chunk modes. A [`Version`] converts into its default format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    version: Version,
    chunk_mode: u32,
    chunks: ChunkRule,
}

const WHOLE_OR_FIXED: u32 = 1025;
const PROPORTIONAL: u32 = 1026;
const USUAL_SPAN: NonZeroU32 = NonZeroU32::new(1024).unwrap();

impl Format {
    /// Chooses how postings are divided into chunks.
    ///
    /// Modes 1 to 1024 are a fixed number of documents (in version 11, every mode but 0 is).
    /// Mode 1025, from version 12, keeps rare terms in one chunk. Mode 1026, from version 14,
    /// aims at 1024 hits a chunk.
    pub fn new(version: Version, chunk_mode: u32) -> Result<Self, FormatError> {
        let chunks = match (NonZeroU32::new(chunk_mode), chunk_mode) {
            (Some(span), _) if span <= USUAL_SPAN || version == Version::V11 => {
                ChunkRule::Fixed(span)
            }
            (_, WHOLE_OR_FIXED) => ChunkRule::WholeOrFixed,
            (_, PROPORTIONAL) if version >= Version::V14 => ChunkRule::Proportional,
            _ => return Err(FormatError::UnknownChunkMode { version, mode: chunk_mode }),
        };
        Ok(Self { version, chunk_mode, chunks })
    }

    /// The version.
    pub fn version(self) -> Version {
        self.version
    }

    /// The chunk mode, as the footer holds it.
    pub fn chunk_mode(self) -> u32 {
        self.chunk_mode
    }

    /// How a segment of this format and size lays out postings.
    pub fn postings_layout(self, doc_count: u32, field_count: u16) -> PostingsLayout {
        let mut layout = PostingsLayout::new(doc_count, field_count);
        layout.chunks = self.chunks;
        if self.version < Version::V15 {
            layout.norms = NormEncoding::Factor;
        }
        layout.absent = match self.version {
            Version::V11 => AbsentStream::Written,
            Version::V12 => AbsentStream::AllOnes,
            _ => AbsentStream::Zero,
        };
        layout
    }

    /// How a segment of this format and size lays out the doc values of a field with `options`.
    pub fn doc_values_layout(self, doc_count: u32, options: FieldOptions) -> DocValuesLayout {
        let mut layout = DocValuesLayout::new(doc_count);
        if self.version == Version::V11 {
            layout.span = NonZeroU32::new(self.chunk_mode);
        } else if self.version.has_field_options() {
            layout.compressed = !options.contains(FieldOptions::DOC_VALUES_UNCOMPRESSED);
            if options.contains(FieldOptions::DOC_VALUES_UNCHUNKED) {
                layout.span = None;
            }
        }
        layout
    }
}

impl From<Version> for Format {
    fn from(version: Version) -> Self {
        let (chunk_mode, chunks) = match version {
            Version::V11 => (USUAL_SPAN.get(), ChunkRule::Fixed(USUAL_SPAN)),
            Version::V12 | Version::V13 => (WHOLE_OR_FIXED, ChunkRule::WholeOrFixed),
            _ => (PROPORTIONAL, ChunkRule::Proportional),
        };
        Self { version, chunk_mode, chunks }
    }
}
