//! Saving the documents of a segment that opens. Ids are kept twice, so one copy can mend the other.

use std::borrow::Cow;
use std::io::Write;

use zap_codec::{Cursor, DecodeError, DocNum, Section};
use zap_stored::{Edges, Record};

use super::copy::SoundCopy;
use super::{Effect, Note};
use crate::read::identity::IdTerms;
use crate::verify::Quoted;
use crate::{Result, Segment};

/// What is to be done about the terms of `_id`.
pub(super) enum IdMending {
    /// They are nothing but the documents' ids, so they are made anew.
    Rebuild,
    /// They stay, and these ids join them, each with its document's new number.
    Add(Vec<(Vec<u8>, DocNum)>),
}

/// Copies the documents, and returns what it takes for a term of `_id` to lead to each.
pub(super) fn salvage<'a, W: Write>(
    segment: &'a Segment,
    copy: &mut SoundCopy<'a, W>,
) -> Result<IdMending> {
    let ids = IdTerms::read(segment);
    let (misnamed, shows_body_ids) = (ids.misnamed(segment), ids.shows_body_ids(segment));
    let differs = |doc: DocNum| ids.has_candidate(doc) && !ids.has_stored_id(doc);
    // Then the terms of `_id` are copied and not made anew, so a misnamed document takes its term.
    let keeps_terms = shows_body_ids
        || (0..segment.doc_count()).any(|doc| differs(DocNum(doc)) && !misnamed.contains(doc));
    let no_edges = Edges::default();
    let edges = segment.nesting().unwrap_or_else(|error| {
        copy.note(Effect::Lost, format!("which documents are nested in which ({error})"));
        &no_edges
    });
    let (mut records, mut root) = (Records { segment, next_offset: Some(0) }, DocNum(0));
    let (mut missing, mut has_other_terms, mut buffer) = (Vec::new(), shows_body_ids, Vec::new());
    for doc in (0..segment.doc_count()).map(DocNum) {
        let identity = ids.identity(doc).filter(|_| ids.has_candidate(doc));
        let indexed_id = identity.map(|identity| identity.term);
        let record = records.read(doc, indexed_id, copy);
        let parent = edges.parent(doc).filter(|&parent| parent >= root);
        root = if parent.is_some() { root } else { doc };
        if copy.skips_deleted(parent) {
            continue;
        }
        // A wrong length of the id also moves the start of the values.
        let stored_id = record.as_ref().ok().filter(|record| {
            ids.has_stored_id(doc)
                || (indexed_id.is_none() || record.values(&mut buffer).is_ok())
                    && (!record.id().is_empty() || shows_body_ids && indexed_id.is_some())
        });
        let (id, is_indexed) = match (stored_id.map(Record::id), indexed_id) {
            (Some(id), Some(indexed)) if misnamed.contains(doc.0) && keeps_terms => {
                let text = format!("it was stored under the id {}", Quoted(id));
                copy.notes.push(Note::new(Effect::Uncertain, text).about(indexed));
                (Cow::Owned(indexed.to_vec()), true)
            }
            (Some(id), Some(indexed)) if misnamed.contains(doc.0) => {
                let text = format!("it was indexed under the id {}", Quoted(indexed));
                copy.notes.push(Note::new(Effect::Uncertain, text).about(id));
                (Cow::Borrowed(id), false)
            }
            (Some(id), indexed) => {
                has_other_terms |= indexed.is_some_and(|indexed| indexed != id);
                (Cow::Borrowed(id), indexed.is_some() || ids.has_stored_id(doc))
            }
            (None, Some(indexed)) => {
                let note = match identity.and_then(|identity| identity.digest) {
                    Some(_) => {
                        Some((Effect::Uncertain, "its id is the longest of its terms of _id"))
                    }
                    None => {
                        record.is_ok().then_some((Effect::Mended, "its id, from the terms of _id"))
                    }
                };
                copy.notes
                    .extend(note.map(|(effect, text)| Note::new(effect, text).about(indexed)));
                (Cow::Owned(indexed.to_vec()), true)
            }
            (None, None) => {
                let cause = record.map_or_else(|error| error.to_string(), |_| "it is empty".into());
                let text = format!("document number {}, and its id ({cause})", doc.0);
                copy.lose_document(Note::new(Effect::Lost, text));
                continue;
            }
        };
        if parent != edges.parent(doc) {
            let text = "its parent, which is not the document before it";
            copy.notes.push(Note::new(Effect::Lost, text).about(&id));
        }
        let unindexed = (!is_indexed).then(|| id.to_vec());
        copy.add_document(id, record, parent)?;
        missing.extend(unindexed.zip(copy.new_docs[doc.index()]));
    }
    missing.sort_unstable();
    let is_whole = missing.is_empty() && ids.damage.is_none();
    Ok(if is_whole || has_other_terms { IdMending::Add(missing) } else { IdMending::Rebuild })
}

/// Finds each record by its address, or else where the one before it ends.
struct Records<'a> {
    segment: &'a Segment,
    next_offset: Option<u64>,
}

impl<'a> Records<'a> {
    fn read<W: Write>(
        &mut self,
        doc: DocNum,
        id: Option<&[u8]>,
        copy: &mut SoundCopy<'a, W>,
    ) -> Result<Record<'a>, DecodeError> {
        let record = self.segment.document(doc).or_else(|error| {
            let record = self.following().filter(|record| Some(record.id()) == id).ok_or(error)?;
            copy.notes.push(Note::new(Effect::Mended, "its record's address").about(record.id()));
            Ok(record)
        });
        let file = self.segment.as_bytes().as_ptr().addr();
        let end = |record: &Record<'_>| (record.as_bytes().as_ptr_range().end.addr() - file) as u64;
        self.next_offset = record.as_ref().ok().map(end);
        record
    }

    fn following(&self) -> Option<Record<'a>> {
        let opened = self.segment.opened();
        let (start, end) = (self.next_offset?, opened.footer.stored_index);
        let mut cursor = Cursor::between(opened.data(), start, end, Section::STORED).ok()?;
        Record::read(&mut cursor, opened.layout.field_count).ok()
    }
}
