//! Collecting the content of a new file.

use std::{fmt, io};

use crate::layout::{self, DEFAULT_PAGE_SIZE};
use crate::{MAX_KEY_LEN, MAX_NESTING};

/// Go's limit.
const MAX_VALUE_LEN: usize = (1 << 31) - 2;

/// A bucket whose leaf is no larger, and that holds no buckets, needs no page of its own.
const MAX_INLINE_LEN: usize = DEFAULT_PAGE_SIZE as usize / 4;

/// A bucket's value begins with its root page and its sequence number.
pub(crate) const BUCKET_HEADER_LEN: usize = 16;

/// Why content cannot go into a bolt file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// A key is not above the one before it.
    #[error("the key \"{}\" is not above the one before it", .0.escape_ascii())]
    Unordered(Vec<u8>),
    /// A key is empty or too long.
    #[error("a key has {0} bytes, but must have 1 to {MAX_KEY_LEN}")]
    KeyLength(usize),
    /// A value is too long.
    #[error("a value has {0} bytes, but may have at most {MAX_VALUE_LEN}")]
    ValueLength(usize),
    /// Buckets lie too deep within one another.
    #[error("buckets nest more than {MAX_NESTING} deep")]
    Nesting,
    /// The outermost bucket holds a value.
    #[error("the top level of a bolt file can hold only buckets")]
    ValueAtTop,
    /// The page size is not one that Go can find again.
    #[error("the page size is {0}, but must be a power of two from 1 KiB to 16 MiB")]
    PageSize(u32),
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A bucket in the making, filled in the order of its keys. The outermost one writes the file.
///
/// A file begins with the place of its last page, so the content stays in memory until then,
/// though without the padding that pages add.
#[derive(Clone, Default)]
pub struct BucketBuilder {
    /// Each key and its value, back to back.
    data: Vec<u8>,
    slots: Vec<Slot>,
    /// The buckets of the slots of kind [`Kind::Paged`].
    pub(crate) paged: Vec<BucketBuilder>,
    /// How many levels of buckets lie within.
    height: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Value,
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

/// One entry of a [`BucketBuilder`].
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) kind: Kind,
    pub(crate) key: &'a [u8],
    pub(crate) value: &'a [u8],
}

impl BucketBuilder {
    /// An empty bucket.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a value under a key that is above all keys so far.
    pub fn put(&mut self, key: &[u8], value: &[u8]) -> Result<(), WriteError> {
        if value.len() > MAX_VALUE_LEN {
            return Err(WriteError::ValueLength(value.len()));
        }
        self.push(Kind::Value, key, |data| data.extend_from_slice(value))
    }

    /// Adds a bucket under a key that is above all keys so far.
    pub fn put_bucket(&mut self, key: &[u8], bucket: Self) -> Result<(), WriteError> {
        if bucket.height == MAX_NESTING {
            return Err(WriteError::Nesting);
        }
        let height = self.height.max(bucket.height + 1);
        let leaf_len = layout::page_len(bucket.slots.len(), bucket.data.len());
        if bucket.height == 0 && leaf_len <= MAX_INLINE_LEN {
            self.push(Kind::Inline, key, |data| layout::push_inline(&bucket, data))?;
        } else {
            self.push(Kind::Paged, key, |data| data.extend([0; BUCKET_HEADER_LEN]))?;
            self.paged.push(bucket);
        }
        self.height = height;
        Ok(())
    }

    /// Writes a file with this bucket as its top level, in pages of 4 KiB. Returns its length.
    pub fn write(&self, out: impl io::Write) -> Result<u64, WriteError> {
        self.write_with_page_size(out, DEFAULT_PAGE_SIZE)
    }

    /// Like [`write`](Self::write), in pages of `page_size` bytes.
    pub fn write_with_page_size(
        &self,
        mut out: impl io::Write,
        page_size: u32,
    ) -> Result<u64, WriteError> {
        if !page_size.is_power_of_two() || !(1 << 10..=1 << 24).contains(&page_size) {
            return Err(WriteError::PageSize(page_size));
        }
        if self.slots.iter().any(|slot| slot.kind == Kind::Value) {
            return Err(WriteError::ValueAtTop);
        }
        Ok(layout::write_file(self, &mut out, page_size)?)
    }

    fn push(
        &mut self,
        kind: Kind,
        key: &[u8],
        push_value: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), WriteError> {
        if !(1..=MAX_KEY_LEN).contains(&key.len()) {
            return Err(WriteError::KeyLength(key.len()));
        }
        if key <= self.last_key() {
            return Err(WriteError::Unordered(key.to_vec()));
        }
        self.data.extend_from_slice(key);
        let value_start = self.data.len();
        push_value(&mut self.data);
        let value_len = (self.data.len() - value_start) as u32;
        self.slots.push(Slot { kind, key_len: key.len() as u16, value_len });
        Ok(())
    }

    fn last_key(&self) -> &[u8] {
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
}

impl fmt::Debug for BucketBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BucketBuilder").field("len", &self.slots.len()).finish_non_exhaustive()
    }
}
