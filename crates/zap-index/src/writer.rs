//! Writing a new index directory, whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use zap_analysis::{Mapping, SpatialPlugin};
use zap_segment::fs::{PendingDir, PendingFile};
use zap_segment::{Effect, Note, RoaringBitmap, Segment, SegmentBuilder, Version};

use crate::access::{self, Access};
use crate::account::Account;
use crate::directory::{Directory, is_in_bleves_form, name_after, segment_id};
use crate::heritage::Heritage;
use crate::snapshot::Listed;
use crate::{Error, Index, OutputGuard, Result, root, side_files};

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
    /// Its snapshot gathers the new segments, and its last segment id rises with them.
    heritage: Heritage,
    /// What has been made so far, with the rights that it is to get. Folders come before content.
    rights: Vec<(PathBuf, Access)>,
    _guard: OutputGuard,
}

impl IndexWriter {
    /// Starts an index for `path` whose segments have `version`. It will replace a file or an
    /// index that is there, but any other directory with content is refused, and so is an index
    /// that an application has open.
    pub fn create(path: impl AsRef<Path>, version: Version, mapping: &Mapping) -> Result<Self> {
        Self::inheriting(path.as_ref(), Heritage::fresh(version, mapping))
    }

    /// Starts an index that goes on from `heritage`. Every new index directory begins here.
    pub(crate) fn inheriting(path: &Path, mut heritage: Heritage) -> Result<Self> {
        let _guard = OutputGuard::acquire(path)?;
        let has_content = fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_some());
        if has_content {
            Directory::existing(path)?;
        }
        heritage.snapshot.segments.clear();
        // Bleve's backup adds to an earlier snapshot of the same epoch, so none may be used twice.
        heritage.snapshot.epoch = heritage.snapshot.epoch.saturating_add(1);
        let pending = match heritage.sources.is_empty() {
            true => PendingDir::create(path),
            false => access::private_directory(path),
        };
        let pending = pending.map_err(|error| Error::io(error, path))?;
        let directory = Directory(pending.path().to_owned());
        fs::create_dir(directory.store()).map_err(|error| Error::io(error, path))?;

