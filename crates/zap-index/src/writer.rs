//! Writing a new index directory, whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use zap::fs::{PendingDir, PendingFile};
use zap::{RoaringBitmap, Segment, Version};
use zap_analysis::Mapping;

use crate::directory::{Directory, segment_name};
use crate::meta::Meta;
use crate::snapshot::{Listed, MAPPING_KEY};
use crate::{Error, Result, Snapshot, root};

/// Writes an index that Bleve opens as its own.
///
/// Nothing appears under its name before [`publish`](Self::publish), and a writer that is dropped
/// leaves nothing behind. Its segments must not share a live id; [`Combine`](crate::Combine) sees
/// to that.
#[derive(Debug)]
pub struct IndexWriter {
    target: PathBuf,
    pending: PendingDir,
    directory: Directory,
    meta: Meta,
    snapshot: Snapshot,
}

impl IndexWriter {
    /// Starts an index for `path` whose segments have `version`. It will replace a file or an
    /// index that is there, but any other directory with content is refused.
    pub fn create(path: impl AsRef<Path>, version: Version, mapping: &Mapping) -> Result<Self> {
        let internals = [(MAPPING_KEY.to_vec(), mapping.to_json())].into();
        Self::resembling(path.as_ref(), Meta::default(), Snapshot::new(version, internals))
    }

    /// Starts an index with all that `snapshot` holds but its segments.
    pub(crate) fn resembling(path: &Path, meta: Meta, mut snapshot: Snapshot) -> Result<Self> {
        let has_content = fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_some());
        if has_content {
            Directory::existing(path)?;
        }
        snapshot.segments.clear();
        let pending = PendingDir::create(path).map_err(|error| Error::io(error, path))?;
        let directory = Directory(pending.path().to_owned());
        fs::create_dir(directory.store()).map_err(|error| Error::io(error, path))?;
        Ok(Self { target: path.to_owned(), pending, directory, meta, snapshot })
    }

    /// Keeps `value` beside the documents, for Bleve's `GetInternal`.
    pub fn set_internal(&mut self, key: impl Into<Vec<u8>>, value: impl Into<Vec<u8>>) {
        self.snapshot.internals.insert(key.into(), value.into());
    }

    /// Adds the segment that `write` makes at the path that it is given, such as with
    /// [`SegmentBuilder::write_to_path`](zap::SegmentBuilder::write_to_path).
    pub fn write_segment<T>(&mut self, write: impl FnOnce(&Path) -> zap::Result<T>) -> Result<T> {
        let (written, segment) = self.stage(write)?;
        self.list(segment, Listed::default())?;
        Ok(written)
    }

    /// Adds `segment` as it is: as a hard link to its file if that can be had, else as a copy.
    /// Bleve never changes a segment, so indexes can share one.
    pub fn link_segment(&mut self, segment: &Segment, deleted: &RoaringBitmap) -> Result<()> {
        self.link(segment, Listed { deleted: deleted.clone(), ..Listed::default() })
    }

    pub(crate) fn link(&mut self, segment: &Segment, listed: Listed) -> Result<()> {
        let ((), linked) = self.stage(|path| Ok(link_or_copy(segment, path)?))?;
        self.list(linked, listed)
    }

    /// Has `write` make the next segment's file, which is yet to be [listed](Self::list).
    pub(crate) fn stage<T>(
        &self,
        write: impl FnOnce(&Path) -> zap::Result<T>,
    ) -> Result<(T, Segment)> {
        let path = self.directory.store().join(self.next_name());
        let written = write(&path).map_err(|error| self.blame(error))?;
        Ok((written, Segment::open(&path).map_err(|error| self.blame(error))?))
    }

    /// Bleve cannot merge a segment with no documents, and drops one with no live documents.
    pub(crate) fn list(&mut self, segment: Segment, mut listed: Listed) -> Result<()> {
        let (version, count) = (segment.version(), segment.doc_count());
        drop(segment);
        listed.name = self.next_name();
        listed.deleted.remove_range(count..);
        if version == self.snapshot.version && listed.deleted.len() < count.into() {
            self.snapshot.segments.push(listed);
            return Ok(());
        }
        let path = self.directory.store().join(listed.name);
        fs::remove_file(path).map_err(|error| self.blame(error.into()))?;
        match version == self.snapshot.version {
            true => Ok(()),
            false => Err(zap::Error::Invalid("all segments of an index need its version").into()),
        }
    }

    /// Writes the metadata, syncs everything, and puts the index in its place.
    pub fn publish(self) -> Result<()> {
        let write = || {
            let mut root = PendingFile::create(self.directory.root())?;
            root::write(&self.snapshot, &mut root).map_err(io::Error::other)?;
            // This also syncs the names of the segments beside it.
            root.publish()?;
            write_synced(&self.directory.meta(), &self.meta.to_json(self.snapshot.version))
        };
        write()
            .and_then(|()| self.pending.publish())
            .map_err(|error| Error::io(error, &self.target))
    }

    fn next_name(&self) -> String {
        segment_name(self.snapshot.segments.len() as u64 + 1)
    }

    /// The temporary name means nothing to anyone, so failures there are the target's.
    fn blame(&self, error: zap::Error) -> Error {
        match error {
            zap::Error::InFile { path, error } if path.starts_with(&self.directory.0) => {
                error.in_file(&self.target).into()
            }
            zap::Error::Io(error) => Error::io(error, &self.target),
            other => other.into(),
        }
    }
}

fn link_or_copy(segment: &Segment, path: &Path) -> io::Result<()> {
    let source = segment.path().and_then(|source| fs::canonicalize(source).ok());
    if source.is_some_and(|source| fs::hard_link(source, path).is_ok()) {
        // The name may have been given to another file since the segment was opened.
        let is_same = Segment::open(path).is_ok_and(|linked| linked.footer() == segment.footer());
        if is_same && File::open(path).and_then(|file| file.sync_all()).is_ok() {
            return Ok(());
        }
        fs::remove_file(path)?;
    }
    write_synced(path, segment.as_bytes())
}

fn write_synced(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}
