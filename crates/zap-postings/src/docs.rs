//! Walking a bitmap of documents in place.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use roaring::RoaringBitmap;
use zap_codec::{DecodeError, DocNum, Problem};

use crate::bitmap::{Container, Containers, halves};
use crate::block::{Block, FULL};
use crate::kernels::{count_below, expand};

/// A term's documents in ascending order, without frequencies.
#[derive(Clone, Debug)]
pub struct Docs<'a> {
    /// What is left of the current container.
    container: Container<'a>,
    /// Up to 64 documents from `word_base` on, taken from a set of bits or from a run.
    word: u64,
    word_base: u64,
    run: Range<u64>,
    /// The next document must be in `floor..doc_count`.
    floor: u64,
    doc_count: u32,
    /// Most lists are too short for vector instructions to pay.
    pub(crate) is_short: bool,
    containers: Containers<'a>,
    excluded: Option<&'a RoaringBitmap>,
}

impl<'a> Docs<'a> {
    #[inline]
    pub(crate) fn new(
        containers: Containers<'a>,
        only: Option<u32>,
        len: u32,
        doc_count: u32,
    ) -> Self {
        Self {
            container: Container::default(),
            word: only.is_some().into(),
            word_base: only.unwrap_or(0).into(),
            run: 0..0,
            floor: 0,
            doc_count,
            is_short: len < 16,
            containers,
            excluded: None,
        }
    }

    /// Leaves out the documents in `excluded`, such as deleted ones.
    #[inline]
    pub fn excluding(mut self, excluded: &'a RoaringBitmap) -> Self {
        self.excluded = (!excluded.is_empty()).then_some(excluded);
        self
    }

    /// The next document.
    #[expect(clippy::should_implement_trait, reason = "it matches Postings::next")]
    #[inline]
    pub fn next(&mut self) -> Result<Option<DocNum>, DecodeError> {
        while let Some(doc) = self.next_listed()? {
            if !self.is_excluded(doc) {
                return Ok(Some(DocNum(doc)));
            }
        }
        Ok(None)
    }

    /// The next document that is not below `target`.
    pub fn advance(&mut self, target: DocNum) -> Result<Option<DocNum>, DecodeError> {
        dispatch!(Level::new(), simd => self.skip_below(simd, target.0.into()))?;
        self.next()
    }

    /// Replaces what `block` has by the next documents. False if there are none.
    #[inline(always)]
    pub fn next_block(&mut self, block: &mut Block) -> Result<bool, DecodeError> {
        if self.is_short {
            block.len = 0;
            while block.len < FULL
                && let Some(doc) = self.next()?
            {
                block.docs[block.len] = doc.0;
                block.len += 1;
            }
            return Ok(block.len > 0);
        }
        loop {
            dispatch!(Level::new(), simd => self.list_block(simd, block))?;
            if self.settle(block) {
                return Ok(block.len > 0);
            }
        }
    }

    /// Takes the excluded documents out of `block`. False if it had only those.
    #[inline]
    pub(crate) fn settle(&self, block: &mut Block) -> bool {
        let Some(excluded) = self.excluded.filter(|_| block.len > 0) else { return true };
        block.retain(|doc| !excluded.contains(doc));
        block.len > 0
    }

    /// Puts the next documents of the bitmap into `block`, excluded or not.
    #[inline(always)]
    pub(crate) fn list_block<S: Simd>(
        &mut self,
        simd: S,
        block: &mut Block,
    ) -> Result<(), DecodeError> {
        block.len = 0;
        let mut len = 0;
        while len < FULL {
            let out = &mut block.docs[len..];
            let added = if !self.container.array.is_empty() {
                self.list_array(&mut out[..FULL - len])
            } else if self.word != 0 {
                self.list_words(simd, out, FULL - len)
            } else if self.refill()? {
                continue;
            } else {
                break;
            };
            // They stop short of damage. Single steps then reach it, and report it.
            len += match added {
                0 => self.next_listed()?.map_or(0, |doc| {
                    out[0] = doc;
                    1
                }),
                _ => added,
            };
        }
        block.len = len;
        Ok(())
    }

    /// Takes from an array container as many as `out` has room for, or none if any is misplaced.
    #[inline(always)]
    fn list_array(&mut self, out: &mut [u32]) -> usize {
        let Container { base, array, .. } = self.container;
        let (lows, rest) = array.split_at(array.len().min(out.len()));
        let low = |bytes: &[u8; 2]| u16::from_le_bytes(*bytes);
        let ascends = lows.iter().zip(&lows[1..]).fold(true, |all, (a, b)| all & (low(a) < low(b)));
        let [first, last] = [0, lows.len() - 1].map(|at| base + u64::from(low(&lows[at])));
        if !ascends || first < self.floor || last >= self.doc_count.into() {
            return 0;
        }
        out.iter_mut().zip(lows).for_each(|(out, it)| *out = base as u32 | u32::from(low(it)));
        (self.container.array, self.floor) = (rest, last + 1);
        lows.len()
    }

