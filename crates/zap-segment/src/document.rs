//! An analysed document: what a segment is built from.

use std::ops::Range;

use zap_footer::FieldOptions;
use zap_shapes::CoveredShape;
use zap_stored::ValueType;
use zap_vectors::Spec;

/// A document whose text has already been split into tokens.
///
/// It owns a few flat buffers, so one document can be [`reset`](Self::reset) and filled again
/// without allocating.
///
/// ```
/// use zap_segment::{Document, FieldOptions, ValueType};
///
/// let mut document = Document::new("moby-dick");
/// document
///     .add_value("title", FieldOptions::INDEXED | FieldOptions::STORED)
///     .content(ValueType::TEXT, "The Whale")
///     .token("the", 1, 0..3)
///     .token("whale", 2, 4..9);
/// assert_eq!(document.values().next().unwrap().tokens().len(), 2);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Document {
    id: Vec<u8>,
    names: String,
    /// Contents and terms.
    bytes: Vec<u8>,
    array_positions: Vec<u64>,
    values: Vec<ValueEntry>,
    tokens: Vec<TokenEntry>,
    composites: Vec<CompositeEntry>,
    /// The names that composites list, as ranges of `names`.
    listed: Vec<Range<usize>>,
    synonyms: Vec<SynonymEntry>,
    vectors: Vec<VectorEntry>,
    components: Vec<f32>,
    /// Each with the index of its value.
    pub(crate) framed_shapes: Vec<(usize, Vec<u8>)>,
    pub(crate) covered_shapes: Vec<(usize, CoveredShape)>,
    nested: Vec<Document>,
    /// The sums over `nested`.
    nested_tokens: usize,
    nested_memory: usize,
}

/// Past so many nested documents, the spare room in their buffers is worth giving back.
const MANY_NESTED: usize = 1024;

#[derive(Clone, Debug)]
struct ValueEntry {
    name: Range<usize>,
    options: FieldOptions,
    value_type: ValueType,
    content: Range<usize>,
    array_positions: Range<usize>,
    tokens: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct TokenEntry {
    /// A builder refuses a document whose offsets would need more bits.
    pub(crate) term_start: u32,
    pub(crate) term_len: u32,
    pub(crate) position: u32,
    pub(crate) span: Range<u32>,
}

#[derive(Clone, Debug)]
struct CompositeEntry {
    name: Range<usize>,
    options: FieldOptions,
    listed: Range<usize>,
    takes_listed: bool,
}

#[derive(Clone, Debug)]
struct SynonymEntry {
    thesaurus: Range<usize>,
    term: Range<usize>,
    synonym: Range<usize>,
}

#[derive(Clone, Debug)]
struct VectorEntry {
    name: Range<usize>,
    options: FieldOptions,
    spec: Spec,
    components: Range<usize>,
}

impl Document {
    /// An empty document. The builder indexes and stores `id` as the field `_id`.
    pub fn new(id: impl AsRef<[u8]>) -> Self {
        Self { id: id.as_ref().to_vec(), ..Self::default() }
    }

    /// Empties the document and gives it a new id, keeping its buffers.
    pub fn reset(&mut self, id: impl AsRef<[u8]>) {
        self.id.clear();
        self.id.extend_from_slice(id.as_ref());
        self.names.clear();
        self.bytes.clear();
        self.array_positions.clear();
        self.values.clear();
        self.tokens.clear();
        self.composites.clear();
        self.listed.clear();
        self.synonyms.clear();
        self.vectors.clear();
        self.components.clear();
        self.framed_shapes.clear();
        self.covered_shapes.clear();
        self.nested.clear();
        (self.nested_tokens, self.nested_memory) = (0, 0);
    }

    /// Adds one value of `field`, which may have several. `options` say what is kept of it: its
    /// content only if it is stored, and its tokens only if it is indexed.
    pub fn add_value(&mut self, field: &str, options: FieldOptions) -> ValueBuilder<'_> {
        let name = self.push_name(field);
        let index = self.values.len();
        self.values.push(ValueEntry {
            name,
            options,
            value_type: ValueType::TEXT,
            content: 0..0,
            array_positions: 0..0,
            tokens: self.tokens.len()..self.tokens.len(),
        });
        ValueBuilder { document: self, index }
    }

