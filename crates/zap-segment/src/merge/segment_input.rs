//! A segment as the input of a merge.

use std::ops::Range;

use zap_codec::{DecodeError, DocNum, FieldId};
use zap_docvalues::ChunkEncoder;
use zap_footer::SectionType;
use zap_postings::PostingsList;
use zap_stored::{Edges, StoredDocs};

use super::input::{Input, InputField, SynonymEntry, TermCursor};
use crate::{Error, Field, Result, Segment};

impl Input for Segment {
    fn size(&self) -> u64 {
        self.as_bytes().len() as u64
    }

    fn doc_count(&self) -> u32 {
        self.doc_count()
    }

    fn fields(&self) -> Vec<InputField<'_>> {
        let fields = self.fields().map(|field| InputField {
            name: field.name_bytes(),
            options: field.options(),
            has_doc_values: field.record.doc_values.is_some(),
            has_synonyms: field
                .record
                .sections
                .iter()
                .any(|section| section.0 == SectionType::SYNONYMS),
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

    fn list(&self, value: u64) -> Result<PostingsList<'_>, DecodeError> {
        PostingsList::read(self.opened().data(), value, self.opened().layout)
    }

    fn doc_values(
        &self,
        field: FieldId,
        docs: Range<u32>,
        new_doc: &dyn Fn(DocNum) -> Option<DocNum>,
        encoder: &mut ChunkEncoder,
    ) -> Result<()> {
        let Some(mut column) = Field::new(self.opened(), field).doc_values()? else {
            return Ok(());
        };
        column.seek(DocNum(docs.start));
        while let Some((doc, terms)) = column.next()?.filter(|(doc, _)| doc.0 < docs.end) {
            if let Some(doc) = new_doc(doc) {
                encoder.copy(doc, &terms)?;
            }
        }
        Ok(())
    }

    fn synonyms(&self, field: FieldId) -> Result<Vec<SynonymEntry>, DecodeError> {
        let mut all = Vec::new();
        for entry in
            Field::new(self.opened(), field).thesaurus()?.iter().flat_map(|words| words.entries())
        {
            let (term, synonyms) = entry?;
            all.extend(
                synonyms.iter().map(|synonym| (term.clone(), synonym.term.to_vec(), synonym.doc)),
            );
        }
        Ok(all)
    }

    fn blame(&self, error: Error) -> Error {
        match self.path() {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}
