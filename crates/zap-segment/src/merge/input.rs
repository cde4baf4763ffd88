//! What a merge needs of an input, be it a segment or one of the builder's runs.

use std::ops::Range;

use roaring::RoaringBitmap;
use zap_codec::{Cursor, DecodeError, DocNum, FieldId};
use zap_docvalues::ChunkEncoder;
use zap_footer::FieldOptions;
use zap_postings::PostingsEncoder;
use zap_stored::{Edges, StoredDocs};

use super::DocMap;
use crate::optional::Source;
use crate::{Error, Result, Terms, fs};

/// What an input says of one of its fields.
pub(crate) struct InputField<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) options: Option<FieldOptions>,
    pub(crate) has_doc_values: bool,
    /// The most bytes of the input that its doc values are made from.
    pub(crate) column_size: u64,
}

pub(crate) trait Input: Sync {
    fn bytes(&self) -> &[u8];

    /// Its size in bytes, for sizing tasks and for progress.
    fn size(&self) -> u64 {
        self.bytes().len() as u64
    }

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

    /// Adds the hits of the list that a [`TermCursor`]'s `value` stands for, renumbered.
    fn append_hits(
        &self,
        value: u64,
        new_docs: &DocMap,
        new_fields: Option<&[FieldId]>,
        encoder: &mut PostingsEncoder,
    ) -> Result<()>;

    /// Gives to `visit` the documents of that list that are among `docs`.
    fn visit_docs(
        &self,
        value: u64,
        docs: Range<u32>,
        visit: &mut dyn FnMut(DocNum),
    ) -> Result<(), DecodeError>;

    /// Of the list of `term` in the field `_id`, gives to `found` each top-level document that is
    /// not `deleted` and whose [identity](crate::read::identity::Identity) has that term, with the
    /// identity's digest.
    fn find_holders(
        &self,
        term: &[u8],
        value: u64,
        deleted: &RoaringBitmap,
        found: &mut dyn FnMut(DocNum, Option<u64>),
    ) -> Result<(), DecodeError>;

    /// Adds the doc values of the documents in `docs` that `new_doc` keeps.
    fn doc_values(
        &self,
        field: FieldId,
        docs: Range<u32>,
        new_doc: &dyn Fn(DocNum) -> Option<DocNum>,
        encoder: &mut ChunkEncoder,
    ) -> Result<()>;

    /// Where the field's optional sections are.
    fn optional(&self, field: FieldId) -> Source<'_>;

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
    /// Several such lists, the first of them last, each with the offset of its addresses.
    Chained {
        lists: Vec<(Cursor<'a>, u64)>,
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
                fs::prefetch(rest.rest(), 128);
                *term = rest.prefixed()?.rest();
                rest.varint().map(Some)
            }
            Self::Chained { lists, term } => {
                while lists.pop_if(|list| list.0.is_empty()).is_some() {}
                let Some((rest, offset)) = lists.last_mut() else { return Ok(None) };
                *term = rest.prefixed()?.rest();
                let value = rest.varint()?;
                Ok(Some(value + *offset))
            }
        }
    }

    #[inline]
    pub(crate) fn term(&self) -> &[u8] {
        match self {
            Self::Dictionary(terms) => terms.term(),
            Self::Listed { term, .. } | Self::Chained { term, .. } => term,
        }
    }
}