    /// Adds a composite field, like Bleve's `_all`, that holds the tokens of every field but
    /// `_id` and the `excluded` ones. Its locations name the field that each token came from.
    pub fn add_composite_except<'n>(
        &mut self,
        name: &str,
        options: FieldOptions,
        excluded: impl IntoIterator<Item = &'n str>,
    ) {
        self.add_composite(name, options, excluded, false);
    }

    /// Adds a composite field that holds the tokens of the `included` fields only.
    pub fn add_composite_of<'n>(
        &mut self,
        name: &str,
        options: FieldOptions,
        included: impl IntoIterator<Item = &'n str>,
    ) {
        self.add_composite(name, options, included, true);
    }

    fn add_composite<'n>(
        &mut self,
        name: &str,
        options: FieldOptions,
        listed: impl IntoIterator<Item = &'n str>,
        takes_listed: bool,
    ) {
        let name = self.push_name(name);
        let first = self.listed.len();
        for field in listed {
            let field = self.push_name(field);
            self.listed.push(field);
        }
        let listed = first..self.listed.len();
        self.composites.push(CompositeEntry { name, options, listed, takes_listed });
    }

    /// Declares that in `thesaurus` a search for `term` also means `synonym`. Needs version 16.
    pub fn add_synonym(
        &mut self,
        thesaurus: &str,
        term: impl AsRef<[u8]>,
        synonym: impl AsRef<[u8]>,
    ) {
        let entry = SynonymEntry {
            thesaurus: self.push_name(thesaurus),
            term: self.push_bytes(term.as_ref()),
            synonym: self.push_bytes(synonym.as_ref()),
        };
        self.synonyms.push(entry);
    }

    /// Adds a vector to `field`, which may have several. Of `options` only
    /// [`GPU`](FieldOptions::GPU) counts. For the cosine similarity,
    /// [normalize](zap_vectors::normalize) it first. Needs version 16.
    pub fn add_vector(&mut self, field: &str, options: FieldOptions, spec: Spec, vector: &[f32]) {
        let options =
            options & FieldOptions::GPU | FieldOptions::INDEXED | FieldOptions::SKIP_FREQ_NORM;
        let (name, first) = (self.push_name(field), self.components.len());
        self.components.extend_from_slice(vector);
        self.vectors.push(VectorEntry {
            name,
            options,
            spec,
            components: first..first + vector.len(),
        });
    }

    /// Nests `child` in this document. It is numbered after its parent and deleted with it.
    /// Needs version 17.
    pub fn add_nested(&mut self, mut child: Document) {
        if self.nested.len() >= MANY_NESTED {
            child.values.shrink_to_fit();
            child.tokens.shrink_to_fit();
            child.bytes.shrink_to_fit();
        }
        self.nested_tokens += child.token_count();
        self.nested_memory += size_of::<Self>() + child.memory();
        self.nested.push(child);
    }

    /// The document's id.
    pub fn id(&self) -> &[u8] {
        &self.id
    }

    /// The values, in the order in which they were added.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> + Clone {
        self.values.iter().map(|entry| Value { document: self, entry })
    }

    /// The documents nested directly in this one.
    pub fn nested(&self) -> &[Document] {
        &self.nested
    }

    /// The number of its tokens, with those of nested documents.
    #[inline]
    pub fn token_count(&self) -> usize {
        self.tokens.len() + self.nested_tokens
    }

    /// About how many bytes it takes, with nested documents but without geo shapes.
    #[inline]
    pub fn memory(&self) -> usize {
        let bytes = self.id.len() + self.names.len() + self.bytes.len();
        let entries = size_of_val(&self.values[..]) + size_of_val(&self.tokens[..]);
        let numbers = size_of_val(&self.array_positions[..]) + size_of_val(&self.components[..]);
        bytes + entries + numbers + self.nested_memory
    }

    pub(crate) fn value(&self, index: usize) -> Value<'_> {
        Value { document: self, entry: &self.values[index] }
    }

    pub(crate) fn composites(&self) -> impl Iterator<Item = Composite<'_>> {
        self.composites.iter().map(|entry| Composite { document: self, entry })
    }

    /// Each synonym as its thesaurus, its term and itself.
    pub(crate) fn synonyms(&self) -> impl Iterator<Item = (&str, &[u8], &[u8])> {
        self.synonyms.iter().map(|SynonymEntry { thesaurus, term, synonym }| {
            (
                &self.names[thesaurus.clone()],
                &self.bytes[term.clone()],
                &self.bytes[synonym.clone()],
            )
        })
    }

    /// Each vector, after its field's name, options and settings.
    pub(crate) fn vectors(&self) -> impl Iterator<Item = (&str, FieldOptions, Spec, &[f32])> {
        self.vectors.iter().map(|VectorEntry { name, options, spec, components }| {
            (&self.names[name.clone()], *options, *spec, &self.components[components.clone()])
        })
    }

    /// About how many bytes the document holds, without those nested in it.
    pub(crate) fn size(&self) -> usize {
        self.id.len()
            + self.names.len()
            + self.bytes.len()
            + self.tokens.len()
            + size_of_val(&self.components[..])
            + self.values.len()
            + self.array_positions.len()
            + self.framed_shapes.iter().map(|shape| shape.1.len()).sum::<usize>()
            + self.covered_shapes.iter().map(|shape| shape.1.size()).sum::<usize>()
    }

    fn push_name(&mut self, name: &str) -> Range<usize> {
        self.names.push_str(name);
        self.names.len() - name.len()..self.names.len()
    }

    #[inline]
    fn push_bytes(&mut self, bytes: &[u8]) -> Range<usize> {
        self.bytes.extend_from_slice(bytes);
        self.bytes.len() - bytes.len()..self.bytes.len()
    }
}

