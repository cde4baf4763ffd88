//! Laying buckets out in pages, children before their parents.

use std::io;

use crate::builder::{BUCKET_HEADER_LEN, BucketBuilder, Kind, Row};
use crate::meta::Meta;
use crate::page::{BRANCH, BUCKET_FLAG, ELEMENT_LEN, FREELIST, HEADER_LEN, Header, LEAF};

pub(crate) const DEFAULT_PAGE_SIZE: u32 = 4096;

const FREELIST_PAGE: u64 = 2;

/// Safely below what the count of a page can hold.
const MAX_ELEMENTS: usize = 65_000;

/// The bytes that a page needs for `count` elements whose keys and values take `data_len`.
pub(crate) fn page_len(count: usize, data_len: usize) -> usize {
    HEADER_LEN + count * ELEMENT_LEN + data_len
}

/// Appends the value that stands for a bucket with no pages.
pub(crate) fn push_inline(bucket: &BucketBuilder, out: &mut Vec<u8>) {
    out.extend([0; BUCKET_HEADER_LEN]);
    Header { id: 0, kind: LEAF, count: bucket.rows().len() as u16, overflow: 0 }.write(out);
    push_leaf(bucket.rows(), &mut std::iter::empty(), out);
}

/// Writes the file and returns its length.
pub(crate) fn write_file(
    top: &BucketBuilder,
    out: &mut dyn io::Write,
    page_size: u32,
) -> io::Result<u64> {
    let mut rehearsal = PageWriter::new(None, page_size, FREELIST_PAGE + 1);
    let root = rehearsal.bucket(top)?;
    let page_count = rehearsal.next_id;

    let mut writer = PageWriter::new(Some(out), page_size, 0);
    // Both name the one tree, so that either is enough.
    for transaction in [2, 1] {
        let meta = Meta { page_size, root, freelist: FREELIST_PAGE, page_count, transaction };
        writer.emit(1, |page| meta.write(page))?;
    }
    writer.page(FREELIST, 0, 0, |_| {})?;
    writer.bucket(top)?;
    Ok(page_count * u64::from(page_size))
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

    /// Writes all pages of `bucket` and returns its root.
    fn bucket(&mut self, bucket: &BucketBuilder) -> io::Result<u64> {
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
        bucket: &'a BucketBuilder,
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

/// Appends the body of a leaf. `roots` yields the root page of each paged bucket.
fn push_leaf<'a>(
    rows: impl ExactSizeIterator<Item = Row<'a>> + Clone,
    roots: &mut impl Iterator<Item = u64>,
    out: &mut Vec<u8>,
) {
    let mut position = rows.len() * ELEMENT_LEN;
    for row in rows.clone() {
        let flags = if row.kind == Kind::Value { 0 } else { BUCKET_FLAG };
        for field in [flags, position as u32, row.key.len() as u32, row.value.len() as u32] {
            out.extend(field.to_le_bytes());
        }
        position = position + row.key.len() + row.value.len() - ELEMENT_LEN;
    }
    for row in rows {
        out.extend_from_slice(row.key);
        if row.kind == Kind::Paged
            && let Some(root) = roots.next()
        {
            out.extend([root, 0].map(u64::to_le_bytes).as_flattened());
        } else {
            out.extend_from_slice(row.value);
        }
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
