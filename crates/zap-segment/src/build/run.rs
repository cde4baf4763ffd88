//! A run: some documents, inverted and encoded, waiting for the final merge.
//!
//! Records and postings have their ZAP form, so the merge copies them. Terms are a plain list,
//! because building an FST costs more than one pass over it saves. Doc values are not kept at
//! all: whether a field has them is known only when every document has been seen.

use std::ops::Range;

use bytes::Bytes;
use zap_codec::{Cursor, DecodeError, DocNum, FieldId, PostingsLayout, Section};
use zap_docvalues::ChunkEncoder;
use zap_footer::FieldOptions;
use zap_postings::PostingsList;
use zap_stored::{Edges, StoredDocs};

use crate::Result;
use crate::merge::input::{Input, InputField, SynonymEntry, TermCursor};

#[derive(Debug)]
pub(super) struct Run {
    pub(super) bytes: Bytes,
    pub(super) layout: PostingsLayout,
    pub(super) stored_index: u64,
    pub(super) fields: Vec<RunField>,
    pub(super) edges: Edges,
}

#[derive(Debug, Default)]
pub(super) struct RunField {
    pub(super) name: String,
    pub(super) options: FieldOptions,
    pub(super) terms: Range<u64>,
    pub(super) synonyms: Vec<SynonymEntry>,
}

impl Run {
    fn term_list(&self, field: FieldId) -> Result<Cursor<'_>, DecodeError> {
        let Range { start, end } = self.fields[field.index()].terms;
        Cursor::between(&self.bytes, start, end, Section::DICTIONARY)
    }
}

impl Input for Run {
    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn doc_count(&self) -> u32 {
        self.layout.doc_count
    }

    fn fields(&self) -> Vec<InputField<'_>> {
        let fields = self.fields.iter().map(|field| InputField {
            name: field.name.as_bytes(),
            options: Some(field.options),
            has_doc_values: field.options.contains(FieldOptions::DOC_VALUES),
            has_synonyms: !field.synonyms.is_empty(),
        });
        fields.collect()
    }

    fn stored(&self) -> Result<StoredDocs<'_>, DecodeError> {
        StoredDocs::new(&self.bytes, self.stored_index, self.doc_count(), self.layout.field_count)
    }

    fn nesting(&self) -> Result<&Edges, DecodeError> {
        Ok(&self.edges)
    }

    fn terms(&self, field: FieldId) -> Result<TermCursor<'_>, DecodeError> {
        Ok(TermCursor::Listed { rest: self.term_list(field)?, term: &[] })
    }

    fn list(&self, value: u64) -> Result<PostingsList<'_>, DecodeError> {
        PostingsList::read(&self.bytes, value, self.layout)
    }

    /// Turns the postings inside out. Terms come in order, so each document's end up sorted.
    fn doc_values(
        &self,
        field: FieldId,
        docs: Range<u32>,
        new_doc: &dyn Fn(DocNum) -> Option<DocNum>,
        encoder: &mut ChunkEncoder,
    ) -> Result<()> {
        let (mut terms, mut pairs) = (Vec::new(), Vec::new());
        let mut places = vec![0; docs.len()];
        let mut listed = self.term_list(field)?;
        while !listed.is_empty() {
            terms.push(listed.prefixed()?.rest());
            let mut holders = self.list(listed.varint()?)?.docs();
            let mut holder = holders.advance(DocNum(docs.start))?;
            while let Some(DocNum(doc)) = holder.filter(|doc| doc.0 < docs.end) {
                places[(doc - docs.start) as usize] += 1;
                pairs.push((doc - docs.start, terms.len() as u32 - 1));
                holder = holders.next()?;
            }
        }

        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        let mut by_doc = vec![0; pairs.len()];
        for (doc, term) in pairs {
            by_doc[places[doc as usize]] = term;
            places[doc as usize] += 1;
        }
        let mut start = 0;
        for (doc, end) in docs.zip(places) {
            if let Some(doc) = new_doc(DocNum(doc)) {
                encoder.add(doc, by_doc[start..end].iter().map(|&term| terms[term as usize]))?;
            }
            start = end;
        }
        Ok(())
    }

    fn synonyms(&self, field: FieldId) -> Result<Vec<SynonymEntry>, DecodeError> {
        Ok(self.fields[field.index()].synonyms.clone())
    }
}
