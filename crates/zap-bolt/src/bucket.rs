//! Buckets, their entries, and lookups.

use std::fmt;

use zap_codec::{Cursor, DecodeError, Problem, Section};

use crate::page::{Item, MAX_DEPTH, Node, Pages, TOO_DEEP};
use crate::{Entries, MAX_NESTING};

/// An ordered map from keys to values and further buckets.
///
/// Iterating one bucket takes time in proportion to the file at most, whatever its pages say.
/// [`Bolt::walk`](crate::Bolt::walk) promises the same for all buckets together.
#[derive(Clone, Copy)]
pub struct Bucket<'a> {
    pub(crate) pages: Pages<'a>,
    pub(crate) root: Node<'a>,
    nesting: u8,
    sequence: u64,
}

impl<'a> Bucket<'a> {
    pub(crate) fn outermost(pages: Pages<'a>, root: Node<'a>) -> Self {
        Self { pages, root, nesting: 0, sequence: 0 }
    }

    /// The value under `key`. There is none if `key` names a bucket.
    pub fn get(&self, key: &[u8]) -> Result<Option<&'a [u8]>, DecodeError> {
        Ok(self.entry(key)?.and_then(|entry| entry.value()))
    }

    /// The bucket under `key`. There is none if `key` names a value.
    pub fn bucket(&self, key: &[u8]) -> Result<Option<Self>, DecodeError> {
        self.entry(key)?.map_or(Ok(None), |entry| entry.bucket())
    }

    /// Whatever is under `key`.
    pub fn entry(&self, key: &[u8]) -> Result<Option<Entry<'a>>, DecodeError> {
        let (leaf, index) = self.descend(|node| node.search(key))?;
        Ok(self.entry_at(&leaf, index)?.filter(|entry| entry.key() == key))
    }

    /// The entry with the greatest key.
    pub fn last(&self) -> Result<Option<Entry<'a>>, DecodeError> {
        let (leaf, index) = self.descend(|node| Ok(node.len().saturating_sub(1)))?;
        match self.entry_at(&leaf, index)? {
            None => self.iter().last().transpose(),
            found => Ok(found),
        }
    }

    /// Every entry, in the order of the keys.
    pub fn iter(&self) -> Entries<'a> {
        Entries::new(*self, &[])
    }

    /// The entries from `key` on, in order.
    pub fn seek(&self, key: &[u8]) -> Entries<'a> {
        Entries::new(*self, key)
    }

    /// The counter that Go's `NextSequence` advances.
    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    /// Where the bucket's first page lies in the file.
    pub fn offset(&self) -> u64 {
        self.root.offset()
    }

    /// Follows the element that `choose` picks on each page, down to a leaf.
    fn descend(
        &self,
        choose: impl Fn(&Node<'a>) -> Result<usize, DecodeError>,
    ) -> Result<(Node<'a>, usize), DecodeError> {
        let mut node = self.root;
        for _ in 0..MAX_DEPTH {
            let index = choose(&node)?;
            if node.is_leaf() {
                return Ok((node, index));
            }
            node = self.pages.child(&node, index)?;
        }
        Err(node.error(TOO_DEEP))
    }

    #[inline]
    pub(crate) fn entry_at(
        &self,
        leaf: &Node<'a>,
        index: usize,
    ) -> Result<Option<Entry<'a>>, DecodeError> {
        if index >= leaf.len() {
            return Ok(None);
        }
        Ok(Some(Entry { item: leaf.item(index)?, pages: self.pages, nesting: self.nesting }))
    }
}

impl<'a> IntoIterator for Bucket<'a> {
    type Item = Result<Entry<'a>, DecodeError>;
    type IntoIter = Entries<'a>;

    fn into_iter(self) -> Entries<'a> {
        self.iter()
    }
}

impl fmt::Debug for Bucket<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bucket").field("offset", &self.offset()).finish_non_exhaustive()
    }
}

/// A key, and the value or bucket under it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    item: Item<'a>,
    pages: Pages<'a>,
    /// That of the bucket that holds the entry.
    nesting: u8,
}

impl<'a> Entry<'a> {
    /// The key.
    pub fn key(&self) -> &'a [u8] {
        self.item.key
    }

    /// The value, unless the entry is a bucket.
    pub fn value(&self) -> Option<&'a [u8]> {
        (!self.item.is_bucket).then(|| self.item.value.rest())
    }

    /// The value as a cursor, whose errors name `section` and offsets in the file.
    pub fn cursor(&self, section: Section) -> Option<Cursor<'a>> {
        self.value().map(|value| Cursor::with_base(value, self.offset(), section))
    }

    /// Where the value lies in the file.
    pub fn offset(&self) -> u64 {
        self.item.value.offset()
    }

    /// Opens the bucket, unless the entry is a value.
    pub fn bucket(&self) -> Result<Option<Bucket<'a>>, DecodeError> {
        if !self.item.is_bucket {
            return Ok(None);
        }
        let mut value = self.item.value;
        if self.nesting == MAX_NESTING {
            return Err(value.error(Problem::Invalid("buckets nest too deeply or in a cycle")));
        }
        let (page, sequence) = (value.u64_le()?, value.u64_le()?);
        let root = match page {
            0 => Node::inline(value)?,
            _ => self.pages.node(page, self.offset())?,
        };
        Ok(Some(Bucket { pages: self.pages, root, nesting: self.nesting + 1, sequence }))
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry").field("key", &self.key()).field("value", &self.value()).finish()
    }
}
