//! Saving the documents of a segment that opens. Ids are kept twice, so one copy can mend the other.

use std::borrow::Cow;
use std::io::Write;

use zap_codec::{Cursor, DecodeError, DocNum, FieldId, Section};
use zap_stored::{Edges, Record};

use super::copy::SoundCopy;
use super::{Effect, Note};
use crate::verify::Quoted;
use crate::{Field, Result, Segment};

/// Copies the documents, and returns whether the terms of `_id` are exactly their ids.
pub(super) fn salvage<'a, W: Write>(
    segment: &'a Segment,
    copy: &mut SoundCopy<'a, W>,
) -> Result<bool> {
    let (indexed_ids, mut ids_agree) = indexed_ids(segment);
    let no_edges = Edges::default();
    let edges = segment.nesting().unwrap_or_else(|error| {
        copy.note(Effect::Lost, format!("which documents are nested in which ({error})"));
        &no_edges
    });
    let (mut records, mut root) = (Records { segment, next_offset: Some(0) }, DocNum(0));
    for (doc, indexed_id) in (0..).map(DocNum).zip(indexed_ids) {
        let record = records.read(doc, indexed_id.as_deref(), copy);
        let parent = edges.parent(doc).filter(|&parent| parent >= root);
        root = if parent.is_some() { root } else { doc };
        let stored_id = record.as_ref().ok().map(Record::id);
        ids_agree &=
            indexed_id.is_some() && stored_id.is_none_or(|id| Some(id) == indexed_id.as_deref());
        if copy.skips_deleted(parent) {
            continue;
        }
        let id = match (&record, indexed_id) {
            (Ok(record), Some(indexed)) if indexed != record.id() => {
                let text = format!("it was indexed under the id {}", Quoted(&indexed));
                copy.notes.push(Note::new(Effect::Uncertain, text).about(record.id()));
                Cow::Borrowed(record.id())
            }
            (Ok(record), _) => Cow::Borrowed(record.id()),
            (Err(_), Some(indexed)) => Cow::Owned(indexed),
            (Err(error), None) => {
                copy.note(Effect::Lost, format!("document number {}, and its id ({error})", doc.0));
                copy.new_docs.push(None);
                continue;
            }
        };
        if parent != edges.parent(doc) {
            let text = "its parent, which is not the document before it";
            copy.notes.push(Note::new(Effect::Lost, text).about(&id));
        }
        copy.add_document(id, record, parent)?;
    }
    Ok(ids_agree)
}

/// The term of `_id` that leads to each document, and whether nothing else is there.
fn indexed_ids(segment: &Segment) -> (Vec<Option<Vec<u8>>>, bool) {
    let mut ids = vec![None; segment.doc_count() as usize];
    let Ok(mut terms) = Field::new(segment.opened(), FieldId::ID).terms() else {
        return (ids, false);
    };
    let mut is_whole = true;
    while let Some(entry) = terms.next().transpose() {
        let checked = entry.and_then(|(term, list)| {
            list.check(|doc| match &mut ids[doc.index()] {
                Some(_) => is_whole = false,
                unknown => *unknown = Some(term.to_vec()),
            })
        });
        is_whole &= checked.is_ok();
    }
    (ids, is_whole)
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
