//! Saving each field's terms, doc values and optional sections.

use std::fmt::Display;
use std::io::Write;

use zap_codec::{DecodeError, DocNum, FieldId};
use zap_postings::{Location, PostingsEncoder, PostingsList};
use zap_shapes::FramedShapes;

use super::copy::{SoundCopy, id_hit};
use super::documents::IdMending;
use super::{Effect, Note};
use crate::verify::Quoted;
use crate::{Field, Result, Segment};

/// A stored id that is to become a term, and its document's new number.
type AddedId = (Vec<u8>, DocNum);

/// More losses than this in one field are only counted.
const LISTED: u64 = 1000;

/// Copies every field, and mends the terms of `_id` as `ids` says.
pub(super) fn salvage<W: Write>(
    segment: &Segment,
    ids: &IdMending,
    copy: &mut SoundCopy<'_, W>,
) -> Result<()> {
    // Damage to a name can change the order.
    let mut fields: Vec<_> = segment.fields().collect();
    fields.sort_by_key(|field| copy.new_fields[field.id().index()]);
    for field in fields {
        let new_id = copy.new_fields[field.id().index()];
        let mut salvage = FieldSalvage { field, new_id, copy, losses: 0 };
        match ids {
            _ if new_id != FieldId::ID => salvage.terms(&[])?,
            IdMending::Rebuild => {
                salvage.copy.index_ids()?;
                salvage.copy.note(Effect::Mended, "the terms of _id, from the stored ids");
            }
            IdMending::Add(missing) => {
                salvage.terms(missing)?;
                if !missing.is_empty() {
                    let text = format!(
                        "{} documents are indexed again under their stored ids, which may not be \
                         the ids that the application gave",
                        missing.len()
                    );
                    salvage.copy.note(Effect::Uncertain, text);
                }
            }
        }
        salvage.doc_values()?;
        salvage.optional_sections()?;
        salvage.finish();
    }
    Ok(())
}

struct FieldSalvage<'s, 'c, 'a, W: Write> {
    field: Field<'s>,
    new_id: FieldId,
    copy: &'c mut SoundCopy<'a, W>,
    losses: u64,
}

