//! An open index.

use std::path::{Path, PathBuf};

use zap::{DocNum, Version};
use zap_analysis::Mapping;

use crate::directory::Directory;
use crate::meta::Meta;
use crate::root::Root;
use crate::{IndexSegment, Result, Snapshot};

/// One snapshot of an index. It stays as it is, whatever Bleve does to the directory afterwards.
#[derive(Clone, Debug)]
pub struct Index {
    directory: Directory,
    pub(crate) meta: Meta,
    /// The open one first.
    snapshots: Vec<Snapshot>,
    segments: Vec<IndexSegment>,
}

impl Index {
    /// Opens the newest snapshot. It takes no lock and writes nothing.
    ///
    /// If that snapshot is damaged this fails, where Bleve would fall back on an older one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), None)
    }

    /// Opens the snapshot that has this [`epoch`](Snapshot::epoch).
    pub fn open_snapshot(path: impl AsRef<Path>, epoch: u64) -> Result<Self> {
        Self::read(path.as_ref(), Some(epoch))
    }

    fn read(path: &Path, epoch: Option<u64>) -> Result<Self> {
        let directory = Directory::existing(path)?;
        let meta = Meta::read(&directory)?;
        let Root { mut snapshots, segments, .. } = Root::read(&directory, epoch)?;
        let chosen = snapshots.remove(0)?;
        let snapshots = [chosen].into_iter().chain(snapshots.into_iter().flatten()).collect();
        let segments = segments.into_iter().collect::<Result<_>>()?;
        Ok(Self { directory, meta, snapshots, segments })
    }

    /// The directory.
    pub fn path(&self) -> &Path {
        &self.directory.0
    }

    /// The snapshot that is open.
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshots[0]
    }

    /// That snapshot, and then every other that can be read, newest first.
    pub fn snapshots(&self) -> &[Snapshot] {
        &self.snapshots
    }

    /// The version of its segments.
    pub fn version(&self) -> Version {
        self.snapshot().version
    }

    /// Its segments, oldest first.
    pub fn segments(&self) -> &[IndexSegment] {
        &self.segments
    }

    /// How its documents are analysed.
    pub fn mapping(&self) -> Result<Mapping> {
        self.snapshot().mapping(&self.directory.root())
    }

    /// A value that Bleve or the application keeps beside the documents.
    pub fn internal(&self, key: impl AsRef<[u8]>) -> Option<&[u8]> {
        self.snapshot().internals.get(key.as_ref()).map(Vec::as_slice)
    }

    /// All such values with their keys, in the order of the keys. The mapping is one of them.
    pub fn internals(&self) -> impl ExactSizeIterator<Item = (&[u8], &[u8])> {
        self.snapshot().internals.iter().map(|(key, value)| (&key[..], &value[..]))
    }

    /// The number of live documents, without nested ones.
    pub fn doc_count(&self) -> Result<u64> {
        let count = |segment: &IndexSegment| {
            segment.live_documents().map(|live| live.len()).map_err(|error| segment.blame(error))
        };
        self.segments.iter().map(count).sum()
    }

    /// The live document called `id`, and its segment.
    pub fn find(&self, id: impl AsRef<[u8]>) -> Result<Option<(&IndexSegment, DocNum)>> {
        for segment in self.segments.iter().rev() {
            let holders = segment.segment().find_all(&id).map_err(|error| segment.blame(error))?;
            if let Some(&doc) = holders.iter().rfind(|doc| !segment.deleted().contains(doc.0)) {
                return Ok(Some((segment, doc)));
            }
        }
        Ok(None)
    }

    /// The files that are in the directory now, but belong to none of the snapshots.
    pub fn stray_files(&self) -> Result<Vec<PathBuf>> {
        self.directory
            .stray_files(&self.snapshots.iter().flat_map(Snapshot::segment_names).collect())
    }
}
