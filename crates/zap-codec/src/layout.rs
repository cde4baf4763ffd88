//! The ways in which sections differ between versions.
//!
//! `zap-footer` resolves a version into these values once; no section knows a version number.

use std::num::NonZeroU32;

/// How a term's documents are divided into chunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChunkRule {
    /// Every chunk spans this many document numbers.
    Fixed(NonZeroU32),
    /// One chunk for a term in at most 1024 documents, else spans of 1024 (mode 1025).
    WholeOrFixed,
    /// Equal spans that hold about 1024 of the term's documents each (mode 1026).
    Proportional,
}

impl ChunkRule {
    /// The document numbers that each chunk spans, for a term in `term_docs` of `doc_count` documents.
    #[inline]
    pub fn span(self, term_docs: u32, doc_count: u32) -> NonZeroU32 {
        let span = match self {
            Self::Fixed(span) => return span,
            Self::WholeOrFixed if term_docs <= 1024 => doc_count,
            Self::WholeOrFixed => 1024,
            Self::Proportional if term_docs < 1024 => doc_count,
            Self::Proportional => doc_count / (term_docs / 1024 + 1),
        };
        NonZeroU32::new(span).unwrap_or(NonZeroU32::MIN)
    }
}

/// How a hit's norm is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NormEncoding {
    /// The bits of the `f32` `1 / sqrt(tokens)`, after every frequency (up to version 14).
    Factor,
    /// The field's token count, left out after a zero frequency (from version 15).
    Length,
}

/// How a postings record says that a stream has no bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AbsentStream {
    /// It does not: the stream is written with a table of empty chunks (version 11).
    Written,
    /// Its address is all ones (version 12).
    AllOnes,
    /// Its address is zero (from version 13).
    Zero,
}

/// Everything that reading or writing postings needs to know about their segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PostingsLayout {
    /// The documents in the segment.
    pub doc_count: u32,
    /// The fields in the segment. Locations may name no others.
    pub field_count: u16,
    /// How streams are divided.
    pub chunks: ChunkRule,
    /// How norms are stored.
    pub norms: NormEncoding,
    /// How an empty stream is marked.
    pub absent: AbsentStream,
}

impl PostingsLayout {
    /// The layout that versions 15 to 17 use by default.
    pub fn new(doc_count: u32, field_count: u16) -> Self {
        let (chunks, norms, absent) =
            (ChunkRule::Proportional, NormEncoding::Length, AbsentStream::Zero);
        Self { doc_count, field_count, chunks, norms, absent }
    }
}

/// Everything that reading or writing one field's doc values needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DocValuesLayout {
    /// The documents in the segment.
    pub doc_count: u32,
    /// The document numbers that each chunk spans. `None` gives every document a chunk without a header.
    pub span: Option<NonZeroU32>,
    /// Whether chunks are Snappy blocks.
    pub compressed: bool,
}

impl DocValuesLayout {
    /// The usual layout: compressed chunks of 1024 documents.
    pub fn new(doc_count: u32) -> Self {
        Self { doc_count, span: NonZeroU32::new(1024), compressed: true }
    }

    /// The document numbers that each chunk spans.
    pub fn docs_per_chunk(&self) -> u32 {
        self.span.map_or(1, NonZeroU32::get)
    }
}