/// Fills in the value that [`Document::add_value`] added.
#[derive(Debug)]
pub struct ValueBuilder<'a> {
    document: &'a mut Document,
    index: usize,
}

impl ValueBuilder<'_> {
    /// Sets the value's index in each enclosing array, outermost first.
    pub fn array_positions(&mut self, positions: &[u64]) -> &mut Self {
        let all = &mut self.document.array_positions;
        all.extend_from_slice(positions);
        self.document.values[self.index].array_positions = all.len() - positions.len()..all.len();
        self
    }

    /// Sets the bytes to store. They are not copied unless the value is stored.
    pub fn content(&mut self, value_type: ValueType, bytes: impl AsRef<[u8]>) -> &mut Self {
        if self.document.values[self.index].options.contains(FieldOptions::STORED) {
            let content = self.document.push_bytes(bytes.as_ref());
            let entry = &mut self.document.values[self.index];
            (entry.value_type, entry.content) = (value_type, content);
        }
        self
    }

    /// Makes it a value of a `geoshape` field, whose tokens are the cells around `shape`. The
    /// shape's bytes follow them in the doc values, and are a term of each composite that has them.
    pub fn shape(&mut self, shape: &[u8]) -> &mut Self {
        self.document.values[self.index].options |= FieldOptions::DOC_VALUES;
        self.document.framed_shapes.push((self.index, zap_shapes::frame(shape)));
        self
    }

    /// Makes it a value of a `geoshape_v2` field, if it is indexed. Needs version 17.
    pub fn covered_shape(&mut self, shape: CoveredShape) -> &mut Self {
        if self.document.values[self.index].options.contains(FieldOptions::INDEXED) {
            self.document.covered_shapes.push((self.index, shape));
        }
        self
    }

    /// Adds a token: its term, its position from 1, and the bytes of the value that it came from.
    #[inline]
    pub fn token(&mut self, term: impl AsRef<[u8]>, position: u32, span: Range<u32>) -> &mut Self {
        let term = self.document.push_bytes(term.as_ref());
        let (term_start, term_len) = (term.start as u32, term.len() as u32);
        self.document.tokens.push(TokenEntry { term_start, term_len, position, span });
        self.document.values[self.index].tokens.end += 1;
        self
    }

    /// Adds many [tokens](Self::token) whose terms are ranges of one buffer, which is quicker.
    ///
    /// # Panics
    ///
    /// If a term's range is not within `terms`.
    #[inline]
    pub fn tokens(
        &mut self,
        terms: &[u8],
        tokens: impl IntoIterator<Item = (Range<usize>, u32, Range<u32>)>,
    ) -> &mut Self {
        let base = self.document.push_bytes(terms).start;
        self.document.tokens.extend(tokens.into_iter().map(|(term, position, span)| {
            assert!(term.start <= term.end && term.end <= terms.len(), "a term is out of range");
            let (term_start, term_len) = ((base + term.start) as u32, term.len() as u32);
            TokenEntry { term_start, term_len, position, span }
        }));
        self.document.values[self.index].tokens.end = self.document.tokens.len();
        self
    }
}

