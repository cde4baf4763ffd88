//! The terms of a block of hits.

use std::sync::Arc;

use zap_segment::docvalues::DocValues;
use zap_segment::{DecodeError, DocNum};

use super::column::{Column, ColumnBuilder, Rows, TermList, View};
use crate::Searcher;

/// A block of hits, ascending.
#[derive(Clone, Copy)]
pub(crate) struct HitDocs<'h> {
    pub(crate) docs: &'h [u32],
    /// The nested documents that match, ascending, each after its root.
    pub(crate) nested: &'h [(u32, u32)],
}

impl HitDocs<'_> {
    /// The documents whose terms count for the hit `root`, in the order in which Bleve takes them.
    fn members(&self, root: u32) -> impl Iterator<Item = u32> {
        let from_first = &self.nested[self.nested.partition_point(|&(of, _)| of < root)..];
        from_first.iter().take_while(move |(of, _)| *of == root).map(|&(_, doc)| doc).chain([root])
    }
}

/// Reads one field of one segment.
pub(crate) struct ColumnReader<'a>(Source<'a>);

enum Source<'a> {
    /// A row for each document, and the joined rows of a block that has nested documents.
    Whole(Arc<Column>, Option<Rows<u32>>),
    /// A row for each hit of the block.
    Blocks(Box<(DocValues<'a>, ColumnBuilder)>),
}

impl<'a> ColumnReader<'a> {
    pub(crate) fn open(
        searcher: &Searcher<'a>,
        segment: usize,
        field: &str,
        view: View,
    ) -> Result<Self, DecodeError> {
        let Some(field) = searcher.parts[segment].segment.field(field) else {
            return Ok(Self(Source::Whole(Arc::default(), None)));
        };
        let key = (segment, field.id(), view);
        Ok(Self(match field.doc_values()? {
            None => Source::Whole(searcher.columns.uninverted(key, field)?, None),
            Some(doc_values) => match searcher.columns.decoded(key, &doc_values)? {
                Some(column) => Source::Whole(column, None),
                None => Source::Blocks(Box::new((doc_values, ColumnBuilder::new(view)))),
            },
        }))
    }

    /// Whether ordinals keep their meaning from block to block.
    pub(crate) fn has_lasting_ordinals(&self) -> bool {
        matches!(self.0, Source::Whole(..))
    }

    /// Makes `hits` the current block.
    pub(crate) fn load(&mut self, hits: HitDocs<'_>) -> Result<(), DecodeError> {
        match &mut self.0 {
            Source::Whole(_, joined) if hits.nested.is_empty() => *joined = None,
            Source::Whole(column, joined) => {
                let joined = joined.get_or_insert_default();
                joined.clear();
                for &root in hits.docs {
                    for doc in hits.members(root) {
                        joined.items.extend_from_slice(column.rows.get(doc as usize));
                    }
                    joined.end_row();
                }
            }
            Source::Blocks(blocks) => {
                let (doc_values, builder) = &mut **blocks;
                builder.clear();
                for &root in hits.docs {
                    for doc in hits.members(root) {
                        builder.add_doc(doc_values.get(DocNum(doc))?);
                    }
                    builder.end_row();
                }
                builder.sort();
            }
        }
        Ok(())
    }

    /// What the current block's ordinals stand for.
    #[inline]
    pub(crate) fn terms(&self) -> &TermList {
        match &self.0 {
            Source::Whole(column, _) => &column.terms,
            Source::Blocks(blocks) => &blocks.1.column.terms,
        }
    }

    /// The ordinals of `doc`, which is at `place` in the current block.
    #[inline]
    pub(crate) fn row(&self, place: usize, doc: u32) -> &[u32] {
        match &self.0 {
            Source::Whole(column, None) => column.rows.get(doc as usize),
            Source::Whole(_, Some(joined)) => joined.get(place),
            Source::Blocks(blocks) => blocks.1.column.rows.get(place),
        }
    }
}
