//! Counting a merge's documents apart from its plan, so that a fault there cannot lose any.

use roaring::RoaringBitmap;
use zap_codec::DocNum;

use super::input::Input;
use crate::Result;

/// The documents of `inputs` that are neither deleted nor nested in another.
pub(super) fn live_count(inputs: &[(&dyn Input, RoaringBitmap)]) -> Result<u64> {
    let mut count = 0;
    for (source, deleted) in inputs {
        let nesting = source.nesting().map_err(|error| source.blame(error.into()))?;
        let is_live = |&doc: &u32| !deleted.contains(doc) && nesting.parent(DocNum(doc)).is_none();
        count += (0..source.doc_count()).filter(is_live).count() as u64;
    }
    Ok(count)
}
