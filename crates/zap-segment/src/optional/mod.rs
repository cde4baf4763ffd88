//! The sections that a field may have besides its text, from version 16.
//!
//! Reading, merging, verifying and repairing know them only as a [`Kind`]. To add one, implement
//! that trait in a module here and list it in [`KINDS`]. If documents can supply its content, give
//! it a place in [`Drafts`] too.

mod opaque;
pub(crate) mod shapes;
mod synonyms;
pub(crate) mod thesaurus;
pub(crate) mod vectors;

use std::fmt::Display;
use std::io::{self, Write};

use zap_codec::{CountingWriter, Cursor, DecodeError, DocNum, FieldId, Section};
use zap_footer::{FieldOptions, SectionType, Version};

use crate::merge::input::Input;
use crate::{Error, Fault, Field, FieldSpace, Loss, Result};

/// Every known kind.
pub(crate) static KINDS: &[(SectionType, &dyn Kind)] = &[
    (SectionType::VECTORS, &vectors::Vectors),
    (SectionType::SYNONYMS, &synonyms::Synonyms),
    (SectionType::GEO_SHAPES, &shapes::Shapes),
];

/// What the builder has gathered for one field's optional sections.
#[derive(Debug, Default)]
pub(crate) struct Drafts {
    pub(crate) synonyms: Vec<synonyms::Entry>,
    pub(crate) vectors: Vec<vectors::Entry>,
    pub(crate) shapes: Vec<shapes::Entry>,
}

/// The kind that handles `section_type`, even if that is an unknown one.
pub(crate) fn kind(section_type: SectionType) -> &'static dyn Kind {
    KINDS.iter().find(|known| known.0 == section_type).map_or(&opaque::Unknown, |known| known.1)
}

/// One kind of optional section. The defaults are those of a kind that is not decoded.
pub(crate) trait Kind: Sync {
    /// What an output without it has lost.
    fn loss(&self) -> Loss {
        Loss::UNKNOWN_SECTIONS
    }

    /// What damage to it is reported as.
    fn fault(&self) -> Fault {
        Fault::Structure
    }

    /// Opens the section, without decoding all of it.
    fn read(&self, section: Located<'_>) -> Result<(), DecodeError> {
        section.start().map(drop)
    }

    /// Records the section's size in `space`.
    fn measure(&self, section: Located<'_>, _space: &mut FieldSpace) -> Result<(), DecodeError> {
        self.read(section)
    }

    /// Decodes all of it and reports each error, except one that [`read`](Self::read) returns.
    fn verify(&self, _section: Located<'_>, _report: &mut dyn FnMut(DecodeError)) {}

    /// Why a merge into `version` cannot keep the section, if it cannot.
    fn obstacle(&self, section: Located<'_>, version: Version) -> Option<String>;

    /// Whether `source` has content of this kind that a merge into `version` keeps.
    fn is_merged(&self, _source: Source<'_>, _version: Version) -> bool {
        false
    }

    /// Joins the content of `parts` under their new document numbers. `None` if nothing is left.
    fn merge(&self, _parts: &[Part<'_>]) -> Result<Option<Box<dyn Content>>> {
        Ok(None)
    }

    /// Keeps what still decodes, under new document numbers, and tells `lose` of the rest.
    fn salvage(
        &self,
        section: Located<'_>,
        new_doc: NewDoc<'_>,
        lose: Lose<'_>,
    ) -> Option<Box<dyn Content>>;
}

/// A document's number in the output, or `None` if it is dropped.
pub(crate) type NewDoc<'a> = &'a dyn Fn(DocNum) -> Option<DocNum>;

/// Takes what a repair has lost, and the cause.
pub(crate) type Lose<'a> = &'a mut dyn FnMut(&str, &dyn Display);

/// An optional section in an open segment.
#[derive(Clone, Copy)]
pub(crate) struct Located<'a> {
    pub(crate) field: Field<'a>,
    pub(crate) section_type: SectionType,
    pub(crate) address: u64,
}

impl<'a> Located<'a> {
    pub(crate) fn kind(&self) -> &'static dyn Kind {
        kind(self.section_type)
    }

    /// A cursor at its address.
    pub(crate) fn start(&self) -> Result<Cursor<'a>, DecodeError> {
        Cursor::at(self.field.segment.data(), self.address, Section::VECTORS)
    }
}

impl<'a> Field<'a> {
    /// Its optional sections. If a damaged field lists a type twice, the first one counts.
    pub(crate) fn optional_sections(self) -> impl Iterator<Item = Located<'a>> {
        let mut seen = std::collections::BTreeSet::new();
        let firsts = self.record.sections.iter().filter(move |section| seen.insert(section.0));
        firsts.map(move |&(section_type, address)| Located { field: self, section_type, address })
    }
}

/// Where a merge finds one field's optional sections.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Segment(Field<'a>),
    Builder(&'a Drafts),
}

/// One input's share of a merged section.
pub(crate) struct Part<'a> {
    pub(crate) input: &'a dyn Input,
    pub(crate) field: FieldId,
    pub(crate) source: Source<'a>,
    pub(crate) new_doc: Box<dyn Fn(DocNum) -> Option<DocNum> + 'a>,
    /// The output's version, and the threads that the merge may use.
    pub(crate) version: Version,
    pub(crate) threads: usize,
}

impl Part<'_> {
    /// Names the input in an error that arose while it was read.
    fn blame(&self, error: DecodeError) -> Error {
        self.input.blame(error.into())
    }
}

/// A section that is ready to be written.
pub(crate) trait Content: Send {
    /// The options that a field with this section must have.
    fn options(&self) -> FieldOptions;

    /// Writes it into a segment of `doc_count` documents, and returns its address.
    fn write(&self, out: &mut dyn Sink, version: Version, doc_count: u32) -> Result<u64>;
}

/// A [`CountingWriter`] of any type, so that [`Content`] can be a trait object.
pub(crate) trait Sink: Write {
    fn offset(&self) -> u64;
    fn varint(&mut self, value: u64) -> io::Result<()>;
    fn prefixed(&mut self, bytes: &[u8]) -> io::Result<()>;
}

impl<W: Write> Sink for CountingWriter<W> {
    fn offset(&self) -> u64 {
        self.offset()
    }

    fn varint(&mut self, value: u64) -> io::Result<()> {
        self.varint(value)
    }

    fn prefixed(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.prefixed(bytes)
    }
}
