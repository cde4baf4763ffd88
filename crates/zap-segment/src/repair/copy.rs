//! The copy that a repair writes, and what it keeps track of on the way.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Write;

use roaring::RoaringBitmap;
use zap_codec::{DecodeError, DocNum, FieldId};
use zap_footer::{FieldOptions, Format, Version};
use zap_postings::{Hit, Norm};
use zap_stored::{Record, StoredValue};

use super::{Effect, Note, Repaired};
use crate::{Error, Result, SegmentWriter};

pub(super) struct SoundCopy<'a, W: Write> {
    pub(super) writer: SegmentWriter<W>,
    version: Version,
    /// By old id and old number.
    pub(super) new_fields: Vec<FieldId>,
    pub(super) new_docs: Vec<Option<DocNum>>,
    deleted: RoaringBitmap,
    ids: Vec<(Cow<'a, [u8]>, DocNum)>,
    lost_count: u32,
    pub(super) notes: Vec<Note>,
    buffer: Vec<u8>,
}

impl<'a, W: Write> SoundCopy<'a, W> {
    /// `fields` are the damaged file's, in the order of their ids.
    pub(super) fn new(
        out: W,
        format: Format,
        fields: &[(&[u8], Option<FieldOptions>)],
        deleted: &RoaringBitmap,
        notes: Vec<Note>,
    ) -> Result<Self> {
        let writer = SegmentWriter::new(out, format, fields.iter().copied())?;
        let new_fields = fields.iter().filter_map(|field| writer.field_id(field.0)).collect();
        let (new_docs, ids, lost_count, buffer) = Default::default();
        let (version, deleted) = (format.version(), deleted.clone());
        Ok(Self { writer, version, new_fields, new_docs, deleted, ids, lost_count, notes, buffer })
    }

    pub(super) fn note(&mut self, effect: Effect, text: impl Display) {
        self.notes.push(Note::new(effect, text));
    }

    /// Passes over the next document if it, or `parent`, is deleted.
    pub(super) fn skips_deleted(&mut self, parent: Option<DocNum>) -> bool {
        let doc = self.new_docs.len() as u32;
        if parent.is_some_and(|parent| self.deleted.contains(parent.0)) {
            self.deleted.insert(doc);
        }
        let is_deleted = self.deleted.contains(doc);
        self.new_docs.extend(is_deleted.then_some(None));
        is_deleted
    }

    /// Passes over the next document, for the reason in `note`.
    pub(super) fn lose_document(&mut self, note: Note) {
        self.notes.push(note);
        self.new_docs.push(None);
        self.lost_count += 1;
    }

    /// Copies the next document, without its values if they are damaged.
    pub(super) fn add_document(
        &mut self,
        id: Cow<'a, [u8]>,
        record: Result<Record<'a>, DecodeError>,
        parent: Option<DocNum>,
    ) -> Result<()> {
        let lost = |text: String| Note::new(Effect::Lost, text).about(&id);
        let new_parent = parent.map(|parent| self.new_docs[parent.index()]);
        if new_parent == Some(None) {
            self.lose_document(lost("all of it, with the document that it is nested in".into()));
            return Ok(());
        }
        let values = record.and_then(|record| record.values(&mut self.buffer)?.collect());
        let values: Vec<StoredValue<'_>> = values.unwrap_or_else(|error| {
            self.notes.push(lost(format!(
                "its stored values ({error}); an application that expects them may \
                 fail on any search that finds it, so have it index this document again"
            )));
            Vec::new()
        });
        let renumbered = values
            .into_iter()
            .map(|value| StoredValue { field: self.new_fields[value.field.index()], ..value });
        let doc = self.writer.add_document(&id, renumbered, new_parent.flatten())?;
        self.new_docs.push(Some(doc));
        self.ids.push((id, doc));
        Ok(())
    }

    /// Makes the terms of `_id` from the documents' ids.
    pub(super) fn index_ids(&mut self) -> Result<()> {
        self.ids.sort_unstable();
        let mut hits = self.writer.postings_encoder();
        for holders in self.ids.chunk_by(|a, b| a.0 == b.0) {
            for &(_, doc) in holders {
                hits.add(id_hit(doc), [])?;
            }
            self.writer.add_term(FieldId::ID, &holders[0].0, &mut hits)?;
        }
        Ok(())
    }

    /// Ends the copy of a file that had `input_count` documents, if all are accounted for.
    pub(super) fn finish(self, input_count: u32, is_stored_only: bool) -> Result<Repaired> {
        let Self { writer, version, deleted, lost_count, notes, .. } = self;
        let (doc_count, _) = writer.doc_counts();
        let gone = deleted.range_cardinality(..input_count) + u64::from(lost_count);
        Error::check_count(u64::from(input_count).saturating_sub(gone), doc_count.into())?;
        writer.finish()?;
        Ok(Repaired { version, doc_count, is_stored_only, notes })
    }
}

/// The hit of the term that is the id of `doc`.
pub(super) fn id_hit(doc: DocNum) -> Hit {
    Hit { doc, freq: 1, norm: Norm::Length(1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_document_that_is_passed_over_in_silence_stops_the_copy() {
        let (format, deleted) = (Version::V17.into(), RoaringBitmap::from([0]));
        let mut copy = SoundCopy::new(Vec::new(), format, &[], &deleted, Vec::new()).unwrap();
        assert!(copy.skips_deleted(None));
        copy.lose_document(Note::new(Effect::Lost, "the second"));
        assert!(matches!(copy.finish(3, false), Err(Error::Miscounted { expected: 1, found: 0 })));
    }
}
