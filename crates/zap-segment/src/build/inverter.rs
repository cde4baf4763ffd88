//! Taking in documents: each token becomes one entry of a flat log.

use std::ops::Range;

use zap_codec::{ArrayPositions, Cursor, DocNum, FieldId, Section, varint};
use zap_footer::FieldOptions;
use zap_stored::{Edges, RecordEncoder, StoredValue};

use super::interner::{Announced, Interner};
use super::run::RunField;
use super::slices::TermRange;
use crate::writer::{ID_FIELD, ID_OPTIONS};
use crate::{Document, Result, Value};

/// How many terms are looked up together.
const TERMS_AT_ONCE: usize = 256;

/// One token. Its term is the interner's number, or the term's rank once they are sorted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Occurrence {
    pub(super) term: u32,
    pub(super) position: u32,
    pub(super) start: u32,
    pub(super) end: u32,
}

/// One value of one document.
#[derive(Clone, Debug)]
pub(super) struct Source {
    pub(super) doc: DocNum,
    pub(super) field: FieldId,
    pub(super) options: FieldOptions,
    /// Its tokens, among the occurrences.
    pub(super) tokens: Range<u32>,
    /// The tokens that its field has in the whole document.
    pub(super) field_length: u32,
    /// Whether it is a geo shape's bytes, which are a term only in a composite field.
    pub(super) is_shape: bool,
    /// Where its encoded array positions start, if it has any.
    array_positions: Option<usize>,
}

impl Source {
    pub(super) fn array_positions<'a>(&self, encoded: &'a [u8]) -> ArrayPositions<'a> {
        let read =
            |start| ArrayPositions::read(&mut Cursor::new(&encoded[start..], Section::STORED));
        self.array_positions
            .map(read)
            .transpose()
            .expect("add_value encoded them")
            .unwrap_or_default()
    }
}

/// A composite field takes the tokens of a value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Membership {
    pub(super) composite: FieldId,
    pub(super) value: u32,
    pub(super) field_length: u32,
}

/// The documents of the next run. Field ids are in order of first sight until it is sealed.
#[derive(Debug, Default)]
pub(super) struct Inverter {
    /// The only terms that are taken, if not all are.
    pub(super) range: Option<TermRange>,
    pub(super) names: Interner,
    pub(super) fields: Vec<RunField>,
    pub(super) terms: Interner,
    pub(super) occurrences: Vec<Occurrence>,
    pub(super) values: Vec<Source>,
    pub(super) array_positions: Vec<u8>,
    pub(super) memberships: Vec<Membership>,
    /// The stored records, back to back.
    pub(super) records: Vec<u8>,
    pub(super) edges: Edges,
    /// The terms of the latest occurrences, which have no numbers yet.
    announced: Vec<Announced>,
    doc_count: u32,
    /// The index of the field that was last asked for.
    last_field: usize,
    synonym_bytes: usize,
    shape_bytes: usize,
    /// For the current document, the tokens in each field.
    lengths: Vec<u32>,
    encoder: RecordEncoder,
    stored_order: Vec<(FieldId, usize)>,
}

impl Inverter {
    pub(super) fn doc_count(&self) -> u32 {
        self.doc_count
    }

    /// About how much memory the documents take at the peak, which is while they are sealed.
    pub(super) fn memory(&self) -> usize {
        let occurrences = 5 * size_of::<Occurrence>() * self.occurrences.len();
        let values = 3 * size_of::<Source>() * self.values.len() + self.array_positions.len();
        let drafts = self.synonym_bytes + self.shape_bytes;
        let fields = 2 * (size_of::<RunField>() * self.fields.len() + self.names.memory());
        occurrences + values + fields + 2 * self.records.len() + self.terms.memory() + drafts
    }

    /// Forgets all documents, and keeps the buffers.
    pub(super) fn clear(&mut self) {
        self.names.clear();
        self.fields.clear();
        self.terms.clear();
        self.occurrences.clear();
        self.announced.clear();
        self.values.clear();
        self.array_positions.clear();
        self.memberships.clear();
        self.records.clear();
        self.lengths.clear();
        self.shape_bytes = 0;
        (self.edges, self.doc_count, self.synonym_bytes) = Default::default();
    }

