//! Checksums of a segment's content, which are far quicker to compare than its dump.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use anyhow::{Result, ensure};
use zap::{DocNum, Field, Location, Segment};

/// Checks that two segments hold the same.
pub(super) fn check_same(left: &Path, right: &Path) -> Result<()> {
    let digest = |path: &Path| {
        let segment = Segment::open(path)?;
        anyhow::Ok((stored_digest(&segment)?, index_digest(&segment)?))
    };
    let is_same = digest(left)? == digest(right)?;
    ensure!(is_same, "{} and {} differ in content", left.display(), right.display());
    Ok(())
}

fn stored_digest(segment: &Segment) -> Result<u64> {
    let (mut hasher, mut buffer) = (DefaultHasher::new(), Vec::new());
    for doc in (0..segment.doc_count()).map(DocNum) {
        let record = segment.document(doc)?;
        record.id().hash(&mut hasher);
        for value in record.values(&mut buffer)? {
            let value = value?;
            (value.field, value.value_type, value.bytes).hash(&mut hasher);
        }
    }
    Ok(hasher.finish())
}

/// A checksum of all terms, postings and doc values.
pub(super) fn index_digest(segment: &Segment) -> Result<u64> {
    let mut hasher = DefaultHasher::new();
    for field in segment.fields() {
        field.name_bytes().hash(&mut hasher);
        hash_postings(field, &mut hasher)?;
        let Some(mut column) = field.doc_values()? else { continue };
        while let Some((doc, terms)) = column.next()? {
            doc.hash(&mut hasher);
            terms.for_each(|term| term.hash(&mut hasher));
        }
    }
    Ok(hasher.finish())
}

fn hash_postings(field: Field<'_>, hasher: &mut DefaultHasher) -> Result<()> {
    let mut terms = field.terms()?;
    while let Some((term, list)) = terms.next()? {
        term.hash(hasher);
        let mut postings = list.postings()?;
        while let Some(hit) = postings.next()? {
            // Go writes the locations in `_all` in the order of a hash map, so they are summed.
            let mut sum = 0u64;
            for location in postings.locations()? {
                sum = sum.wrapping_add(location_digest(location?));
            }
            [hit.doc.0.into(), hit.freq.into(), hit.norm.length().into(), sum].hash(hasher);
        }
    }
    Ok(())
}

fn location_digest(Location { field, position, start, end, .. }: Location<'_>) -> u64 {
    let mut hasher = DefaultHasher::new();
    [field.0.into(), position, start, end].hash(&mut hasher);
    hasher.finish()
}
