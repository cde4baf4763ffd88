//! Random documents, and what a segment of them must hold, worked out the slow way.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_segment::{
    DocNum, Document, FieldOptions, Format, Segment, SegmentBuilder, ValueType, Version,
};

pub(crate) fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Some sort before `_id`, and between them they have each option on and off.
const FIELDS: [(&str, u64); 6] = [
    ("", 0b01111),
    ("Zone", 0b00011),
    ("body", 0b01111),
    ("kept", 0b00010),
    ("tag", 0b11001),
    ("words", 0b00101),
];
const COMPOSITE: &str = "_all";
const LEFT_OUT: &str = "Zone";

#[derive(Clone, Debug, Default)]
pub(crate) struct Doc {
    pub(crate) id: Vec<u8>,
    /// The field's index, the array positions, and the terms.
    values: Vec<(usize, Vec<u64>, Vec<Vec<u8>>)>,
    has_composite: bool,
    synonyms: Vec<(Vec<u8>, Vec<u8>)>,
    nested: Vec<Doc>,
}

fn term() -> impl Strategy<Value = Vec<u8>> {
    // Long shared prefixes reach past the parts of a term that are compared as numbers.
    let prefix = prop::sample::select(vec![0, 0, 0, 6, 11, 14]);
    let rest = prop::collection::vec(prop::sample::select(vec![0, b'a', b'b', 0xfe]), 0..3);
    (prefix, rest).prop_map(|(prefix, rest)| [vec![b'p'; prefix], rest].concat())
}

fn flat_doc() -> impl Strategy<Value = Doc> {
    let value = (
        0..FIELDS.len(),
        prop::collection::vec(0..200u64, 0..3),
        prop::collection::vec(term(), 0..6),
    );
    (0..60u8, prop::collection::vec(value, 0..4), any::<bool>()).prop_map(
        |(id, values, has_composite)| Doc {
            id: vec![b'd', id],
            values,
            has_composite,
            ..Doc::default()
        },
    )
}

/// Documents with everything that `version` can hold. Some share an id.
pub(crate) fn docs(version: Version, most: usize) -> impl Strategy<Value = Vec<Doc>> + use<> {
    let synonym = (term(), term().prop_map(|word| [b"s", &word[..]].concat()));
    let synonyms = prop::collection::vec(synonym, 0..if version.has_sections() { 3 } else { 1 });
    let nested =
        prop::collection::vec(flat_doc(), 0..if version.has_nested_documents() { 4 } else { 1 });
    let doc = (flat_doc(), synonyms, nested).prop_map(|(doc, synonyms, mut nested)| {
        for (index, child) in nested.iter_mut().enumerate() {
            child.id = [&doc.id[..], &[index as u8]].concat();
        }
        if nested.len() == 3 {
            nested[0].nested = nested.split_off(2);
        }
        Doc { synonyms, nested, ..doc }
    });
    prop::collection::vec(doc, 0..most)
}

pub(crate) fn format() -> impl Strategy<Value = Format> {
    (prop::sample::select(Version::ALL), prop::sample::select(vec![1, 3, 1024, 1025, 1026]))
        .prop_map(|(version, mode)| Format::new(version, mode).unwrap_or(version.into()))
}

fn options(field: usize) -> FieldOptions {
    FieldOptions::from_bits_retain(FIELDS[field].1)
}

impl Doc {
    pub(crate) fn analysed(&self) -> Document {
        let mut document = Document::new(&self.id);
        for (field, positions, terms) in &self.values {
            let mut value = document.add_value(FIELDS[*field].0, options(*field));
            value.array_positions(positions).content(ValueType::TEXT, terms.concat());
            for (term, position) in terms.iter().zip(1..) {
                value.token(term, position, position * 50..position * 5000);
            }
        }
        if self.has_composite {
            document.add_composite_except(
                COMPOSITE,
                FieldOptions::INDEXED | FieldOptions::TERM_VECTORS,
                [LEFT_OUT],
            );
        }
        for (term, synonym) in &self.synonyms {
            document.add_synonym("thesaurus", term, synonym);
        }
        self.nested.iter().for_each(|child| document.add_nested(child.analysed()));
        document
    }
}

pub(crate) fn build_with(
    mut builder: SegmentBuilder,
    documents: impl IntoIterator<Item = Document>,
) -> Segment {
    documents.into_iter().for_each(|document| builder.add(&document).unwrap());
    let mut bytes = Vec::new();
    builder.write_to(&mut bytes).unwrap();
    Segment::from_bytes(bytes).unwrap()
}

pub(crate) fn build(format: impl Into<Format>, docs: &[Doc]) -> Segment {
    build_with(SegmentBuilder::new(format), docs.iter().map(Doc::analysed))
}

/// A document with one searchable, stored text.
pub(crate) fn text_document(id: impl AsRef<[u8]>, field: &str, text: &str) -> Document {
    let mut document = Document::new(id);
    let mut value = document.add_value(field, FieldOptions::from_bits_retain(0b1111));
    value.content(ValueType::TEXT, text);
    for (word, position) in text.split(' ').zip(1..) {
        value.token(word, position, 0..word.len() as u32);
    }
    document
}

/// Of the documents with one id, only the last.
pub(crate) fn latest(docs: &[Doc]) -> Vec<Doc> {
    let is_last =
        |(index, doc): &(usize, &Doc)| docs[index + 1..].iter().all(|later| later.id != doc.id);
    docs.iter().enumerate().filter(is_last).map(|(_, doc)| doc.clone()).collect()
}

