//! Saving an index's segments one by one: as they are, repaired, or indexed again.

use std::path::Path;
use std::sync::Arc;

use zap_segment::fs::PendingDir;
use zap_segment::{Effect, Merge, Note, Repair, RoaringBitmap, Segment, Verify, Version};

use super::state::State;
use super::{copies, reindex};
use crate::directory::Directory;
use crate::options::HeldOptions;
use crate::snapshot::Listed;
use crate::{Error, IndexSegment, Result, access};

pub(super) struct Salvage<'a> {
    pub(super) directory: Directory,
    pub(super) state: &'a State,
    /// The segments that open.
    siblings: Vec<Segment>,
    version: Version,
    output: &'a Path,
    /// Never published: the copy links to the files in it.
    scratch: PendingDir,
    pub(super) notes: Vec<Note>,
    /// The names of the segments that are gone, or of which only stored values are left.
    pub(super) lost: Vec<String>,
}

impl<'a> Salvage<'a> {
    pub(super) fn new(
        directory: Directory,
        state: &'a State,
        siblings: Vec<Segment>,
        version: Version,
        output: &'a Path,
        notes: Vec<Note>,
    ) -> Result<Self> {
        let scratch = access::private_directory(output).map_err(|it| Error::io(it, output))?;
        Ok(Self { directory, state, siblings, version, output, scratch, notes, lost: Vec::new() })
    }

    /// Notes something about the segment called `name`.
    pub(super) fn note(&mut self, effect: Effect, name: &str, text: impl std::fmt::Display) {
        self.notes.push(Note::new(effect, text).in_file(self.directory.store().join(name)));
    }

    /// What is to stand for one of the index's segments.
    pub(super) fn save(
        &mut self,
        listed: &Listed,
        opened: Result<Segment>,
    ) -> Result<Option<IndexSegment>> {
        let (damaged, failure) = match opened {
            Ok(segment) if Verify::new().segment(&segment).is_sound() => {
                return Ok(Some(self.keep(segment, listed.clone())));
            }
            Ok(segment) => (Some(segment), None),
            Err(error) => (None, Some(error.into_finding()?)),
        };
        let first_note = self.notes.len();
        let saved = match self.directory.segment(&listed.name) {
            Ok(path) if path.is_file() => self.repair(&path, listed)?,
            _ => None,
        };
        let Some(saved) = saved else {
            let cause = failure.map_or("nothing in it decodes".into(), |finding| finding.problem);
            let text = format!("all documents of this segment, and their ids ({cause})");
            self.note(Effect::Lost, &listed.name, text);
            self.lost.push(listed.name.clone());
            return Ok(None);
        };
        if let Some(damaged) = damaged {
            self.account_for(damaged, listed, &saved, &self.notes[first_note..])?;
        }
        let listed = Listed { deleted: RoaringBitmap::new(), stats: None, ..listed.clone() };
        Ok(Some(IndexSegment::new(saved, listed, &Arc::default())))
    }

    /// Makes sure that `saved` has as many documents as were live, unless `notes` admit otherwise.
    fn account_for(
        &self,
        damaged: Segment,
        listed: &Listed,
        saved: &Segment,
        notes: &[Note],
    ) -> Result<()> {
        let count = damaged.doc_count();
        let damaged = IndexSegment::new(damaged, listed.clone(), &Arc::default());
        let live = u64::from(count) - damaged.deleted().range_cardinality(..count);
        let kept = u64::from(saved.doc_count());
        // A wrong count in the footer is damage like any other, so more may be found.
        if kept >= live || notes.iter().any(|note| note.effect != Effect::Mended) {
            return Ok(());
        }
        let problem = format!("{} had {live}, but its repair has {kept}", listed.name);
        Err(Error::Unaccounted { path: self.output.to_owned(), problem })
    }

    /// A cut file that `root.bolt` does not vouch for may be a merge that was under way. What is
    /// indexed again from it must then not replace the originals, which have all their terms.
    pub(super) fn prefer_whole_copies(&self, parts: &mut [IndexSegment]) -> Result<()> {
        let is_cut = |part: &IndexSegment| self.lost.iter().any(|name| name == part.name());
        let whole: Vec<_> = parts.iter().filter(|part| !is_cut(part)).cloned().collect();
        for cut in parts.iter_mut().filter(|part| is_cut(part)) {
            for other in &whole {
                let live = other.live_documents().map_err(|error| other.blame(error))?;
                *cut = cut.without(&copies::twins(cut, other, &live)?);
            }
        }
        Ok(())
    }

    fn keep(&mut self, segment: Segment, mut listed: Listed) -> IndexSegment {
        if listed.deleted.remove_range(segment.doc_count()..) > 0 {
            let text = "its deletions do not fit it, so the wrong documents may be deleted";
            self.note(Effect::Uncertain, &listed.name, text);
        }
        if segment.version() != self.version {
            let text = format!("converted from version {} to {}", segment.version(), self.version);
            self.note(Effect::Mended, &listed.name, text);
        }
        IndexSegment::new(segment, listed, &Arc::default())
    }

    /// Writes the live documents of a damaged file again, unless it holds nothing to save.
    fn repair(&mut self, path: &Path, listed: &Listed) -> Result<Option<Segment>> {
        let (mapping, plugin) = (&self.state.mapping, self.state.heritage.meta.spatial_plugin());
        let mapper = mapping.lenient_mapper().map(|mapper| mapper.spatial_plugin(plugin));
        let mut repair = Repair::open(path)?.version(self.version).without(&listed.deleted);
        repair = self.siblings.iter().fold(repair, Repair::sibling);
        for (name, stored) in mapper.iter().filter_map(|it| it.static_fields()).flatten() {
            repair = repair.known_field(name, stored);
        }

        let scratch_file = |step| self.scratch.path().join(format!("{}.{step}", listed.name));
        let mut repaired = match repair.write_to_path(scratch_file("repaired")) {
            Ok(repaired) => repaired,
            Err(error) if matches!(error.root(), zap_segment::Error::Io(_)) => {
                return Err(error.into());
            }
            Err(_) => return Ok(None),
        };
        let mut segment = Segment::open(scratch_file("repaired"))?;
        if repaired.is_stored_only {
            let notes = &mut repaired.notes;
            segment = reindex::reindex(segment, mapping, mapper, &scratch_file("indexed"), notes)?;
            notes.extend(reindex::doubt(&segment, mapping));
            self.lost.push(listed.name.clone());
        }
        let held = HeldOptions::of(self.siblings.iter().filter(|_| self.version >= Version::V17));
        if held.are_denied_by(&segment) {
            let merge = Merge::new().add(&segment, &RoaringBitmap::new()).keep_duplicate_ids();
            held.declared_in(merge).write_to_path(scratch_file("widened"))?;
            segment = Segment::open(scratch_file("widened"))?;
        }
        self.notes.extend(repaired.notes.into_iter().map(|note| note.in_file(path)));
        Ok(Some(segment))
    }
}
