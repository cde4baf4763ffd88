//! Old document numbers to new ones.

use std::ops::Range;

use roaring::RoaringBitmap;
use zap_codec::DocNum;

use crate::{Error, Result};

/// Where each document of a merge's inputs ended up.
#[derive(Clone, Debug, Default)]
pub struct Renumbering {
    pub(super) maps: Vec<DocMap>,
    pub(super) superseded: u64,
}

impl Renumbering {
    /// The new number of document `doc` of the `input`-th input, from 0, unless it was dropped.
    pub fn get(&self, input: usize, doc: DocNum) -> Option<DocNum> {
        self.maps.get(input)?.get(doc)
    }

    /// The number of documents in the output, nested ones included.
    pub fn doc_count(&self) -> u32 {
        self.maps.last().map_or(0, |map| map.new.end)
    }

    /// The number of documents that were dropped because a later one has their id.
    pub fn superseded_count(&self) -> u64 {
        self.superseded
    }

    pub(super) fn push(&mut self, doc_count: u32, deleted: &RoaringBitmap) -> Result<()> {
        let start = self.doc_count();
        let kept = doc_count - deleted.range_cardinality(..doc_count) as u32;
        let new = start..start.checked_add(kept).ok_or(Error::TooManyDocuments)?;
        let mut next_numbers = Vec::new();
        if kept < doc_count {
            let mut deleted = deleted.iter().peekable();
            let mut next = start;
            next_numbers.extend((0..=doc_count).map(|doc| {
                let number = next;
                next = next.saturating_add(deleted.next_if_eq(&doc).is_none().into());
                number
            }));
        }
        self.maps.push(DocMap { new, next_numbers });
        Ok(())
    }
}

/// The renumbering of one input.
#[derive(Clone, Debug)]
pub(crate) struct DocMap {
    pub(super) new: Range<u32>,
    /// For each document and one more, the number that the next survivor gets.
    /// Empty if nothing is deleted.
    next_numbers: Vec<u32>,
}

impl DocMap {
    #[inline(always)]
    pub(crate) fn get(&self, doc: DocNum) -> Option<DocNum> {
        if self.next_numbers.is_empty() {
            return (doc.0 < self.new.end - self.new.start).then(|| DocNum(self.new.start + doc.0));
        }
        let &[number, next] = self.next_numbers.get(doc.index()..)?.first_chunk()?;
        (number != next).then_some(DocNum(number))
    }

    /// The old documents among which are all those that get a number in `new`.
    pub(super) fn old_range(&self, new: &Range<u32>) -> Range<u32> {
        let old = |new: u32| match new.clamp(self.new.start, self.new.end) {
            new if self.next_numbers.is_empty() => new - self.new.start,
            new => self.next_numbers.partition_point(|&number| number < new) as u32,
        };
        old(new.start)..old(new.end)
    }
}
