//! One segment of what is searched, with its deletions and its nesting.

use std::iter;

use zap_segment::stored::Edges;
use zap_segment::{DecodeError, DocNum, PostingsList, RoaringBitmap, Segment};

use crate::Error;

#[derive(Debug)]
pub(crate) struct Part<'a> {
    pub(crate) segment: &'a Segment,
    /// The number that its first document has in the whole index, as Bleve counts.
    pub(crate) first_doc: u64,
    deleted: &'a RoaringBitmap,
    /// The same as a plain bitset, which is quicker to ask. It ends with the last deleted one.
    deleted_bits: Vec<u64>,
    edges: &'a Edges,
    pub(crate) roots: Ancestors,
}

impl<'a> Part<'a> {
    pub(crate) fn new(
        segment: &'a Segment,
        deleted: &'a RoaringBitmap,
        first_doc: u64,
    ) -> Result<Self, Error> {
        let edges = segment.nesting().map_err(|error| damage(segment, error))?;
        let mut deleted_bits = Vec::new();
        for doc in deleted.range(..segment.doc_count()) {
            deleted_bits.resize(doc as usize / 64 + 1, 0);
            deleted_bits[doc as usize / 64] |= 1 << (doc % 64);
        }
        Ok(Self {
            segment,
            first_doc,
            deleted,
            deleted_bits,
            edges,
            roots: Ancestors::new(edges, 0),
        })
    }

    /// Runs `read`, and names the segment's file in its error.
    pub(crate) fn read<T>(
        &self,
        read: impl FnOnce() -> Result<T, DecodeError>,
    ) -> Result<T, Error> {
        read().map_err(|error| damage(self.segment, error))
    }

    pub(crate) fn has_deletions(&self) -> bool {
        !self.deleted.is_empty()
    }

    #[inline]
    pub(crate) fn is_live(&self, doc: u32) -> bool {
        self.deleted_bits.get(doc as usize / 64).is_none_or(|word| word >> (doc % 64) & 1 == 0)
    }

    /// Removes the deleted ones of `docs`, and their entries in `scores` unless that is empty.
    pub(crate) fn drop_deleted(&self, docs: &mut Vec<u32>, scores: &mut Vec<f64>) {
        if !self.has_deletions() {
            return;
        }
        // Which are deleted is unpredictable, so nothing branches on it.
        let mut kept = 0;
        for at in 0..docs.len() {
            let doc = docs[at];
            docs[kept] = doc;
            if let Some(&score) = scores.get(at) {
                scores[kept] = score;
            }
            kept += usize::from(self.is_live(doc));
        }
        docs.truncate(kept);
        scores.truncate(kept);
    }

    /// The number of documents that are neither deleted nor nested.
    pub(crate) fn live_roots(&self) -> u64 {
        let count = self.segment.doc_count();
        let live_nested = self.edges.iter().filter(|(child, _)| self.is_live(child.0)).count();
        u64::from(count) - self.deleted.range_cardinality(..count) - live_nested as u64
    }

    /// The number of documents in `list` that are not deleted.
    pub(crate) fn live_len(&self, list: &PostingsList<'_>) -> Result<u32, DecodeError> {
        let deleted = if self.has_deletions() { list.count_among(&self.deleted_bits)? } else { 0 };
        Ok(u64::from(list.len()).saturating_sub(deleted) as u32)
    }

    pub(crate) fn ancestors(&self, depth: usize) -> Ancestors {
        Ancestors::new(self.edges, depth)
    }

    /// How many documents `doc` is nested in, counting no further than `limit`.
    pub(crate) fn depth(&self, doc: u32, limit: usize) -> usize {
        iter::successors(Some(DocNum(doc)), |&doc| self.edges.parent(doc))
            .skip(1)
            .take(limit)
            .count()
    }
}

fn damage(segment: &Segment, error: DecodeError) -> Error {
    segment
        .path()
        .into_iter()
        .fold(zap_segment::Error::from(error), zap_segment::Error::in_file)
        .into()
}

/// For each document, the one at a given depth that holds it, or else itself.
#[derive(Debug)]
pub(crate) struct Ancestors(Vec<u32>);

impl Ancestors {
    fn new(edges: &Edges, depth: usize) -> Self {
        let len = edges.iter().last().map_or(0, |(child, _)| child.0 + 1);
        let (mut ancestors, mut depths) = (Vec::from_iter(0..len), vec![0; len as usize]);
        // A parent comes before its children, so its entries are final by then.
        for (child, parent) in edges.iter() {
            let (child, parent) = (child.0 as usize, parent.0 as usize);
            depths[child] = depths[parent] + 1;
            if depths[child] > depth {
                ancestors[child] = ancestors[parent];
            }
        }
        Self(ancestors)
    }

    #[inline]
    pub(crate) fn of(&self, doc: u32) -> u32 {
        self.0.get(doc as usize).copied().unwrap_or(doc)
    }
}
