//! Collecting the content of a new file.

use std::{fmt, io};

use crate::content::{Content, Kind};
use crate::layout::{self, DEFAULT_PAGE_SIZE};
use crate::{MAX_KEY_LEN, MAX_NESTING};

/// Go's limit.
const MAX_VALUE_LEN: usize = (1 << 31) - 2;

/// A bucket whose leaf is no larger, and that holds no buckets, needs no page of its own.
const MAX_INLINE_LEN: usize = DEFAULT_PAGE_SIZE as usize / 4;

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
    content: Content,
    /// How many levels of buckets lie within.
    height: u8,
}

impl BucketBuilder {
    /// An empty bucket.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the counter that Go's `NextSequence` advances. The top level has none.
    pub fn set_sequence(&mut self, sequence: u64) {
        self.content.sequence = sequence;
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
        let inner = bucket.content;
        if bucket.height == 0 && inner.leaf_len() <= MAX_INLINE_LEN {
            self.push(Kind::Inline, key, |data| inner.push_inline(data))?;
        } else {
            self.push(Kind::Paged, key, |data| inner.push_header(data))?;
            self.content.paged.push(inner);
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
        Ok(layout::write_file(self.as_top()?, &mut out, page_size)?)
    }

    /// Its content, if that can be the top level of a file.
    pub(crate) fn as_top(&self) -> Result<&Content, WriteError> {
        match self.content.rows().any(|row| row.kind == Kind::Value) {
            true => Err(WriteError::ValueAtTop),
            false => Ok(&self.content),
        }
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
        if key <= self.content.last_key() {
            return Err(WriteError::Unordered(key.to_vec()));
        }
        self.content.push(kind, key, push_value);
        Ok(())
    }
}

impl fmt::Debug for BucketBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BucketBuilder")
            .field("len", &self.content.rows().len())
            .finish_non_exhaustive()
    }
}
