//! Telling from a segment's terms how its geo points were indexed.
//!
//! A point always gives one term of full precision, coded like a number. Bleve adds either the
//! same number without its last 9, 18, ... bits or, under the `s2` spatial plugin, the names of the
//! cells around the point. A geo search looks for only one of the two kinds.

use zap_segment::{Field, Segment};

/// A coded number begins with this, plus the count of the bits that it leaves out.
const FIRST_BYTE: u8 = 0x20;
const NUMBER_STEP: u8 = 4;
const POINT_STEP: u8 = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GeoTerms {
    Plain,
    S2,
}

impl GeoTerms {
    /// The kind that `segment` has, if it has geo points.
    pub(crate) fn of(segment: &Segment) -> Option<Self> {
        segment.fields().find_map(|field| {
            if !has_number(&field, 0) {
                None
            } else if has_number(&field, POINT_STEP) {
                Some(Self::Plain)
            } else {
                (!has_number(&field, NUMBER_STEP)).then_some(Self::S2)
            }
        })
    }
}

/// Whether `field` has a coded number that leaves out `shift` bits. Damage counts as none, since
/// whatever rewrites the segment meets it too.
fn has_number(field: &Field<'_>, shift: u8) -> bool {
    // Seven bits go into each byte, and the odd ones into the first: that tells it from text.
    let (last_bytes, odd_bits) = ((63 - shift) / 7, (63 - shift) % 7 + 1);
    let Ok(terms) = field.terms() else { return false };
    let mut terms = terms.range([FIRST_BYTE + shift, 0]..[FIRST_BYTE + shift, 1 << odd_bits]);
    while let Ok(Some((term, _))) = terms.next() {
        if term.len() == usize::from(last_bytes) + 2 {
            return true;
        }
    }
    false
}
