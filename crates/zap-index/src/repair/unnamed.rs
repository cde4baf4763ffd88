//! Segment files that the newest snapshot does not name.
//!
//! In a copy of a running index, `root.bolt` is from another moment than the segments. Ids rise, so:
//!
//! - A file with a higher id than any that is named came after `root.bolt`. It is kept, and its
//!   documents replace the named ones.
//! - Any other is left over from a merge, and may hold documents that were deleted since. It is
//!   kept only in place of a named segment that is lost, and the named ones replace its documents.

use std::collections::BTreeSet;

use zap_segment::{Effect, Note, RoaringBitmap, Segment};

use super::copies;
use super::salvage::Salvage;
use crate::directory::{is_misnamed, segment_id};
use crate::heritage::MISNAMED;
use crate::segment::open_segment;
use crate::snapshot::Listed;
use crate::{IndexSegment, Result, Snapshot};

/// The `named` segments with those of the other files that are to be kept, oldest first.
pub(super) fn add_to(
    named: Vec<IndexSegment>,
    salvage: &mut Salvage<'_>,
) -> Result<Vec<IndexSegment>> {
    let (state, directory) = (salvage.state, salvage.directory.clone());
    let strays = directory.stray_files(&state.heritage.snapshot.segment_names().collect())?;
    for path in strays.iter().filter(|path| is_misnamed(path)) {
        let has_documents = Segment::open(path).is_ok_and(|segment| segment.doc_count() > 0);
        let effect = if has_documents { Effect::Uncertain } else { Effect::Mended };
        salvage.notes.push(Note::new(effect, MISNAMED).in_file(path));
    }
    if state.older.is_none() {
        // The snapshot was rebuilt from the files, so each has been dealt with.
        return Ok(named);
    }

    let lost = salvage.lost.clone();
    let open = |name: &str| open_segment(&directory.segment(name)?);
    let sources = state.sources_of(&lost, |name| open(name).is_err());
    let last_named =
        state.snapshots().flat_map(Snapshot::segment_names).filter_map(segment_id).max();
    let strays: BTreeSet<_> = strays.into_iter().collect();
    let mut names = directory.segment_names()?;
    names.retain(|name| strays.contains(&directory.store().join(name)));

    let (mut older, mut newer) = (Vec::new(), Vec::new());
    for name in &names {
        let mut all_listed = state.snapshots().flat_map(|snapshot| &snapshot.segments);
        let recorded = all_listed.find(|listed| listed.name == *name);
        let unrecorded = Listed { name: name.clone(), ..Listed::default() };
        let mut file = File { salvage, listed: recorded.unwrap_or(&unrecorded), named: &named };
        match recorded {
            Some(_) if !sources.contains(&name[..]) => {}
            None if segment_id(name) > last_named => {
                newer.extend(file.take_as_newer(open(name), lost.is_empty())?);
            }
            None if lost.is_empty() => file.leave_behind(open(name)),
            _ => older.extend(file.take_in_place_of_lost(open(name))?),
        }
    }
    Ok([older, named, newer].concat())
}

/// One unnamed file.
struct File<'a, 'b> {
    salvage: &'a mut Salvage<'b>,
    /// What an older snapshot says of it, if any does.
    listed: &'a Listed,
    named: &'a [IndexSegment],
}

impl File<'_, '_> {
    fn take_as_newer(
        &mut self,
        opened: Result<Segment>,
        is_index_whole: bool,
    ) -> Result<Option<IndexSegment>> {
        let first_note = self.salvage.notes.len();
        let Some(mut part) = self.save(opened)? else { return Ok(None) };
        if self.salvage.lost.contains(&self.listed.name) {
            // It was still being written, so no commit has it, and it must replace nothing.
            part = part.without(&copies::outdated(part.segment(), self.named, |_| is_index_whole)?);
            if live(&part)?.is_empty() {
                self.salvage.notes.truncate(first_note);
                let text = "left behind, as it is unfinished and none of its documents is new";
                self.note(Effect::Uncertain, text);
                return Ok(None);
            }
        }
        for input in self.named.iter().filter(|_| is_index_whole) {
            // If it has all of `input` it is a merge that was never committed, and what was
            // deleted while that ran must stay so.
            let live = live(input)?;
            if copies::twins(&part, input, &live)?.len() >= live.len() {
                part = part.without(&copies::twins(&part, input, input.deleted())?);
            }
        }
        let text = "its documents are kept, as it is newer than root.bolt; later deletions and \
                    internal values are not known";
        self.note(Effect::Uncertain, text);
        Ok(Some(part))
    }

    fn take_in_place_of_lost(&mut self, opened: Result<Segment>) -> Result<Option<IndexSegment>> {
        let Some(part) = self.save(opened)? else { return Ok(None) };
        let id = segment_id(&self.listed.name);
        let is_newer = |other: &IndexSegment| segment_id(other.name()) > id;
        let part = part.without(&copies::outdated(part.segment(), self.named, is_newer)?);
        let count @ 1.. = live(&part)?.len() else { return Ok(None) };
        let text = format!(
            "{count} documents are taken from this segment, in place of a lost one; any that were \
             changed or deleted since are back as they were"
        );
        self.note(Effect::Uncertain, text);
        Ok(Some(part))
    }

    fn leave_behind(&mut self, opened: Result<Segment>) {
        let has_other_ids = opened.is_ok_and(|segment| {
            let known = copies::outdated(&segment, self.named, |_| true);
            known.is_ok_and(|known| known.len() < segment.doc_count().into())
        });
        match has_other_ids {
            true => self.note(
                Effect::Uncertain,
                "left behind as the input of a merge; the documents that only it has are taken \
                 to have been deleted",
            ),
            false => self.note(Effect::Mended, NOTHING_IN_IT),
        }
    }

    fn save(&mut self, opened: Result<Segment>) -> Result<Option<IndexSegment>> {
        let first_note = self.salvage.notes.len();
        let saved = self.salvage.save(self.listed, opened)?;
        if saved.is_none() {
            // The index never had this file, so nothing is lost with it.
            self.salvage.notes.truncate(first_note);
            self.note(Effect::Mended, NOTHING_IN_IT);
        }
        Ok(saved)
    }

    fn note(&mut self, effect: Effect, text: impl std::fmt::Display) {
        self.salvage.note(effect, &self.listed.name, text);
    }
}

const NOTHING_IN_IT: &str = "left behind, as no snapshot names it and it has no documents to add";

fn live(part: &IndexSegment) -> Result<RoaringBitmap> {
    part.live_documents().map_err(|error| part.blame(error))
}
