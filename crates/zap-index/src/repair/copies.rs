//! Documents whose id occurs in more than one segment.

use zap_segment::{DecodeError, DocNum, Effect, Merge, Note, RoaringBitmap, Segment};

use crate::{IndexSegment, Result};

/// The documents of `older` whose ids occur in `parts`. A deleted copy there counts only if
/// `is_newer` says so of its segment.
pub(super) fn outdated(
    older: &Segment,
    parts: &[IndexSegment],
    is_newer: impl Fn(&IndexSegment) -> bool,
) -> Result<RoaringBitmap> {
    let none = RoaringBitmap::new();
    let add = |merge: Merge, part: &IndexSegment| {
        merge.add(part.segment(), if is_newer(part) { &none } else { part.deleted() })
    };
    Ok(parts.iter().fold(Merge::new().add(older, &none), add).superseded()?.swap_remove(0))
}

/// The documents of `part` that equal one of the `docs` of `other`, in id and stored values.
pub(super) fn twins(
    part: &IndexSegment,
    other: &IndexSegment,
    docs: &RoaringBitmap,
) -> Result<RoaringBitmap> {
    let mut twins = RoaringBitmap::new();
    for doc in docs.iter().map(DocNum) {
        let id = other.segment().document(doc).map_err(|error| other.blame(error))?.id();
        for holder in part.segment().find_all(id).map_err(|error| part.blame(error))? {
            if bare_values(part, holder)? == bare_values(other, doc)? {
                twins.insert(holder.0);
            }
        }
    }
    Ok(twins)
}

/// A document's stored values, sorted and without the names of their fields, which a cut file lacks.
fn bare_values(part: &IndexSegment, doc: DocNum) -> Result<Vec<Vec<u8>>> {
    let read = || {
        let mut buffer = Vec::new();
        let values = part.segment().document(doc)?.values(&mut buffer)?;
        values.map(|value| Ok(value?.bytes.to_vec())).collect::<Result<Vec<_>, DecodeError>>()
    };
    let mut values = read().map_err(|error| part.blame(error))?;
    values.sort();
    Ok(values)
}

/// A note for each id whose `superseded` copy differs from the one that stays.
///
/// Files are numbered as they are begun, so a long merge can have a higher number than a batch
/// that replaced some of its documents. Without a snapshot nothing tells which is the newer.
pub(super) fn doubts(parts: &[IndexSegment], superseded: &[RoaringBitmap]) -> Result<Vec<Note>> {
    let mut notes = Vec::new();
    for (index, (part, docs)) in parts.iter().zip(superseded).enumerate() {
        for doc in docs.iter().map(DocNum) {
            let (id, record) = identify(part, doc).map_err(|error| part.blame(error))?;
            for later in parts[index + 1..].iter().rev() {
                let found = last_live(later, id).map_err(|error| later.blame(error))?;
                let Some(kept) = found else { continue };
                if kept != record {
                    let text = "its copies differ; the one in the last file stays, and is most likely the newest";
                    notes.push(Note::new(Effect::Uncertain, text).about(id));
                }
                break;
            }
        }
    }
    notes.sort_by(|a, b| a.id.cmp(&b.id));
    notes.dedup();
    Ok(notes)
}

/// A document's id, and its stored values as JSON.
fn identify(part: &IndexSegment, doc: DocNum) -> Result<(&[u8], Vec<u8>), DecodeError> {
    Ok((part.segment().document(doc)?.id(), part.exporter()?.record(doc)?))
}

fn last_live(part: &IndexSegment, id: &[u8]) -> Result<Option<Vec<u8>>, DecodeError> {
    let mut docs = part.segment().find_all(id)?.into_iter();
    let doc = docs.rfind(|doc| !part.deleted().contains(doc.0));
    doc.map(|doc| Ok(identify(part, doc)?.1)).transpose()
}
