//! Replacing the content of a file in place, as one of bolt's transactions.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use zap_codec::DecodeError;

use crate::layout::{self, FIRST_PAGE};
use crate::meta::Meta;
use crate::{Bolt, BucketBuilder, WriteError};

/// A file that takes writes at any offset.
pub trait Storage {
    /// Writes all of `bytes` at `offset`, which may be the end of the file.
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()>;

    /// Returns once all that was written would survive a power cut.
    fn sync(&mut self) -> io::Result<()>;
}

impl Storage for File {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.seek(SeekFrom::Start(offset))?;
        self.write_all(bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.sync_data()
    }
}

/// Commits to an existing file without replacing it, so that a Go program which has already opened
/// the file and waits for its lock sees the new content. The caller holds that lock.
///
/// Each commit writes the whole tree to pages that the last one does not use, syncs them, and then
/// overwrites the older meta page. So a crash at any point leaves the old content or the new. This
/// suits small files: one grows to about three times its content.
#[derive(Clone, Debug)]
pub struct Committer {
    current: Meta,
    /// The meta page that does not hold `current`.
    spare_meta_page: u64,
    /// No page between the meta pages and this one is in use.
    first_used: u64,
}

impl Committer {
    /// Prepares to commit to the file whose content is `bytes`. A damaged tree is refused, as there
    /// is no telling which pages it needs.
    pub fn new(bytes: &[u8]) -> Result<Self, DecodeError> {
        let bolt = Bolt::open(bytes)?;
        let current = bolt.meta;
        let is_first = Meta::read_both(bytes)[0]
            .as_ref()
            .is_ok_and(|first| first.transaction == current.transaction);
        let first_used = bolt.first_tree_page()?.min(current.freelist);
        Ok(Self { current, spare_meta_page: is_first.into(), first_used })
    }

    /// Makes `top` the whole content of `file`, durably. After an error the file has its old content
    /// or the new, and needs a new `Committer`.
    pub fn commit(
        &mut self,
        top: &BucketBuilder,
        file: &mut impl Storage,
    ) -> Result<(), WriteError> {
        let (top, page_size) = (top.as_top()?, self.current.page_size);
        let fits_before =
            layout::write_run(top, None, page_size, FIRST_PAGE)?.page_count <= self.first_used;
        let start = if fits_before { FIRST_PAGE } else { self.current.page_count };
        let transaction = self.next_transaction()?;
        let mut bytes = Vec::new();
        let meta = layout::write_run(top, Some(&mut bytes), page_size, start)?;
        file.write_at(start * u64::from(page_size), &bytes)?;
        file.sync()?;

        let meta = Meta { transaction, ..meta };
        bytes.clear();
        meta.write(&mut bytes);
        file.write_at(self.spare_meta_page * u64::from(page_size), &bytes)?;
        file.sync()?;
        *self =
            Self { current: meta, spare_meta_page: 1 - self.spare_meta_page, first_used: start };
        Ok(())
    }

    /// Bolt picks a transaction's meta page by the parity of its id, but a backup that it wrote may
    /// have the two pages the other way round.
    fn next_transaction(&self) -> io::Result<u64> {
        let step = if self.current.transaction % 2 == self.spare_meta_page { 2 } else { 1 };
        let next = self.current.transaction.checked_add(step);
        next.ok_or_else(|| io::Error::other("no transaction id is left"))
    }
}
