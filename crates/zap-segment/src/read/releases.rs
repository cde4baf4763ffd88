//! What some releases of Bleve cannot read, though they know the segment's version.

use zap_codec::{DecodeError, DocNum};
use zap_footer::SectionType;

use crate::Segment;

impl Segment {
    /// Whether a layout follows any stored date. Bleve before 2.3.10 takes it for a part of the
    /// date; [`Merge::plain_dates`](crate::Merge::plain_dates) leaves it out.
    pub fn has_date_layouts(&self) -> Result<bool, DecodeError> {
        let stored = self.stored()?;
        for doc in (0..self.doc_count()).map(DocNum) {
            if stored.record(doc)?.has_date_layout()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether its field table lists a type of section that Bleve 2.6.0 does not know, and panics
    /// on even if the section is empty. The output of a [`Merge`](crate::Merge) lists only those
    /// that it uses.
    pub fn lists_new_sections(&self) -> bool {
        self.fields().any(|field| {
            field.record.lists_unused_new_section
                || field.section_types().any(|kind| kind >= SectionType::GEO_SHAPES)
        })
    }
}
