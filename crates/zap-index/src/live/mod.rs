//! Changing an index in place.
//!
//! A commit writes new segments and syncs them, records a snapshot in `root.bolt` as one of bolt's
//! transactions, and then removes the files that no snapshot needs.

mod disk;
mod draft;
#[cfg(test)]
mod faults;
mod merging;
mod policy;
mod store;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zap_analysis::{Mapper, MissedTypes, Registry, ValueLoss};
use zap_segment::{Document, Effect, Merge, Note, SegmentBuilder};

use self::disk::{Disk, RealDisk};
use self::draft::Draft;
use crate::snapshot::MAPPING_KEY;
use crate::{Error, Index, IndexLock, Result};

const DEFAULT_MEMORY: usize = 256 << 20;
/// About what an entry of a hash set takes besides the bytes of its id.
const ID_OVERHEAD: usize = 64;

/// Adds, replaces and deletes the documents of an index that we or Bleve made.
///
/// It holds Bleve's lock until it is dropped. Nothing shows before [`commit`](Self::commit), and
/// what is not committed is discarded. Changes take effect in the order in which they were made.
///
/// ```
/// use zap_index::{Index, IndexWriter, LiveWriter};
/// # let scratch = tempfile::tempdir()?;
/// # let path = scratch.path().join("books.bleve");
/// # IndexWriter::create(&path, zap_segment::Version::V17, &Default::default())?.publish()?;
///
/// let mut writer = LiveWriter::open(&path)?;
/// writer.add_json("moby", br#"{"title": "Moby Dick"}"#)?;
/// writer.delete("emma")?;
/// writer.set_internal("cursor", "42")?;
/// assert_eq!(writer.commit()?.added, 1);
/// assert!(Index::open(&path)?.find("moby")?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LiveWriter {
    path: PathBuf,
    disk: Arc<dyn Disk>,
    /// `None` after a failure, until the index has been read again.
    draft: Option<Draft>,
    pending: Pending,
    registry: Registry,
    mapper: Option<Mapper>,
    document: Document,
    threads: usize,
    memory: usize,
    plain_dates: bool,
    /// Last, so that uncommitted files are removed while it is still held.
    _lock: IndexLock,
}

/// The changes that are in no segment yet.
#[derive(Debug, Default)]
struct Pending {
    builder: Option<SegmentBuilder>,
    /// The ids that were deleted after `builder` began, and not added again, with their memory.
    deleted: HashSet<Vec<u8>>,
    deleted_bytes: usize,
    /// For each kind of value that the mapping dropped: how often, and the first note.
    losses: BTreeMap<ValueLoss, (u64, Vec<u8>, String)>,
    /// The mapping's types, for as long as no record has had one of them.
    missed_types: Option<MissedTypes>,
    has_records: bool,
}

impl Pending {
    /// Keeps what there is to warn of in the record `id`, which `mapper` has just mapped.
    fn count(&mut self, id: &[u8], mapper: &Mapper) {
        for (loss, path) in mapper.losses() {
            self.losses.entry(loss).or_insert_with(|| (0, id.to_vec(), path.into())).0 += 1;
        }
        if !self.has_records || mapper.missed_types().is_none() {
            self.missed_types = mapper.missed_types().cloned();
        }
        self.has_records = true;
    }

    /// The warnings about the records since the last commit.
    fn take_notes(&mut self) -> Vec<Note> {
        self.has_records = false;
        let losses =
            std::mem::take(&mut self.losses).into_iter().map(|(loss, (count, id, path))| {
                let text =
                    format!("{path:?} has {loss}, which Bleve does not keep (records: {count})");
                Note::new(Effect::Lost, text).about(&id)
            });
        let types = self.missed_types.take().map(|it| Note::new(Effect::Uncertain, it.to_string()));
        losses.chain(types).collect()
    }
}

