//! Telling whether a field holds numbers or dates, which its terms alone do not say.

use zap_analysis::values::{PrefixCoded, sortable_to_f64};
use zap_segment::{DecodeError, DocNum, Field, Segment, ValueType};

use crate::{Error, Searcher};

/// Read as a number, every date from 1838 to 2101 is closer to zero than this.
const DATE_MAGNITUDE: f64 = 1e-30;

impl Searcher<'_> {
    /// The type of the values of `field` if they are indexed as coded integers: numbers, dates or
    /// geo points. `None` if it has no such term.
    ///
    /// A stored value settles the type. Without one, it is a guess from a term's magnitude.
    pub fn coded_type(&self, field: &str) -> Result<Option<ValueType>, Error> {
        for part in &self.parts {
            if let Some(field) = part.segment.field(field)
                && let Some((code, doc)) = part.read(|| first_coded(field))?
            {
                let stored = part.read(|| stored_type(part.segment, field, doc))?;
                let is_tiny = code != 0 && sortable_to_f64(code).abs() < DATE_MAGNITUDE;
                return Ok(stored.or(Some(if is_tiny {
                    ValueType::DATE
                } else {
                    ValueType::NUMBER
                })));
            }
        }
        Ok(None)
    }
}

/// The least integer that a term of `field` codes in full, and a document that has it.
fn first_coded(field: Field<'_>) -> Result<Option<(i64, DocNum)>, DecodeError> {
    // The first byte of such a term says that no bits were dropped.
    let mut terms = field.terms()?.prefix(b" ");
    while let Some((term, list)) = terms.next()? {
        if let Some((code, _)) = PrefixCoded::decode(term)
            && let Some(doc) = list.docs().advance(DocNum(0))?
        {
            return Ok(Some((code, doc)));
        }
    }
    Ok(None)
}

fn stored_type(
    segment: &Segment,
    field: Field<'_>,
    doc: DocNum,
) -> Result<Option<ValueType>, DecodeError> {
    let coded = [ValueType::NUMBER, ValueType::DATE, ValueType::GEO_POINT];
    for value in segment.document(doc)?.values(&mut Vec::new())? {
        let value = value?;
        if value.field == field.id() && coded.contains(&value.value_type) {
            return Ok(Some(value.value_type));
        }
    }
    Ok(None)
}