    /// Takes whole words, from the current one on, until it has `wanted` documents.
    #[inline(always)]
    fn list_words<S: Simd>(&mut self, simd: S, out: &mut [u32], wanted: usize) -> usize {
        let (mut word, mut base, mut words) = (self.word, self.word_base, self.container.words);
        let mut len = 0;
        if base + u64::from(word.trailing_zeros()) < self.floor {
            return 0;
        }
        while base + u64::from(64 - word.leading_zeros()) <= self.doc_count.into()
            && let Some(room) = out[len..].first_chunk_mut()
        {
            len += expand(simd, std::mem::take(&mut word), base as u32, room);
            let Some((next, rest)) = words.split_first().filter(|_| len < wanted) else { break };
            (word, base, words) = (u64::from_le_bytes(*next), base + 64, rest);
        }
        (self.word, self.word_base, self.container.words) = (word, base, words);
        self.floor = out[..len].last().map_or(self.floor, |&last| u64::from(last) + 1);
        len
    }

    #[inline(always)]
    pub(crate) fn is_excluded(&self, doc: u32) -> bool {
        self.excluded.is_some_and(|excluded| excluded.contains(doc))
    }

    /// The next document of the bitmap, excluded or not.
    #[inline(always)]
    pub(crate) fn next_listed(&mut self) -> Result<Option<u32>, DecodeError> {
        let doc = loop {
            if let Some((low, rest)) = self.container.array.split_first() {
                self.container.array = rest;
                break self.container.base + u64::from(u16::from_le_bytes(*low));
            }
            if self.word != 0 {
                let bit = self.word.trailing_zeros();
                self.word &= self.word - 1;
                break self.word_base + u64::from(bit);
            }
            if !self.refill()? {
                return Ok(None);
            }
        };
        if doc < self.floor || doc >= self.doc_count.into() {
            return Err(self.misplaced(doc));
        }
        self.floor = doc + 1;
        Ok(Some(doc as u32))
    }

    /// Passes over the documents below `target`, and counts them.
    #[inline(always)]
    pub(crate) fn skip_below<S: Simd>(&mut self, simd: S, target: u64) -> Result<u64, DecodeError> {
        let mut skipped = 0;
        loop {
            let Container { base, array, .. } = self.container;
            if !array.is_empty() {
                let count = count_below(simd, array, target.saturating_sub(base));
                self.container.array = &array[count..];
                skipped += count as u64;
                if count < array.len() {
                    return Ok(skipped);
                }
            }
            let below = target.saturating_sub(self.word_base);
            let kept = if below < 64 { self.word & u64::MAX << below } else { 0 };
            skipped += u64::from((self.word ^ kept).count_ones());
            self.word = kept;
            if kept != 0 {
                return Ok(skipped);
            }

            let whole = ((below / 64).saturating_sub(1) as usize).min(self.container.words.len());
            let (passed, words) = self.container.words.split_at(whole);
            skipped += passed
                .iter()
                .map(|word| u64::from(u64::from_le_bytes(*word).count_ones()))
                .sum::<u64>();
            self.container.words = words;
            self.word_base = self.word_base.wrapping_add(64 * whole as u64);
            let run_start = target.clamp(self.run.start, self.run.end);
            skipped += run_start - std::mem::replace(&mut self.run.start, run_start);

            if self.is_container_spent() {
                while self.open_container()? && self.container.base + (1 << 16) <= target {
                    skipped += std::mem::take(&mut self.container).len;
                }
                if self.is_container_spent() {
                    return Ok(skipped);
                }
            }
            if self.container.array.is_empty() {
                self.refill()?;
            }
        }
    }

    fn is_container_spent(&self) -> bool {
        let Container { array, words, runs, .. } = self.container;
        array.is_empty() && words.is_empty() && runs.is_empty() && self.run.is_empty()
    }

    /// Takes one step towards more documents. False at the end of the bitmap.
    #[inline(always)]
    fn refill(&mut self) -> Result<bool, DecodeError> {
        if let Some((word, rest)) = self.container.words.split_first() {
            self.container.words = rest;
            self.word = u64::from_le_bytes(*word);
            self.word_base = self.word_base.wrapping_add(64);
        } else if !self.run.is_empty() {
            let len = (self.run.end - self.run.start).min(64);
            (self.word, self.word_base) = (u64::MAX >> (64 - len), self.run.start);
            self.run.start += len;
        } else if let Some((run, rest)) = self.container.runs.split_first() {
            self.container.runs = rest;
            let (first, more) = halves(run);
            let start = self.container.base + u64::from(first);
            self.run = start..start + u64::from(more) + 1;
        } else {
            return self.open_container();
        }
        Ok(true)
    }

    #[inline(always)]
    fn open_container(&mut self) -> Result<bool, DecodeError> {
        let Some(container) = self.containers.next()? else { return Ok(false) };
        self.container = container;
        // One word early, as taking a word adds 64.
        self.word_base = container.base.wrapping_sub(64);
        Ok(true)
    }

    #[cold]
    fn misplaced(&self, doc: u64) -> DecodeError {
        self.containers.data.error(if doc < self.floor {
            Problem::Unordered("a bitmap's documents")
        } else {
            Problem::OutOfRange {
                what: "a document's number",
                found: doc,
                limit: self.doc_count.into(),
            }
        })
    }
}