    /// Adds `document`, then those nested in it.
    pub(super) fn add(&mut self, document: &Document, parent: Option<DocNum>) -> Result<()> {
        let doc = DocNum(self.doc_count);
        self.doc_count += 1;
        if let Some(parent) = parent {
            let in_order = self.edges.push(doc, parent);
            debug_assert!(in_order);
        }
        self.add_id(doc, document.id());

        let (first_value, first_membership) = (self.values.len(), self.memberships.len());
        for value in document.values() {
            self.add_value(doc, value);
        }
        self.add_composites(document, first_value);
        self.add_shapes(doc, document, first_value);
        self.settle_lengths(first_value, first_membership);
        if self.range.as_ref().is_none_or(TermRange::is_first) {
            self.store(document, first_value)?;
        }

        for (thesaurus, term, synonym) in document.synonyms() {
            let field = self.field(thesaurus, FieldOptions::INDEXED);
            let drafts = &mut self.fields[field.index()].drafts;
            drafts.synonyms.push((term.to_vec(), synonym.to_vec(), doc));
            self.synonym_bytes += 64 + term.len() + synonym.len();
        }
        for (name, options, spec, vector) in document.vectors() {
            let field = self.field(name, options);
            self.fields[field.index()].drafts.vectors.push((doc, spec, vector.into()));
        }
        document.nested().iter().try_for_each(|child| self.add(child, Some(doc)))
    }

    fn field(&mut self, name: &str, options: FieldOptions) -> FieldId {
        // Most records have their fields in the same order, which is then the order of first sight.
        let next = if self.last_field + 1 < self.fields.len() { self.last_field + 1 } else { 1 };
        let index = match self.fields.get(next) {
            Some(field) if field.name == name => next,
            _ => self.names.intern(name.as_bytes()) as usize,
        };
        self.last_field = index;
        if index == self.fields.len() {
            self.fields.push(RunField { name: name.to_owned(), ..RunField::default() });
            self.lengths.push(0);
        }
        self.fields[index].options |= options;
        FieldId(index as u16)
    }

    fn add_id(&mut self, doc: DocNum, id: &[u8]) {
        if self.fields.is_empty() {
            self.field(ID_FIELD, ID_OPTIONS);
        }
        let tokens = self.log(id, id.len(), Occurrence::default());
        self.values.push(Source {
            doc,
            tokens,
            field: FieldId::ID,
            options: ID_OPTIONS,
            field_length: 1,
            is_shape: false,
            array_positions: None,
        });
    }

    fn add_value(&mut self, doc: DocNum, value: Value<'_>) {
        let options = value.options();
        let field = self.field(value.field(), options);
        let positions = value.array_positions();
        let array_positions = (!positions.is_empty()).then_some(self.array_positions.len());
        if array_positions.is_some() {
            varint::push(&mut self.array_positions, positions.len() as u64);
            positions
                .iter()
                .for_each(|&position| varint::push(&mut self.array_positions, position));
        }
        let tokens = self.log_value(value);
        self.lengths[field.index()] += value.tokens().len() as u32;
        self.values.push(Source {
            doc,
            tokens,
            field,
            options,
            field_length: 0,
            is_shape: false,
            array_positions,
        });
    }

    /// Logs the tokens of `value`, and returns their place.
    fn log_value(&mut self, value: Value<'_>) -> Range<u32> {
        let (first, (bytes, tokens)) = (self.occurrences.len(), value.token_entries());
        for token in tokens {
            let Range { start, end } = token.span;
            let occurrence = Occurrence { term: 0, position: token.position, start, end };
            self.log(&bytes[token.term_start as usize..], token.term_len as usize, occurrence);
        }
        first as u32..self.occurrences.len() as u32
    }

    /// Logs a token whose term is the first `len` of `bytes`, if that is in the range.
    #[inline(always)]
    fn log(&mut self, bytes: &[u8], len: usize, mut token: Occurrence) -> Range<u32> {
        let index = self.occurrences.len();
        if self.range.as_ref().is_none_or(|range| range.contains(&bytes[..len])) {
            match self.terms.announce(bytes, len, index) {
                Some(announced) => self.announced.push(announced),
                None => token.term = self.terms.intern(&bytes[..len]),
            }
            self.occurrences.push(token);
            if self.announced.len() == TERMS_AT_ONCE {
                self.number_announced();
            }
        }
        index as u32..self.occurrences.len() as u32
    }

