//! Set operations on a list's bitmap, which decode nothing else.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u16x32};
use zap_codec::DecodeError;

use crate::PostingsList;
use crate::bitmap::{Container, Containers, halves};
use crate::kernels::{count_below, expand, first_lows};

/// Tells which of some ascending documents are in a list.
#[derive(Clone, Debug)]
pub struct Probe<'a> {
    one_hit: Option<u32>,
    /// Its words are all there. Its array and its runs start at the document last asked for.
    container: Option<Container<'a>>,
    containers: Containers<'a>,
}

impl<'a> PostingsList<'a> {
    /// For intersecting other documents with this list's.
    pub fn probe(&self) -> Result<Probe<'a>, DecodeError> {
        let (mut containers, one_hit) = (self.containers, self.one_hit.map(|(doc, _)| doc));
        Ok(Probe { one_hit, container: containers.next()?, containers })
    }

    /// How many of its documents are in a plain bitset, where `doc` is bit `doc % 64` of word
    /// `doc / 64`. Words past the end count as 0.
    pub fn count_among(&self, bitset: &[u64]) -> Result<u64, DecodeError> {
        let has = |doc: u64| bitset.get(doc as usize / 64).map_or(0, |word| word >> (doc % 64) & 1);
        let (mut containers, mut count) = (self.containers, 0);
        // Each bit is looked at for one run at most, or a few damaged bytes could take very long.
        let (mut floor, bit_count) = (0, 64 * bitset.len() as u64);
        while let Some(Container { base, array, words, runs, .. }) = containers.next()? {
            count += array
                .iter()
                .map(|&low| has(base + u64::from(u16::from_le_bytes(low))))
                .sum::<u64>();
            let theirs = bitset.get(base as usize / 64..).unwrap_or_default();
            count += dispatch!(Level::new(), _ => count_common(words, theirs));
            for (first, more) in runs.iter().map(halves) {
                let start = base + u64::from(first);
                let run = start.max(floor)..(start + u64::from(more) + 1).min(bit_count);
                floor = floor.max(run.end);
                count += run.map(has).sum::<u64>();
            }
        }
        Ok(count + self.one_hit.map_or(0, |(doc, _)| has(doc.into())))
    }
}

/// Appends the documents in a plain bitset to `docs`. Its first bit stands for the document `first`.
pub fn list_bits(bitset: &[u64], first: u32, docs: &mut Vec<u32>) {
    dispatch!(Level::new(), simd => {
        let mut len = docs.len();
        let count: u32 = bitset.iter().map(|word| word.count_ones()).sum();
        docs.resize(len + count as usize + 64, 0);
        for (&word, index) in bitset.iter().zip(0u32..) {
            let room = docs[len..].first_chunk_mut().expect("there are 64 to spare");
            len += expand(simd, word, first.wrapping_add(index.wrapping_mul(64)), room);
        }
        docs.truncate(len);
    });
}

#[inline(always)]
fn count_common(words: &[[u8; 8]], others: &[u64]) -> u64 {
    let common = words.iter().zip(others).map(|(word, other)| u64::from_le_bytes(*word) & other);
    common.map(|word| u64::from(word.count_ones())).sum()
}

impl Probe<'_> {
    /// Removes those of `docs` that the list lacks. They must ascend, also from call to call.
    pub fn retain(&mut self, docs: &mut Vec<u32>) -> Result<(), DecodeError> {
        match self.one_hit {
            Some(only) => docs.retain(|&doc| doc == only),
            None => {
                let kept = dispatch!(Level::new(), simd => self.sift(simd, docs))?;
                docs.truncate(kept);
            }
        }
        Ok(())
    }

    /// Moves the documents that the list has to the front, and counts them.
    #[inline(always)]
    fn sift<S: Simd>(&mut self, simd: S, docs: &mut [u32]) -> Result<usize, DecodeError> {
        let (mut next, mut kept) = (0, 0);
        while let Some(container) = &mut self.container {
            let below =
                |limit: u64| next + docs[next..].partition_point(|&doc| u64::from(doc) < limit);
            let within = below(container.base)..below(container.base + (1 << 16));
            next = within.end;
            for at in within {
                // Whether a document is kept is unpredictable, so nothing branches on it.
                docs[kept] = docs[at];
                kept += usize::from(has(simd, container, docs[at] as u16));
            }
            if next == docs.len() {
                break;
            }
            self.container = self.containers.next()?;
        }
        Ok(kept)
    }
}

#[inline(always)]
fn has<S: Simd>(simd: S, container: &mut Container<'_>, low: u16) -> bool {
    if let Some(&word) = container.words.get(usize::from(low / 64)) {
        return u64::from_le_bytes(word) >> (low % 64) & 1 == 1;
    }
    while let Some((first, more)) = container.runs.first().map(halves) {
        if low <= first.saturating_add(more) {
            return first <= low;
        }
        container.runs = &container.runs[1..];
    }
    // Stepping by whole lanes keeps the next search from waiting for this one's count.
    while let Some(lows) = first_lows(simd, container.array) {
        if u16::from_le_bytes(container.array[31]) >= low {
            return lows.simd_eq(u16x32::splat(simd, low)).any_true();
        }
        container.array = &container.array[32..];
    }
    container.array.get(count_below(simd, container.array, low.into())) == Some(&low.to_le_bytes())
}
