//! The entries of a bucket that is yet to be written, and their form in a leaf page.

use crate::page::{BUCKET_FLAG, ELEMENT_LEN, HEADER_LEN, Header, LEAF};

/// Entries in the order of their keys.
#[derive(Clone, Default)]
pub(crate) struct Content {
    /// Each key and its value, back to back.
    data: Vec<u8>,
    slots: Vec<Slot>,
    /// The buckets of the entries of kind [`Kind::Paged`].
    pub(crate) paged: Vec<Content>,
    pub(crate) sequence: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Value,
    /// A small bucket, which lies within its parent's value.
    Inline,
    /// A bucket with pages of its own, whose root is known only once they are laid out.
    Paged,
}

#[derive(Clone, Copy)]
struct Slot {
    kind: Kind,
    key_len: u16,
    value_len: u32,
}

/// One entry.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) kind: Kind,
    pub(crate) key: &'a [u8],
    pub(crate) value: &'a [u8],
}

impl Content {
    pub(crate) fn push(&mut self, kind: Kind, key: &[u8], push_value: impl FnOnce(&mut Vec<u8>)) {
        self.data.extend_from_slice(key);
        let value_start = self.data.len();
        push_value(&mut self.data);
        let value_len = (self.data.len() - value_start) as u32;
        self.slots.push(Slot { kind, key_len: key.len() as u16, value_len });
    }

    pub(crate) fn last_key(&self) -> &[u8] {
        self.slots.last().map_or(&[], |slot| {
            let end = self.data.len() - slot.value_len as usize;
            &self.data[end - usize::from(slot.key_len)..end]
        })
    }

    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        let mut rest = &self.data[..];
        self.slots.iter().map(move |slot| {
            let (key, value);
            (key, rest) = rest.split_at(slot.key_len.into());
            (value, rest) = rest.split_at(slot.value_len as usize);
            Row { kind: slot.kind, key, value }
        })
    }

    /// The bytes of one leaf page that holds all entries.
    pub(crate) fn leaf_len(&self) -> usize {
        page_len(self.slots.len(), self.data.len())
    }

    /// Appends what a bucket's value begins with: its root page, here 0, and its sequence number.
    pub(crate) fn push_header(&self, out: &mut Vec<u8>) {
        out.extend([0, self.sequence].map(u64::to_le_bytes).as_flattened());
    }

    /// Appends the value that stands for an inline bucket.
    pub(crate) fn push_inline(&self, out: &mut Vec<u8>) {
        self.push_header(out);
        Header { id: 0, kind: LEAF, count: self.slots.len() as u16, overflow: 0 }.write(out);
        push_leaf(self.rows(), &mut std::iter::empty(), out);
    }
}

/// The bytes that a page needs for `count` elements whose keys and values take `data_len`.
pub(crate) fn page_len(count: usize, data_len: usize) -> usize {
    HEADER_LEN + count * ELEMENT_LEN + data_len
}

/// Appends the body of a leaf. `roots` yields the root page of each paged bucket.
pub(crate) fn push_leaf<'a>(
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
            out.extend(root.to_le_bytes());
            out.extend_from_slice(&row.value[size_of::<u64>()..]);
        } else {
            out.extend_from_slice(row.value);
        }
    }
}
