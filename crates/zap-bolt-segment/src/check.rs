//! The deep check: decoding everything, and comparing the buckets with one another.

use roaring::RoaringBitmap;
use zap_codec::{DecodeError, DocNum, FieldId};

use crate::field::SHARED_LIST;
use crate::{BoltSegment, Field, PostingsList, schema};

const MAX_FINDINGS: usize = 100;

impl BoltSegment {
    /// Checks the bolt file's pages, then decodes every document, term and hit, and returns at
    /// most 100 findings. Ids must agree with the terms of `_id`, counts with what they count,
    /// and every postings list and chunk must belong to exactly one term.
    pub fn check(&self) -> Vec<DecodeError> {
        let findings = match self.container() {
            Ok(container) => container.check(),
            Err(error) => vec![error],
        };
        // Pages that are shared could make the rest take very long.
        if !findings.is_empty() {
            return findings;
        }
        // Damage to the terms is found with their field.
        let with_body_ids = self.documents_with_body_ids().unwrap_or_default();
        let mut check =
            Check { segment: self, findings, lists: RoaringBitmap::new(), with_body_ids };
        let mut buffer = Vec::new();
        for doc in (0..self.doc_count()).map(DocNum) {
            check.attempt(|check| check.document(doc, &mut buffer));
        }
        for field in self.fields() {
            check.attempt(|check| check.field(field));
        }
        // After other damage, counts are bound to be off.
        if check.findings.is_empty() {
            check.attempt(|check| check.counts());
        }
        check.findings
    }

    /// The documents that may store a body's `_id`, which need not be a term. Such a value can give
    /// no tokens, so once one document has more in the field than an id, all with a term count.
    fn documents_with_body_ids(&self) -> Result<RoaringBitmap, DecodeError> {
        let (mut terms, mut docs) = (self.known_field(FieldId::ID).terms()?, RoaringBitmap::new());
        let mut has_more = false;
        while let Some((_, list)) = terms.next()? {
            let mut postings = list.postings()?;
            while let Some(hit) = postings.next()? {
                has_more |= hit.norm.factor() < 1.0;
                docs.insert(hit.doc.0);
            }
        }
        Ok(if has_more { docs } else { RoaringBitmap::new() })
    }
}

struct Check<'a> {
    segment: &'a BoltSegment,
    findings: Vec<DecodeError>,
    /// The posting ids of all fields so far.
    lists: RoaringBitmap,
    with_body_ids: RoaringBitmap,
}

impl Check<'_> {
    fn is_full(&self) -> bool {
        self.findings.len() == MAX_FINDINGS
    }

    /// Runs `step` and notes its failure, unless there are findings enough.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<(), DecodeError>) {
        if !self.is_full()
            && let Err(error) = step(self)
            && !self.is_full()
            && self.findings.last() != Some(&error)
        {
            self.findings.push(error);
        }
    }

    fn document(&self, doc: DocNum, buffer: &mut Vec<u8>) -> Result<(), DecodeError> {
        let record = self.segment.document(doc, buffer)?;
        record.values().try_for_each(|value| value.map(drop))?;
        if self.with_body_ids.contains(doc.0) || record.id().is_empty() {
            return Ok(());
        }
        let list = self.segment.known_field(FieldId::ID).postings_list(record.id())?;
        if list.map(|list| list.docs().advance(doc)).transpose()? != Some(Some(doc)) {
            let dictionaries = self.segment.table(schema::DICTIONARIES)?;
            return Err(dictionaries.invalid("a document's id does not lead to it"));
        }
        Ok(())
    }

    fn field(&mut self, field: Field<'_>) -> Result<(), DecodeError> {
        let (mut terms, mut count) = (field.terms()?, 0);
        while let Some((_, list)) = terms.next()? {
            self.attempt(|check| check.list(&list));
            count += 1;
        }
        if !self.lists.is_disjoint(&terms.seen) {
            return Err(self.segment.table(schema::BITMAPS)?.invalid(SHARED_LIST));
        }
        self.lists |= terms.seen;
        let dictionaries = self.segment.table(schema::DICTIONARIES)?;
        dictionaries.expect("the term count", count, field.term_count()?)
    }

    fn list(&self, list: &PostingsList<'_>) -> Result<(), DecodeError> {
        let mut postings = list.postings()?;
        let (mut hits, mut chunks, mut last_chunk) = (0, 0, None);
        while let Some((hit, mut locations)) = postings.next_with_locations()? {
            locations.try_for_each(|location| location.map(drop))?;
            let chunk = hit.doc.0 / self.segment.chunk_size();
            chunks += u64::from(last_chunk.replace(chunk) != Some(chunk));
            hits += 1;
        }
        let table = list.chunks()?;
        table.expect("a term's document count", hits, list.len().into())?;
        table.expect("the number of a term's chunks", chunks, table.count()?)
    }

    /// Finds entries that nothing refers to.
    fn counts(&self) -> Result<(), DecodeError> {
        let segment = self.segment;
        [
            (schema::DICTIONARIES, "the number of dictionaries", segment.field_count().into()),
            (schema::BITMAPS, "the number of bitmaps", self.lists.len()),
            (schema::DETAILS, "the number of terms with frequencies", self.lists.len()),
            (schema::STORED, "the number of documents", segment.doc_count().into()),
        ]
        .into_iter()
        .try_for_each(|(name, what, expected)| {
            let table = segment.table(name)?;
            table.expect(what, expected, table.count()?)
        })
    }
}
