//! Outputs that appear under their name only when they are complete and on disk.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::place::{follow_link, parent};

/// The temporary names in use, or `None` once they have been discarded.
static PENDING: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn pending() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn discarded() -> io::Error {
    io::Error::other("pending outputs have been discarded")
}

const UNSYNCED: &str = "the new output is complete and in place, and any old one is gone, but a \
                        crash may undo that, as its directory could not be synced";
const NEITHER: &str = "the old output is removed, and the new one could not take its place";

/// Adds to `error` what became of the output. Other errors leave the old output as it was.
fn in_state(state: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{state}: {error}"))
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
    /// Starts a file under a hidden name beside `target`, or beside what it names if it is a link.
    pub fn create(target: impl AsRef<Path>) -> io::Result<Self> {
        let (file, name) = Temporary::create(target.as_ref(), |path| File::create_new(path))?;
        Ok(Self { file, name })
    }

    /// The open file, such as to set its owner and mode before it is published.
    pub fn as_file(&mut self) -> &mut File {
        &mut self.file
    }

    /// Syncs the file, renames it to its target, and syncs the directory.
    ///
    /// If only that last step fails, the error says that the new file is in place.
    pub fn publish(self) -> io::Result<()> {
        self.file.sync_all()?;
        drop(self.file);
        self.name.publish(|from, to| fs::rename(from, to))
    }

    /// Renames the file to its target without syncing anything, and returns it. That is for a file
    /// which nothing refers to yet, so that the caller can sync several things at once.
    pub fn rename_unsynced(self) -> io::Result<File> {
        let pending = pending();
        pending.as_ref().ok_or_else(discarded)?;
        let renamed = fs::rename(&self.name.path, &self.name.target);
        drop(pending);
        renamed.map(|()| self.file)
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
            let had_old = fs::symlink_metadata(to).is_ok();
            if had_old {
                fs::remove_file(to)?;
            }
            let rename_both = || {
                if had_old {
                    sync_directory(parent(to))?;
                }
                fs::rename(path, target)?;
                let renamed = sync_directory(parent(target)).and_then(|()| fs::rename(from, to));
                renamed.inspect_err(|_| remove(target))
            };
            rename_both().map_err(|error| if had_old { in_state(NEITHER, &error) } else { error })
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
    /// Starts an empty directory under a hidden name beside `target`, or beside what it names if
    /// it is a link.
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

    /// Publishes only the file or directory `name` in this one, and removes the rest. This lets a
    /// finished output be judged before it replaces anything.
    pub fn publish_entry(self, name: impl AsRef<Path>) -> io::Result<()> {
        let entry = self.path().join(name);
        self.name.publish(|_, to| match fs::symlink_metadata(to) {
            Ok(_) if entry.is_dir() => exchange(&entry, to),
            _ => fs::rename(&entry, to),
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
        let target = follow_link(target)?;
        // Held throughout, so that nothing is created just after all was discarded.
        let mut pending = pending();
        let names = pending.as_mut().ok_or_else(discarded)?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(".zap-").suffix(".tmp").disable_cleanup(true);
        let (made, path) = builder.make_in(parent(&target), make)?.into_parts();
        names.push(path.to_path_buf());
        Ok((made, Self { path: path.to_path_buf(), target }))
    }

    fn publish(self, rename: impl Fn(&Path, &Path) -> io::Result<()>) -> io::Result<()> {
        let pending = pending();
        let names = pending.as_ref().ok_or_else(discarded)?;
        rename(&self.path, &self.target)?;
        // A part of a pending directory is no output yet.
        let is_part = names.iter().any(|name| self.target.starts_with(name));
        drop(pending);
        sync_directory(parent(&self.target))
            .map_err(|error| if is_part { error } else { in_state(UNSYNCED, &error) })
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
    let mut aside = from.as_os_str().to_owned();
    aside.push(".old");
    fs::rename(to, &aside)?;
    match fs::rename(from, to) {
        Ok(()) => fs::rename(aside, from),
        Err(error) => fs::rename(aside, to).and(Err(error)),
    }
}
