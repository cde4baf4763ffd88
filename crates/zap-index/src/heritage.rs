//! What a new index takes over from those that it is made of, besides their documents.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use zap_analysis::Mapping;
use zap_segment::{Effect, Note, Version};

use crate::access::Access;
use crate::directory::{Directory, is_misnamed, segment_id};
use crate::meta::Meta;
use crate::snapshot::MAPPING_KEY;
use crate::tree::Tree;
use crate::{Index, Result, Snapshot};

/// Bleve's own statistic, which differs between any two indexes.
pub(crate) const BYTES_WRITTEN_KEY: &[u8] = b"TotBytesWritten";

/// All of an index but its segments. [`IndexWriter`](crate::IndexWriter) writes it out.
#[derive(Clone, Debug)]
pub(crate) struct Heritage {
    pub(crate) meta: Meta,
    /// The state to go on from, with the highest epoch of any input. Its segments are ignored.
    pub(crate) snapshot: Snapshot,
    /// What `root.bolt` holds besides snapshots.
    pub(crate) unknown: Tree,
    /// The inputs, whose side files are copied. The first also gives its owner, its modes and the
    /// names of its segments.
    pub(crate) sources: Vec<Directory>,
    /// The highest segment id that any input has used.
    pub(crate) last_segment_id: u64,
    /// The keys of the internal values in which inputs differ.
    pub(crate) replaced_internals: BTreeSet<Vec<u8>>,
    /// What else could not be taken over.
    pub(crate) notes: Vec<Note>,
}

impl Heritage {
    /// That of an index which is made from no other.
    pub(crate) fn fresh(version: Version, mapping: &Mapping) -> Self {
        let internals = [(MAPPING_KEY.to_vec(), mapping.to_json())].into();
        Self::new(Meta::default(), Snapshot::new(version, internals))
    }

    pub(crate) fn new(meta: Meta, snapshot: Snapshot) -> Self {
        let (unknown, sources, replaced_internals, notes) = Default::default();
        Self { meta, snapshot, unknown, sources, last_segment_id: 0, replaced_internals, notes }
    }

    /// Adds what `index` has. Where it differs from an earlier input it wins, but for its settings.
    pub(crate) fn add(&mut self, index: &Index) -> Result<()> {
        let (ours, theirs) = (&mut self.snapshot, index.snapshot());
        let unknown = index.unknown.as_ref().map_err(Clone::clone)?;
        if self.sources.is_empty() {
            ours.internals.clear();
            self.meta = index.meta.clone();
        }
        for (key, value) in &theirs.internals {
            let old = ours.internals.insert(key.clone(), value.clone());
            if old.is_some_and(|old| old != *value)
                && key != MAPPING_KEY
                && key != BYTES_WRITTEN_KEY
            {
                self.replaced_internals.insert(key.clone());
            }
        }
        for path in [self.unknown.unite(unknown), ours.unknown.unite(&theirs.unknown)].concat() {
            let text = format!("its {path:?} replaces that of an earlier input");
            self.notes.push(Note::new(Effect::Lost, text).in_file(index.directory.root()));
        }
        ours.updates.unite(&theirs.updates);
        ours.version = ours.version.max(theirs.version);
        ours.epoch = index.snapshots().iter().map(Snapshot::epoch).fold(ours.epoch, u64::max);
        ours.time.clone_from(&theirs.time);

        let named = || index.snapshots().iter().flat_map(Snapshot::segment_names);
        self.last_segment_id = self.last_segment_id.max(index.directory.last_segment_id(named())?);
        let last_named = named().filter_map(segment_id).max();
        self.notes
            .extend(index.stray_files()?.iter().filter_map(|it| note_on_stray(it, last_named)));
        self.sources.push(index.directory.clone());
        Ok(())
    }

    /// The rights for the new file or folder at `path`, which is relative to the index: those of
    /// the same in the first input, or else of the likeliest thing that is there.
    pub(crate) fn access_for(&self, path: &Path, is_folder: bool) -> Option<Access> {
        let home = self.sources.first()?;
        let of_same_kind = |path: PathBuf| {
            let is_same_kind = if is_folder { path.is_dir() } else { path.is_file() };
            is_same_kind.then(|| Access::of(&path).ok())?
        };
        let of_any_file = || {
            let names = home.segment_names().unwrap_or_default().into_iter();
            let files = names.map(|name| home.store().join(name));
            // The store of an `upside_down` index is a file.
            let store = Some(home.store()).filter(|store| store.is_file());
            files.chain(store).chain([home.root(), home.meta()]).find_map(of_same_kind)
        };
        of_same_kind(home.0.join(path)).or_else(of_any_file).or_else(|| Access::of(&home.0).ok())
    }
}

/// Older files are what merges leave over, and need no word.
fn note_on_stray(path: &Path, last_named: Option<u64>) -> Option<Note> {
    let note = if is_misnamed(path) {
        Note::new(Effect::Mended, MISNAMED)
    } else if segment_id(path.file_name()?.to_str()?) > last_named {
        let text = "left behind, as it is newer than root.bolt; if this is a copy of a running \
                    index, a repair keeps its documents";
        Note::new(Effect::Uncertain, text)
    } else {
        return None;
    };
    Some(note.in_file(path))
}

pub(crate) const MISNAMED: &str =
    "left behind, as Bleve does not open an index with this name in it";
