//! Opening a file whose footer or field table may be wrong.

use std::collections::BTreeSet;

use bytes::Bytes;
use zap_codec::{DocNum, FieldId};
use zap_footer::{FieldRecord, Footer, Version};

use super::cut::Scan;
use super::names::placeholder;
use super::{Effect, Note};
use crate::{Field, Segment};

/// A way to read the file, and what is to be said if it is the one taken.
type Reading = (Segment, Vec<Note>);

/// Of the footer as it is and those that can be worked out, takes the one that fits the file best.
pub(super) fn best_reading(
    bytes: &Bytes,
    scan: &Scan<'_>,
    version: Option<Version>,
    notes: &mut Vec<Note>,
) -> Option<Segment> {
    let stated = Footer::read(bytes).ok();
    let (with_losses, whole) = match stated.and_then(|footer| as_stated(bytes, footer)) {
        Some(reading) if reading.1.is_empty() => (None, Some(reading)),
        reading => (reading, None),
    };
    let versions = Version::ALL.iter().rev().filter(|&&it| version.is_none_or(|known| known == it));
    let rebuilt = versions.filter_map(|&version| rebuilt(bytes, scan, version));
    let readings = whole.into_iter().chain(rebuilt).chain(with_losses);
    let mut best: Option<(usize, Reading)> = None;
    for reading in readings {
        let losses = reading.1.iter().filter(|note| note.effect == Effect::Lost).count();
        let cost = misfits(&reading.0) + losses;
        best = best.filter(|best| best.0 <= cost).or(Some((cost, reading)));
        if cost == 0 {
            break;
        }
    }
    let (segment, said) = best?.1;

    let doubt = match stated {
        _ if zap_footer::ends_in_checksum(bytes) => None,
        Some(_) => Some("the checksum shows that bytes have changed, but cannot tell which"),
        None => Some("there is no checksum to go by, so other changes would not be noticed"),
    };
    let advice = "; what still decodes is kept, and may be wrong";
    notes.extend(doubt.map(|doubt| Note::new(Effect::Uncertain, format!("{doubt}{advice}"))));
    notes.extend(said);
    Some(segment)
}

fn as_stated(bytes: &Bytes, footer: Footer) -> Option<Reading> {
    let mut notes = Vec::new();
    let replace = |id: FieldId, error| {
        let name = if id == FieldId::ID { "_id".into() } else { placeholder(id) };
        let text = format!("the name and the terms of field {}, now {name:?} ({error})", id.0);
        notes.push(Note::new(Effect::Lost, text));
        Ok(FieldRecord::new(name))
    };
    let mut fields = footer.salvage_fields(bytes, replace).ok()?;
    let mut names = BTreeSet::new();
    for (id, field) in (0..=u16::MAX).map(FieldId).zip(&mut fields) {
        if !names.insert(field.name.clone()) {
            let name = placeholder(id);
            let text = format!("the name of field {}, now {name:?} (another has it too)", id.0);
            notes.push(Note::new(Effect::Lost, text));
            field.name = name.into();
        }
    }
    Some((Segment::assemble(bytes.clone(), None, footer, fields).ok()?, notes))
}

fn rebuilt(bytes: &Bytes, scan: &Scan<'_>, version: Version) -> Option<Reading> {
    let remains = scan.has_index().then(|| scan.remains(version))?;
    let segment = Segment::assemble(bytes.clone(), None, remains.footer?, remains.fields).ok()?;
    let text = format!("the footer and the index of fields, as version {version}");
    Some((segment, vec![Note::new(Effect::Mended, text)]))
}

/// How many of a few probes fail. Under a wrong footer most do.
fn misfits(segment: &Segment) -> usize {
    const TERMS_PROBED: usize = 16;
    let ends = [0, segment.doc_count().wrapping_sub(1)].into_iter();
    let docs = ends.filter(|&doc| doc < segment.doc_count()).map(DocNum);
    let mut misfits = docs.filter(|&doc| segment.document(doc).is_err()).count();
    misfits += usize::from(segment.nesting().is_err());
    for field in segment.fields() {
        misfits += usize::from(field.doc_values().is_err());
        let Ok(mut terms) = field.terms() else {
            misfits += TERMS_PROBED;
            continue;
        };
        let mut probe = || terms.next()?.map_or(Ok(()), |(_, list)| list.check(drop));
        misfits += (0..TERMS_PROBED).filter(|_| probe().is_err()).count();
    }
    misfits + usize::from(has_likely_id_norm(segment) == Some(false))
}

/// Only the form of norms tells version 14 from 15. Read in the wrong form, the few tokens of an
/// id come to a billion, or to none.
fn has_likely_id_norm(segment: &Segment) -> Option<bool> {
    let mut ids = Field::new(segment.opened(), FieldId::ID).terms().ok()?;
    let hit = ids.next().ok()??.1.postings().ok()?.next().ok()??;
    (hit.freq > 0).then(|| (1e-3..=1.0).contains(&hit.norm.factor()))
}
