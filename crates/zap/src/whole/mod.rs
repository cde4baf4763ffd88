//! A whole index, as an application uses it.

mod error;
mod searcher;
mod writer;

use std::path::{Path, PathBuf};
use std::{fs, io};

use zap_analysis::{Mapping, Registry};
use zap_index::{IndexWriter, LiveWriter};
use zap_segment::Version;

pub use self::error::{IndexError, IndexResult};
pub use self::searcher::Searcher;
pub use self::writer::Writer;

/// A Bleve index on disk. It holds no lock and no file open, and hands out writers and searchers.
#[derive(Clone, Debug)]
pub struct Index {
    path: PathBuf,
    /// The path as it was given, which is the name that Bleve puts in hits.
    name: String,
    registry: Registry,
}

impl Index {
    /// Creates an empty index in the newest format, which Bleve 2.6 reads. `path` must not exist,
    /// or be an empty directory. Its writers and searchers use the mapping's registry.
    pub fn create(path: impl AsRef<Path>, mapping: &Mapping) -> IndexResult<Self> {
        Self::create_with_version(path, mapping, Version::LATEST)
    }

    /// The same in the format of an older Bleve: version 16 for 2.4 and 2.5, and 15 before.
    pub fn create_with_version(
        path: impl AsRef<Path>,
        mapping: &Mapping,
        version: Version,
    ) -> IndexResult<Self> {
        let path = path.as_ref();
        let is_empty = fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none());
        if !is_empty && fs::symlink_metadata(path).is_ok() {
            return Err(IndexError::Exists(path.to_owned()));
        }
        // Bleve opens no index whose mapping names something that does not exist.
        mapping.validate()?;
        if let Some(parent) = path.parent() {
            fs::create_dir_all(parent).map_err(|error| failed(error, parent))?;
        }
        IndexWriter::create(path, version, mapping)?.publish()?;
        Ok(Self::at(path)?.with_registry(mapping.registry().clone()))
    }

    /// Opens the index at `path`, whether Bleve or this crate wrote it.
    pub fn open(path: impl AsRef<Path>) -> IndexResult<Self> {
        zap_index::Index::open(&path)?;
        Self::at(path.as_ref())
    }

    /// The path is made absolute, as the program may change its directory.
    fn at(path: &Path) -> IndexResult<Self> {
        let name = path.display().to_string();
        let path = std::path::absolute(path).map_err(|error| failed(error, path))?;
        Ok(Self { path, name, registry: Registry::default() })
    }

    /// Gives its writers and searchers the application's own parts, which the mapping names.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry, ..self }
    }

    /// Its directory.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Takes Bleve's lock, to change the index. If another writer or a Bleve application holds it,
    /// this fails at once with an error that [says so](IndexError::is_locked).
    pub fn writer(&self) -> IndexResult<Writer> {
        Ok(Writer::new(LiveWriter::open(&self.path)?.with_registry(self.registry.clone())))
    }

    /// Like [`writer`](Self::writer), but waits for as long as the lock is held.
    pub fn wait_for_writer(&self) -> IndexResult<Writer> {
        Ok(Writer::new(LiveWriter::open_waiting(&self.path)?.with_registry(self.registry.clone())))
    }

    /// Opens the newest commit. This takes no lock.
    pub fn searcher(&self) -> IndexResult<Searcher> {
        let index = zap_index::Index::open(&self.path)?.with_registry(self.registry.clone());
        Searcher::new(index, &self.name)
    }
}

fn failed(error: io::Error, path: &Path) -> IndexError {
    zap_segment::Error::from(error).in_file(path).into()
}
