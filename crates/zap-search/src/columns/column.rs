//! Columns of term ordinals, and how they are decoded.

use std::hash::BuildHasher;
use std::mem;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use zap_segment::docvalues::DocValues;
use zap_segment::{DecodeError, Field};

/// Ends each term in doc values. Bleve also splits there the terms that it uninverts.
const SEPARATOR: u8 = 0xff;
/// The first byte of a number's term is this plus the count of low bits that the term drops.
const SHIFT_BASE: u8 = 0x20;

/// Which of a document's terms a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum View {
    /// All of them.
    Terms,
    /// Of a document that has only numbers, just their exact terms: one in sixteen.
    Values,
}

/// Byte strings back to back.
#[derive(Debug, Default)]
pub(crate) struct TermList(Rows<u8>);

impl TermList {
    pub(crate) fn len(&self) -> usize {
        self.0.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, ordinal: u32) -> &[u8] {
        self.0.get(ordinal as usize)
    }

    /// The first ordinal whose term is not `is_before`. The list must be sorted.
    pub(crate) fn partition_point(&self, is_before: impl Fn(&[u8]) -> bool) -> u32 {
        let (mut low, mut high) = (0, self.len() as u32);
        while low < high {
            let middle = low.midpoint(high);
            if is_before(self.get(middle)) { low = middle + 1 } else { high = middle }
        }
        low
    }

    fn push(&mut self, term: &[u8]) -> u32 {
        self.0.items.extend_from_slice(term);
        self.0.end_row();
        self.len() as u32 - 1
    }
}

/// A list of lists, in two allocations.
#[derive(Debug, Default)]
pub(super) struct Rows<T> {
    pub(super) items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Rows<T> {
    /// A row past the last is empty.
    #[inline]
    pub(super) fn get(&self, row: usize) -> &[T] {
        let Some(&end) = self.ends.get(row) else { return &[] };
        &self.items[row.checked_sub(1).map_or(0, |previous| self.ends[previous])..end]
    }

    pub(super) fn end_row(&mut self) {
        self.ends.push(self.items.len());
    }

    pub(super) fn clear(&mut self) {
        self.items.clear();
        self.ends.clear();
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.ends[..])
    }

    fn shrink_to_fit(&mut self) {
        self.items.shrink_to_fit();
        self.ends.shrink_to_fit();
    }
}

/// Sorted distinct terms, and for each row the ordinals of its terms in the file's order.
#[derive(Debug, Default)]
pub(super) struct Column {
    pub(super) terms: TermList,
    pub(super) rows: Rows<u32>,
    /// Whether the two views of the field differ.
    pub(super) depends_on_view: bool,
}

impl Column {
    /// A row for each document. `None` as soon as that takes more than `limit` bytes.
    pub(super) fn decode(
        mut doc_values: DocValues<'_>,
        view: View,
        limit: usize,
    ) -> Result<Option<Self>, DecodeError> {
        let mut builder = ColumnBuilder::new(view);
        while let Some((doc, terms)) = doc_values.next()? {
            if builder.column.bytes().max(doc.0 as usize * size_of::<usize>()) > limit {
                return Ok(None);
            }
            builder.skip_to_row(doc.0);
            builder.add_doc(terms);
            builder.end_row();
        }
        Ok(Some(builder.finish()))
    }

    /// A row for each document of a field without doc values, gathered from its postings.
    pub(super) fn uninvert(field: Field<'_>, view: View) -> Result<Self, DecodeError> {
        let (mut dictionary, mut pairs) = (TermList::default(), Vec::new());
        let mut terms = field.terms()?;
        while let Some((term, list)) = terms.next()? {
            let (ordinal, mut docs) = (dictionary.push(term), list.docs());
            while let Some(doc) = docs.next()? {
                pairs.push((doc.0, ordinal));
            }
        }
        pairs.sort_unstable();
        let mut builder = ColumnBuilder::new(view);
        for pairs in pairs.chunk_by(|first, second| first.0 == second.0) {
            let terms = pairs.iter().map(|&(_, ordinal)| dictionary.get(ordinal));
            builder.skip_to_row(pairs[0].0);
            builder.add_doc(terms.flat_map(|term| term.split(|&byte| byte == SEPARATOR)));
            builder.end_row();
        }
        Ok(builder.finish())
    }

