//! Checking one field as a whole: its doc values, its thesaurus, and how its parts agree.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use zap_codec::{DecodeError, DocNum, FieldId, Section};
use zap_footer::FieldOptions;

use super::{Fault, Finding, Report};
use crate::{Field, Segment};

/// Opens each of the field's parts. What fails here is passed over by the deeper checks.
pub(super) fn check_outline(field: Field<'_>, report: &mut Report) {
    let parts = [
        (Fault::Dictionary, field.term_count().err()),
        (Fault::DocValues, field.doc_values().err()),
        (Fault::Synonyms, field.thesaurus().err()),
        (Fault::Structure, field.raw_sections().err()),
    ];
    for (fault, error) in parts {
        if let Some(error) = error {
            report.push(in_field(field, Finding::decoding(fault, &error)));
        }
    }
}

fn in_field(field: Field<'_>, finding: Finding) -> Finding {
    Finding { field: Some(field.name().into_owned()), ..finding }
}

/// What the tasks that check one field learn of it.
pub(super) struct FieldCheck<'a> {
    pub(super) segment: &'a Segment,
    pub(super) field: Field<'a>,
    /// Kept only where something is to be compared with it.
    pub(super) docs_with_terms: DocSet,
    docs_with_values: DocSet,
}

impl<'a> FieldCheck<'a> {
    pub(super) fn new(segment: &'a Segment, field: Field<'a>) -> Self {
        let has_values = matches!(field.doc_values(), Ok(Some(_)));
        let set = |is_needed| DocSet::new(if is_needed { segment.doc_count() } else { 0 });
        let docs_with_terms = set(has_values || field.id() == FieldId::ID);
        Self { segment, field, docs_with_terms, docs_with_values: set(has_values) }
    }

    pub(super) fn id(&self) -> FieldId {
        self.field.id()
    }

    pub(super) fn has_doc_values(&self) -> bool {
        !self.docs_with_values.0.is_empty()
    }

    pub(super) fn damage(&self, fault: Fault, error: &DecodeError) -> Finding {
        in_field(self.field, Finding::decoding(fault, error))
    }

    pub(super) fn finding(&self, fault: Fault, section: Section, problem: String) -> Finding {
        in_field(self.field, Finding { section: Some(section), ..Finding::new(fault, problem) })
    }

    pub(super) fn check_doc_values(&self, docs: Range<u32>, report: &mut Report) {
        let Ok(Some(mut column)) = self.field.doc_values() else { return };
        let span = self.segment.format().doc_values_layout(0, self.options()).docs_per_chunk();
        let mut doc = docs.start;
        while doc < docs.end {
            match column.get(DocNum(doc)).map(|mut terms| terms.next().is_some()) {
                Ok(true) => self.docs_with_values.insert(DocNum(doc)),
                Ok(false) => {}
                Err(error) => {
                    let finding = self.damage(Fault::DocValues, &error);
                    report.push(Finding { doc: Some(DocNum(doc)), ..finding });
                    // The rest of the chunk is this same damage, and not a partial column.
                    let end = (doc - doc % span).saturating_add(span).min(docs.end);
                    (doc..end).for_each(|doc| self.docs_with_values.insert(DocNum(doc)));
                    doc = end - 1;
                }
            }
            doc += 1;
        }
    }

    pub(super) fn check_thesaurus(&self, report: &mut Report) {
        let Ok(Some(thesaurus)) = self.field.thesaurus() else { return };
        for error in thesaurus.entries().filter_map(Result::err) {
            report.push(self.damage(Fault::Synonyms, &error));
        }
    }

    /// Compares the parts, once all of them have been read.
    pub(super) fn conclude(&self, is_stored: bool, report: &mut Report) {
        let docs = || (0..self.segment.doc_count()).map(DocNum);
        if self.id() == FieldId::ID {
            for doc in docs().filter(|&doc| !self.docs_with_terms.contains(doc)) {
                let problem = "no term leads to this document".into();
                let finding = self.finding(Fault::Ids, Section::DICTIONARY, problem);
                report.push(Finding { doc: Some(doc), ..finding });
            }
        }
        let without_values = self.docs_with_terms.count_outside(&self.docs_with_values);
        if without_values > 0 {
            let problem =
                format!("{without_values} of the documents with terms have no doc values");
            report.push(self.finding(Fault::PartialDocValues, Section::DOC_VALUES, problem));
        }

        // These are the three that Go's merge obeys.
        let has_values = self.docs_with_values.0.iter().any(|word| word.load(Relaxed) != 0);
        let held = [
            (FieldOptions::INDEXED, self.field.term_count().is_ok_and(|count| count > 0), "terms"),
            (FieldOptions::STORED, is_stored, "stored values"),
            (FieldOptions::DOC_VALUES, has_values, "doc values"),
        ];
        for (option, is_held, what) in held {
            if is_held && self.field.options().is_some_and(|options| !options.contains(option)) {
                let problem = format!("the field has {what}, but its options say that it has none");
                let finding = self.finding(Fault::Options, Section::FIELDS, problem);
                report
                    .push(Finding { offset: Some(self.segment.footer().fields_index), ..finding });
            }
        }
    }

    fn options(&self) -> FieldOptions {
        self.field.options().unwrap_or_default()
    }
}

/// A bit for each document, which threads set together. It ignores documents past its size.
pub(super) struct DocSet(Vec<AtomicU64>);

impl DocSet {
    fn new(doc_count: u32) -> Self {
        Self((0..doc_count.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline]
    pub(super) fn insert(&self, doc: DocNum) {
        // Nearly every bit is set already, and a load is far cheaper than a locked write.
        if let Some(word) = self.0.get(doc.index() / 64).filter(|_| !self.contains(doc)) {
            word.fetch_or(1 << (doc.0 % 64), Relaxed);
        }
    }

    #[inline]
    fn contains(&self, doc: DocNum) -> bool {
        self.0.get(doc.index() / 64).is_some_and(|word| word.load(Relaxed) >> (doc.0 % 64) & 1 == 1)
    }

    fn count_outside(&self, other: &Self) -> u32 {
        let words = self.0.iter().zip(&other.0);
        words.map(|(ours, theirs)| (ours.load(Relaxed) & !theirs.load(Relaxed)).count_ones()).sum()
    }
}