        let folders = [directory.0.clone(), directory.store()];
        let mut writer = Self {
            target: path.to_owned(),
            pending,
            directory,
            heritage,
            rights: Vec::new(),
            _guard,
        };
        folders.into_iter().for_each(|folder| writer.inherit_rights(folder, None));
        Ok(writer)
    }

    /// Keeps `value` beside the documents, for Bleve's `GetInternal`.
    pub fn set_internal(&mut self, key: impl Into<Vec<u8>>, value: impl Into<Vec<u8>>) {
        self.heritage.snapshot.internals.insert(key.into(), value.into());
    }

    /// Has Bleve index and search geo points with `plugin`. The segments must come from a mapper
    /// with [the same plugin](zap_analysis::Mapper::spatial_plugin).
    pub fn set_spatial_plugin(&mut self, plugin: SpatialPlugin) {
        self.heritage.meta.set_spatial_plugin(plugin);
    }

    /// Adds the segment that `write` makes at the path that it is given, such as with
    /// [`SegmentBuilder::write_to_path`](zap_segment::SegmentBuilder::write_to_path).
    pub fn write_segment<T>(
        &mut self,
        write: impl FnOnce(&Path) -> zap_segment::Result<T>,
    ) -> Result<T> {
        let (written, segment) = self.stage(write)?;
        self.list(segment, Listed::default())?;
        Ok(written)
    }

    /// Adds `segment` as it is: as a hard link to its file where that is safe, else as a copy.
    pub fn link_segment(&mut self, segment: &Segment, deleted: &RoaringBitmap) -> Result<()> {
        self.link(segment, Listed { deleted: deleted.clone(), ..Listed::default() })
    }

    /// A segment of the first input keeps its name, and any other gets the next id.
    pub(crate) fn link(&mut self, segment: &Segment, mut listed: Listed) -> Result<()> {
        if !self.is_needed(segment, &mut listed)? {
            return Ok(());
        }
        let old_name = listed.name.clone();
        if !self.keeps_name(segment, &listed.name) {
            listed.name = self.next_name()?;
            self.heritage.last_segment_id += 1;
        }
        let path = self.directory.store().join(&listed.name);
        if !(self.may_share(segment, &path, &old_name) && hard_link(segment, &path)) {
            write_synced(&path, segment.as_bytes()).map_err(|it| Error::io(it, &self.target))?;
            self.inherit_rights(path, Some(&old_name));
        }
        self.heritage.snapshot.segments.push(listed);
        Ok(())
    }

    /// Has `write` make the next segment's file, which is yet to be [listed](Self::list).
    pub(crate) fn stage<T>(
        &self,
        write: impl FnOnce(&Path) -> zap_segment::Result<T>,
    ) -> Result<(T, Segment)> {
        let path = self.directory.store().join(self.next_name()?);
        let written = write(&path).map_err(|error| self.blame(error))?;
        Ok((written, Segment::open(&path).map_err(|error| self.blame(error))?))
    }

    /// Adds the staged `segment`. `listed` has the name of the segment that it stands for, if any.
    pub(crate) fn list(&mut self, segment: Segment, mut listed: Listed) -> Result<()> {
        let is_needed = self.is_needed(&segment, &mut listed);
        drop(segment);
        let old_name = std::mem::replace(&mut listed.name, self.next_name()?);
        let path = self.directory.store().join(&listed.name);
        if !matches!(is_needed, Ok(true)) {
            fs::remove_file(path).map_err(|error| Error::io(error, &self.target))?;
            return is_needed.map(drop);
        }
        self.inherit_rights(path, Some(&old_name));
        self.heritage.last_segment_id += 1;
        self.heritage.snapshot.segments.push(listed);
        Ok(())
    }

    /// Writes the metadata, syncs everything, and puts the index in its place.
    pub fn publish(self) -> Result<()> {
        self.publish_if_balanced(None).map(drop)
    }

    /// Publishes the index if it has the documents of `account`. Returns what was not carried over.
    pub(crate) fn publish_if_balanced(mut self, account: Option<&Account>) -> Result<Vec<Note>> {
        self.reserve_last_id()?;
        self.write_metadata().map_err(|error| Error::io(error, &self.target))?;
        let mut notes = std::mem::take(&mut self.heritage.notes);
        self.rights.extend(side_files::copy(&self.heritage.sources, &self.directory, &mut notes)?);
        if let Some(account) = account
            && let Some(problem) = account.discrepancy(&Index::open(&self.directory.0)?)?
        {
            return Err(Error::Unaccounted { path: self.target, problem });
        }

        let mut is_owned = true;
        for (path, access) in self.rights.iter().rev() {
            is_owned &= access.give_to(path).map_err(|error| Error::io(error, &self.target))?;
        }
        if !is_owned {
            notes.push(Note::new(Effect::Mended, access::NOT_OWNED).in_file(&self.target));
        }
        // An application may have created an index there in the meantime.
        let _guard = OutputGuard::acquire(&self.target)?;
        self.pending.publish().map_err(|error| Error::io(error, &self.target))?;
        Ok(notes)
    }

    fn write_metadata(&mut self) -> io::Result<()> {
        let Heritage { meta, snapshot, unknown, .. } = &self.heritage;
        let mut root = PendingFile::create(self.directory.root())?;
        root::write(snapshot, unknown, &mut root).map_err(io::Error::other)?;
        // This also syncs the names of the segments beside it.
        root.publish()?;
        write_synced(&self.directory.meta(), &meta.to_json(snapshot.version))?;
        for path in [self.directory.root(), self.directory.meta()] {
            self.inherit_rights(path, None);
        }
        Ok(())
    }

    /// Bleve numbers new segments on from the highest file that it finds, and its backup takes a
    /// name to mean the same file for ever. So if the input's last segment is gone, one with no
    /// documents marks the place. No snapshot names it, and Bleve deletes it once it has counted it.
    fn reserve_last_id(&mut self) -> Result<()> {
        let last = self.heritage.snapshot.segment_names().filter_map(segment_id).max();
        if last.unwrap_or(0) < self.heritage.last_segment_id {
            let empty = SegmentBuilder::new(self.heritage.snapshot.version);
            let (path, _) =
                self.stage(|path| empty.write_to_path(path).map(|_| path.to_owned()))?;
            self.inherit_rights(path, None);
        }
        Ok(())
    }

    /// Bleve cannot merge a segment with no documents, and drops one with no live documents.
    fn is_needed(&self, segment: &Segment, listed: &mut Listed) -> Result<bool> {
        if segment.version() != self.heritage.snapshot.version {
            return Err(
                zap_segment::Error::Invalid("all segments of an index need its version").into()
            );
        }
        listed.deleted.remove_range(segment.doc_count()..);
        Ok(listed.deleted.len() < segment.doc_count().into())
    }

    fn keeps_name(&self, segment: &Segment, name: &str) -> bool {
        let own_file = self.heritage.sources.first().map(|home| home.store().join(name));
        is_in_bleves_form(name)
            && own_file.is_some_and(|file| segment.path() == Some(&file))
            && self.heritage.snapshot.segment_names().all(|taken| taken != name)
    }

    /// Whether `path` may be a hard link to the file of `segment`. Bleve's backup writes over files
    /// in place, so two indexes must not share one under different names; and rights are shared too.
    fn may_share(&self, segment: &Segment, path: &Path, old_name: &str) -> bool {
        let Some(source) = segment.path().and_then(|it| fs::canonicalize(it).ok()) else {
            return false;
        };
        let is_of_an_index =
            source.file_name().and_then(|it| it.to_str()).is_some_and(is_in_bleves_form);
        let has_rights = |wanted: Access| Access::of(&source).is_ok_and(|it| it.is_like(&wanted));
        (!is_of_an_index || source.file_name() == path.file_name())
            && self.rights_for(path, Some(old_name)).is_none_or(has_rights)
    }

    fn inherit_rights(&mut self, path: PathBuf, old_name: Option<&str>) {
        self.rights.extend(self.rights_for(&path, old_name).map(|access| (path, access)));
    }

    /// Those of its counterpart in the first input, which for a segment may have another name.
    fn rights_for(&self, path: &Path, old_name: Option<&str>) -> Option<Access> {
        let mut counterpart = path.strip_prefix(&self.directory.0).ok()?.to_owned();
        if let Some(name) = old_name.filter(|name| segment_id(name).is_some()) {
            counterpart.set_file_name(name);
        }
        self.heritage.access_for(&counterpart, path.is_dir())
    }

    fn next_name(&self) -> Result<String> {
        name_after(self.heritage.last_segment_id, &self.target)
    }

    /// The temporary name means nothing to anyone, so failures there are the target's.
    fn blame(&self, error: zap_segment::Error) -> Error {
        match error {
            zap_segment::Error::InFile { path, error } if path.starts_with(&self.directory.0) => {
                error.in_file(&self.target).into()
            }
            zap_segment::Error::Io(error) => Error::io(error, &self.target),
            other => other.into(),
        }
    }
}

/// Makes `path` a hard link to the file of `segment`, and says whether that worked.
fn hard_link(segment: &Segment, path: &Path) -> bool {
    let source = segment.path().and_then(|source| fs::canonicalize(source).ok());
    if source.is_none_or(|source| fs::hard_link(source, path).is_err()) {
        return false;
    }
    // The name may have been given to another file since the segment was opened.
    let is_same = Segment::open(path).is_ok_and(|linked| linked.footer() == segment.footer());
    let is_linked = is_same && File::open(path).and_then(|file| file.sync_all()).is_ok();
    if !is_linked {
        // If the link stays, the copy in its place fails and says so.
        fs::remove_file(path).ok();
    }
    is_linked
}

fn write_synced(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}
