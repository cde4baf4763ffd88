//! An open index.

use std::path::{Path, PathBuf};

use zap_analysis::{Mapper, Mapping, Omission, Omissions, Registry, SpatialPlugin};
use zap_segment::{DocNum, Finding, Version};

use crate::directory::Directory;
use crate::heritage::BYTES_WRITTEN_KEY;
use crate::meta::Meta;
use crate::root::Root;
use crate::snapshot::MAPPING_KEY;
use crate::tree::Tree;
use crate::{Error, IndexSegment, Result, Snapshot};

/// One snapshot of an index. It stays as it is, whatever Bleve does to the directory afterwards.
#[derive(Clone, Debug)]
pub struct Index {
    pub(crate) directory: Directory,
    pub(crate) meta: Meta,
    /// The open one first.
    pub(crate) snapshots: Vec<Snapshot>,
    pub(crate) segments: Vec<IndexSegment>,
    /// What `root.bolt` holds besides snapshots. Damage there stops a rewrite, but no reading.
    pub(crate) unknown: Result<Tree, Finding>,
    pub(crate) registry: Registry,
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
        let root = Root::read(&directory, epoch)?;
        let unknown = match root.unknown(&directory) {
            Ok(tree) => Ok(tree),
            Err(error) => Err(error.into_finding()?),
        };
        let Root { mut snapshots, segments, .. } = root;
        let chosen = snapshots.remove(0)?;
        let snapshots = [chosen].into_iter().chain(snapshots.into_iter().flatten()).collect();
        let segments = segments.into_iter().collect::<Result<_>>()?;
        Ok(Self { directory, meta, snapshots, segments, unknown, registry: Registry::default() })
    }

    /// Gives its [`mapping`](Self::mapping) and [`mapper`](Self::mapper) an application's own parts.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry, ..self }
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
        Ok(self.snapshot().mapping(&self.directory.root())?.with_registry(self.registry.clone()))
    }

    /// How it indexes geo points, if not in Bleve's default way.
    pub fn spatial_plugin(&self) -> Option<SpatialPlugin> {
        self.meta.spatial_plugin()
    }

    /// Prepares to turn records into documents for this index.
    pub fn mapper(&self) -> Result<Mapper> {
        let mapper =
            self.mapping()?.lenient_mapper().map(|it| it.spatial_plugin(self.spatial_plugin()));
        mapper.map_err(|error| Error::Mapping(self.path().to_owned(), error))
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

    /// The files and folders that are neither metadata nor segments: the application's own, and
    /// what vector search was trained on. Every rewrite keeps them.
    pub fn side_files(&self) -> Result<Vec<PathBuf>> {
        self.directory.side_files()
    }

    /// What it holds that the [records](IndexSegment::exporter) of its documents lack.
    pub fn omissions(&self) -> Result<Omissions> {
        let mut omissions = Omissions::default();
        self.segments.iter().for_each(|segment| omissions.add_segment(segment.segment()));
        if !self.mapping().is_ok_and(|mapping| mapping == Mapping::default()) {
            omissions.add(Omission::Mapping, self.path().to_string_lossy());
        }
        for (key, _) in
            self.internals().filter(|it| ![MAPPING_KEY, BYTES_WRITTEN_KEY].contains(&it.0))
        {
            omissions.add(Omission::InternalValue, String::from_utf8_lossy(key));
        }
        for path in self.side_files()? {
            let name = path.strip_prefix(self.path()).unwrap_or(&path);
            omissions.add(Omission::SideFile, name.to_string_lossy());
        }
        Ok(omissions)
    }

    /// The `.zap` files that are in the store now, but belong to none of the snapshots.
    pub fn stray_files(&self) -> Result<Vec<PathBuf>> {
        self.directory
            .stray_files(&self.snapshots.iter().flat_map(Snapshot::segment_names).collect())
    }
}
