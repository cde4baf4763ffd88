//! Finding the time of each document, which becomes its MID.

use zap_analysis::text::date;
use zap_analysis::values::PrefixCoded;
use zap_segment::{DocNum, Field, Segment, StoredValue, ValueType};

use super::Indexing;
use super::terms::{TermTypes, spell};
use crate::Result;

/// As seconds, this is in 1973. A smaller number in a field called `time` is rather a duration.
const LEAST_LIKELY: f64 = 1e8;

/// The fields that may hold a time, in the order in which they are tried.
pub(super) struct Times<'a> {
    segment: &'a Segment,
    fields: Vec<TimeField<'a>>,
    /// The least number that is taken for a time.
    least: f64,
}

struct TimeField<'a> {
    field: Field<'a>,
    /// By document, from the terms. It is read once a document has no stored value.
    indexed: Option<Vec<Option<u64>>>,
}

impl<'a> Times<'a> {
    pub(super) fn new(segment: &'a Segment, indexing: &Indexing) -> Self {
        let (names, least) = match &indexing.time_field {
            Some(name) => (&[name.as_str()][..], 0.0),
            None => (&Indexing::TIME_FIELDS[..], LEAST_LIKELY),
        };
        let fields = names.iter().filter_map(|name| segment.field(name));
        let fields = fields.map(|field| TimeField { field, indexed: None }).collect();
        Self { segment, fields, least }
    }

    /// The milliseconds since 1970 of `doc`, whose stored values are `values`.
    pub(super) fn of(&mut self, doc: DocNum, values: &[StoredValue<'_>]) -> Result<Option<u64>> {
        for TimeField { field, indexed } in &mut self.fields {
            let mut stored = values.iter().filter(|value| value.field == field.id()).peekable();
            let time = if stored.peek().is_some() {
                stored.find_map(|value| milliseconds(value.value_type, value.bytes, self.least))
            } else {
                if indexed.is_none() {
                    *indexed = Some(from_terms(*field, self.segment.doc_count(), self.least)?);
                }
                indexed.as_ref().and_then(|times| times[doc.index()])
            };
            if time.is_some() {
                return Ok(time);
            }
        }
        Ok(None)
    }
}

fn from_terms(field: Field<'_>, doc_count: u32, least: f64) -> Result<Vec<Option<u64>>> {
    let (mut terms, mut types) = (field.terms()?, TermTypes::new(field)?);
    let mut times = vec![None; doc_count as usize];
    while let Some((term, list)) = terms.next()? {
        if let Some(time) = types.of(term).and_then(|kind| milliseconds(kind, term, least)) {
            let mut docs = list.docs();
            while let Some(doc) = docs.next()? {
                times[doc.index()].get_or_insert(time);
            }
        }
    }
    Ok(times)
}

/// Reads a date, a number, or a text that spells either. seq-db takes a MID of 0 for none.
fn milliseconds(value_type: ValueType, bytes: &[u8], least: f64) -> Option<u64> {
    let nanoseconds = if value_type == ValueType::DATE {
        // The layout that the date was read with may follow it.
        PrefixCoded::decode(bytes.split(|&byte| byte == 0xff).next()?)?.0.into()
    } else {
        let text = spell(value_type, bytes)?;
        match text.trim().parse::<f64>() {
            Ok(number) => since_1970(number).filter(|_| number >= least)?,
            Err(_) => date::standard().parse(text.trim())?.nanoseconds,
        }
    };
    let milliseconds = i64::try_from(nanoseconds / 1_000_000).ok()?;
    (milliseconds > 0).then_some(milliseconds.cast_unsigned())
}

/// The nanoseconds of a number of seconds, milliseconds, microseconds or nanoseconds. From 1973 to
/// the year 5138 its size tells which.
fn since_1970(number: f64) -> Option<i128> {
    let units = [(1e11, 1e6), (1e14, 1e3), (1e17, 1.0), (1e20, 1e-3)];
    let (_, microseconds) = units.into_iter().find(|&(limit, _)| number.abs() < limit)?;
    // Rounding undoes the error of a binary fraction, which could fall just short of a millisecond.
    Some((number * microseconds).round() as i128 * 1000)
}
