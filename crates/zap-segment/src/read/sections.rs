//! Where a field's bytes are: the space that its parts take, and sections that are not decoded.

use zap_codec::DecodeError;
use zap_footer::SectionType;

use crate::optional::{Located, vectors};
use crate::{Field, Loss, Segment};

/// The undecoded form of a vector index, or of a section of an unknown type.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RawSection<'a> {
    /// Its type.
    pub section_type: SectionType,
    /// Its address.
    pub offset: u64,
    /// Its bytes, if its type tells where it ends.
    pub bytes: Option<&'a [u8]>,
}

/// The bytes that each part of a field takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldSpace {
    /// Documents, frequencies and locations.
    pub postings: u64,
    /// The terms.
    pub dictionary: u64,
    /// The doc values.
    pub doc_values: u64,
    /// The thesaurus.
    pub synonyms: u64,
    /// The vector index.
    pub vectors: u64,
    /// The section of geo shapes.
    pub shapes: u64,
}

impl FieldSpace {
    /// All parts together.
    pub fn total(&self) -> u64 {
        let optional = self.synonyms + self.vectors + self.shapes;
        self.postings + self.dictionary + self.doc_values + optional
    }
}

impl Segment {
    /// The kinds of content that it has beyond stored values and postings.
    pub fn only_in_zap(&self) -> Result<Loss, DecodeError> {
        let mut lost = Loss::empty();
        lost.set(Loss::NESTED, !self.nesting()?.is_empty());
        for field in self.fields() {
            if let Some(mut column) = field.doc_values()?
                && column.next()?.is_some()
            {
                lost |= Loss::DOC_VALUES;
            }
            for section in field.optional_sections() {
                section.kind().read(section)?;
                lost |= section.kind().loss();
            }
        }
        Ok(lost)
    }
}

impl<'a> Field<'a> {
    /// The types of the sections that it has besides text.
    pub fn section_types(&self) -> impl Iterator<Item = SectionType> + use<'a> {
        self.record.sections.iter().map(|section| section.0)
    }

    /// The field's vector index and its sections of unknown types.
    pub fn raw_sections(&self) -> Result<Vec<RawSection<'a>>, DecodeError> {
        let decoded = [SectionType::SYNONYMS, SectionType::GEO_SHAPES];
        let raw = self.record.sections.iter().filter(|section| !decoded.contains(&section.0));
        raw.map(|&(section_type, offset)| {
            let section = Located { field: *self, section_type, address: offset };
            section.start()?;
            let is_vectors = section_type == SectionType::VECTORS;
            let bytes = if is_vectors { vectors::bytes(section)? } else { None };
            Ok(RawSection { section_type, offset, bytes })
        })
        .collect()
    }

    /// The bytes that the field takes, found without reading its postings.
    pub fn space(&self) -> Result<FieldSpace, DecodeError> {
        let mut space = FieldSpace::default();
        if let Some(address) = self.record.dictionary {
            let len = self.dictionary()?.as_bytes().len() as u64;
            space.dictionary = zap_codec::varint::encoded_len(len) as u64 + len;
            // The lists lie back to back before the dictionary.
            let mut terms = self.terms()?;
            while let Some((_, list)) = terms.next()? {
                if let Some(extent) = list.extent() {
                    space.postings = address.saturating_sub(extent.start);
                    break;
                }
            }
        }
        if let (Some(_), Some(extent)) = (self.doc_values()?, &self.record.doc_values) {
            space.doc_values = extent.end - extent.start;
        }
        for section in self.optional_sections() {
            section.kind().measure(section, &mut space)?;
        }
        Ok(space)
    }
}
