//! One pass through all documents and hits, which compares the rows with each other on its way.
//!
//! Bolt has no checksums, but each term and stored value is also listed in its document's back
//! index row, and each term's hits are counted in the dictionary.

use std::hash::{DefaultHasher, Hash, Hasher};

use zap_codec::{DecodeError, DocNum, FieldId, Problem};
use zap_segment::postings::Locations;
use zap_segment::{Error, Fault, Finding, Hit, Location, Norm, Result};

use crate::ids::Ids;
use crate::rows::{DICTIONARY, Row, SEPARATOR, STORED, TERM, cuts, field_prefix};
use crate::{Census, Document, Field, Store};

/// The pass takes about so many times as long as the census before it.
const SLOWER_THAN_CENSUS: u64 = 9;
const ROWS_BETWEEN_REPORTS: u64 = 1 << 12;

/// Takes what a [`Walk`] finds.
pub(crate) trait Visitor<'a> {
    fn document(&mut self, _document: &Document<'a>) -> Result<()> {
        Ok(())
    }

    /// A hit of the term that has yet to [end](Self::end_term). Its locations' fields have names.
    fn hit(&mut self, _term: &'a [u8], _hit: Hit, _locations: &[Location<'a>]) -> Result<()> {
        Ok(())
    }

    fn end_term(&mut self, _field: FieldId, _term: &[u8]) -> Result<()> {
        Ok(())
    }

    /// A row cannot be decoded. The walk goes on unless this fails.
    fn damage(&mut self, error: DecodeError) -> Result<()>;

    /// Rows contradict each other. The walk goes on unless this fails.
    fn disagreement(&mut self, finding: Finding) -> Result<()>;

    /// The dictionary does not count the `found` hits of a term. Bleve is known to cause some of that.
    fn miscount(&mut self, finding: Finding, found: u64, is_bleves_doing: bool);
}

pub(crate) struct Walk<'s, 'a, O> {
    store: &'s Store<'a>,
    census: Census,
    pub(crate) ids: Ids,
    /// For each document, the hashes of the terms that it lists, less those of the hits so far.
    balances: Vec<u64>,
    locations: Vec<Location<'a>>,
    observe: O,
    rows_done: u64,
    row_count: u64,
}

impl<'s, 'a, O: FnMut(u64, u64)> Walk<'s, 'a, O> {
    /// Takes the census. `observe` is told how much of how much work is done.
    pub(crate) fn new(store: &'s Store<'a>, mut observe: O) -> Result<Self> {
        let total = store.file_len * (1 + SLOWER_THAN_CENSUS);
        let census = store.census(|bytes| observe(bytes.min(store.file_len), total))?;
        u32::try_from(census.documents).map_err(|_| Error::TooManyDocuments)?;
        let row_count = census.documents + census.fields.iter().map(|it| it.hits).sum::<u64>();
        let (ids, balances, locations) = Default::default();
        Ok(Self { store, census, ids, balances, locations, observe, rows_done: 0, row_count })
    }

    fn advance(&mut self) {
        self.rows_done += 1;
        if self.rows_done.is_multiple_of(ROWS_BETWEEN_REPORTS) {
            let (len, share) = (self.store.file_len, self.rows_done as f64 / self.row_count as f64);
            let done = (share.min(1.0) * (len * SLOWER_THAN_CENSUS) as f64) as u64;
            (self.observe)(len + done, len * (1 + SLOWER_THAN_CENSUS));
        }
    }

    /// Visits every document. This comes first.
    pub(crate) fn documents(&mut self, visitor: &mut impl Visitor<'a>) -> Result<()> {
        let mut rows_taken = 0;
        for back_index in self.store.back_indexes() {
            let (back_index, mut balance) = (back_index?, 0u64);
            let add = |field, term| balance = balance.wrapping_add(hash(field, term));
            let document = back_index.terms(|_| true, add).and_then(|()| {
                let document = self.store.read_document(back_index)?;
                Ok((document.has_listed_values()?, document))
            });
            self.ids.push(back_index.id());
            self.balances.push(balance);
            match document {
                Ok((is_as_listed, document)) => {
                    if !is_as_listed {
                        visitor.disagreement(not_as_listed(back_index.row, "stored values"))?;
                    }
                    rows_taken += document.values().len() as u64;
                    visitor.document(&document)?;
                }
                Err(error) => visitor.damage(error)?,
            }
            self.advance();
        }
        if rows_taken != self.census.stored_rows {
            for row in self.store.rows.under([STORED]) {
                let row = row?;
                if self.store.count_owners(row)? == 0 {
                    visitor.disagreement(finding(row, "the value belongs to no document"))?;
                }
            }
        }
        Ok(())
    }

