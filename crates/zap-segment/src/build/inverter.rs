//! Taking in documents: each token becomes one entry of a flat log.

use zap_codec::{ArrayPositions, Cursor, DocNum, FieldId, Section, varint};
use zap_footer::FieldOptions;
use zap_stored::{Edges, RecordEncoder, StoredValue};

use super::interner::Interner;
use super::run::RunField;
use crate::writer::{ID_FIELD, ID_OPTIONS};
use crate::{Document, Result, Value};

/// One token. Its term is the interner's number at first, and the term's rank once sorted.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Occurrence {
    pub(super) term: u32,
    pub(super) value: u32,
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
    /// The tokens that its field has in the whole document.
    pub(super) field_length: u32,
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
    names: Interner,
    pub(super) fields: Vec<RunField>,
    pub(super) terms: Interner,
    pub(super) occurrences: Vec<Occurrence>,
    pub(super) values: Vec<Source>,
    pub(super) array_positions: Vec<u8>,
    pub(super) memberships: Vec<Membership>,
    /// The stored records, back to back.
    pub(super) records: Vec<u8>,
    pub(super) edges: Edges,
    doc_count: u32,
    synonym_bytes: usize,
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
        let occurrences = 4 * size_of::<Occurrence>() * self.occurrences.len();
        let values = 2 * size_of::<Source>() * self.values.len() + self.array_positions.len();
        occurrences + values + 2 * self.records.len() + self.terms.memory() + self.synonym_bytes
    }

    /// Forgets all documents, and keeps the buffers.
    pub(super) fn clear(&mut self) {
        self.names.clear();
        self.fields.clear();
        self.terms.clear();
        self.occurrences.clear();
        self.values.clear();
        self.array_positions.clear();
        self.memberships.clear();
        self.records.clear();
        self.lengths.clear();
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
        self.settle_lengths(first_value, first_membership);
        self.store(document, first_value)?;

        for (thesaurus, term, synonym) in document.synonyms() {
            let field = self.field(thesaurus, FieldOptions::INDEXED);
            self.fields[field.index()].synonyms.push((term.to_vec(), synonym.to_vec(), doc));
            self.synonym_bytes += 64 + term.len() + synonym.len();
        }
        document.nested().iter().try_for_each(|child| self.add(child, Some(doc)))
    }

    fn field(&mut self, name: &str, options: FieldOptions) -> FieldId {
        let index = self.names.intern(name.as_bytes(), name.len()) as usize;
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
        let (term, value) = (self.terms.intern(id, id.len()), self.values.len() as u32);
        self.occurrences.push(Occurrence { term, value, ..Occurrence::default() });
        self.values.push(Source {
            doc,
            field: FieldId::ID,
            options: ID_OPTIONS,
            field_length: 1,
            array_positions: None,
        });
    }

    fn add_value(&mut self, doc: DocNum, value: Value<'_>) {
        let (options, index) = (value.options(), self.values.len() as u32);
        let field = self.field(value.field(), options);
        let positions = value.array_positions();
        let array_positions = (!positions.is_empty()).then_some(self.array_positions.len());
        if array_positions.is_some() {
            varint::push(&mut self.array_positions, positions.len() as u64);
            positions
                .iter()
                .for_each(|&position| varint::push(&mut self.array_positions, position));
        }
        self.values.push(Source { doc, field, options, field_length: 0, array_positions });

        self.lengths[field.index()] += value.tokens().len() as u32;
        self.occurrences.extend(value.tokens_in_place().map(|(token, bytes)| Occurrence {
            term: self.terms.intern(bytes, token.term.len()),
            value: index,
            position: token.position,
            start: token.span.start,
            end: token.span.end,
        }));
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
