//! One segment of what is searched, with its deletions and its nesting.

use std::iter;

use zap::stored::Edges;
use zap::{DecodeError, DocNum, PostingsList, RoaringBitmap, Segment};

use crate::Error;

#[derive(Debug)]
pub(crate) struct Part<'a> {
    pub(crate) segment: &'a Segment,
    deleted: &'a RoaringBitmap,
    edges: &'a Edges,
    pub(crate) roots: Ancestors,
}

impl<'a> Part<'a> {
    pub(crate) fn new(segment: &'a Segment, deleted: &'a RoaringBitmap) -> Result<Self, Error> {
        let edges = segment.nesting().map_err(|error| damage(segment, error))?;
        Ok(Self { segment, deleted, edges, roots: Ancestors::new(edges, 0) })
    }

    /// Runs `read`, and names the segment's file in its error.
    pub(crate) fn read<T>(
        &self,
        read: impl FnOnce() -> Result<T, DecodeError>,
    ) -> Result<T, Error> {
        read().map_err(|error| damage(self.segment, error))
    }

    #[inline]
    pub(crate) fn is_live(&self, doc: u32) -> bool {
        self.deleted.is_empty() || !self.deleted.contains(doc)
    }

    /// The number of documents that are neither deleted nor nested.
    pub(crate) fn live_roots(&self) -> u64 {
        let count = self.segment.doc_count();
        let live_nested = self.edges.iter().filter(|(child, _)| self.is_live(child.0)).count();
        u64::from(count) - self.deleted.range_cardinality(..count) - live_nested as u64
    }

    /// The number of documents in `list` that are not deleted.
    pub(crate) fn live_len(&self, list: &PostingsList<'_>) -> Result<u32, DecodeError> {
        let mut live = list.len();
        let (mut docs, mut deleted) = (list.docs(), self.deleted.iter());
        // Each side skips ahead to the other, so the shorter one sets the cost.
        let mut next_deleted = deleted.next();
        while let Some(mut target) = next_deleted
            && let Some(DocNum(doc)) = docs.advance(DocNum(target))?
        {
            if target < doc {
                deleted.advance_to(doc);
                let Some(later) = deleted.next() else { break };
                target = later;
            }
            live = live.saturating_sub((target == doc).into());
            next_deleted = if target == doc { deleted.next() } else { Some(target) };
        }
        Ok(live)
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
    segment.path().into_iter().fold(zap::Error::from(error), zap::Error::in_file).into()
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
