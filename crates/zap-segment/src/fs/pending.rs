//! Outputs that appear under their name only when they are complete and on disk.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The temporary names in use, or `None` once they have been discarded.
static PENDING: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn pending() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn discarded() -> io::Error {
    io::Error::other("pending outputs have been discarded")
}

/// Removes every output of this process that is not yet published, and refuses new ones.
///
/// Call it before exiting on Ctrl-C, when destructors will not run.
pub fn discard_pending() {
    let mut pending = pending();
    for path in pending.take().into_iter().flatten() {
        remove(&path);
    }
}

/// A file that replaces its target when it is published, and is removed if dropped before.
#[derive(Debug)]
pub struct PendingFile {
    file: File,
    name: Temporary,
}

impl PendingFile {
    /// Starts a file under a hidden name beside `target`.
    pub fn create(target: impl AsRef<Path>) -> io::Result<Self> {
        let (file, name) = Temporary::create(target.as_ref(), |path| File::create_new(path))?;
        Ok(Self { file, name })
    }

    pub(crate) fn as_file(&mut self) -> &mut File {
        &mut self.file
    }

    /// Syncs the file, renames it to its target, and syncs the directory.
    pub fn publish(self) -> io::Result<()> {
        self.file.sync_all()?;
        drop(self.file);
        self.name.publish(|from, to| fs::rename(from, to))
    }

    /// Publishes this file with a `companion` in the same directory that it is useless without.
    ///
    /// The old file goes first and this one comes last, so that even after a crash it never stands
    /// beside the wrong companion.
    pub fn publish_with(self, companion: Self) -> io::Result<()> {
        self.file.sync_all()?;
        companion.file.sync_all()?;
        drop((self.file, companion.file));
        let Temporary { path, target } = &companion.name;
        self.name.publish(|from, to| {
            if target.is_dir() {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            if fs::symlink_metadata(to).is_ok() {
                fs::remove_file(to)?;
                sync_directory(parent(to))?;
            }
            fs::rename(path, target)?;
            let renamed = sync_directory(parent(to)).and_then(|()| fs::rename(from, to));
            renamed.inspect_err(|_| remove(target))
        })
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// A directory that replaces its target when it is published, and is removed if dropped before.
#[derive(Debug)]
pub struct PendingDir {
    name: Temporary,
}

impl PendingDir {
    /// Starts an empty directory under a hidden name beside `target`.
    pub fn create(target: impl AsRef<Path>) -> io::Result<Self> {
        let ((), name) = Temporary::create(target.as_ref(), |path| fs::create_dir(path))?;
        Ok(Self { name })
    }

    /// Where to put the content. Its files are to be synced by whoever writes them.
    pub fn path(&self) -> &Path {
        &self.name.path
    }

    /// Renames the directory to its target, and removes whatever was there.
    pub fn publish(self) -> io::Result<()> {
        sync_directory(self.path())?;
        self.name.publish(|from, to| match fs::symlink_metadata(to) {
            Ok(_) => exchange(from, to),
            Err(_) => fs::rename(from, to),
        })
    }
}

#[derive(Debug)]
struct Temporary {
    path: PathBuf,
    target: PathBuf,
}

impl Temporary {
    fn create<T>(target: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        // Held throughout, so that nothing is created just after all was discarded.
        let mut pending = pending();
        let names = pending.as_mut().ok_or_else(discarded)?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".zap-").suffix(".tmp").disable_cleanup(true);
        let (made, path) = builder.make_in(parent(target), make)?.into_parts();
        names.push(path.to_path_buf());
        Ok((made, Self { path: path.to_path_buf(), target: target.to_owned() }))
    }

    fn publish(self, rename: impl Fn(&Path, &Path) -> io::Result<()>) -> io::Result<()> {
        let pending = pending();
        let renamed =
            pending.as_ref().ok_or_else(discarded).and_then(|_| rename(&self.path, &self.target));
        drop(pending);
        renamed.and_then(|()| sync_directory(parent(&self.target)))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut pending = pending();
        remove(&self.path);
        if let Some(names) = pending.as_mut() {
            names.retain(|name| *name != self.path);
        }
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// There is nobody to tell of a failure: the name is gone already, or cannot be removed.
fn remove(path: &Path) {
    fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).ok();
}

fn sync_directory(path: &Path) -> io::Result<()> {
    // Only Unix can open a directory as a file.
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}

/// Swaps two names: in one step where the system can, else in three.
fn exchange(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, from, CWD, to, RenameFlags::EXCHANGE).is_ok() {
            return Ok(());
        }
    }
    let aside = from.with_extension("old");
    fs::rename(to, &aside)?;
    match fs::rename(from, to) {
        Ok(()) => fs::rename(aside, from),
        Err(error) => fs::rename(aside, to).and(Err(error)),
    }
}