/// One value of a [`Document`].
#[derive(Clone, Copy, Debug)]
pub struct Value<'a> {
    document: &'a Document,
    entry: &'a ValueEntry,
}

impl<'a> Value<'a> {
    /// The name of its field.
    pub fn field(&self) -> &'a str {
        &self.document.names[self.entry.name.clone()]
    }

    /// What is kept of it.
    pub fn options(&self) -> FieldOptions {
        self.entry.options
    }

    /// Its type and its bytes, if it is stored.
    pub fn content(&self) -> Option<(ValueType, &'a [u8])> {
        let stored = self.entry.options.contains(FieldOptions::STORED);
        stored.then(|| (self.entry.value_type, &self.document.bytes[self.entry.content.clone()]))
    }

    /// Its index in each enclosing array, outermost first.
    pub fn array_positions(&self) -> &'a [u64] {
        &self.document.array_positions[self.entry.array_positions.clone()]
    }

    /// Its tokens, if it is indexed.
    #[inline]
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = Token<'a>> + use<'a> {
        let (bytes, entries) = self.token_entries();
        entries.iter().map(|token| Token {
            term: &bytes[token.term_start as usize..][..token.term_len as usize],
            position: token.position,
            span: token.span.clone(),
        })
    }

    /// The same tokens, after the buffer that their terms are ranges of.
    #[inline]
    pub(crate) fn token_entries(&self) -> (&'a [u8], &'a [TokenEntry]) {
        let indexed = self.entry.options.contains(FieldOptions::INDEXED);
        let range = if indexed { self.entry.tokens.clone() } else { 0..0 };
        (&self.document.bytes, &self.document.tokens[range])
    }
}

/// One occurrence of a term in a [`Value`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'a> {
    /// The term.
    pub term: &'a [u8],
    /// Its position among the value's words, from 1.
    pub position: u32,
    /// The bytes of the value that it came from.
    pub span: Range<u32>,
}

/// A field made of other fields' tokens.
#[derive(Clone, Copy)]
pub(crate) struct Composite<'a> {
    document: &'a Document,
    entry: &'a CompositeEntry,
}

impl<'a> Composite<'a> {
    pub(crate) fn name(&self) -> &'a str {
        &self.document.names[self.entry.name.clone()]
    }

    pub(crate) fn options(&self) -> FieldOptions {
        self.entry.options
    }

    /// Whether the composite takes only the [`listed`](Self::listed) fields, or all but those.
    pub(crate) fn takes_listed(&self) -> bool {
        self.entry.takes_listed
    }

    /// The framed shapes of the indexed values that it takes, each with the index of its value.
    pub(crate) fn shapes(self) -> impl Iterator<Item = &'a (usize, Vec<u8>)> {
        self.document.framed_shapes.iter().filter(move |(index, _)| {
            let value = self.document.value(*index);
            value.options().contains(FieldOptions::INDEXED)
                && self.listed().any(|name| name == value.field()) == self.takes_listed()
        })
    }

    pub(crate) fn listed(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let names = &self.document.names;
        self.document.listed[self.entry.listed.clone()].iter().map(|name| &names[name.clone()])
    }
}
