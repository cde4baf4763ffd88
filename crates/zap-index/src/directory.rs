//! Which files an index's directory has, and what they are called.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::{Error, Result};

const META: &str = "index_meta.json";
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

    /// Everything but the metadata and the segments called `used`.
    pub(crate) fn stray_files(&self, used: &BTreeSet<&str>) -> Result<Vec<PathBuf>> {
        let is_among = |path: &Path, is_known: &dyn Fn(&str) -> bool| {
            path.file_name().and_then(|name| name.to_str()).is_some_and(is_known)
        };
        let (mut outer, mut inner) = (list(&self.0)?, list(&self.store())?);
        outer.retain(|path| !is_among(path, &|name| name == META || name == STORE));
        inner.retain(|path| !is_among(path, &|name| name == ROOT || used.contains(name)));
        Ok([outer, inner].concat())
    }
}

pub(crate) fn segment_name(id: u64) -> String {
    format!("{id:012x}.zap")
}

/// Bleve numbers segments in the order in which it starts them.
pub(crate) fn segment_id(name: &str) -> Option<u64> {
    u64::from_str_radix(name.strip_suffix(".zap")?, 16).ok()
}

fn list(directory: &Path) -> Result<Vec<PathBuf>> {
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