type Stored = (String, Vec<u64>, Vec<u8>);
/// The source field, the position, the start, the end and the array positions.
type Place = (String, u64, u64, u64, Vec<u64>);
type Term = (String, Vec<u8>);
/// The frequency, the field's length and the locations.
type Found = (u32, u32, Vec<Place>);

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Content {
    docs: Vec<(Vec<u8>, Option<u32>, Vec<Stored>)>,
    hits: BTreeMap<(Term, u32), Found>,
    doc_values: BTreeMap<(String, u32), Vec<Vec<u8>>>,
    synonyms: BTreeSet<(Vec<u8>, Vec<u8>, u32)>,
}

impl Content {
    pub(crate) fn expected(docs: &[Doc]) -> Self {
        let mut content = Self::default();
        latest(docs).iter().for_each(|doc| content.add(doc, None));
        for ((field, term), doc) in content.hits.keys() {
            if FIELDS
                .iter()
                .any(|&(name, bits)| name == field && bits & FieldOptions::DOC_VALUES.bits() != 0)
            {
                content.doc_values.entry((field.clone(), *doc)).or_default().push(term.clone());
            }
        }
        content
    }

    fn add(&mut self, doc: &Doc, parent: Option<u32>) {
        let number = self.docs.len() as u32;
        let having =
            |option| doc.values.iter().filter(move |value| options(value.0).contains(option));
        let mut stored: Vec<Stored> = having(FieldOptions::STORED)
            .map(|value| (FIELDS[value.0].0.into(), value.1.clone(), value.2.concat()))
            .collect();
        stored.sort_by(|a, b| a.0.cmp(&b.0));
        self.docs.push((doc.id.clone(), parent, stored));
        self.hits.insert((("_id".into(), doc.id.clone()), number), (1, 1, Vec::new()));

        let targets = |field: usize| {
            let name = FIELDS[field].0;
            [name].into_iter().chain((doc.has_composite && name != LEFT_OUT).then_some(COMPOSITE))
        };
        for (field, positions, terms) in having(FieldOptions::INDEXED) {
            for (target, (term, position)) in targets(*field)
                .flat_map(|target| terms.iter().zip(1..).map(move |token| (target, token)))
            {
                let sources = having(FieldOptions::INDEXED)
                    .filter(|value| targets(value.0).any(|other| other == target));
                let hit = self.hits.entry(((target.into(), term.clone()), number)).or_default();
                if !options(*field).contains(FieldOptions::SKIP_FREQ_NORM) {
                    (hit.0, hit.1) = (hit.0 + 1, sources.map(|value| value.2.len() as u32).sum());
                }
                if options(*field).contains(FieldOptions::TERM_VECTORS) {
                    // As in Go, a location without a field's name is the composite's own.
                    let source = Some(FIELDS[*field].0).filter(|name| !name.is_empty());
                    hit.2.push((
                        source.unwrap_or(target).into(),
                        position,
                        position * 50,
                        position * 5000,
                        positions.clone(),
                    ));
                }
            }
        }
        self.synonyms
            .extend(doc.synonyms.iter().map(|(term, word)| (term.clone(), word.clone(), number)));
        doc.nested.iter().for_each(|child| self.add(child, Some(number)));
    }

    pub(crate) fn read(segment: &Segment) -> Self {
        segment.check_crc().unwrap();
        let name = |id| segment.field_by_id(id).unwrap().name().into_owned();
        let (mut content, mut buffer) = (Self::default(), Vec::new());
        for doc in (0..segment.doc_count()).map(DocNum) {
            let record = segment.document(doc).unwrap();
            let values = record.values(&mut buffer).unwrap().map(Result::unwrap);
            let stored = values.map(|value| {
                (name(value.field), value.array_positions.iter().collect(), value.bytes.to_vec())
            });
            let parent = segment.nesting().unwrap().parent(doc).map(|parent| parent.0);
            content.docs.push((record.id().to_vec(), parent, stored.collect()));
        }
        for field in segment.fields() {
            let mut terms = field.terms().unwrap();
            while let Some((term, list)) = terms.next().unwrap() {
                let mut postings = list.postings().unwrap();
                while let Some(hit) = postings.next().unwrap() {
                    let locations = postings.locations().unwrap().map(Result::unwrap);
                    let places = locations.map(|at| {
                        (
                            name(at.field),
                            at.position,
                            at.start,
                            at.end,
                            at.array_positions.iter().collect(),
                        )
                    });
                    let found = (
                        hit.freq,
                        if hit.freq == 0 { 0 } else { hit.norm.length() },
                        places.collect(),
                    );
                    content.hits.insert(((name(field.id()), term.to_vec()), hit.doc.0), found);
                }
            }
            if let Some(mut column) = field.doc_values().unwrap() {
                while let Some((doc, terms)) = column.next().unwrap() {
                    content
                        .doc_values
                        .insert((name(field.id()), doc.0), terms.map(<[u8]>::to_vec).collect());
                }
            }
            for entry in field.thesaurus().unwrap().iter().flat_map(|thesaurus| thesaurus.entries())
            {
                let (term, synonyms) = entry.unwrap();
                content.synonyms.extend(
                    synonyms
                        .iter()
                        .map(|synonym| (term.clone(), synonym.term.to_vec(), synonym.doc.0)),
                );
            }
        }
        content
    }
}
