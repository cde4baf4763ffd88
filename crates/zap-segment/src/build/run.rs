//! A run: some documents, inverted and encoded, waiting for the final merge.
//!
//! Records, frequencies and locations have their ZAP form, so the merge copies them. Terms and
//! their documents are plain lists, because an FST or a bitmap costs more than one pass over it
//! saves. Doc values are not kept at all: whether a field has them is known only when every
//! document has been seen.

use std::collections::BTreeMap;
use std::ops::Range;

use bytes::Bytes;
use roaring::RoaringBitmap;
use zap_codec::{Cursor, DecodeError, DocNum, FieldId, PostingsLayout, Section};
use zap_docvalues::ChunkEncoder;
use zap_footer::FieldOptions;
use zap_postings::{PlainList, PostingsEncoder};
use zap_stored::{Edges, StoredDocs};

use crate::merge::DocMap;
use crate::merge::input::{Input, InputField, TermCursor};
use crate::merge::uninvert::uninvert;
use crate::optional::{Drafts, Source};
use crate::{Result, fs};

/// The start and the end of a field's terms, those of its name, and its options.
type FieldEntry = [u64; 5];

static NO_DRAFTS: Drafts = Drafts { synonyms: Vec::new(), vectors: Vec::new(), shapes: Vec::new() };

#[derive(Debug)]
pub(super) struct Run {
    pub(super) bytes: Bytes,
    pub(super) is_in_file: bool,
    layout: PostingsLayout,
    stored_index: u64,
    /// One, unless the run is a [large document](super::slices).
    slices: Vec<Slice>,
    /// The few fields that have drafts or shapes. The rest are only in the bytes, which can go to a
    /// file: every run may have all 65,535.
    rare_fields: BTreeMap<FieldId, RunField>,
    edges: Edges,
}

/// The bytes that hold one range of terms. Their addresses count from `start`.
#[derive(Clone, Copy, Debug)]
struct Slice {
    start: usize,
    field_table: usize,
}

#[derive(Debug, Default)]
pub(super) struct RunField {
    pub(super) name: String,
    pub(super) options: FieldOptions,
    pub(super) terms: Range<u64>,
    pub(super) drafts: Drafts,
    /// The doc values of a `geoshape` field that are not its terms, by document.
    pub(super) framed_shapes: Vec<(DocNum, Vec<u8>)>,
}

impl Run {
    /// Ends `bytes` with the names and the table of `fields`.
    pub(super) fn new(
        mut bytes: Vec<u8>,
        layout: PostingsLayout,
        stored_index: u64,
        fields: Vec<RunField>,
        edges: Edges,
    ) -> Self {
        let (mut table, mut rare_fields) = (Vec::new(), BTreeMap::new());
        for (id, field) in (0..=u16::MAX).map(FieldId).zip(fields) {
            let (name, options) = (bytes.len() as u64, field.options.bits());
            bytes.extend_from_slice(field.name.as_bytes());
            let entry: FieldEntry =
                [field.terms.start, field.terms.end, name, bytes.len() as u64, options];
            table.extend(entry.into_iter().flat_map(u64::to_le_bytes));
            let Drafts { synonyms, vectors, shapes } = &field.drafts;
            if synonyms.len() + vectors.len() + shapes.len() + field.framed_shapes.len() > 0 {
                rare_fields.insert(id, field);
            }
        }
        let slices = vec![Slice { start: 0, field_table: bytes.len() }];
        bytes.extend(table);
        let bytes = bytes.into_boxed_slice().into();
        Self { bytes, is_in_file: false, layout, stored_index, slices, rare_fields, edges }
    }

    /// Takes on the later terms of the same documents, whose bytes will lie at `start` of its own.
    pub(super) fn add_slice(&mut self, later: &Self, start: usize) {
        self.slices.push(Slice { start, ..later.slices[0] });
    }

    fn is_sliced(&self) -> bool {
        self.slices.len() > 1
    }

    fn entry(&self, slice: Slice, field: FieldId) -> FieldEntry {
        let start = slice.start + slice.field_table + field.index() * size_of::<FieldEntry>();
        let words = self.bytes[start..].as_chunks().0;
        std::array::from_fn(|index| u64::from_le_bytes(words[index]))
    }

