//! Inverting a document that is too large for the budget: one range of its terms at a time.
//!
//! Each range is sealed as if it were a run, and goes straight to a file. Together they are one run.

use std::io::{Seek, Write};
use std::path::Path;

use zap_footer::Format;

use super::inverter::Inverter;
use super::run::Run;
use super::seal::Sealer;
use crate::{Document, Error, Result, fs};

/// About what a token takes while it is inverted.
const TOKEN_BYTES: usize = 128;
/// Smaller slices would not be worth a file and a memory map.
const MIN_SLICE_BYTES: usize = 8 << 20;
/// Each slice is a pass over the document, so a fixed number keeps the time in step with its size.
const MAX_SLICES: usize = 16;
const SAMPLES_PER_SLICE: usize = 256;

/// The terms from `from` on, and before `to`.
#[derive(Debug)]
pub(super) struct TermRange {
    from: Option<Vec<u8>>,
    to: Option<Vec<u8>>,
}

impl TermRange {
    #[inline]
    pub(super) fn contains(&self, term: &[u8]) -> bool {
        // The first byte settles most comparisons, without a call.
        let is_before = |bound: &Vec<u8>| (term.first(), term) < (bound.first(), &bound[..]);
        !self.from.as_ref().is_some_and(is_before) && self.to.as_ref().is_none_or(is_before)
    }

    /// The first range is the one that also stores the document.
    pub(super) fn is_first(&self) -> bool {
        self.from.is_none()
    }
}

/// How many slices keep each within about `limit` bytes.
pub(super) fn count(document: &Document, limit: usize) -> usize {
    (document.token_count() / (limit.max(MIN_SLICE_BYTES) / TOKEN_BYTES)).min(MAX_SLICES)
}

/// Makes a run of `document` in at most `count` slices and at least two, in a file in `directory`.
pub(super) fn invert(
    document: &Document,
    count: usize,
    format: Format,
    directory: &Path,
) -> Result<Run> {
    let blame = |error| Error::from(error).in_file(directory);
    let mut file = tempfile::tempfile_in(directory).map_err(blame)?;
    let (mut inverter, mut sealer) = (Inverter::default(), Sealer::default());
    let bounds = bounds(document, count);
    let mut write_slice = |from: Option<&[u8]>, to: Option<&[u8]>| {
        inverter.range = Some(TermRange { from: from.map(Vec::from), to: to.map(Vec::from) });
        inverter.add(document, None)?;
        let mut run = sealer.seal(&mut inverter, format)?;
        let start = file.stream_position().map_err(blame)?;
        file.write_all(&std::mem::take(&mut run.bytes)).map_err(blame)?;
        Ok::<_, Error>((run, start as usize))
    };
    let (mut run, _) = write_slice(None, Some(bounds[0]))?;
    for (index, from) in bounds.iter().enumerate() {
        let (later, start) = write_slice(Some(from), bounds.get(index + 1).copied())?;
        run.add_slice(&later, start);
    }
    run.bytes =
        file.stream_position().and_then(|len| fs::map_range(&file, 0..len)).map_err(blame)?;
    run.is_in_file = true;
    Ok(run)
}

/// Ascending terms, at least one, that cut the tokens into about `count` equal parts.
fn bounds(document: &Document, count: usize) -> Vec<&[u8]> {
    let chance = u64::MAX / (document.token_count() / (count * SAMPLES_PER_SLICE)).max(1) as u64;
    let (mut samples, mut pending, mut dice) = (vec![document.id()], vec![document], 0u64);
    while let Some(document) = pending.pop() {
        pending.extend(document.nested());
        for token in document.values().flat_map(|value| value.tokens()) {
            // A fixed stride would take the same one of each number's sixteen terms.
            dice = dice.wrapping_add(0x9e37_79b9_7f4a_7c15);
            samples.extend((dice <= chance).then_some(token.term));
        }
    }
    samples.sort_unstable();
    let mut bounds = Vec::from_iter((1..count).map(|nth| samples[nth * samples.len() / count]));
    bounds.dedup();
    bounds
}
