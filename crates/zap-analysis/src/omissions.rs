//! What exported records lack.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;

use zap_segment::footer::SectionType;
use zap_segment::{DocNum, FieldOptions, Segment};

/// A kind of content that an [`Exporter`](crate::Exporter) leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Omission {
    /// A field that has terms or doc values, but no stored values.
    Unstored,
    /// A field's vector index.
    Vectors,
    /// The shape index of a `geoshape_v2` field.
    Shapes,
    /// A thesaurus.
    Synonyms,
    /// A field's section of a type that this release does not know.
    UnknownSection,
    /// An index's mapping, unless it is the default. It goes by the index's path.
    Mapping,
    /// A value that the application keeps beside the documents.
    InternalValue,
    /// A file or folder in an index's directory that is neither metadata nor a segment.
    SideFile,
    /// The exact values of a field's vectors, which its index has quantized.
    ExactVectors,
}

impl fmt::Display for Omission {
    /// The words that lead a list of names.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unstored => "the fields that are not stored",
            Self::Vectors => "the vectors of these fields",
            Self::Shapes => "the indexed geo shapes of these fields",
            Self::Synonyms => "the synonyms of these thesauri",
            Self::UnknownSection => "the unknown sections of these fields",
            Self::Mapping => "the mapping, which `build --mapping` can take from the index",
            Self::InternalValue => "the internal values",
            Self::SideFile => "the side files",
            Self::ExactVectors => {
                "the exact vectors of these fields, whose indexes keep only approximations"
            }
        })
    }
}

/// The names of what an export leaves out, by kind.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Omissions(BTreeMap<Omission, BTreeSet<String>>);

impl Omissions {
    /// Notes one thing. The fields `_id` and `_all` are made of others, so they lack nothing.
    pub fn add(&mut self, kind: Omission, name: impl Into<String>) {
        let name = name.into();
        if kind != Omission::Unstored || !matches!(&name[..], "_id" | "_all") {
            self.0.entry(kind).or_default().insert(name);
        }
    }

    /// Notes what the records of `segment` lack.
    pub fn add_segment(&mut self, segment: &Segment) {
        self.add_fields(segment, 0..segment.doc_count(), FieldOptions::empty());
    }

    /// Notes what the record of `doc` may lack. From version 17 no other record is read.
    pub fn add_document(&mut self, segment: &Segment, doc: DocNum) {
        match segment.version().has_field_options() {
            true => self.add_fields(segment, doc.0..doc.0.saturating_add(1), FieldOptions::STORED),
            false => self.add_segment(segment),
        }
    }

    /// Notes that the records of `segments` are exported [with vectors](crate::Exporter::with_vectors).
    pub fn keep_vectors<'a>(&mut self, segments: impl IntoIterator<Item = &'a Segment>) {
        self.0.remove(&Omission::Vectors);
        for field in segments.into_iter().flat_map(Segment::fields) {
            if field.vectors().is_ok_and(|index| index.is_some_and(|it| !it.is_lossless())) {
                self.add(Omission::ExactVectors, field.name());
            }
        }
    }

    /// Each kind that occurs, with its names.
    pub fn iter(&self) -> impl Iterator<Item = (Omission, &BTreeSet<String>)> {
        self.0.iter().map(|(&kind, names)| (kind, names))
    }

    /// A field counts as stored if one of `docs` has a value of it, or it has a `trusted` option.
    /// Damage is passed over: an export meets that which matters to it.
    fn add_fields(&mut self, segment: &Segment, docs: Range<u32>, trusted: FieldOptions) {
        let mut unstored = BTreeMap::new();
        for field in segment.fields().skip(1) {
            for section_type in field.section_types() {
                let kind = match section_type {
                    SectionType::VECTORS => Omission::Vectors,
                    SectionType::SYNONYMS => Omission::Synonyms,
                    SectionType::GEO_SHAPES => Omission::Shapes,
                    _ => Omission::UnknownSection,
                };
                self.add(kind, field.name());
            }
            let has_doc_values = || {
                let column = field.doc_values().ok().flatten();
                column.is_some_and(|mut column| matches!(column.next(), Ok(Some(_))))
            };
            let is_trusted = field.options().is_some_and(|options| options.intersects(trusted));
            if !is_trusted
                && field.name() != "_all"
                && (field.term_count() != Ok(0) || has_doc_values())
            {
                unstored.insert(field.id(), field.name());
            }
        }
        for record in docs.filter_map(|doc| segment.document(DocNum(doc)).ok()) {
            if unstored.is_empty() {
                break;
            }
            for field in record.fields().map_while(Result::ok) {
                unstored.remove(&field);
            }
        }
        unstored.into_values().for_each(|name| self.add(Omission::Unstored, name));
    }
}
