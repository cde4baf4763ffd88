//! Writing a sound copy of a damaged index.

mod copies;
mod reindex;
mod remains;
mod state;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zap::fs::PendingDir;
use zap::{Effect, Loss, Merge, Note, Repair, RoaringBitmap, Segment, Verify, Version};
use zap_analysis::Mapping;

use self::state::State;
use crate::directory::Directory;
use crate::options::HeldOptions;
use crate::segment::open_segment;
use crate::snapshot::Listed;
use crate::{Combine, Error, IndexSegment, Result};

/// Saves what can be saved of an index, as a new one that Bleve opens.
///
/// Sound segments are linked or copied, and damaged ones [repaired](zap::Repair). The stored
/// documents of a cut segment are indexed again. Metadata that is lost is rebuilt.
#[derive(Clone, Debug)]
#[must_use]
pub struct IndexRepair {
    path: PathBuf,
    mapping: Option<Mapping>,
}

/// The result of an [`IndexRepair`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RepairedIndex {
    /// The number of live documents in the copy, nested ones included.
    pub doc_count: u64,
    /// All that was mended, lost or left in doubt. There are none for a sound index.
    pub notes: Vec<Note>,
}

impl IndexRepair {
    /// A repair of the index at `path`, which need not open.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), mapping: None }
    }

    /// Gives the mapping to use, in place of Bleve's default, if the index's own is lost.
    pub fn mapping(self, mapping: Mapping) -> Self {
        Self { mapping: Some(mapping), ..self }
    }

    /// Writes the copy to `output`, replacing any index there, whole or not at all.
    pub fn write_to_path(&self, output: impl AsRef<Path>) -> Result<RepairedIndex> {
        let (directory, output) = (Directory::existing(&self.path)?, output.as_ref());
        let mut notes = Vec::new();
        let state = State::recover(&directory, self.mapping.as_ref(), &mut notes)?;
        let open = |listed: &Listed| open_segment(&directory.segment(&listed.name)?);
        let opened: Vec<_> = state.snapshot.segments.iter().map(open).collect();
        let siblings: Vec<_> = opened.iter().flatten().cloned().collect();
        let version = main_version(&siblings).unwrap_or(state.snapshot.version);
        // Never published: the copy links to the files in it.
        let scratch = PendingDir::create(output).map_err(|error| Error::io(error, output))?;
        let mut work =
            Work { directory, state: &state, siblings, version, scratch, notes, lost: Vec::new() };

        let mut combine = Combine::resembling(state.meta.clone(), state.snapshot.clone());
        combine.set_version(version);
        combine.set_merge(Merge::new().allow_loss(Loss::all()));
        for (listed, opened) in state.snapshot.segments.iter().zip(opened) {
            combine.parts.extend(work.save(listed, opened)?);
        }

        let sources = work.sources_of_lost(&combine.parts)?;
        combine.parts.splice(..0, sources);

        let mut notes = work.notes;
        let superseded = combine.to_merge().superseded()?;
        let older: u64 = superseded.iter().map(RoaringBitmap::len).sum();
        if older > 0 {
            let text = format!("of documents with one id the newest stays; {older} are left out");
            notes.push(Note::new(Effect::Mended, text));
        }
        if state.older.is_none() {
            notes.extend(copies::doubts(&combine.parts, &superseded)?);
        }
        let combined = combine.write_joined(output)?;
        if !combined.lost.is_empty() {
            let text = format!("{}, which version {version} cannot hold", combined.lost);
            notes.push(Note::new(Effect::Lost, text));
        }
        Ok(RepairedIndex { doc_count: combined.doc_count, notes })
    }
}

/// The version that most of the bytes have.
fn main_version(segments: &[Segment]) -> Option<Version> {
    let mut sizes = BTreeMap::<Version, usize>::new();
    for segment in segments {
        *sizes.entry(segment.version()).or_default() += segment.as_bytes().len();
    }
    sizes.into_iter().max_by_key(|&(_, size)| size).map(|(version, _)| version)
}

struct Work<'a> {
    directory: Directory,
    state: &'a State,
    /// The segments that open.
    siblings: Vec<Segment>,
    version: Version,
    scratch: PendingDir,
    notes: Vec<Note>,
    /// The names of the segments that are gone, or of which only stored values are left.
    lost: Vec<String>,
}

