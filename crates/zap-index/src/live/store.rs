//! The files of an index that is locked for writing.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zap_bolt::{BucketBuilder, Committer};
use zap_segment::fs::PendingFile;
use zap_segment::{DocNum, Effect, Note, Segment, SegmentBuilder, Version};

use super::disk::{Disk, NewSegment, RootFile};
use crate::access::Access;
use crate::directory::{self, Directory, is_pending_output, name_of, segment_id};
use crate::{Error, Index, Result, Snapshot};

/// Each takes a descriptor and a thread, so further segments are synced as they are written.
const MAX_UNSYNCED: usize = 8;

const UNCERTAIN: &str = "the index is whole, but may or may not have this commit";
const NEVER_COMMITTED: &str = "removed, as Bleve would remove it: root.bolt does not name it, so \
                               it is an unfinished merge, or was never committed here";
const NOT_OWNED: &str = "only root can give new segments the owner and group of the others; see \
                         to that before the application starts";

#[derive(Debug)]
pub(super) struct Store {
    disk: Arc<dyn Disk>,
    directory: Directory,
    root: File,
    committer: Committer,
    /// The rights that new segments get.
    access: Access,
    is_owned: bool,
    /// The highest segment id ever used, and the highest that a snapshot named at the start.
    last_id: u64,
    last_inherited_id: u64,
    /// The segments that have been written, and that no commit can have named yet.
    uncommitted: Vec<PathBuf>,
    /// Those of them that the commit has to sync.
    unsynced: Vec<(String, File)>,
    first_own_id: u64,
}

impl Store {
    pub(super) fn open(index: &Index, disk: Arc<dyn Disk>) -> Result<Self> {
        let (directory, path) = (index.directory.clone(), index.directory.root());
        let root = File::options().write(true).open(&path).map_err(|it| Error::io(it, &path))?;
        let committer = Committer::new(&directory::read_metadata(&path)?)
            .map_err(|error| Error::decoding(&path, &error))?;
        let model = index.segments().last().and_then(|it| it.whole.path()).unwrap_or(&path);
        let access = Access::of(model).map_err(|error| Error::io(error, model))?;
        let named = || index.snapshots().iter().flat_map(Snapshot::segment_names);
        let last_id = directory.last_segment_id(named())?;
        Ok(Self {
            disk,
            directory,
            root,
            committer,
            access,
            is_owned: true,
            last_id,
            last_inherited_id: named().filter_map(segment_id).max().unwrap_or(0),
            uncommitted: Vec::new(),
            unsynced: Vec::new(),
            first_own_id: last_id.saturating_add(1),
        })
    }

    /// Writes what `builder` has as the next segment, and returns its name and the segment.
    pub(super) fn write_segment(&mut self, builder: SegmentBuilder) -> Result<(String, Segment)> {
        let mut new = self.start_segment()?;
        builder.write_to(&mut new).map_err(|error| new.blame(error))?;
        self.finish_segment(new)
    }

    /// Starts the file of the next segment. It gets its id now, so that the id is lower than that
    /// of any segment with later changes, which a repair relies on.
    pub(super) fn start_segment(&mut self) -> Result<NewSegment> {
        let name = directory::name_after(self.last_id, &self.directory.0)?;
        self.last_id += 1;
        let blame = |error| Error::io(error, &self.directory.0);
        let mut file = PendingFile::create(self.directory.store().join(&name)).map_err(blame)?;
        self.is_owned &= self.access.give_to_open(file.as_file()).map_err(blame)?;
        Ok(NewSegment { disk: self.disk.clone(), file, name, index: self.directory.0.clone() })
    }

    /// Gives a segment that is written its name, and opens it.
    pub(super) fn finish_segment(&mut self, new: NewSegment) -> Result<(String, Segment)> {
        let NewSegment { file, name, index, .. } = new;
        let path = self.directory.store().join(&name);
        self.uncommitted.push(path.clone());
        let blame = |error| Error::io(error, &index);
        match self.disk.rename(file).map_err(blame)? {
            file if self.unsynced.len() < MAX_UNSYNCED => self.unsynced.push((name.clone(), file)),
            file => file.sync_all().map_err(blame)?,
        }
        Ok((name, Segment::open(&path)?))
    }