    /// Visits the hits of `field`, by term and then by document.
    pub(crate) fn field(
        &mut self,
        field: &Field<'_>,
        visitor: &mut impl Visitor<'a>,
    ) -> Result<()> {
        let mut rows_taken = 0;
        // The term rows are not in the order of their terms, as a separator follows each term.
        for row in self.store.rows.under(field_prefix(DICTIONARY, field.id)) {
            let row = row?;
            let (term, stated) = (&row.key[3..], { row.value }.varint()?);
            let found = self.term(field.id, term, visitor)?;
            visitor.end_term(field.id, term)?;
            if found != stated {
                let problem =
                    format!("the dictionary counts {stated} documents, but {found} have it");
                let mut finding = finding(row, &problem);
                (finding.field, finding.term) = (Some(field.name().into()), Some(term.into()));
                // An update cuts a term at its first separator, and counts down what is before it.
                let mut longer = self.store.rows.under([row.key, &[SEPARATOR]].concat());
                visitor.miscount(
                    finding,
                    found,
                    term.contains(&SEPARATOR) || longer.next().is_some(),
                );
            }
            rows_taken += found;
        }
        let place = self.store.place_of(field.id).expect("it is one of the store's fields");
        if rows_taken != self.census.fields[place].hits {
            for row in self.store.rows.under(field_prefix(TERM, field.id)) {
                let row = row?;
                if self.meanings_of(row)? == 0 {
                    let mut finding = finding(row, "the hit is of no known term and document");
                    finding.field = Some(field.name().into());
                    visitor.disagreement(finding)?;
                }
            }
        }
        Ok(())
    }

    /// Visits the hits of one term, and counts them.
    fn term(
        &mut self,
        field: FieldId,
        term: &'a [u8],
        visitor: &mut impl Visitor<'a>,
    ) -> Result<u64> {
        let prefix = [&field_prefix(TERM, field), term, &[SEPARATOR]].concat();
        let (hash, mut next, mut count) = (hash(field, term), 0, 0);
        for row in self.store.rows.under(&prefix) {
            let row = row?;
            let id = &row.key[prefix.len()..];
            let Some(doc) = self.ids.find(id, next) else { continue };
            if self.ids.have_separator
                && self.meanings_of(row)? > 1
                && !self.is_listed(id, field, term).unwrap_or(true)
            {
                continue;
            }
            (next, count) = (doc.index() + 1, count + 1);
            self.balances[doc.index()] = self.balances[doc.index()].wrapping_sub(hash);
            match self.read_hit(row, doc) {
                Ok(hit) => visitor.hit(term, hit, &self.locations)?,
                Err(error) => visitor.damage(error)?,
            }
            self.advance();
        }
        Ok(count)
    }

    /// In how many ways the key of a term row gives a term of the dictionary and an id.
    fn meanings_of(&self, row: Row<'_>) -> Result<usize, DecodeError> {
        let with_id = cuts(&row.key[3..]).filter(|(_, id)| self.ids.find(id, 0).is_some());
        let entry = |term| self.store.rows.get(&[&[DICTIONARY], &row.key[1..3], term].concat());
        with_id.map(|(term, _)| Ok(usize::from(entry(term)?.is_some()))).sum()
    }

    fn is_listed(&self, id: &[u8], field: FieldId, term: &[u8]) -> Result<bool, DecodeError> {
        let mut is_listed = false;
        if let Some(back_index) = self.store.back_index(id)? {
            back_index.terms(|it| it == field, |_, listed| is_listed |= listed == term)?;
        }
        Ok(is_listed)
    }

    fn read_hit(&mut self, row: Row<'a>, doc: DocNum) -> Result<Hit, DecodeError> {
        let mut value = row.value;
        let freq = value.varint_below(1 << 31, "a frequency")? as u32;
        let factor = f32::from_bits(value.varint_u32("a norm")?);
        // An application's own fields may have terms and yet no length, which makes it infinite.
        if factor.is_nan() || factor <= 0.0 {
            return Err(value.error(Problem::Invalid("a norm is not a positive number")));
        }
        self.locations.clear();
        for location in Locations::new(value, u16::MAX) {
            let location = location?;
            let unnamed = || row.error("a location is in a field that has no name");
            self.store.place_of(location.field).ok_or_else(unnamed)?;
            self.locations.push(location);
        }
        Ok(Hit { doc, freq, norm: Norm::Factor(factor) })
    }

    /// Ends the walk, once every field has been visited.
    pub(crate) fn finish(self, visitor: &mut impl Visitor<'a>) -> Result<()> {
        for (index, _) in self.balances.iter().enumerate().filter(|(_, balance)| **balance != 0) {
            if let Some(back_index) = self.store.back_index(self.ids.at(index))? {
                visitor.disagreement(not_as_listed(back_index.row, "terms"))?;
            }
        }
        Ok(())
    }
}

fn hash(field: FieldId, term: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    (field.0, term).hash(&mut hasher);
    hasher.finish()
}

fn finding(row: Row<'_>, problem: &str) -> Finding {
    let mut finding = Finding::decoding(Fault::Structure, &row.error(""));
    finding.problem = problem.to_owned();
    finding
}

fn not_as_listed(back_index: Row<'_>, what: &str) -> Finding {
    let id = String::from_utf8_lossy(&back_index.key[1..]);
    finding(back_index, &format!("the {what} of document {id:?} are not those that it lists"))
}
