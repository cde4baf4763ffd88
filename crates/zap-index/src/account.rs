//! The last check before a rewrite is published: that every document is accounted for.

use zap_segment::{DocNum, Merge, RoaringBitmap};

use crate::{Index, IndexSegment, Result};

/// What the output of a rewrite must hold, worked out from its inputs alone.
pub(crate) struct Account<'a> {
    /// Each input, whose deletions include those that were asked for, with its documents that are
    /// reported as replaced by a later one.
    pub(crate) inputs: Vec<(&'a IndexSegment, &'a RoaringBitmap)>,
    /// False if nested documents are dropped on request.
    pub(crate) keeps_nested: bool,
}

impl Account<'_> {
    /// How `output` differs from what it must hold, if it does.
    pub(crate) fn discrepancy(&self, output: &Index) -> Result<Option<String>> {
        let (mut expected, mut expected_nested) = (0, 0);
        for &(input, replaced) in &self.inputs {
            let live = input.live_documents().map_err(|error| input.blame(error))?;
            if let Some(doc) = unreplaced(input, &(&live & replaced), output)?.min() {
                let record = input.whole.document(DocNum(doc)).map_err(|it| input.blame(it))?;
                let id = record.id().escape_ascii();
                return Ok(Some(format!("\"{id}\" counts as replaced, but nothing replaces it")));
            }
            let staying = input.without(replaced);
            expected += (live - replaced).len();
            expected_nested += nested_count(&staying)?;
        }

        let found = output.doc_count()?;
        let found_nested = output.segments().iter().map(nested_count).sum::<Result<u64>>()?;
        Ok(if found != expected {
            Some(format!("it should have {expected}, but has {found}"))
        } else if self.keeps_nested && found_nested != expected_nested {
            Some(format!("it should have {expected_nested} nested ones, but has {found_nested}"))
        } else {
            None
        })
    }
}

/// Those of the `docs` of `input` of which `output` has no copy.
fn unreplaced(input: &IndexSegment, docs: &RoaringBitmap, output: &Index) -> Result<RoaringBitmap> {
    let mut missing = RoaringBitmap::new();
    for doc in docs {
        let id = input.whole.document(DocNum(doc)).map_err(|error| input.blame(error))?.id();
        missing.extend(output.find(id)?.is_none().then_some(doc));
    }
    if missing.is_empty() {
        return Ok(missing);
    }
    // Bleve stores a body's `_id` in place of the id, and a later copy may have another.
    let others = RoaringBitmap::from_iter(0..input.whole.doc_count()) - &missing;
    let add = |merge: Merge, later: &IndexSegment| merge.add(&later.whole, later.deleted());
    let merge = output.segments().iter().fold(Merge::new().add(&input.whole, &others), add);
    Ok(missing - &merge.superseded()?[0])
}

fn nested_count(segment: &IndexSegment) -> Result<u64> {
    let edges = segment.whole.nesting().map_err(|error| segment.blame(error))?;
    Ok(edges.iter().filter(|(child, _)| !segment.deleted().contains(child.0)).count() as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_document_and_a_false_replacement_are_noticed() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/bleve/v17.bleve");
        let (index, older) = (Index::open(path).unwrap(), Index::open_snapshot(path, 5).unwrap());
        let none = RoaringBitmap::new();
        let inputs: Vec<_> = index.segments().iter().map(|segment| (segment, &none)).collect();
        let mut account = Account { inputs, keeps_nested: true };
        assert_eq!(account.discrepancy(&index).unwrap(), None);
        assert!(account.discrepancy(&older).unwrap().unwrap().contains("should have 84"));

        // Some documents of the older snapshot have since been deleted.
        let all = RoaringBitmap::from_iter(0..100);
        account.inputs = older.segments().iter().map(|segment| (segment, &all)).collect();
        assert!(account.discrepancy(&index).unwrap().unwrap().contains("nothing replaces it"));
    }
}
