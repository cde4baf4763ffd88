//! What a merge needs of an input, be it a segment or one of the builder's runs.

use std::ops::Range;

use zap_codec::{Cursor, DecodeError, DocNum, FieldId};
use zap_docvalues::ChunkEncoder;
use zap_footer::FieldOptions;
use zap_postings::PostingsList;
use zap_stored::{Edges, StoredDocs};

use crate::{Error, Result, Terms};

/// A term, one of its synonyms, and the document that says so.
pub(crate) type SynonymEntry = (Vec<u8>, Vec<u8>, DocNum);

/// What an input says of one of its fields.
pub(crate) struct InputField<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) options: Option<FieldOptions>,
    pub(crate) has_doc_values: bool,
    pub(crate) has_synonyms: bool,
}

pub(crate) trait Input: Sync {
    /// Its size in bytes, for sizing tasks and for progress.
    fn size(&self) -> u64;

    fn doc_count(&self) -> u32;

    /// Its fields in the order of their ids.
    fn fields(&self) -> Vec<InputField<'_>>;

    fn stored(&self) -> Result<StoredDocs<'_>, DecodeError>;

    /// The fields whose stored values are to be left out.
    fn unstored(&self) -> &[FieldId] {
        &[]
    }

    fn nesting(&self) -> Result<&Edges, DecodeError>;

    fn terms(&self, field: FieldId) -> Result<TermCursor<'_>, DecodeError>;

    /// The list that a [`TermCursor`]'s value stands for.
    fn list(&self, value: u64) -> Result<PostingsList<'_>, DecodeError>;

    /// Adds the doc values of the documents in `docs` that `new_doc` keeps.
    fn doc_values(
        &self,
        field: FieldId,
        docs: Range<u32>,
        new_doc: &dyn Fn(DocNum) -> Option<DocNum>,
        encoder: &mut ChunkEncoder,
    ) -> Result<()>;

    fn synonyms(&self, field: FieldId) -> Result<Vec<SynonymEntry>, DecodeError>;

    /// Names this input in an error that arose while it was read.
    fn blame(&self, error: Error) -> Error {
        error
    }
}

/// One field's terms in ascending order, with their dictionary values.
pub(crate) enum TermCursor<'a> {
    Dictionary(Terms<'a>),
    /// A plain list of prefixed terms, each followed by its value.
    Listed {
        rest: Cursor<'a>,
        term: &'a [u8],
    },
}

impl TermCursor<'_> {
    #[inline]
    pub(crate) fn next_value(&mut self) -> Result<Option<u64>, DecodeError> {
        match self {
            Self::Dictionary(terms) => terms.next_value(),
            Self::Listed { rest, .. } if rest.is_empty() => Ok(None),
            Self::Listed { rest, term } => {
                *term = rest.prefixed()?.rest();
                rest.varint().map(Some)
            }
        }
    }

    #[inline]
    pub(crate) fn term(&self) -> &[u8] {
        match self {
            Self::Dictionary(terms) => terms.term(),
            Self::Listed { term, .. } => term,
        }
    }
}
