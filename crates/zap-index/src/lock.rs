//! Bleve's lock on an index, and holding it while the index is replaced.
//!
//! An application holds an `flock` on `store/root.bolt` for as long as it has the index open:
//! exclusive if it may write, and shared if it only reads.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use zap_segment::fs::OutputPlace;

use crate::directory::Directory;
use crate::{Error, Result};

/// The exclusive lock on an index. Dropping it releases the lock.
///
/// It excludes every other holder, including those in this process.
#[derive(Debug)]
pub struct IndexLock {
    file: File,
}

impl IndexLock {
    /// Locks the index at `path`, or fails with [`Error::Locked`] if it is open elsewhere.
    pub fn try_acquire(path: impl AsRef<Path>) -> Result<Self> {
        Self::try_file(&Directory::existing(path.as_ref())?.root(), path.as_ref())
    }

    /// Locks the index at `path`, waiting for as long as it is open elsewhere.
    pub fn acquire(path: impl AsRef<Path>) -> Result<Self> {
        Self::take(&Directory::existing(path.as_ref())?.root(), path.as_ref(), |file| {
            file.lock().map_err(TryLockError::Error)
        })
    }

    fn try_file(path: &Path, index: &Path) -> Result<Self> {
        Self::take(path, index, File::try_lock)
    }

    /// Calls `lock` on the file at `path`, which belongs to `index`.
    fn take(
        path: &Path,
        index: &Path,
        lock: impl Fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Self> {
        loop {
            let held = Self { file: open(path).map_err(|error| Error::io(error, path))? };
            match lock(&held.file) {
                Ok(()) if held.is_on(path) => return Ok(held),
                // The index was replaced after the file was opened.
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Err(Error::Locked(index.to_owned())),
                Err(TryLockError::Error(error)) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(TryLockError::Error(error)) => return Err(Error::io(error, path)),
            }
        }
    }

    /// Whether `path` names the locked file.
    #[cfg(unix)]
    fn is_on(&self, path: &Path) -> bool {
        use std::os::unix::fs::MetadataExt;
        let identity = |file: fs::Metadata| (file.dev(), file.ino());
        fs::metadata(path).map(identity).ok() == self.file.metadata().map(identity).ok()
    }

    /// Elsewhere a directory cannot be renamed while a file in it is open.
    #[cfg(not(unix))]
    fn is_on(&self, _path: &Path) -> bool {
        true
    }
}

impl Drop for IndexLock {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is just starting shares the file.
        self.file.unlock().ok();
    }
}

fn open(path: &Path) -> io::Result<File> {
    // Opening a named pipe can wait for ever.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "this is not a regular file"));
    }
    // NFS grants an exclusive lock only to writers. Elsewhere reading is enough.
    File::options().read(true).write(true).open(path).or_else(|_| File::open(path))
}

/// Keeps applications out of every index that an output would replace or change, until dropped.
///
/// Those are the index at the output's path, any below it, and any that the output lies in.
/// [`IndexWriter`](crate::IndexWriter) takes this guard itself. Take one earlier to refuse before
/// other work is done: guards in one process share their locks.
#[derive(Debug)]
#[must_use]
pub struct OutputGuard {
    _locks: Vec<Arc<GuardLock>>,
}

/// The locks of this process's guards, by the resolved path of the locked file.
static GUARD_LOCKS: Mutex<Vec<(PathBuf, Weak<GuardLock>)>> = Mutex::new(Vec::new());

impl OutputGuard {
    /// Locks those indexes, or fails with [`Error::Locked`] if an application has one open.
    pub fn acquire(output: impl AsRef<Path>) -> Result<Self> {
        let output = output.as_ref();
        let place = OutputPlace::of(output).map_err(|error| Error::io(error, output))?;
        let mut locks = Vec::new();
        for file in place.path().ancestors().skip(1).flat_map(lock_files) {
            match GuardLock::share(&file) {
                Ok(lock) => locks.push(lock),
                Err(error @ Error::Locked(_)) => return Err(error),
                // Someone else's file in a directory such as /tmp must not bar all outputs there.
                Err(_) => {}
            }
        }
        let mut directories = vec![place.path().to_owned()];
        while let Some(directory) = directories.pop() {
            for file in lock_files(&directory) {
                locks.push(GuardLock::share(&file)?);
            }
            let entries = fs::read_dir(directory).into_iter().flatten().flatten();
            let below = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
            directories.extend(below.map(|entry| entry.path()));
        }
        // Windows cannot replace a directory while a file in it is open, so there we only check.
        locks.retain(|_| cfg!(unix));
        Ok(Self { _locks: locks })
    }
}

/// The files that Bleve would lock if `directory` were an index, or the store of one.
fn lock_files(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let index = Directory(directory.to_owned());
    // The store of an upside-down index is one bolt file, which is locked in the same way.
    let upside_down = index.meta().exists().then(|| index.store());
    let files = [index.root(), directory.join("root.bolt")].into_iter().chain(upside_down);
    files.filter(|file| file.is_file())
}

#[derive(Debug)]
struct GuardLock(IndexLock);

impl GuardLock {
    /// The lock on `file`: the one that another guard holds, or else a new one.
    fn share(file: &Path) -> Result<Arc<Self>> {
        let real = fs::canonicalize(file).map_err(|error| Error::io(error, file))?;
        let mut known = GUARD_LOCKS.lock().unwrap_or_else(PoisonError::into_inner);
        known.retain(|(_, lock)| lock.strong_count() > 0);
        // On Unix the file itself is compared, as hard links give it several paths.
        let candidates = known.iter().filter(|(path, _)| cfg!(unix) || *path == real);
        let mut held = candidates.filter_map(|(_, lock)| lock.upgrade());
        if let Some(lock) = held.find(|lock| lock.0.is_on(&real)) {
            return Ok(lock);
        }
        let directory = file.parent().unwrap_or(file);
        let index = directory.parent().filter(|_| directory.ends_with("store"));
        let lock = Arc::new(Self(IndexLock::try_file(file, index.unwrap_or(directory))?));
        known.push((real, Arc::downgrade(&lock)));
        Ok(lock)
    }
}

/// An application that started meanwhile is waiting for the lock with the old `root.bolt` open. It
/// would trust that file, and delete the new index's segments as unknown. So once the file has no
/// name left, it is cut to a length that bolt rejects. An empty one would pass for a new index.
#[cfg(unix)]
impl Drop for GuardLock {
    fn drop(&mut self) {
        use std::os::unix::fs::MetadataExt;
        if self.0.file.metadata().is_ok_and(|file| file.nlink() == 0) {
            self.0.file.set_len(1).ok();
        }
    }
}
