//! A segment's whole logical content as JSON Lines.

use std::io::Write;

use zap_segment::{DocNum, Dump, Result};

use crate::BoltSegment;

/// Writes every document and term of `segment` as [`zap_segment::dump`] would, so that equal content
/// gives equal dumps in both formats.
pub fn dump(segment: &BoltSegment, out: &mut impl Write) -> Result<()> {
    Dump::run(out, segment.fields().map(|field| field.name_bytes()), |dump| {
        let mut buffer = Vec::new();
        for doc in (0..segment.doc_count()).map(DocNum) {
            let record = segment.document(doc, &mut buffer)?;
            dump.document(doc, record.id(), None, record.values())?;
        }
        for field in segment.fields_by_name() {
            let mut terms = field.terms()?;
            while let Some((term, list)) = terms.next()? {
                let mut postings = list.postings()?;
                dump.term(field.id(), term, || postings.next_with_locations())?;
            }
        }
        Ok(())
    })
}
