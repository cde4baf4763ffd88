//! The next snapshot of an index, while it is being made.

use std::collections::BTreeSet;
use std::sync::Arc;

use zap_segment::{DocNum, Effect, FieldId, Merge, Note, RoaringBitmap, Segment, SegmentBuilder};

use super::Commit;
use super::disk::Disk;
use super::merging::{BackgroundMerge, MergePlan, Merged};
use super::policy::{self, Size};
use super::store::Store;
use crate::directory::{is_in_bleves_form, segment_id};
use crate::geo::GeoTerms;
use crate::snapshot::{Internals, Listed};
use crate::tree::Tree;
use crate::{Error, Index, IndexSegment, Result, Snapshot, root};

/// A smaller merge holds up its commit only briefly.
const LEAST_BACKGROUND_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub(super) struct Draft {
    /// The last commit.
    pub(super) index: Index,
    store: Store,
    segments: Vec<IndexSegment>,
    pub(super) internals: Internals,
    pub(super) outcome: Commit,
    /// The names of the segments that a merge would harm, or has failed on.
    unmergeable: BTreeSet<String>,
    /// The size from which a merge runs between commits. There is none before the first commit, as
    /// a writer that makes only one would never get the result.
    pub(super) background_from: Option<usize>,
    pub(super) background: Option<BackgroundMerge>,
}

impl Draft {
    /// Starts from the newest commit of `index`, whose lock the caller holds.
    pub(super) fn new(index: Index, disk: Arc<dyn Disk>) -> Result<Self> {
        index.unknown.as_ref().map_err(Clone::clone)?;
        if let Some(name) = index.snapshot().segment_names().find(|name| !is_in_bleves_form(name)) {
            let reason = format!("its segment {name:?} is not named by an id; compact it first");
            return Err(Error::Unsupported { path: index.path().to_owned(), reason });
        }
        let store = Store::open(&index, disk)?;
        let (segments, internals) = (index.segments.clone(), index.snapshot().internals.clone());
        let (outcome, unmergeable, background_from, background) = Default::default();
        Ok(Self {
            index,
            store,
            segments,
            internals,
            outcome,
            unmergeable,
            background_from,
            background,
        })
    }

    /// Deletes the documents called `id`, and returns how many were live.
    pub(super) fn delete(&mut self, id: &[u8]) -> Result<u64> {
        let mut count = 0;
        for part in &mut self.segments {
            for doc in part.whole.find_all(id).map_err(|error| part.blame(error))? {
                count += u64::from(part.listed.deleted.insert(doc.0));
            }
        }
        Ok(count)
    }

    /// Adds the documents of `builder`, each in place of any other with its id.
    pub(super) fn add(&mut self, builder: SegmentBuilder) -> Result<()> {
        let (name, segment) = self.store.write_segment(builder)?;
        self.check_fit(&segment)?;
        let part = self.part(segment, Listed { name, ..Listed::default() });
        for doc in part.live_documents().map_err(|error| part.blame(error))? {
            let record = part.whole.document(DocNum(doc)).map_err(|error| part.blame(error))?;
            self.outcome.replaced += self.delete(record.id())?;
            self.outcome.added += 1;
        }
        self.segments.push(part);
        Ok(())
    }

    /// Refuses a segment with which Bleve would search or merge the index wrongly.
    fn check_fit(&self, segment: &Segment) -> Result<()> {
        let path = self.index.path();
        if GeoTerms::of(segment).is_some_and(|own| own != self.index.meta.geo_terms()) {
            let reason = "the new geo points are not indexed as its spatialPlugin setting asks, so \
                          geo searches would miss them";
            return Err(Error::Unsupported { path: path.to_owned(), reason: reason.into() });
        }
        let all = || self.segments.iter().map(|part| &part.whole).chain([segment]);
        if all().map(|segment| segment.fields().len()).sum::<usize>() > FieldId::MAX_COUNT {
            let fields = all().flat_map(Segment::fields);
            let count = fields.map(|field| field.name_bytes()).collect::<BTreeSet<_>>().len();
            if count > FieldId::MAX_COUNT {
                return Err(zap_segment::Error::TooManyFields(count).in_file(path).into());
            }
        }
        Ok(())
    }

    fn part(&self, segment: Segment, listed: Listed) -> IndexSegment {
        IndexSegment::new(segment, listed, &Arc::new(self.index.snapshot().updates.clone()))
    }

    /// Merges what the policy asks for, and records the result as the index's newest snapshot.
    pub(super) fn commit(&mut self, settings: &Merge) -> Result<Commit> {
        let Commit { added, deleted, .. } = self.outcome;
        if added == 0 && deleted == 0 && self.internals == self.index.snapshot().internals {
            return Ok(std::mem::take(&mut self.outcome));
        }
        self.segments.iter_mut().for_each(IndexSegment::delete_orphans);
        self.segments.retain(|part| size(part).live > 0);
        let deferred = self.merge(settings);

        let snapshots = self.next_snapshots()?;
        let kept = snapshots.iter().flat_map(Snapshot::segment_names).collect();
        let unknown = self.index.unknown.as_ref().map_err(Clone::clone)?;
        let content = root::content(&snapshots, unknown)
            .map_err(|error| Error::metadata(&self.index.directory.root(), error))?;
        self.store.reserve_last_id(&kept, self.index.version())?;
        self.store.commit(&content, &kept)?;
        // Only now, as a reader that has the old snapshot may be opening its files.
        self.store.sweep(&kept, self.background.is_some(), &self.index, &mut self.outcome.notes);

        (self.index.snapshots, self.index.segments) = (snapshots, self.segments.clone());
        self.background_from.get_or_insert(LEAST_BACKGROUND_BYTES);
        if let Some(Err(error)) = deferred.map(|plan| self.start_in_background(plan, settings)) {
            self.note_failed_merge(&error);
        }
        Ok(std::mem::take(&mut self.outcome))
    }

