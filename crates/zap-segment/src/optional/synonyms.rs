//! Synonyms as an optional section. [`thesaurus`] has the byte layout.

use std::io::Write;

use zap_codec::{DecodeError, DocNum, FieldId};
use zap_footer::{FieldOptions, SectionType, Version};

use super::{Content, Kind, Located, Lose, NewDoc, Part, Sink, Source, thesaurus};
use crate::{Error, Fault, FieldSpace, Loss, Result, SegmentWriter, Synonym, Thesaurus};

/// A term, one of its synonyms, and the document that declares it.
pub(crate) type Entry<B = Vec<u8>> = (B, B, DocNum);

pub(super) struct Synonyms;

impl Kind for Synonyms {
    fn loss(&self) -> Loss {
        Loss::SYNONYMS
    }

    fn fault(&self) -> Fault {
        Fault::Synonyms
    }

    fn read(&self, section: Located<'_>) -> Result<(), DecodeError> {
        open(section).map(drop)
    }

    fn measure(&self, section: Located<'_>, space: &mut FieldSpace) -> Result<(), DecodeError> {
        space.synonyms = open(section)?.space()?;
        Ok(())
    }

    fn verify(&self, section: Located<'_>, report: &mut dyn FnMut(DecodeError)) {
        if let Ok(thesaurus) = open(section) {
            thesaurus.entries().filter_map(Result::err).for_each(report);
        }
    }

    fn obstacle(&self, section: Located<'_>, version: Version) -> Option<String> {
        let name = section.field.name();
        (!version.has_sections()).then(|| format!("the thesaurus {name:?} needs version 16"))
    }

    fn is_merged(&self, source: Source<'_>, version: Version) -> bool {
        let is_present = match source {
            Source::Segment(field) => field.section_types().any(|it| it == SectionType::SYNONYMS),
            Source::Builder(drafts) => !drafts.synonyms.is_empty(),
        };
        is_present && version.has_sections()
    }

    fn merge(&self, parts: &[Part<'_>]) -> Result<Option<Box<dyn Content>>> {
        let mut kept = Vec::new();
        for part in parts {
            collect(part, &mut kept).map_err(|error| part.blame(error))?;
        }
        Ok(Sorted::new(kept).map(|sorted| Box::new(sorted) as _))
    }

    fn salvage(
        &self,
        section: Located<'_>,
        new_doc: NewDoc<'_>,
        lose: Lose<'_>,
    ) -> Option<Box<dyn Content>> {
        let thesaurus = open(section).map_err(|error| lose("its thesaurus", &error)).ok()?;
        let mut kept = Vec::new();
        for entry in thesaurus.entries() {
            match entry {
                Ok((term, synonyms)) => kept.extend(renumber(&term, &synonyms, new_doc)),
                Err(error) => lose("an entry of its thesaurus", &error),
            }
        }
        Some(Box::new(Sorted::new(kept)?))
    }
}

fn open(section: Located<'_>) -> Result<Thesaurus<'_>, DecodeError> {
    Thesaurus::read(section.field.segment, section.address)
}

/// Adds the entries of `part` whose documents stay.
fn collect(part: &Part<'_>, kept: &mut Vec<Entry>) -> Result<(), DecodeError> {
    match part.source {
        Source::Segment(field) => {
            for entry in field.thesaurus()?.iter().flat_map(Thesaurus::entries) {
                let (term, synonyms) = entry?;
                kept.extend(renumber(&term, &synonyms, &part.new_doc));
            }
        }
        Source::Builder(drafts) => {
            for (term, word, doc) in &drafts.synonyms {
                kept.extend(renumber(term, &[Synonym { term: word, doc: *doc }], &part.new_doc));
            }
        }
    }
    Ok(())
}

fn renumber(
    term: &[u8],
    synonyms: &[Synonym<'_>],
    new_doc: NewDoc<'_>,
) -> impl Iterator<Item = Entry> {
    synonyms.iter().filter_map(move |it| Some((term.to_vec(), it.term.to_vec(), new_doc(it.doc)?)))
}

/// The entries of a thesaurus, in the order in which they are written.
struct Sorted<B>(Vec<Entry<B>>);

impl<B: Ord> Sorted<B> {
    /// `None` if there are no entries, because Go cannot read an empty thesaurus.
    fn new(mut entries: Vec<Entry<B>>) -> Option<Self> {
        entries.sort_unstable();
        (!entries.is_empty()).then_some(Self(entries))
    }
}

impl<B: AsRef<[u8]> + Send> Content for Sorted<B> {
    fn options(&self) -> FieldOptions {
        FieldOptions::INDEXED
    }

    fn write(&self, out: &mut dyn Sink, version: Version, doc_count: u32) -> Result<u64> {
        let entries = self.0.iter();
        let entries: Vec<_> = entries
            .map(|(term, word, doc)| (term.as_ref(), Synonym { term: word.as_ref(), doc: *doc }))
            .collect();
        if entries.iter().any(|(_, word)| word.term.is_empty() || word.doc.0 >= doc_count) {
            return Err(Error::Invalid("a synonym is empty, or its document does not exist"));
        }
        thesaurus::write(out, version, &entries)
    }
}

impl<W: Write> SegmentWriter<W> {
    /// Adds the field's whole thesaurus, as terms with one synonym each, in any order.
    pub fn add_thesaurus<'s>(
        &mut self,
        field: FieldId,
        entries: impl IntoIterator<Item = (&'s [u8], Synonym<'s>)>,
    ) -> Result<()> {
        let entries = entries.into_iter().map(|(term, word)| (term, word.term, word.doc));
        let Some(sorted) = Sorted::new(entries.collect()) else { return Ok(()) };
        self.add_section(field, SectionType::SYNONYMS, &sorted)
    }
}