    fn term_list(&self, slice: Slice, field: FieldId) -> Result<Cursor<'_>, DecodeError> {
        let [start, end, ..] = self.entry(slice, field);
        Cursor::between(&self.bytes[slice.start..], start, end, Section::DICTIONARY)
    }

    #[inline(always)]
    fn list(&self, address: u64) -> Result<PlainList<'_>, DecodeError> {
        PlainList::read(&self.bytes, address, self.layout)
    }
}

impl Input for Run {
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn doc_count(&self) -> u32 {
        self.layout.doc_count
    }

    fn fields(&self) -> Vec<InputField<'_>> {
        let mut previous_end = self.stored_index;
        let fields = (0..self.layout.field_count).map(FieldId).map(|field| {
            let [_, end, name_start, name_end, options] = self.entry(self.slices[0], field);
            let options = FieldOptions::from_bits_retain(options);
            let own_size = end - std::mem::replace(&mut previous_end, end);
            let is_plain = !self.is_sliced() && !self.rare_fields.contains_key(&field);
            InputField {
                name: &self.bytes[name_start as usize..name_end as usize],
                options: Some(options),
                has_doc_values: options.contains(FieldOptions::DOC_VALUES),
                column_size: if is_plain { own_size } else { self.size() },
            }
        });
        fields.collect()
    }

    fn stored(&self) -> Result<StoredDocs<'_>, DecodeError> {
        StoredDocs::new(&self.bytes, self.stored_index, self.doc_count(), self.layout.field_count)
    }

    fn nesting(&self) -> Result<&Edges, DecodeError> {
        Ok(&self.edges)
    }

    fn terms(&self, field: FieldId) -> Result<TermCursor<'_>, DecodeError> {
        if let [only] = self.slices[..] {
            return Ok(TermCursor::Listed { rest: self.term_list(only, field)?, term: &[] });
        }
        let list = |&slice| Ok((self.term_list(slice, field)?, slice.start as u64));
        let lists = self.slices.iter().rev().map(list).collect::<Result<_, DecodeError>>()?;
        Ok(TermCursor::Chained { lists, term: &[] })
    }

    fn append_hits(
        &self,
        value: u64,
        new_docs: &DocMap,
        new_fields: Option<&[FieldId]>,
        encoder: &mut PostingsEncoder,
    ) -> Result<()> {
        Ok(encoder.append_plain(&self.list(value)?, |doc| new_docs.get(doc), new_fields)?)
    }

    #[inline(always)]
    fn visit_docs(
        &self,
        value: u64,
        docs: Range<u32>,
        visit: &mut dyn FnMut(DocNum),
    ) -> Result<(), DecodeError> {
        // The lists are read in order, and most are short.
        fs::prefetch(&self.bytes, value + 512);
        let later = self.list(value)?.docs().skip_while(|doc| doc.0 < docs.start);
        later.take_while(|doc| doc.0 < docs.end).for_each(visit);
        Ok(())
    }

    fn find_holders(
        &self,
        _: &[u8],
        value: u64,
        deleted: &RoaringBitmap,
        found: &mut dyn FnMut(DocNum, Option<u64>),
    ) -> Result<(), DecodeError> {
        let is_holder =
            |&doc: &DocNum| !deleted.contains(doc.0) && self.edges.parent(doc).is_none();
        self.list(value)?.docs().filter(is_holder).for_each(|doc| found(doc, None));
        Ok(())
    }

    fn doc_values(
        &self,
        field: FieldId,
        docs: Range<u32>,
        new_doc: &dyn Fn(DocNum) -> Option<DocNum>,
        encoder: &mut ChunkEncoder,
    ) -> Result<()> {
        let shapes = self.rare_fields.get(&field).map_or(&[][..], |it| &it.framed_shapes);
        uninvert(self, field, docs, shapes, new_doc, encoder)
    }

    fn optional(&self, field: FieldId) -> Source<'_> {
        Source::Builder(self.rare_fields.get(&field).map_or(&NO_DRAFTS, |it| &it.drafts))
    }
}
