//! One field of an open segment.

use std::borrow::Cow;
use std::fmt;

use zap_codec::{Cursor, DecodeError, FieldId, Section};
use zap_dictionary::{Automaton, Dictionary};
use zap_docvalues::DocValues;
use zap_footer::{FieldOptions, FieldRecord, SectionType, Version};
use zap_postings::{Postings, PostingsList};

use crate::fs::prefetch;
use crate::read::segment::Opened;
use crate::{Terms, Thesaurus};

/// A field's terms, postings, doc values and thesaurus.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub(crate) segment: &'a Opened,
    pub(crate) record: &'a FieldRecord,
    id: FieldId,
}

impl<'a> Field<'a> {
    #[inline]
    pub(crate) fn new(segment: &'a Opened, id: FieldId) -> Self {
        Self { segment, record: &segment.fields[id.index()], id }
    }

    /// Its id within this segment.
    pub fn id(&self) -> FieldId {
        self.id
    }

    /// Its name, with any bytes that are not UTF-8 replaced.
    pub fn name(&self) -> Cow<'a, str> {
        String::from_utf8_lossy(&self.record.name)
    }

    /// Its name as the file has it.
    pub fn name_bytes(&self) -> &'a [u8] {
        &self.record.name
    }

    /// Its options, which files record from version 17.
    pub fn options(&self) -> Option<FieldOptions> {
        self.version().has_field_options().then_some(self.record.options)
    }

    /// The number of its terms.
    pub fn term_count(&self) -> Result<u64, DecodeError> {
        Ok(self.dictionary()?.len())
    }

    /// The hits of `term`, with frequencies and norms, and with locations on request.
    #[inline]
    pub fn postings(&self, term: impl AsRef<[u8]>) -> Result<Option<Postings<'a>>, DecodeError> {
        self.postings_list(term)?.map(|list| list.postings()).transpose()
    }

    /// The postings list of `term`, for its length or for its documents alone.
    #[inline]
    pub fn postings_list(
        &self,
        term: impl AsRef<[u8]>,
    ) -> Result<Option<PostingsList<'a>>, DecodeError> {
        let data = self.segment.data();
        let value = self.dictionary()?.get_hinting(term.as_ref(), |near| prefetch(data, near))?;
        value.map(|value| PostingsList::read(data, value, self.segment.layout)).transpose()
    }

    /// All terms in ascending order. [`Terms`] can keep to a prefix or a range.
    pub fn terms(&self) -> Result<Terms<'a>, DecodeError> {
        Ok(Terms::new(self.segment, self.dictionary()?.entries()))
    }

    /// The terms that `automaton` matches, such as a regular expression or a fuzzy word.
    pub fn search<A: Automaton>(&self, automaton: A) -> Result<Terms<'a, A>, DecodeError> {
        Ok(Terms::new(self.segment, self.dictionary()?.search(automaton)))
    }

    /// Each document's terms, if the field keeps them.
    pub fn doc_values(&self) -> Result<Option<DocValues<'a>>, DecodeError> {
        let footer = &self.segment.footer;
        let layout = footer.format.doc_values_layout(footer.doc_count, self.record.options);
        let extent = self.record.doc_values.clone().filter(|_| footer.doc_count > 0);
        extent.map(|extent| DocValues::read(self.segment.data(), extent, layout)).transpose()
    }

    /// The thesaurus that has this field's name.
    pub fn thesaurus(&self) -> Result<Option<Thesaurus<'a>>, DecodeError> {
        let mut sections = self.record.sections.iter();
        let section = sections.find(|section| section.0 == SectionType::SYNONYMS);
        section.map(|section| Thesaurus::read(self.segment, section.1)).transpose()
    }

    #[inline]
    pub(crate) fn dictionary(&self) -> Result<Dictionary<'a>, DecodeError> {
        match self.record.dictionary {
            Some(address) => Dictionary::read(
                Cursor::at(self.segment.data(), address, Section::DICTIONARY)?.prefixed()?,
            ),
            None => Ok(Dictionary::default()),
        }
    }

    pub(crate) fn version(&self) -> Version {
        self.segment.footer.format.version()
    }
}

impl fmt::Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field").field("id", &self.id).field("name", &self.name()).finish()
    }
}