    #[inline(never)]
    fn number_announced(&mut self) {
        self.terms.intern_all(&self.announced, |index, term| self.occurrences[index].term = term);
        self.announced.clear();
    }

    /// Numbers the terms in their order. No document can be added afterwards, until it is cleared.
    pub(super) fn sort_terms(&mut self) {
        self.number_announced();
        let ranks = self.terms.sort();
        self.occurrences.iter_mut().for_each(|token| token.term = ranks[token.term as usize]);
    }

    /// A composite's tokens are not logged again; sealing picks them out of its members'.
    fn add_composites(&mut self, document: &Document, first_value: usize) {
        for definition in document.composites() {
            let composite = self.field(definition.name(), definition.options());
            let mut listed: Vec<_> = definition.listed().filter(|&name| name != ID_FIELD).collect();
            listed.sort_unstable();
            for (value, index) in document.values().zip(first_value as u32..) {
                let (length, is_listed) =
                    (value.tokens().len(), listed.binary_search(&value.field()).is_ok());
                if length > 0 && is_listed == definition.takes_listed() {
                    let total = &mut self.lengths[composite.index()];
                    *total = total.saturating_add(length as u32);
                    self.memberships.push(Membership { composite, value: index, field_length: 0 });
                }
            }
        }
    }

    fn add_shapes(&mut self, doc: DocNum, document: &Document, first_value: usize) {
        for (index, shape) in &document.covered_shapes {
            let field = &mut self.fields[self.values[first_value + index].field.index()];
            field.drafts.shapes.push((doc, shape.clone()));
            self.shape_bytes += shape.size();
        }
        for (index, shape) in &document.framed_shapes {
            let field = &mut self.fields[self.values[first_value + index].field.index()];
            field.framed_shapes.push((doc, shape.clone()));
            self.shape_bytes += shape.len();
        }
        // A composite has no doc values, so Bleve makes each shape one more of its terms.
        for definition in document.composites() {
            for (index, shape) in definition.shapes() {
                let composite = self.field(definition.name(), definition.options());
                let whole =
                    Occurrence { position: 1, end: shape.len() as u32, ..Default::default() };
                let (tokens, value) =
                    (self.log(shape, shape.len(), whole), self.values.len() as u32);
                self.values.push(Source {
                    tokens,
                    options: FieldOptions::TERM_VECTORS | FieldOptions::SKIP_FREQ_NORM,
                    is_shape: true,
                    array_positions: None,
                    ..self.values[first_value + index]
                });
                self.memberships.push(Membership { composite, value, field_length: 0 });
                self.lengths[composite.index()] += 1;
            }
        }
    }

    fn settle_lengths(&mut self, first_value: usize, first_membership: usize) {
        let (values, memberships) =
            (&mut self.values[first_value..], &mut self.memberships[first_membership..]);
        for value in values.iter_mut() {
            value.field_length = self.lengths[value.field.index()];
        }
        for membership in memberships.iter_mut() {
            membership.field_length = self.lengths[membership.composite.index()];
        }
        let fields = values.iter().map(|value| value.field);
        for field in fields.chain(memberships.iter().map(|membership| membership.composite)) {
            self.lengths[field.index()] = 0;
        }
    }

    /// Values are stored in the order that their fields' ids will have.
    fn store(&mut self, document: &Document, first_value: usize) -> Result<()> {
        let sources = &self.values[first_value..];
        let stored = sources
            .iter()
            .enumerate()
            .filter(|(_, source)| source.options.contains(FieldOptions::STORED));
        self.stored_order.clear();
        self.stored_order.extend(stored.map(|(index, source)| (source.field, index)));
        self.stored_order.sort_by_key(|(field, _)| &self.fields[field.index()].name);

        let values = self.stored_order.iter().filter_map(|&(field, index)| {
            let array_positions = sources[index].array_positions(&self.array_positions);
            let (value_type, bytes) = document.value(index).content()?;
            Some(StoredValue { field, value_type, array_positions, bytes })
        });
        self.records.extend_from_slice(self.encoder.encode(document.id(), values)?);
        Ok(())
    }
}
