//! Opening a file.

use std::fmt;

use zap_codec::{Cursor, DecodeError};

use crate::Bucket;
use crate::meta::{self, Meta};
use crate::page::{self, Pages};

/// Whether `bytes` look like a bolt file, sound or not: either meta page has the magic number.
pub fn is_bolt(bytes: &[u8]) -> bool {
    meta::has_magic(bytes, 0) || Meta::read_both(bytes)[1].is_ok()
}

/// A bolt file as one transaction left it.
#[derive(Clone, Copy)]
pub struct Bolt<'a> {
    pub(crate) meta: Meta,
    pub(crate) root: Bucket<'a>,
}

impl<'a> Bolt<'a> {
    /// Opens the newest transaction whose meta page is intact, as Go does.
    pub fn open(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let [newest, _] = newest_first(bytes);
        Self::through(bytes, newest?)
    }

    /// Opens the file through the meta page that [`open`](Self::open) passes over, which as a
    /// rule is that of the transaction before.
    ///
    /// A write that was under way may have reused its pages, so [`check`](Self::check) the result.
    pub fn open_older(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let [_, older] = newest_first(bytes);
        Self::through(bytes, older?)
    }

    fn through(bytes: &'a [u8], meta: Meta) -> Result<Self, DecodeError> {
        let len = meta.page_count.saturating_mul(meta.page_size.into());
        let bytes = Cursor::new(bytes, page::SECTION).take(len)?;
        let pages = Pages { bytes, size: meta.page_size };
        let root = pages.node(meta.root, pages.offset(meta.transaction % 2))?;
        Ok(Self { meta, root: Bucket::outermost(pages, root) })
    }

    /// The bucket that holds the top-level buckets.
    pub fn root(&self) -> Bucket<'a> {
        self.root
    }

    /// The id of the transaction. Each commit adds one.
    pub fn transaction_id(&self) -> u64 {
        self.meta.transaction
    }

    /// The size of a page in bytes.
    pub fn page_size(&self) -> u32 {
        self.meta.page_size
    }
}

fn newest_first(bytes: &[u8]) -> [Result<Meta, DecodeError>; 2] {
    let [first, second] = Meta::read_both(bytes);
    let age = |meta: &Result<Meta, _>| meta.as_ref().ok().map(|meta| meta.transaction);
    if age(&second) > age(&first) { [second, first] } else { [first, second] }
}

impl fmt::Debug for Bolt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bolt").field(&self.meta).finish()
    }
}
