//! Where a field's bytes are: the space that its parts take, and sections that are not decoded.

use zap_codec::{Cursor, DecodeError, Section};
use zap_footer::{SectionType, Version};

use crate::{Field, Loss, Segment};

/// A section that this crate does not decode: a vector index, or one of an unknown type.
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
}

impl FieldSpace {
    /// All parts together.
    pub fn total(&self) -> u64 {
        self.postings + self.dictionary + self.doc_values + self.synonyms + self.vectors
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
            if field.thesaurus()?.is_some() {
                lost |= Loss::SYNONYMS;
            }
            for section in field.raw_sections()? {
                let is_vectors = section.section_type == SectionType::VECTORS;
                lost |= if is_vectors { Loss::VECTORS } else { Loss::UNKNOWN_SECTIONS };
            }
        }
        Ok(lost)
    }
}

impl<'a> Field<'a> {
    /// The field's vector index and its sections of unknown types.
    pub fn raw_sections(&self) -> Result<Vec<RawSection<'a>>, DecodeError> {
        let raw = self.record.sections.iter().filter(|section| section.0 != SectionType::SYNONYMS);
        raw.map(|&(section_type, offset)| {
            let start = Cursor::at(self.segment.data(), offset, Section::VECTORS)?;
            let is_vectors = section_type == SectionType::VECTORS;
            let bytes = if is_vectors { vector_bytes(start, self.version())? } else { None };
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
        if let Some(thesaurus) = self.thesaurus()? {
            space.synonyms = thesaurus.space()?;
        }
        space.vectors = self
            .raw_sections()?
            .iter()
            .filter_map(|raw| raw.bytes)
            .map(|bytes| bytes.len() as u64)
            .max()
            .unwrap_or(0);
        Ok(space)
    }
}

fn vector_bytes(mut start: Cursor<'_>, version: Version) -> Result<Option<&[u8]>, DecodeError> {
    let mut cursor = start;
    cursor.varints(3)?; // An unused extent of doc values, and what the index is tuned for.
    let vector_count = cursor.varint()?;
    let blobs = if version == Version::V16 {
        cursor.varints(vector_count.saturating_mul(2))?; // Each vector's id and document.
        1
    } else {
        cursor.prefixed()?; // Each vector's document.
        match cursor.varint()? {
            0 => 1,
            1 => 2, // A binary index and the one behind it.
            _ => return Ok(None),
        }
    };
    for _ in 0..blobs {
        cursor.prefixed()?;
    }
    start.take(cursor.offset() - start.offset()).map(Some)
}