impl Work<'_> {
    /// What is to stand for one of the snapshot's segments.
    fn save(&mut self, listed: &Listed, opened: Result<Segment>) -> Result<Option<IndexSegment>> {
        let failure = match opened {
            Ok(segment) if Verify::new().segment(&segment).is_sound() => {
                return Ok(Some(self.keep(segment, listed.clone())));
            }
            Ok(_) => None,
            Err(error) => Some(error.into_finding()?),
        };
        let path = self.directory.store().join(&listed.name);
        let saved = match self.directory.segment(&listed.name) {
            Ok(path) if path.is_file() => self.repair(&path, listed)?,
            _ => None,
        };
        if saved.is_none() {
            let cause = failure.map_or("nothing in it decodes".into(), |finding| finding.problem);
            let text = format!("all documents of this segment, and their ids ({cause})");
            self.notes.push(Note::new(Effect::Lost, text).in_file(path));
            self.lost.push(listed.name.clone());
        }
        Ok(saved.map(|segment| IndexSegment::new(segment, Listed::default(), &Arc::default())))
    }

    /// The sound files of older snapshots that the lost segments may have been merged from, less
    /// the documents whose ids occur in `current`.
    fn sources_of_lost(&mut self, current: &[IndexSegment]) -> Result<Vec<IndexSegment>> {
        let mut sources = BTreeMap::new();
        for listed in self.lost.iter().flat_map(|lost| self.state.sources_of(lost)) {
            sources.entry(&listed.name).or_insert(listed);
        }
        let mut found = Vec::new();
        for (name, listed) in sources {
            let opened = self.directory.segment(name).and_then(|path| open_segment(&path));
            let Some(segment) = opened.ok().filter(|it| Verify::new().segment(it).is_sound())
            else {
                continue;
            };
            let mut listed = listed.clone();
            listed.deleted |= copies::outdated(&segment, current)?;
            let source = self.keep(segment, listed);
            if let count @ 1.. = source.live_documents().map_err(|it| source.blame(it))?.len() {
                let text = format!(
                    "{count} documents are taken from this older segment, in place of a lost one; \
                     any that were changed or deleted since are back as they were"
                );
                let path = self.directory.store().join(name);
                self.notes.push(Note::new(Effect::Uncertain, text).in_file(path));
                found.push(source);
            }
        }
        Ok(found)
    }

    fn keep(&mut self, segment: Segment, mut listed: Listed) -> IndexSegment {
        let path = self.directory.store().join(&listed.name);
        if listed.deleted.remove_range(segment.doc_count()..) > 0 {
            let text = "its deletions do not fit it, so the wrong documents may be deleted";
            self.notes.push(Note::new(Effect::Uncertain, text).in_file(&path));
        }
        if segment.version() != self.version {
            let text = format!("converted from version {} to {}", segment.version(), self.version);
            self.notes.push(Note::new(Effect::Mended, text).in_file(&path));
        }
        IndexSegment::new(segment, listed, &Arc::default())
    }

    /// Writes the live documents of a damaged file again, unless it holds nothing to save.
    fn repair(&mut self, path: &Path, listed: &Listed) -> Result<Option<Segment>> {
        let mapper = self.state.mapping.mapper();
        let mut repair = Repair::open(path)?.version(self.version).without(&listed.deleted);
        repair = self.siblings.iter().fold(repair, Repair::sibling);
        for (name, stored) in mapper.iter().filter_map(|it| it.static_fields()).flatten() {
            repair = repair.known_field(name, stored);
        }

        let copy = self.scratch.path().join(&listed.name);
        let mut repaired = match repair.write_to_path(&copy) {
            Ok(repaired) => repaired,
            Err(error) if matches!(error.root(), zap::Error::Io(_)) => return Err(error.into()),
            Err(_) => return Ok(None),
        };
        let mut segment = Segment::open(&copy)?;
        if repaired.is_stored_only {
            let indexed = copy.with_extension("indexed");
            segment = reindex::reindex(segment, mapper, &indexed, &mut repaired.notes)?;
            self.lost.push(listed.name.clone());
        }
        let held = HeldOptions::of(self.siblings.iter().filter(|_| self.version >= Version::V17));
        if held.are_denied_by(&segment) {
            let widened = copy.with_extension("widened");
            let merge = Merge::new().add(&segment, &RoaringBitmap::new()).keep_duplicate_ids();
            held.declared_in(merge).write_to_path(&widened)?;
            segment = Segment::open(widened)?;
        }
        self.notes.extend(repaired.notes.into_iter().map(|note| note.in_file(path)));
        Ok(Some(segment))
    }
}