impl<W: Write> FieldSalvage<'_, '_, '_, W> {
    fn lose(&mut self, what: impl Display, cause: impl Display) {
        note_loss(&mut self.copy.notes, &mut self.losses, self.field, what, cause);
    }

    /// The part that `opened` gives, unless all of it is lost.
    fn part<T>(&mut self, what: &str, opened: Result<Option<T>, DecodeError>) -> Option<T> {
        opened.map_err(|error| self.lose(what, error)).ok()?
    }

    fn new_doc(&self, doc: DocNum) -> Option<DocNum> {
        *self.copy.new_docs.get(doc.index())?
    }

    /// Copies the terms, with the sorted `added` among them.
    fn terms(&mut self, mut added: &[AddedId]) -> Result<()> {
        let Some(mut terms) = self.part("all its terms", self.field.terms().map(Some)) else {
            return self.add_ids(added);
        };
        let mut hits = self.copy.writer.postings_encoder();
        let (mut last, mut found, mut mended) = (None::<Vec<u8>>, 0, 0u64);
        loop {
            let (term, list) = match terms.next() {
                Ok(Some(entry)) => entry,
                Ok(None) => break,
                Err(error) => {
                    self.lose(format!("terms at or after {}", Quoted(terms.term())), error);
                    continue;
                }
            };
            found += 1;
            if last.as_deref() >= Some(term) {
                self.lose(format!("the term {}", Quoted(term)), "it is out of order");
                continue;
            }
            let (before, rest) = added.split_at(added.partition_point(|id| &id.0[..] < term));
            let same = &rest[..rest.partition_point(|id| id.0 == term)];
            self.add_ids(before)?;
            if let Some(id) = before.last() {
                last = Some(id.0.clone());
            }
            added = rest;
            hits.clear();
            let new_fields = Some(&self.copy.new_fields[..]);
            let salvaged = match same {
                [] => hits.salvage(&list, |doc| self.new_doc(doc), new_fields).map_err(Into::into),
                _ => self.interleave(&list, same, &mut hits),
            };
            match salvaged {
                Ok(()) => {
                    added = &rest[same.len()..];
                    mended += u64::from(list.check(drop).is_err());
                    self.copy.writer.add_term(self.new_id, term, &mut hits)?;
                    term.clone_into(last.get_or_insert_default());
                }
                Err(error) => self.lose(format!("the term {}", Quoted(term)), error),
            }
        }

        self.add_ids(added)?;

        let name = self.field.name();
        if mended > 0 {
            let text = format!("field {name:?}: the chunk tables of {mended} of its terms");
            self.copy.note(Effect::Mended, text);
        }
        if let Some(stated) = self.field.term_count().ok().filter(|&stated| stated != found) {
            let text = format!("field {name:?} should have {stated} terms, and {found} were found");
            self.copy.note(Effect::Uncertain, text);
        }
        Ok(())
    }

    fn add_ids(&mut self, added: &[AddedId]) -> Result<()> {
        for holders in added.chunk_by(|a, b| a.0 == b.0) {
            let mut hits = self.copy.writer.postings_encoder();
            holders.iter().try_for_each(|holder| hits.add(id_hit(holder.1), []))?;
            self.copy.writer.add_term(self.new_id, &holders[0].0, &mut hits)?;
        }
        Ok(())
    }

    /// Adds the hits of `list` and those of `added`, which are of the same term, in order.
    fn interleave(
        &self,
        list: &PostingsList<'_>,
        added: &[AddedId],
        hits: &mut PostingsEncoder,
    ) -> Result<()> {
        let (mut postings, mut added) = (list.postings()?, added.iter().map(|id| id.1).peekable());
        while let Some((mut hit, locations)) = postings.next_with_locations()? {
            let Some(doc) = self.new_doc(hit.doc) else { continue };
            while let Some(earlier) = added.next_if(|&earlier| earlier < doc) {
                hits.add(id_hit(earlier), [])?;
            }
            added.next_if_eq(&doc);
            hit.doc = doc;
            let renumber = |old: Location<'_>| self.copy.new_fields[old.field.index()];
            let locations = locations.collect::<Result<Vec<_>, _>>()?;
            hits.add(
                hit,
                locations.into_iter().map(|old| Location { field: renumber(old), ..old }),
            )?;
        }
        Ok(added.try_for_each(|doc| hits.add(id_hit(doc), []))?)
    }

    fn doc_values(&mut self) -> Result<()> {
        let Some(mut column) = self.part("all its doc values", self.field.doc_values()) else {
            return Ok(());
        };
        while let Some(entry) = column.next().transpose() {
            match entry.map(|(doc, terms)| (self.new_doc(doc), terms)) {
                Ok((Some(doc), terms)) => match FramedShapes::check(terms.clone()) {
                    Ok(()) => self.copy.writer.add_doc_values(self.new_id, doc, terms)?,
                    Err(error) => {
                        self.lose(format!("the geo shapes of document {}", doc.0), error.problem());
                        let cells = terms.take_while(|it| !it.starts_with(FramedShapes::PREFIX));
                        self.copy.writer.add_doc_values(self.new_id, doc, cells)?;
                    }
                },
                Ok((None, _)) => {}
                Err(error) => self.lose("a chunk of its doc values", error),
            }
        }
        Ok(())
    }

    fn optional_sections(&mut self) -> Result<()> {
        for section in self.field.optional_sections() {
            let Self { field, copy, losses, .. } = self;
            let content = section.kind().salvage(
                section,
                &|doc| *copy.new_docs.get(doc.index())?,
                &mut |what, cause| note_loss(&mut copy.notes, losses, *field, what, cause),
            );
            if let Some(content) = content {
                copy.writer.add_section(self.new_id, section.section_type, &*content)?;
            }
        }
        Ok(())
    }

    fn finish(self) {
        if let Some(more @ 1..) = self.losses.checked_sub(LISTED) {
            let text = format!("field {:?}: {more} more terms or chunks", self.field.name());
            self.copy.note(Effect::Lost, text);
        }
    }
}

/// Counts a loss in `field`, and lists it unless too many have been.
fn note_loss(
    notes: &mut Vec<Note>,
    losses: &mut u64,
    field: Field<'_>,
    what: impl Display,
    cause: impl Display,
) {
    *losses += 1;
    if *losses <= LISTED {
        notes.push(Note::new(Effect::Lost, format!("field {:?}: {what} ({cause})", field.name())));
    }
}