    pub(super) fn bytes(&self) -> usize {
        self.terms.0.bytes() + self.rows.bytes()
    }
}

/// Numbers terms as they come, and renumbers them in ascending order at the end.
pub(super) struct ColumnBuilder {
    view: View,
    pub(super) column: Column,
    ordinals: HashTable<u32>,
    hasher: RandomState,
    /// Room for sorting, which a builder that is used for block after block keeps.
    spare: (TermList, Vec<u32>, Vec<u32>),
}

impl ColumnBuilder {
    pub(super) fn new(view: View) -> Self {
        let (column, ordinals, hasher, spare) = Default::default();
        Self { view, column, ordinals, hasher, spare }
    }

    pub(super) fn clear(&mut self) {
        self.column.terms.0.clear();
        self.column.rows.clear();
        self.ordinals.clear();
    }

    /// Adds a document's terms to the current row.
    pub(super) fn add_doc<'t>(&mut self, terms: impl Iterator<Item = &'t [u8]> + Clone) {
        let has_only_numbers = terms.clone().all(is_number) && terms.clone().any(is_whole_number);
        self.column.depends_on_view |= has_only_numbers;
        let keeps_all = !has_only_numbers || self.view == View::Terms;
        for term in terms.filter(|term| keeps_all || is_whole_number(term)) {
            let ordinal = self.ordinal(term);
            self.column.rows.items.push(ordinal);
        }
    }

    pub(super) fn end_row(&mut self) {
        self.column.rows.end_row();
    }

    fn skip_to_row(&mut self, row: u32) {
        let rows = &mut self.column.rows;
        rows.ends.resize(rows.ends.len().max(row as usize), rows.items.len());
    }

    fn ordinal(&mut self, term: &[u8]) -> u32 {
        let (terms, hasher) = (&mut self.column.terms, &self.hasher);
        let entry = self.ordinals.entry(
            hasher.hash_one(term),
            |&ordinal| terms.get(ordinal) == term,
            |&ordinal| hasher.hash_one(terms.get(ordinal)),
        );
        *entry.or_insert_with(|| terms.push(term)).get()
    }

    /// Makes [`column`](Self::column) complete. Only [`clear`](Self::clear) may follow.
    pub(super) fn sort(&mut self) {
        let (Column { terms, rows, .. }, (sorted, order, ranks)) =
            (&mut self.column, &mut self.spare);
        order.clear();
        order.extend(0..terms.len() as u32);
        order.sort_unstable_by_key(|&ordinal| terms.get(ordinal));
        sorted.0.clear();
        ranks.resize(order.len(), 0);
        for &ordinal in order.iter() {
            ranks[ordinal as usize] = sorted.push(terms.get(ordinal));
        }
        rows.items.iter_mut().for_each(|ordinal| *ordinal = ranks[*ordinal as usize]);
        mem::swap(terms, sorted);
    }

    fn finish(mut self) -> Column {
        self.ordinals = HashTable::new();
        self.sort();
        self.column.terms.0.shrink_to_fit();
        self.column.rows.shrink_to_fit();
        self.column
    }
}

/// Whether Bleve takes `term` for a number's, by its first byte and its length alone.
#[inline]
fn is_number(term: &[u8]) -> bool {
    let shift = term.first().map_or(u8::MAX, |first| first.wrapping_sub(SHIFT_BASE));
    shift < 64 && term.len() == usize::from((63 - shift) / 7 + 2)
}

/// Whether `term` is a number's that drops no bits.
#[inline]
pub(crate) fn is_whole_number(term: &[u8]) -> bool {
    matches!(term, [SHIFT_BASE, digits @ ..] if digits.len() == 10)
}

/// The integer in a term that drops no bits. Like Bleve, this takes any term with such a start.
#[inline]
pub(crate) fn whole_number(term: &[u8]) -> Option<i64> {
    let digits = term.strip_prefix(&[SHIFT_BASE])?;
    Some(digits.iter().fold(0, |bits, &digit| bits << 7 | i64::from(digit)) ^ i64::MIN)
}