    /// Bleve numbers new segments on from the highest file that it finds. So if the one with the
    /// highest id is not to be `kept`, a segment with no documents takes its place.
    pub(super) fn reserve_last_id(
        &mut self,
        kept: &BTreeSet<&str>,
        version: Version,
    ) -> Result<()> {
        let last = directory::segment_name(self.last_id);
        if self.last_id > 0 && !kept.contains(&last[..]) && !self.is_placeholder(&last) {
            self.write_segment(SegmentBuilder::new(version))?;
        }
        Ok(())
    }

    fn is_placeholder(&self, name: &str) -> bool {
        let open = || Segment::open(self.directory.store().join(name));
        segment_id(name) == Some(self.last_id) && open().is_ok_and(|it| it.doc_count() == 0)
    }

    /// Makes `content` that of `root.bolt`, once the segments that it has `kept` are on disk.
    pub(super) fn commit(&mut self, content: &BucketBuilder, kept: &BTreeSet<&str>) -> Result<()> {
        let (store, last) = (self.directory.store(), directory::segment_name(self.last_id));
        // Only Unix can open a directory as a file.
        let names = (cfg!(unix) && !self.uncommitted.is_empty()).then(|| File::open(&store));
        let mut unsynced = Vec::from_iter(names.transpose().map_err(|it| Error::io(it, &store))?);
        let needed =
            self.unsynced.drain(..).filter(|(name, _)| kept.contains(&name[..]) || *name == last);
        unsynced.extend(needed.map(|(_, file)| file));
        // Even a commit that fails may have reached the disk, so its segments must stay.
        self.uncommitted.clear();
        let mut root = RootFile { disk: &*self.disk, file: &mut self.root, unsynced };
        self.committer.commit(content, &mut root).map_err(|error| {
            let kind = match &error {
                zap_bolt::WriteError::Io(cause) => cause.kind(),
                _ => std::io::ErrorKind::InvalidInput,
            };
            let error = std::io::Error::new(kind, format!("{error}; {UNCERTAIN}"));
            Error::io(error, &self.directory.root())
        })
    }

    /// Removes the segments that are not `kept`. It also removes what killed writers left, unless a
    /// merge is writing such a file. One that cannot be removed does no harm, and the next commit
    /// tries again.
    pub(super) fn sweep(
        &mut self,
        kept: &BTreeSet<&str>,
        is_merging: bool,
        before: &Index,
        notes: &mut Vec<Note>,
    ) {
        for path in directory::list(&self.directory.store()).unwrap_or_default() {
            let name = name_of(&path);
            let is_dead = match segment_id(name) {
                Some(_) => !kept.contains(name) && !self.is_placeholder(name),
                None => is_pending_output(&path) && !is_merging,
            };
            let unexplained = self.last_inherited_id.saturating_add(1)..self.first_own_id;
            let deserves_note = is_dead
                && segment_id(name).is_some_and(|id| unexplained.contains(&id))
                && has_unknown_ids(&path, before);
            if is_dead && self.disk.remove(&path).is_ok() && deserves_note {
                notes.push(Note::new(Effect::Uncertain, NEVER_COMMITTED).in_file(&path));
            }
        }
        if !std::mem::replace(&mut self.is_owned, true) {
            notes.push(Note::new(Effect::Mended, NOT_OWNED).in_file(&self.directory.0));
        }
    }
}

/// Whether the segment at `path` has documents that `index` lacks, unlike the output of a merge.
fn has_unknown_ids(path: &Path, index: &Index) -> bool {
    Segment::open(path).is_ok_and(|segment| {
        let mut records =
            (0..segment.doc_count()).map_while(|doc| segment.document(DocNum(doc)).ok());
        records.any(|record| !matches!(index.find(record.id()), Ok(Some(_))))
    })
}

impl Drop for Store {
    fn drop(&mut self) {
        for path in &self.uncommitted {
            self.disk.remove(path).ok();
        }
    }
}