    /// The new snapshot, and then those of the older ones that the index's settings keep.
    fn next_snapshots(&self) -> Result<Vec<Snapshot>> {
        let current = self.index.snapshot();
        let used_up = || Error::metadata(&self.index.directory.root(), "no epoch is left");
        let newest = Snapshot {
            epoch: current.epoch.checked_add(1).ok_or_else(used_up)?,
            version: current.version,
            time: None,
            segments: self.segments.iter().map(|part| part.listed.clone()).collect(),
            internals: self.internals.clone(),
            updates: current.updates.clone(),
            unknown: current.unknown.clone(),
        };
        let older = self.index.snapshots().iter();
        let older = older.filter(|snapshot| snapshot.segment_names().all(is_in_bleves_form));
        let older = older.take(self.index.meta.snapshots_to_keep() - 1);
        Ok([newest].into_iter().chain(older.cloned()).collect())
    }

    /// Takes the result of a merge that has ended, and makes those that are due. A large one is
    /// returned instead, to start after the commit, unless another is running.
    fn merge(&mut self, settings: &Merge) -> Option<MergePlan> {
        if let Some(ended) = self.background.take_if(|it| it.is_finished()) {
            let (plan, merged) = ended.finish();
            self.take_merged(plan, merged)?;
        }
        loop {
            let plan = self.next_merge()?;
            let is_large = self.background_from.is_some_and(|least| plan.bytes() >= least);
            if is_large && self.background.is_none() {
                return Some(plan);
            }
            let out = self.store.start_segment();
            let merged = out.and_then(|out| plan.write(settings.clone(), out));
            self.take_merged(plan, merged)?;
        }
    }

    fn next_merge(&mut self) -> Option<MergePlan> {
        loop {
            let is_busy = |part| self.background.as_ref().is_some_and(|it| it.plan.takes(part));
            let parts = self.segments.iter().enumerate();
            let free =
                parts.filter(|(_, part)| !self.unmergeable.contains(part.name()) && !is_busy(part));
            let chosen = policy::next_merge(free.map(|(index, part)| (index, size(part))));
            if chosen.is_empty() {
                return None;
            }
            let parts: Vec<_> = chosen.iter().map(|&index| self.segments[index].clone()).collect();
            if let Some(unknown) = self.shared_unknown(&parts) {
                return Some(MergePlan { parts, unknown });
            }
        }
    }

    fn start_in_background(&mut self, plan: MergePlan, settings: &Merge) -> Result<()> {
        let started = BackgroundMerge::start(plan, settings.clone(), self.store.start_segment()?);
        self.background = Some(started.map_err(|error| Error::io(error, self.index.path()))?);
        Ok(())
    }

    /// Puts a merge's segment in the place of its inputs. `None` if the merge has failed.
    fn take_merged(&mut self, plan: MergePlan, merged: Merged) -> Option<()> {
        let named =
            merged.and_then(|(out, numbers)| Ok((self.store.finish_segment(out)?, numbers)));
        let ((name, segment), renumbering) = named
            .inspect_err(|error| {
                self.note_failed_merge(error);
                // A damaged input stays so, while a full disk may have room next time.
                let damaged = plan.parts.iter().filter(|part| is_blamed(part, error));
                self.unmergeable.extend(damaged.map(|part| part.name().to_owned()));
            })
            .ok()?;
        let deleted = plan.deleted_since(&self.segments, &renumbering);
        self.segments.retain(|part| !plan.takes(part));
        let listed = Listed { name, deleted, unknown: plan.unknown, ..Listed::default() };
        self.segments.extend(Some(self.part(segment, listed)).filter(|part| size(part).live > 0));
        // That is their order in root.bolt.
        self.segments.sort_by_key(|part| segment_id(part.name()));
        Some(())
    }

    /// A merge only tidies, so one that fails does not hold up the commit.
    fn note_failed_merge(&mut self, error: &Error) {
        let text = format!("committed, but segments could not be merged: {error}");
        self.outcome.notes.push(Note::new(Effect::Mended, text));
    }

    /// The unknown keys that `root.bolt` has for `parts`, unless a merge would lose something of
    /// one of them. That one is then left alone for good.
    fn shared_unknown(&mut self, parts: &[IndexSegment]) -> Option<Tree> {
        let mut unknown = Tree::default();
        for part in parts {
            let alone = Merge::new().add(part.segment(), &RoaringBitmap::new());
            if alone.losses().is_err() || !unknown.unite(&part.listed.unknown).is_empty() {
                self.unmergeable.insert(part.name().to_owned());
                return None;
            }
        }
        Some(unknown)
    }
}

fn size(part: &IndexSegment) -> Size {
    let deleted = part.deleted().len();
    Size { live: u64::from(part.whole.doc_count()) - deleted, deleted }
}

fn is_blamed(part: &IndexSegment, error: &Error) -> bool {
    matches!(error, Error::Segment(zap_segment::Error::InFile { path, .. })
        if part.whole.path() == Some(path))
}
