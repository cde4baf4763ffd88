//! Checking a field's dictionary, and its postings in batches that threads take independently.

use std::iter;
use std::sync::Arc;

use zap_codec::{DecodeError, DocNum, FieldId, Section};
use zap_postings::{PostingsEncoder, PostingsList};

use super::field::FieldCheck;
use super::{Fault, Finding, Report};
use crate::Terms;

const BATCH_BYTES: u64 = 1 << 20;
const BATCH_TERMS: usize = 8192;

/// Consecutive terms of one field.
pub(super) struct TermBatch<'a> {
    field: Arc<FieldCheck<'a>>,
    bytes: Vec<u8>,
    /// Where each term ends in `bytes`, and its value in the dictionary.
    terms: Vec<(usize, u64)>,
    /// What was wrong with the dictionary on the way.
    report: Report,
}

/// Walks the field's dictionary.
pub(super) fn batches(field: Arc<FieldCheck<'_>>) -> impl Iterator<Item = TermBatch<'_>> + Send {
    let mut walk = field.field.terms().ok().map(|terms| Walk { terms, count: Some(0) });
    iter::from_fn(move || {
        let (bytes, terms, report) = Default::default();
        let mut batch = TermBatch { field: field.clone(), bytes, terms, report };
        if !walk.as_mut()?.fill(&mut batch) {
            walk = None;
        }
        Some(batch)
    })
}

struct Walk<'a> {
    terms: Terms<'a>,
    /// The terms so far, unless damage has hidden some.
    count: Option<u64>,
}

impl Walk<'_> {
    /// Returns whether there may be more terms.
    fn fill(&mut self, batch: &mut TermBatch<'_>) -> bool {
        let mut first_address = None;
        for _ in 0..BATCH_TERMS {
            match self.terms.next_value() {
                Ok(Some(value)) => {
                    batch.bytes.extend_from_slice(self.terms.term());
                    batch.terms.push((batch.bytes.len(), value));
                    self.count = self.count.map(|count| count + 1);
                    let spanned = PostingsList::address(value)
                        .map_or(0, |at| at.saturating_sub(*first_address.get_or_insert(at)));
                    if spanned.max(batch.bytes.len() as u64) > BATCH_BYTES {
                        break;
                    }
                }
                Ok(None) => {
                    self.check_count(batch);
                    return false;
                }
                Err(error) => {
                    let term = Some(self.terms.term().to_vec()).filter(|term| !term.is_empty());
                    let finding = batch.field.damage(Fault::Dictionary, &error);
                    batch.report.push(Finding { term, ..finding });
                    self.count = None;
                }
            }
        }
        true
    }

    fn check_count(&self, batch: &mut TermBatch<'_>) {
        let field = &batch.field;
        if let (Some(count), Ok(stated)) = (self.count, field.field.term_count())
            && count != stated
        {
            let problem = format!("there are {count} terms, but its footer says {stated}");
            let finding = field.finding(Fault::Dictionary, Section::DICTIONARY, problem);
            batch.report.push(Finding { offset: field.field.record.dictionary, ..finding });
        }
    }
}

impl TermBatch<'_> {
    /// Decodes each term's postings, and returns an offset that is now behind.
    pub(super) fn check(mut self, report: &mut Report) -> u64 {
        report.append(std::mem::take(&mut self.report));
        let (mut start, mut reached) = (0, 0);
        for &(end, value) in &self.terms {
            let term = &self.bytes[std::mem::replace(&mut start, end)..end];
            if let Err(error) = self.check_term(term, value) {
                let finding = self.field.damage(self.classify(value), &error);
                report.push(Finding { term: Some(term.to_vec()), ..finding });
            }
            reached = PostingsList::address(value).unwrap_or(reached);
        }
        reached
    }

    #[inline]
    fn check_term(&self, term: &[u8], value: u64) -> Result<(), DecodeError> {
        let list = self.list(value)?;
        if self.field.id() == FieldId::ID {
            return list.check(|doc| self.note_id(term, doc));
        }
        list.check(|doc| self.field.docs_with_terms.insert(doc))
    }

    fn note_id(&self, term: &[u8], doc: DocNum) {
        self.field.docs_with_terms.insert(doc);
        if !self.field.segment.document(doc).is_ok_and(|record| record.id() != term) {
            self.field.docs_with_stored_id.insert(doc);
        }
    }

    #[inline(always)]
    fn list(&self, value: u64) -> Result<PostingsList<'_>, DecodeError> {
        let segment = self.field.segment.opened();
        PostingsList::read(segment.data(), value, segment.layout)
    }

    /// A damaged list that decodes once its chunk tables are ignored has nothing else wrong.
    #[cold]
    fn classify(&self, value: u64) -> Fault {
        let segment = self.field.segment.opened();
        let mut encoder = PostingsEncoder::new(segment.layout);
        match self.list(value) {
            Err(_) if value >= segment.footer.offset => Fault::Dictionary,
            Ok(list) if encoder.salvage(&list, Some, None).is_ok() => Fault::ChunkTable,
            _ => Fault::Postings,
        }
    }
}
