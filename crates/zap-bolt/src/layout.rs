//! Laying buckets out in pages, children before their parents.

use std::io;
use std::ops::Range;

use crate::content::{Content, page_len, push_leaf};
use crate::meta::Meta;
use crate::page::{BRANCH, ELEMENT_LEN, FREELIST, Header, LEAF};

pub(crate) const DEFAULT_PAGE_SIZE: u32 = 4096;

/// The first page after the two meta pages.
pub(crate) const FIRST_PAGE: u64 = 2;

/// A page counts its elements in 16 bits, and the highest count has a special meaning.
const MAX_ELEMENTS: usize = 65_000;

/// Writes the file and returns its length.
pub(crate) fn write_file(
    top: &Content,
    out: &mut dyn io::Write,
    page_size: u32,
) -> io::Result<u64> {
    let meta = write_run(top, None, page_size, FIRST_PAGE)?;
    let mut writer = PageWriter::new(Some(out), page_size, 0);
    // Both name the one tree, so that either is enough.
    for transaction in [2, 1] {
        writer.emit(1, |page| Meta { transaction, ..meta }.write(page))?;
    }
    write_run(top, Some(out), page_size, FIRST_PAGE)?;
    Ok(meta.page_count * u64::from(page_size))
}

/// Writes consecutive pages from page `start`: a freelist of the pages before, and then the tree.
/// Returns the meta page that names them, without a transaction id. With no `out` it only counts.
pub(crate) fn write_run(
    top: &Content,
    out: Option<&mut dyn io::Write>,
    page_size: u32,
    start: u64,
) -> io::Result<Meta> {
    let mut writer = PageWriter::new(out, page_size, start);
    writer.freelist(FIRST_PAGE..start)?;
    let root = writer.bucket(top)?;
    Ok(Meta { page_size, root, freelist: start, page_count: writer.next_id, transaction: 0 })
}

/// A page, as its parent refers to it.
struct Child<'a> {
    first_key: &'a [u8],
    id: u64,
}

struct PageWriter<'w> {
    /// Without an output, pages are only counted.
    out: Option<&'w mut dyn io::Write>,
    page_size: usize,
    next_id: u64,
    buffer: Vec<u8>,
}

impl<'w> PageWriter<'w> {
    fn new(out: Option<&'w mut dyn io::Write>, page_size: u32, next_id: u64) -> Self {
        Self { out, page_size: page_size as usize, next_id, buffer: Vec::new() }
    }

    fn freelist(&mut self, free: Range<u64>) -> io::Result<()> {
        let count = free.end - free.start;
        // A count too large for the header comes before the ids.
        let long_count = (count >= u16::MAX.into()).then_some(count);
        let len = page_len(0, (count as usize + long_count.iter().len()) * size_of::<u64>());
        let (id, span) = (self.next_id, len.div_ceil(self.page_size));
        self.emit(span, |page| {
            let count = u16::try_from(count).unwrap_or(u16::MAX);
            Header { id, kind: FREELIST, count, overflow: span as u32 - 1 }.write(page);
            page.extend(long_count.into_iter().chain(free).flat_map(u64::to_le_bytes));
        })
    }

    /// Writes all pages of `bucket` and returns its root.
    fn bucket(&mut self, bucket: &Content) -> io::Result<u64> {
        let roots = bucket.paged.iter().map(|inner| self.bucket(inner));
        let mut roots = roots.collect::<io::Result<Vec<_>>>()?.into_iter();
        let mut level = self.leaves(bucket, &mut roots)?;
        while level.len() > 1 {
            level = self.branches(&level)?;
        }
        Ok(level[0].id)
    }

    /// Writes one leaf at least.
    fn leaves<'a>(
        &mut self,
        bucket: &'a Content,
        roots: &mut impl Iterator<Item = u64>,
    ) -> io::Result<Vec<Child<'a>>> {
        let mut leaves = Vec::new();
        let mut rows = bucket.rows();
        while rows.len() > 0 || leaves.is_empty() {
            let start = rows.clone();
            let (count, len) =
                self.fill(start.clone().map(|row| row.key.len() + row.value.len()), 1);
            let id =
                self.page(LEAF, count, len, |page| push_leaf(start.take(count), roots, page))?;
            let first_key = rows.by_ref().take(count).reduce(|first, _| first).map(|row| row.key);
            leaves.push(Child { first_key: first_key.unwrap_or_default(), id });
        }
        Ok(leaves)
    }

    /// Go cannot delete below a branch with one child, so each gets two or more.
    fn branches<'a>(&mut self, mut children: &[Child<'a>]) -> io::Result<Vec<Child<'a>>> {
        let mut branches = Vec::new();
        while let Some(first) = children.first() {
            let (count, len) = self.fill(children.iter().map(|child| child.first_key.len()), 2);
            let id = self.page(BRANCH, count, len, |page| push_branch(&children[..count], page))?;
            branches.push(Child { first_key: first.first_key, id });
            children = &children[count..];
        }
        Ok(branches)
    }

    /// How many elements go on the next page, and the length of their data. It overflows rather
    /// than take, or leave behind, fewer than `least`.
    fn fill(&self, lens: impl ExactSizeIterator<Item = usize>, least: usize) -> (usize, usize) {
        let total = lens.len();
        let (mut count, mut data_len) = (0, 0);
        for len in lens {
            let is_full =
                count >= MAX_ELEMENTS || page_len(count + 1, data_len + len) > self.page_size;
            if is_full && count >= least && total - count >= least {
                break;
            }
            count += 1;
            data_len += len;
        }
        (count, data_len)
    }

    /// Writes a page with as much overflow as it needs, and returns its id.
    fn page(
        &mut self,
        kind: u16,
        count: usize,
        data_len: usize,
        push_body: impl FnOnce(&mut Vec<u8>),
    ) -> io::Result<u64> {
        let (id, span) = (self.next_id, page_len(count, data_len).div_ceil(self.page_size));
        self.emit(span, |page| {
            Header { id, kind, count: count as u16, overflow: span as u32 - 1 }.write(page);
            push_body(page);
        })?;
        Ok(id)
    }

    fn emit(&mut self, span: usize, push_content: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        self.next_id += span as u64;
        let Some(out) = &mut self.out else { return Ok(()) };
        self.buffer.clear();
        push_content(&mut self.buffer);
        self.buffer.resize(span * self.page_size, 0);
        out.write_all(&self.buffer)
    }
}

fn push_branch(children: &[Child<'_>], out: &mut Vec<u8>) {
    let mut position = children.len() * ELEMENT_LEN;
    for child in children {
        out.extend((position as u32).to_le_bytes());
        out.extend((child.first_key.len() as u32).to_le_bytes());
        out.extend(child.id.to_le_bytes());
        position = position + child.first_key.len() - ELEMENT_LEN;
    }
    for child in children {
        out.extend_from_slice(child.first_key);
    }
}
