//! A segment as the input of a merge.

use std::ops::Range;

use roaring::RoaringBitmap;
use zap_codec::{DecodeError, DocNum, FieldId};
use zap_docvalues::ChunkEncoder;
use zap_postings::{PostingsEncoder, PostingsList};
use zap_stored::{Edges, StoredDocs};

use super::DocMap;
use super::input::{Input, InputField, TermCursor};
use super::uninvert::uninvert;
use crate::optional::Source;
use crate::read::identity::is_only_token;
use crate::{Error, Field, Result, Segment};

impl Input for Segment {
    fn bytes(&self) -> &[u8] {
        self.as_bytes()
    }

    fn doc_count(&self) -> u32 {
        self.doc_count()
    }

    fn fields(&self) -> Vec<InputField<'_>> {
        let fields = self.fields().map(|field| InputField {
            name: field.name_bytes(),
            options: field.options(),
            has_doc_values: field.record.doc_values.is_some(),
            column_size: (field.record.doc_values.as_ref())
                .map_or(Input::size(self), |extent| extent.end.saturating_sub(extent.start)),
        });
        fields.collect()
    }

    fn stored(&self) -> Result<StoredDocs<'_>, DecodeError> {
        self.stored()
    }

    fn unstored(&self) -> &[FieldId] {
        &self.opened().unstored
    }

    fn nesting(&self) -> Result<&Edges, DecodeError> {
        self.nesting()
    }

    fn terms(&self, field: FieldId) -> Result<TermCursor<'_>, DecodeError> {
        Field::new(self.opened(), field).terms().map(TermCursor::Dictionary)
    }

    fn append_hits(
        &self,
        value: u64,
        new_docs: &DocMap,
        new_fields: Option<&[FieldId]>,
        encoder: &mut PostingsEncoder,
    ) -> Result<()> {
        Ok(encoder.append(&list(self, value)?, |doc| new_docs.get(doc), new_fields)?)
    }

    fn visit_docs(
        &self,
        value: u64,
        docs: Range<u32>,
        visit: &mut dyn FnMut(DocNum),
    ) -> Result<(), DecodeError> {
        let mut listed = list(self, value)?.docs();
        let mut next = listed.advance(DocNum(docs.start))?;
        while let Some(doc) = next.filter(|doc| docs.contains(&doc.0)) {
            visit(doc);
            next = listed.next()?;
        }
        Ok(())
    }

    fn find_holders(
        &self,
        term: &[u8],
        value: u64,
        deleted: &RoaringBitmap,
        found: &mut dyn FnMut(DocNum, Option<u64>),
    ) -> Result<(), DecodeError> {
        let nesting = self.nesting()?;
        let mut hits = list(self, value)?.postings()?.excluding(deleted);
        while let Some(hit) = hits.next()? {
            if nesting.parent(hit.doc).is_some() {
                continue;
            }
            if is_only_token(hit) && self.document(hit.doc)?.id() == term {
                found(hit.doc, None);
            } else if let Some(identity) = self.id_terms()?.identity(hit.doc)
                && identity.term == term
            {
                found(hit.doc, identity.digest);
            }
        }
        Ok(())
    }

    fn doc_values(
        &self,
        field: FieldId,
        docs: Range<u32>,
        new_doc: &dyn Fn(DocNum) -> Option<DocNum>,
        encoder: &mut ChunkEncoder,
    ) -> Result<()> {
        let Some(mut column) = Field::new(self.opened(), field).doc_values()? else {
            // Bleve does the same for a segment without them, but not for a part of one.
            return uninvert(self, field, docs, &[], new_doc, encoder);
        };
        column.seek(DocNum(docs.start));
        while let Some((doc, terms)) = column.next()?.filter(|(doc, _)| doc.0 < docs.end) {
            if let Some(doc) = new_doc(doc) {
                encoder.copy(doc, &terms)?;
            }
        }
        Ok(())
    }

    fn optional(&self, field: FieldId) -> Source<'_> {
        Source::Segment(Field::new(self.opened(), field))
    }

    fn blame(&self, error: Error) -> Error {
        match self.path() {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

#[inline(always)]
fn list(segment: &Segment, value: u64) -> Result<PostingsList<'_>, DecodeError> {
    PostingsList::read(segment.opened().data(), value, segment.opened().layout)
}
