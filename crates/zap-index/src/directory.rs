//! Which files an index's directory has, and what they are called.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use zap_segment::Segment;

use crate::{Error, Result};

const META: &str = "index_meta.json";
/// Bleve rewrites the metadata under this name, and then renames it.
const NEW_META: &str = "index_meta.json_temp";
const STORE: &str = "store";
const ROOT: &str = "root.bolt";

#[derive(Clone, Debug)]
pub(crate) struct Directory(pub(crate) PathBuf);

impl Directory {
    /// Refuses only a directory with no trace of an index, so that a damaged one gets further.
    pub(crate) fn existing(path: &Path) -> Result<Self> {
        fs::read_dir(path).map_err(|error| Error::io(error, path))?;
        let directory = Self(path.to_owned());
        match directory.meta().exists() || directory.store().exists() {
            true => Ok(directory),
            false if path.join(ROOT).exists() => Err(Error::Unsupported {
                path: path.to_owned(),
                reason: "this is the store of an index; name the directory above it".into(),
            }),
            false => Err(Error::NotAnIndex(path.to_owned())),
        }
    }

    pub(crate) fn meta(&self) -> PathBuf {
        self.0.join(META)
    }

    pub(crate) fn new_meta(&self) -> PathBuf {
        self.0.join(NEW_META)
    }

    pub(crate) fn store(&self) -> PathBuf {
        self.0.join(STORE)
    }

    pub(crate) fn root(&self) -> PathBuf {
        self.store().join(ROOT)
    }

    /// The path of the segment that `root.bolt` calls `name`, which is never outside the store.
    pub(crate) fn segment(&self, name: &str) -> Result<PathBuf> {
        let path = self.store().join(name);
        let is_plain = !matches!(name, "" | "." | "..") && !name.contains(['/', '\\', ':', '\0']);
        let is_link_out = || match (fs::canonicalize(&path), fs::canonicalize(self.store())) {
            (Ok(file), Ok(store)) => !file.starts_with(store),
            _ => false,
        };
        if !is_plain || is_link_out() {
            let problem = format!("the segment {name:?} leads outside the index's directory");
            return Err(Error::metadata(&self.root(), problem));
        }
        Ok(path)
    }

    /// The names of the files that could be segments, oldest first.
    pub(crate) fn segment_names(&self) -> Result<Vec<String>> {
        let paths = list(&self.store())?;
        let names = paths.iter().filter_map(|path| path.file_name()?.to_str());
        let mut names: Vec<_> = names.filter(|name| segment_id(name).is_some()).collect();
        names.sort_by_key(|name| segment_id(name));
        Ok(names.into_iter().map(str::to_owned).collect())
    }

    /// The highest id among the segment files and the segments called `named`, or 0.
    pub(crate) fn last_segment_id<'a>(&self, named: impl Iterator<Item = &'a str>) -> Result<u64> {
        let files = self.segment_names()?;
        // No index gets this far, so a stray file must not use up the ids.
        let on_disk = files.iter().filter_map(|name| segment_id(name)).filter(|&id| id < 1 << 62);
        Ok(on_disk.chain(named.filter_map(segment_id)).max().unwrap_or(0))
    }

    /// The `.zap` files in the store that are not among `used`. A segment with no documents does
    /// not count: it holds nothing, and only reserves its id.
    pub(crate) fn stray_files(&self, used: &BTreeSet<&str>) -> Result<Vec<PathBuf>> {
        let is_needed = |path: &Path| {
            let is_empty = || Segment::open(path).is_ok_and(|segment| segment.doc_count() == 0);
            used.contains(name_of(path)) || !is_misnamed(path) && is_empty()
        };
        let mut paths = list(&self.store())?;
        paths.retain(|path| ends_in_zap(path) && !is_needed(path));
        Ok(paths)
    }

    /// The files and folders at the top and in the store that are neither metadata nor segments.
    pub(crate) fn side_files(&self) -> Result<Vec<PathBuf>> {
        let (mut outer, mut inner) = (list(&self.0)?, list(&self.store())?);
        outer.retain(|path| ![META, NEW_META, STORE].contains(&name_of(path)));
        inner.retain(|path| name_of(path) != ROOT && !ends_in_zap(path));
        Ok(outer.into_iter().chain(inner).filter(|path| !is_pending_output(path)).collect())
    }
}

/// Empty if the name is not UTF-8, as none of Bleve's is.
pub(crate) fn name_of(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

fn ends_in_zap(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(b".zap")
}

/// Whether Bleve, which reads every `.zap` name in the store as a number, fails on this one.
pub(crate) fn is_misnamed(path: &Path) -> bool {
    ends_in_zap(path) && segment_id(name_of(path)).is_none()
}

/// Whether this is the temporary name of one of our outputs, which may lie within its input.
pub(crate) fn is_pending_output(path: &Path) -> bool {
    name_of(path).starts_with(".zap-") && name_of(path).ends_with(".tmp")
}

pub(crate) fn segment_name(id: u64) -> String {
    format!("{id:012x}.zap")
}

/// The name of the segment that follows the one with `id` in the index at `path`.
pub(crate) fn name_after(id: u64, path: &Path) -> Result<String> {
    let used_up = || zap_segment::Error::Invalid("no segment id is left").in_file(path);
    Ok(segment_name(id.checked_add(1).ok_or_else(used_up)?))
}

pub(crate) fn is_in_bleves_form(name: &str) -> bool {
    segment_id(name).is_some_and(|id| segment_name(id) == name)
}

/// Bleve numbers segments in the order in which it starts them.
pub(crate) fn segment_id(name: &str) -> Option<u64> {
    let digits = name.strip_suffix(".zap").filter(|digits| !digits.starts_with('+'))?;
    u64::from_str_radix(digits, 16).ok()
}

pub(crate) fn list(directory: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory).and_then(|entries| {
        entries.map(|entry| Ok(entry?.path())).collect::<io::Result<BTreeSet<_>>>()
    });
    match entries {
        Ok(paths) => Ok(paths.into_iter().collect()),
        Err(error) if is_absent(&error) => Ok(Vec::new()),
        Err(error) => Err(Error::io(error, directory)),
    }
}

/// Whether `error` says that a file is not there, as opposed to not being readable by us.
pub(crate) fn is_absent(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidInput, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | InvalidInput)
}

/// Copies a metadata file into memory. Bleve changes these in place, so they cannot be mapped.
pub(crate) fn read_metadata(path: &Path) -> Result<Vec<u8>> {
    // A named pipe would wait for ever, and a device has no end.
    let read =
        fs::metadata(path).and_then(|file| file.is_file().then(|| fs::read(path)).transpose());
    match read {
        Ok(Some(bytes)) if bytes.is_empty() => Err(Error::metadata(path, "the file is empty")),
        Ok(Some(bytes)) => Ok(bytes),
        Ok(None) => Err(Error::metadata(path, "this is not a regular file")),
        Err(error) if is_absent(&error) => Err(Error::metadata(path, "the file is missing")),
        Err(error) => Err(Error::io(error, path)),
    }
}
