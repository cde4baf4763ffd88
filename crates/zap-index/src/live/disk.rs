//! Every step by which a commit changes the disk, so that a test can fail each in turn.

use std::fmt::Debug;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{panic, thread};

use zap_bolt::Storage;
use zap_segment::fs::PendingFile;

pub(super) trait Disk: Debug + Send + Sync {
    /// Appends to a new segment.
    fn append(&self, file: &mut PendingFile, bytes: &[u8]) -> io::Result<()> {
        file.write_all(bytes)
    }

    /// Gives a new segment its name.
    fn rename(&self, file: PendingFile) -> io::Result<File> {
        file.rename_unsynced()
    }

    fn write_root(&self, root: &mut File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        root.write_at(offset, bytes)
    }

    /// Syncs `root.bolt` and, at the same time, `others`. Waiting for the disk is most of a small
    /// commit's time, and the system can serve syncs that wait together with one flush.
    fn sync(&self, root: &mut File, others: &[File]) -> io::Result<()> {
        thread::scope(|scope| {
            let start =
                |file| thread::Builder::new().spawn_scoped(scope, move || File::sync_all(file));
            let syncs: Vec<_> = others.iter().map(start).collect::<io::Result<_>>()?;
            root.sync()?;
            syncs
                .into_iter()
                .try_for_each(|it| it.join().unwrap_or_else(|it| panic::resume_unwind(it)))
        })
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        fs::remove_file(path)
    }
}

#[derive(Debug)]
pub(super) struct RealDisk;

impl Disk for RealDisk {}

/// The file of a segment that is being written, through a [`Disk`] and under a temporary name.
#[derive(Debug)]
pub(super) struct NewSegment {
    pub(super) disk: Arc<dyn Disk>,
    pub(super) file: PendingFile,
    /// The name that it will have, and the index that it is for.
    pub(super) name: String,
    pub(super) index: PathBuf,
}

impl NewSegment {
    pub(super) fn sync(&mut self) -> crate::Result<()> {
        self.file.as_file().sync_data().map_err(|error| self.blame(error.into()))
    }

    /// Names the index in an error that names no file yet.
    pub(super) fn blame(&self, error: zap_segment::Error) -> crate::Error {
        error.in_file(&self.index).into()
    }
}

impl Write for NewSegment {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.disk.append(&mut self.file, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `root.bolt` during a commit.
pub(super) struct RootFile<'a> {
    pub(super) disk: &'a dyn Disk,
    pub(super) file: &'a mut File,
    /// The new segments and their directory. Bolt's first sync, before the meta page, takes them along.
    pub(super) unsynced: Vec<File>,
}

impl Storage for RootFile<'_> {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.disk.write_root(self.file, offset, bytes)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.disk.sync(self.file, &std::mem::take(&mut self.unsynced))
    }
}
