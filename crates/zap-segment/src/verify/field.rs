//! Checking one field as a whole: its doc values, its optional sections, and how its parts agree.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use zap_codec::{DecodeError, DocNum, FieldId, Section};
use zap_docvalues::DocTerms;
use zap_footer::FieldOptions;
use zap_shapes::FramedShapes;

use super::{Fault, Finding, Quoted, Report};
use crate::read::identity::IdTerms;
use crate::{Field, Segment};

/// Opens each of the field's parts. What fails here is passed over by the deeper checks.
pub(super) fn check_outline(field: Field<'_>, report: &mut Report) {
    let parts = [
        (Fault::Dictionary, field.term_count().err()),
        (Fault::DocValues, field.doc_values().err()),
    ];
    let optional =
        field.optional_sections().map(|it| (it.kind().fault(), it.kind().read(it).err()));
    for (fault, error) in parts.into_iter().chain(optional) {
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
    /// In `_id`, those whose stored id is among their terms.
    pub(super) docs_with_stored_id: DocSet,
    docs_with_values: DocSet,
}

impl<'a> FieldCheck<'a> {
    pub(super) fn new(segment: &'a Segment, field: Field<'a>) -> Self {
        let has_values = matches!(field.doc_values(), Ok(Some(_)));
        let set = |is_needed| DocSet::new(if is_needed { segment.doc_count() } else { 0 });
        let docs_with_terms = set(has_values || field.id() == FieldId::ID);
        let docs_with_stored_id = set(field.id() == FieldId::ID);
        Self {
            segment,
            field,
            docs_with_terms,
            docs_with_stored_id,
            docs_with_values: set(has_values),
        }
    }

    pub(super) fn id(&self) -> FieldId {
        self.field.id()
    }

    /// The size of its doc values, if it has some that can be opened.
    pub(super) fn column_size(&self) -> Option<u64> {
        let extent = self.field.record.doc_values.as_ref();
        extent.filter(|_| !self.docs_with_values.0.is_empty()).map(|it| it.end - it.start)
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
            match column.get(DocNum(doc)) {
                Ok(terms) => self.check_values(DocNum(doc), terms, report),
                Err(error) => {
                    let finding = self.damage(Fault::DocValues, &error);
                    report.push(Finding { doc: Some(DocNum(doc)), ..finding });
                    // The rest of the chunk is this same damage, and not a partial column.
                    let end = (doc - doc % span).saturating_add(span).min(docs.end);
                    (doc..end).for_each(|doc| self.docs_with_values.insert(DocNum(doc)));
                    doc = end - 1;
                }
            }
            doc = column.candidate_after(DocNum(doc)).0;
        }
    }

    fn check_values(&self, doc: DocNum, terms: DocTerms<'_>, report: &mut Report) {
        let mut terms = terms.peekable();
        if terms.peek().is_some() {
            self.docs_with_values.insert(doc);
        }
        if let Err(error) = FramedShapes::check(terms) {
            let problem = format!("a geo shape is damaged: {}", error.problem());
            let finding = self.finding(Fault::Shapes, Section::DOC_VALUES, problem);
            report.push(Finding { doc: Some(doc), ..finding });
        }
    }

    pub(super) fn check_optional_sections(&self, report: &mut Report) {
        for section in self.field.optional_sections() {
            let kind = section.kind();
            kind.verify(section, &mut |error| report.push(self.damage(kind.fault(), &error)));
        }
    }

    /// Compares the parts, once all of them have been read.
    pub(super) fn conclude(&self, is_stored: bool, report: &mut Report) {
        let without_values = self.docs_with_terms.count_outside(&self.docs_with_values);
        if self.id() == FieldId::ID {
            self.conclude_ids(report);
        } else if without_values > 0 {
            let problem =
                format!("{without_values} of the documents with terms have no doc values");
            report.push(self.finding(Fault::PartialDocValues, Section::DOC_VALUES, problem));
        }

        // Bleve's merge drops the content of these three kinds unless its option is set. Bleve 2.6.0
        // denies the doc values of `_id` whenever a record has that key, which is harmless: ids are
        // sorted without them.
        let has_values = self.id() != FieldId::ID
            && self.docs_with_values.0.iter().any(|page| page.get().is_some());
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

    fn conclude_ids(&self, report: &mut Report) {
        let finding = |doc, problem| Finding {
            doc: Some(doc),
            ..self.finding(Fault::Ids, Section::DICTIONARY, problem)
        };
        if self.docs_with_terms.count_outside(&self.docs_with_stored_id) > 0 {
            let ids = IdTerms::read(self.segment);
            for doc in ids.misnamed(self.segment).into_iter().map(DocNum) {
                let Ok(record) = self.segment.document(doc) else { continue };
                let problem = format!("the document's stored id is {}", Quoted(record.id()));
                let term = ids.identity(doc).map(|identity| identity.term.to_vec());
                report.push(Finding { term, ..finding(doc, problem) });
            }
        }
        let docs = (0..self.segment.doc_count()).map(DocNum);
        for doc in docs.filter(|&doc| !self.docs_with_terms.contains(doc)) {
            report.push(finding(doc, "no term leads to this document".into()));
        }
    }

    fn options(&self) -> FieldOptions {
        self.field.options().unwrap_or_default()
    }
}

const PAGE_WORDS: usize = 128;
const PAGE_DOCS: usize = 64 * PAGE_WORDS;

/// A bit for each document, which threads set together. It ignores documents past its last page.
///
/// Pages are made as they are needed, so that a field in few documents costs little.
pub(super) struct DocSet(Vec<OnceLock<Box<[AtomicU64; PAGE_WORDS]>>>);

impl DocSet {
    fn new(doc_count: u32) -> Self {
        Self((0..(doc_count as usize).div_ceil(PAGE_DOCS)).map(|_| OnceLock::new()).collect())
    }

    #[inline(always)]
    pub(super) fn insert(&self, doc: DocNum) {
        let Some(page) = self.0.get(doc.index() / PAGE_DOCS) else { return };
        let page = page.get_or_init(|| Box::new([const { AtomicU64::new(0) }; _]));
        let (word, bit) = (&page[doc.index() / 64 % PAGE_WORDS], 1 << (doc.0 % 64));
        // Nearly every bit is set already, and a load is far cheaper than a locked write.
        if word.load(Relaxed) & bit == 0 {
            word.fetch_or(bit, Relaxed);
        }
    }

    fn contains(&self, doc: DocNum) -> bool {
        let page = self.0.get(doc.index() / PAGE_DOCS).and_then(OnceLock::get);
        page.is_some_and(|page| {
            page[doc.index() / 64 % PAGE_WORDS].load(Relaxed) >> (doc.0 % 64) & 1 == 1
        })
    }

    fn count_outside(&self, other: &Self) -> u32 {
        let mut count = 0;
        for (ours, theirs) in self.0.iter().zip(&other.0) {
            for (index, word) in ours.get().into_iter().flat_map(|page| page.iter().enumerate()) {
                let taken = theirs.get().map_or(0, |page| page[index].load(Relaxed));
                count += (word.load(Relaxed) & !taken).count_ones();
            }
        }
        count
    }
}
