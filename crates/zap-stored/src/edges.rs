//! Which documents are nested in which.

use std::io::{self, Write};

use zap_codec::{CountingWriter, Cursor, DecodeError, DocNum, Problem};

/// The parent of each nested document. A parent always has a lower number than its children.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edges {
    /// Child and parent, by child.
    pairs: Vec<(DocNum, DocNum)>,
}

impl Edges {
    /// Reads the edges among `doc_count` documents.
    pub fn read(cursor: &mut Cursor<'_>, doc_count: u32) -> Result<Self, DecodeError> {
        let start = *cursor;
        let mut pairs = Vec::new();
        for _ in 0..cursor.varint()? {
            let child = cursor.varint_below(doc_count.into(), "a nested document's number")?;
            let parent = cursor.varint_below(child, "a parent's number")?;
            pairs.push((DocNum(child as u32), DocNum(parent as u32)));
        }
        pairs.sort_unstable();
        if pairs.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(start.error(Problem::Invalid("a document has two parents")));
        }
        Ok(Self { pairs })
    }

    /// Writes the form that [`read`](Self::read) takes.
    pub fn write<W: Write>(&self, out: &mut CountingWriter<W>) -> io::Result<()> {
        out.varint(self.pairs.len() as u64)?;
        self.iter().try_for_each(|(child, parent)| {
            out.varint(child.0.into())?;
            out.varint(parent.0.into())
        })
    }

    /// Adds an edge, unless `child` does not come after both `parent` and every child so far.
    #[must_use = "false means that the edge was refused"]
    pub fn push(&mut self, child: DocNum, parent: DocNum) -> bool {
        let in_order = parent < child && self.pairs.last().is_none_or(|last| last.0 < child);
        if in_order {
            self.pairs.push((child, parent));
        }
        in_order
    }

    /// The number of nested documents.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Whether no document is nested.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// The document that `doc` is directly nested in.
    #[inline]
    pub fn parent(&self, doc: DocNum) -> Option<DocNum> {
        let index = self.pairs.binary_search_by_key(&doc, |pair| pair.0).ok()?;
        Some(self.pairs[index].1)
    }

    /// The outermost document that holds `doc`, or `doc` itself.
    pub fn root(&self, doc: DocNum) -> DocNum {
        std::iter::successors(Some(doc), |&doc| self.parent(doc)).last().unwrap_or(doc)
    }

    /// Each nested document and its parent, by the nested document's number.
    pub fn iter(&self) -> impl Iterator<Item = (DocNum, DocNum)> + '_ {
        self.pairs.iter().copied()
    }
}
