//! Checking stored records, and how documents are nested.

use std::ops::Range;

use zap_codec::{DecodeError, DocNum, FieldId, Section};

use super::{Fault, Finding, Report};
use crate::Segment;

/// Decodes the records of `docs`, and returns the fields that they have values of.
pub(super) fn check_records(
    segment: &Segment,
    docs: Range<u32>,
    report: &mut Report,
) -> Vec<FieldId> {
    let (mut buffer, mut is_stored) = (Vec::new(), vec![false; segment.fields().len()]);
    let mut check = |doc| -> Result<(), DecodeError> {
        for value in segment.document(doc)?.values(&mut buffer)? {
            is_stored[value?.field.index()] = true;
        }
        Ok(())
    };
    for doc in docs.map(DocNum) {
        if let Err(error) = check(doc) {
            report.push(Finding { doc: Some(doc), ..Finding::decoding(Fault::Documents, &error) });
        }
    }
    segment.fields().map(|field| field.id()).filter(|field| is_stored[field.index()]).collect()
}

/// Searches take a document's descendants to follow it without a gap.
pub(super) fn check_nesting(segment: &Segment, report: &mut Report) {
    let edges = match segment.nesting() {
        Ok(edges) => edges,
        Err(error) => return report.push(Finding::decoding(Fault::Documents, &error)),
    };
    // The outermost document of the current family, and its latest member.
    let mut family = None;
    for (child, parent) in edges.iter() {
        let previous = DocNum(child.0 - 1);
        let root = match family {
            Some((root, latest)) if latest == previous => root,
            _ => previous,
        };
        family = Some((root, child));
        if parent < root {
            let problem = "another document lies between this one and its parent";
            let finding = Finding::new(Fault::Documents, problem);
            report.push(Finding { section: Some(Section::NESTED), doc: Some(child), ..finding });
        }
    }
}
