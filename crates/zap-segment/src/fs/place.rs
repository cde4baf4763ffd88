//! Where an output really goes, and whether writing there would harm an input.

use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// The place that an output's path names, with every symbolic link resolved.
#[derive(Clone, Debug)]
pub struct OutputPlace {
    path: PathBuf,
    /// The file or directory that is there now.
    occupant: Option<Metadata>,
}

/// How an output would harm an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overlap {
    /// The output is the input or a part of it, or is a directory that holds one of those.
    Replaces,
    /// The output lies within the input's directory.
    Inside,
}

impl OutputPlace {
    /// Resolves `output`, which need not exist. Its directory must, and a link must lead somewhere.
    pub fn of(output: impl AsRef<Path>) -> io::Result<Self> {
        let output = follow_link(output.as_ref())?;
        let path = fs::canonicalize(&output).or_else(|_| location(&output))?;
        Ok(Self { occupant: fs::metadata(&path).ok(), path })
    }

    /// The absolute path, without links.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How writing here would harm `input`: a file, or a directory with all that it holds or links
    /// to. An input that does not exist cannot be harmed.
    pub fn overlap(&self, input: impl AsRef<Path>) -> Option<Overlap> {
        let input = input.as_ref();
        let real = fs::canonicalize(input).ok()?;
        let is_doomed_link = |step: &Path| {
            step.is_symlink() && location(step).is_ok_and(|link| link.starts_with(&self.path))
        };
        if self.covers(&real) || input.ancestors().any(is_doomed_link) {
            return Some(Overlap::Replaces);
        }

        let (mut directories, mut seen) = (vec![real.clone()], HashSet::new());
        while let Some(directory) = directories.pop() {
            if self.path.starts_with(&directory) {
                return Some(Overlap::Inside);
            }
            for entry in fs::read_dir(&directory).into_iter().flatten().flatten() {
                let Ok(part) = fs::canonicalize(entry.path()) else { continue };
                // A link back up would make the input's neighbours part of it.
                if real.starts_with(&part) {
                    continue;
                }
                if self.covers(&part) {
                    return Some(Overlap::Replaces);
                }
                if part.is_dir() && seen.insert(part.clone()) {
                    directories.push(part);
                }
            }
        }
        None
    }

    /// Whether writing here would replace the file that standard input is redirected from.
    /// Only Unix can tell.
    pub fn holds_standard_input(&self) -> bool {
        let Some(input) = standard_input().filter(Metadata::is_file) else { return false };
        let mut paths = vec![self.path.clone()];
        while let Some(path) = paths.pop() {
            match fs::symlink_metadata(&path) {
                Ok(found) if is_same_file(&found, &input) => return true,
                Ok(found) if found.is_dir() => {
                    let entries = fs::read_dir(path).into_iter().flatten().flatten();
                    paths.extend(entries.map(|entry| entry.path()));
                }
                _ => {}
            }
        }
        false
    }

    /// Whether the resolved path `real` is at or below this place. Comparing files as well as
    /// names sees through hard links, bind mounts and names that differ in case.
    fn covers(&self, real: &Path) -> bool {
        let Some(occupant) = &self.occupant else { return false };
        let is_occupant = |path| fs::metadata(path).is_ok_and(|it| is_same_file(&it, occupant));
        real.starts_with(&self.path) || real.ancestors().any(is_occupant)
    }
}

/// What `path` names if it is a symbolic link, else `path` without any trailing slash.
pub(super) fn follow_link(path: &Path) -> io::Result<PathBuf> {
    let path = path.components().as_path();
    if !path.is_symlink() {
        return Ok(path.to_owned());
    }
    fs::canonicalize(path).map_err(|error| {
        io::Error::new(error.kind(), format!("this link cannot be followed: {error}"))
    })
}

pub(super) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where the directory entry `path` is, without following it if it is a link.
fn location(path: &Path) -> io::Result<PathBuf> {
    let name = path.file_name().ok_or(io::ErrorKind::InvalidFilename)?;
    Ok(fs::canonicalize(parent(path))?.join(name))
}

#[cfg(unix)]
fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

#[cfg(not(unix))]
fn is_same_file(_one: &Metadata, _other: &Metadata) -> bool {
    false
}

#[cfg(unix)]
fn standard_input() -> Option<Metadata> {
    use std::os::fd::AsFd;
    fs::File::from(io::stdin().as_fd().try_clone_to_owned().ok()?).metadata().ok()
}

#[cfg(not(unix))]
fn standard_input() -> Option<Metadata> {
    None
}
