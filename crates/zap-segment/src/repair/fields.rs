//! Saving each field's terms, doc values and thesaurus.

use std::fmt::Display;
use std::io::Write;

use zap_codec::{DecodeError, DocNum, FieldId};
use zap_footer::SectionType;

use super::copy::SoundCopy;
use super::{Effect, Note};
use crate::verify::Quoted;
use crate::{Field, Result, Segment, Synonym};

/// More losses than this in one field are only counted.
const LISTED: u64 = 1000;

/// Copies every field. Unless `ids_agree`, the terms of `_id` are made anew.
pub(super) fn salvage<W: Write>(
    segment: &Segment,
    ids_agree: bool,
    copy: &mut SoundCopy<'_, W>,
) -> Result<()> {
    // Damage to a name can change the order.
    let mut fields: Vec<_> = segment.fields().collect();
    fields.sort_by_key(|field| copy.new_fields[field.id().index()]);
    for field in fields {
        let new_id = copy.new_fields[field.id().index()];
        let mut salvage = FieldSalvage { field, new_id, copy, losses: 0 };
        if new_id == FieldId::ID && !ids_agree {
            salvage.copy.index_ids()?;
            salvage.copy.note(Effect::Mended, "the terms of _id, from the stored ids");
        } else {
            salvage.terms()?;
        }
        salvage.doc_values()?;
        salvage.thesaurus()?;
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
        self.losses += 1;
        if self.losses <= LISTED {
            let text = format!("field {:?}: {what} ({cause})", self.field.name());
            self.copy.notes.push(Note::new(Effect::Lost, text));
        }
    }

    /// The part that `opened` gives, unless all of it is lost.
    fn part<T>(&mut self, what: &str, opened: Result<Option<T>, DecodeError>) -> Option<T> {
        opened.map_err(|error| self.lose(what, error)).ok()?
    }

    fn new_doc(&self, doc: DocNum) -> Option<DocNum> {
        *self.copy.new_docs.get(doc.index())?
    }

    fn terms(&mut self) -> Result<()> {
        let Some(mut terms) = self.part("all its terms", self.field.terms().map(Some)) else {
            return Ok(());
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
            hits.clear();
            match hits.salvage(&list, |doc| self.new_doc(doc), Some(&self.copy.new_fields)) {
                Ok(()) => {
                    mended += u64::from(list.check(drop).is_err());
                    self.copy.writer.add_term(self.new_id, term, &mut hits)?;
                    term.clone_into(last.get_or_insert_default());
                }
                Err(error) => self.lose(format!("the term {}", Quoted(term)), error),
            }
        }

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

    fn doc_values(&mut self) -> Result<()> {
        let Some(mut column) = self.part("all its doc values", self.field.doc_values()) else {
            return Ok(());
        };
        while let Some(entry) = column.next().transpose() {
            match entry.map(|(doc, terms)| (self.new_doc(doc), terms)) {
                Ok((Some(doc), terms)) => {
                    self.copy.writer.add_doc_values(self.new_id, doc, terms)?
                }
                Ok((None, _)) => {}
                Err(error) => self.lose("a chunk of its doc values", error),
            }
        }
        Ok(())
    }

    fn thesaurus(&mut self) -> Result<()> {
        let Some(thesaurus) = self.part("its thesaurus", self.field.thesaurus()) else {
            return Ok(());
        };
        let mut kept = Vec::new();
        for entry in thesaurus.entries() {
            match entry {
                Ok(entry) => kept.push(entry),
                Err(error) => self.lose("an entry of its thesaurus", error),
            }
        }
        let mut pairs = Vec::new();
        for (term, words) in &kept {
            let renumbered = |word: &Synonym<'_>| self.new_doc(word.doc);
            pairs.extend(words.iter().filter_map(|word| {
                Some((&term[..], Synonym { term: word.term, doc: renumbered(word)? }))
            }));
        }
        self.copy.writer.add_thesaurus(self.new_id, pairs)
    }

    fn finish(mut self) {
        for &(section_type, _) in &self.field.record.sections {
            let cause = "it cannot be rewritten";
            match section_type {
                SectionType::SYNONYMS => {}
                SectionType::VECTORS => self.lose("its vector index", cause),
                SectionType(other) => self.lose(format!("its section of type {other}"), cause),
            }
        }
        if let Some(more @ 1..) = self.losses.checked_sub(LISTED) {
            let text = format!("field {:?}: {more} more terms or chunks", self.field.name());
            self.copy.note(Effect::Lost, text);
        }
    }
}
