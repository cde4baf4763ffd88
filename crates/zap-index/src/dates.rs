//! Telling whether an index is meant for releases of Bleve that misread the layouts of dates.

use zap_segment::{DecodeError, DocNum, Segment, ValueType, Version};

use crate::{Index, Result};

/// The documents looked at in each segment, so that the cost does not grow with the index.
const SAMPLE: u32 = 1000;

impl Index {
    /// Whether it is of version 15 or older and stores dates without their layouts, as Bleve
    /// before 2.3.10 needs them. New documents should then have
    /// [plain dates](crate::LiveWriter::plain_dates) too.
    ///
    /// The first stored date among the first 1,000 documents of each segment decides.
    pub fn has_plain_dates(&self) -> Result<bool> {
        if self.version() > Version::V15 {
            return Ok(false);
        }
        let mut answers = self.segments().iter().filter_map(|segment| {
            first_date_is_plain(segment.segment()).map_err(|it| segment.blame(it)).transpose()
        });
        answers.next().unwrap_or(Ok(false))
    }
}

/// `None` if the sample has no stored date.
fn first_date_is_plain(segment: &Segment) -> Result<Option<bool>, DecodeError> {
    let mut buffer = Vec::new();
    for doc in (0..segment.doc_count().min(SAMPLE)).map(DocNum) {
        let record = segment.document(doc)?;
        for value in record.values(&mut buffer)? {
            if value?.value_type == ValueType::DATE {
                return Ok(Some(!record.has_date_layout()?));
            }
        }
    }
    Ok(None)
}