/// What a commit changed. Nested documents are not counted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Commit {
    /// The number of documents that were added. Several with one id count once.
    pub added: u64,
    /// The number of documents that those have replaced.
    pub replaced: u64,
    /// The number of documents that were deleted.
    pub deleted: u64,
    /// What to warn of, such as values that the mapping dropped, or a merge that failed.
    pub notes: Vec<Note>,
}

impl LiveWriter {
    /// Locks the index at `path`, or fails with [`Error::Locked`] if it is open elsewhere.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(path.as_ref(), IndexLock::try_acquire(&path), Arc::new(RealDisk))
    }

    /// Locks the index at `path`, waiting for as long as it is open elsewhere.
    pub fn open_waiting(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(path.as_ref(), IndexLock::acquire(&path), Arc::new(RealDisk))
    }

    fn new(path: &Path, lock: Result<IndexLock>, disk: Arc<dyn Disk>) -> Result<Self> {
        // Without a root.bolt to lock, reading tells better what the directory is.
        let lock = lock.map_err(|error| match error {
            Error::Segment(_) => Index::open(path).err().unwrap_or(error),
            other => other,
        })?;
        Ok(Self {
            path: path.to_owned(),
            draft: Some(Draft::new(Index::open(path)?, disk.clone())?),
            disk,
            pending: Pending::default(),
            registry: Registry::default(),
            mapper: None,
            document: Document::default(),
            threads: 0,
            memory: DEFAULT_MEMORY,
            plain_dates: false,
            _lock: lock,
        })
    }

    /// Sets the number of threads that write and merge segments. The default, 0, is one a core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets about how many bytes of uncommitted documents it may hold, by default 256 MiB. The rest
    /// waits in a temporary file in the index.
    #[must_use]
    pub fn memory(self, memory: usize) -> Self {
        Self { memory, ..self }
    }

    /// Stores dates as [`SegmentBuilder::plain_dates`] says, for Bleve before 2.3.10.
    #[must_use]
    pub fn plain_dates(self, plain_dates: bool) -> Self {
        Self { plain_dates, ..self }
    }

    /// Lets the index's mapping use an application's own parts.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry, mapper: None, ..self }
    }

    /// The index as the last commit left it.
    pub fn index(&mut self) -> Result<&Index> {
        let registry = self.registry.clone();
        let index = &mut self.draft()?.index;
        index.registry = registry;
        Ok(index)
    }

    /// Adds `record`, a JSON object, under the index's mapping. It replaces any document called
    /// `id`. A record that is refused leaves the writer as it was.
    pub fn add_json(&mut self, id: impl AsRef<[u8]>, record: &[u8]) -> Result<()> {
        let mut mapper = match self.mapper.take() {
            Some(mapper) => mapper,
            None => self.index()?.mapper()?,
        };
        let (id, mut document) = (id.as_ref(), std::mem::take(&mut self.document));
        let added = mapper
            .map_json_as(id, record, &mut document)
            .map_err(|error| Error::Record { id: id.to_vec(), error })
            .and_then(|()| self.add_document(&document));
        if added.is_ok() {
            self.pending.count(id, &mapper);
        }
        (self.mapper, self.document) = (Some(mapper), document);
        added
    }

    /// Adds an analysed document, in place of any with its id.
    pub fn add_document(&mut self, document: &Document) -> Result<()> {
        self.open_builder()?.add(document)?;
        if self.pending.deleted.remove(document.id()) {
            self.pending.deleted_bytes -= document.id().len() + ID_OVERHEAD;
        }
        Ok(())
    }

    /// The builder that takes the next documents, for adding many on all cores with
    /// [`SegmentBuilder::add_batches`]. Analyse them with [`Index::mapper`].
    pub fn builder(&mut self) -> Result<&mut SegmentBuilder> {
        // What the caller adds is not seen here, and must not fall to an earlier deletion.
        if !self.pending.deleted.is_empty() {
            self.attempt(Self::flush)?;
        }
        self.open_builder()
    }

    /// Deletes the document called `id`, with those nested in it. There need not be one.
    pub fn delete(&mut self, id: impl AsRef<[u8]>) -> Result<()> {
        let (id, draft) = (id.as_ref(), self.draft()?);
        draft.outcome.deleted += draft.delete(id)?;
        if self.pending.builder.is_some() && self.pending.deleted.insert(id.to_vec()) {
            self.pending.deleted_bytes += id.len() + ID_OVERHEAD;
            if self.pending.deleted_bytes > self.memory / 4 {
                self.attempt(Self::flush)?;
            }
        }
        Ok(())
    }

    /// Keeps `value` beside the documents, for [`Index::internal`] and Bleve's `GetInternal`.
    pub fn set_internal(
        &mut self,
        key: impl Into<Vec<u8>>,
        value: impl Into<Vec<u8>>,
    ) -> Result<()> {
        let key = own_key(key.into())?;
        self.draft()?.internals.insert(key, value.into());
        Ok(())
    }

    /// Removes the internal value under `key`. There need not be one.
    pub fn delete_internal(&mut self, key: impl Into<Vec<u8>>) -> Result<()> {
        let key = own_key(key.into())?;
        self.draft()?.internals.remove(&key);
        Ok(())
    }

    /// Makes all changes since the last commit visible and durable at once, and merges segments if
    /// there are too many. With no changes it writes nothing.
    ///
    /// From a writer's second commit on, a large merge runs in the background, and a later commit
    /// takes its result. Dropping the writer abandons it, and the next writer merges anew.
    ///
    /// After an error the index has none of the changes, or all of them if the error says that it
    /// may. The writer has forgotten them, and can be used again.
    pub fn commit(&mut self) -> Result<Commit> {
        let mut commit = self.attempt(|writer| {
            writer.flush()?;
            let settings = Merge::new().threads(writer.threads).memory(writer.memory, &writer.path);
            writer.draft()?.commit(&settings)
        })?;
        commit.notes.extend(self.pending.take_notes());
        Ok(commit)
    }

    /// Runs a step that writes. If it fails, what is on disk is the only state to trust.
    fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        step(self).inspect_err(|_| (self.draft, self.pending) = Default::default())
    }

    /// Moves the pending documents into a segment of the draft.
    fn flush(&mut self) -> Result<()> {
        let Some(builder) = self.pending.builder.take() else { return Ok(()) };
        let deleted = std::mem::take(&mut self.pending.deleted);
        self.pending.deleted_bytes = 0;
        let draft = self.draft()?;
        draft.add(builder)?;
        for id in deleted {
            draft.outcome.deleted += draft.delete(&id)?;
        }
        Ok(())
    }

    fn draft(&mut self) -> Result<&mut Draft> {
        match &mut self.draft {
            Some(draft) => Ok(draft),
            none => Ok(none.insert(Draft::new(Index::open(&self.path)?, self.disk.clone())?)),
        }
    }

    fn open_builder(&mut self) -> Result<&mut SegmentBuilder> {
        let version = self.index()?.version();
        Ok(self.pending.builder.get_or_insert_with(|| {
            let builder = SegmentBuilder::new(version).threads(self.threads).memory(self.memory);
            let store = crate::directory::Directory(self.path.clone()).store();
            builder.temp_dir(store).plain_dates(self.plain_dates)
        }))
    }
}

#[cfg(test)]
impl LiveWriter {
    /// Makes sure that the next commit takes the result of any background merge.
    fn wait_for_merge(&self) {
        let merge = self.draft.as_ref().and_then(|draft| draft.background.as_ref());
        while merge.is_some_and(|merge| !merge.is_finished()) {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
    }
}

/// Refuses a key that bolt cannot hold, or that is not the application's to change.
fn own_key(key: Vec<u8>) -> Result<Vec<u8>> {
    let rule = if key == MAPPING_KEY {
        "the internal value _mapping is the index's mapping, which cannot be changed in place"
    } else if !(1..=zap_bolt::MAX_KEY_LEN).contains(&key.len()) {
        "the key of an internal value must have 1 to 32,768 bytes"
    } else {
        return Ok(key);
    };
    Err(zap_segment::Error::Invalid(rule).into())
}
