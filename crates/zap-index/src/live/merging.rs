//! Merging some of an index's segments, within a commit or on a thread of its own.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::{io, panic};

use zap_segment::{DocNum, Merge, Renumbering, RoaringBitmap};

use super::disk::NewSegment;
use crate::tree::Tree;
use crate::{IndexSegment, Result};

const THREAD_NAME: &str = "zap-merge";

/// A merge's output, which has no name yet, and where its documents went.
pub(super) type Merged = Result<(NewSegment, Renumbering)>;

/// The segments to merge, with the deletions that they had when they were chosen.
#[derive(Clone, Debug)]
pub(super) struct MergePlan {
    pub(super) parts: Vec<IndexSegment>,
    /// The unknown keys that `root.bolt` has for them.
    pub(super) unknown: Tree,
}

impl MergePlan {
    pub(super) fn bytes(&self) -> usize {
        self.parts.iter().map(|part| part.whole.as_bytes().len()).sum()
    }

    pub(super) fn takes(&self, segment: &IndexSegment) -> bool {
        self.parts.iter().any(|part| part.name() == segment.name())
    }

    pub(super) fn write(&self, settings: Merge, mut out: NewSegment) -> Merged {
        let add = |merge: Merge, part: &IndexSegment| merge.add(part.segment(), part.deleted());
        let merge = self.parts.iter().fold(settings.keep_duplicate_ids(), add);
        let renumbering = merge.write_to(&mut out).map_err(|error| out.blame(error))?;
        Ok((out, renumbering))
    }

    /// The merged documents that have been deleted meanwhile from `current`, the index's segments.
    pub(super) fn deleted_since(
        &self,
        current: &[IndexSegment],
        renumbering: &Renumbering,
    ) -> RoaringBitmap {
        let mut deleted = RoaringBitmap::new();
        for (input, part) in self.parts.iter().enumerate() {
            let old = match current.iter().find(|now| now.name() == part.name()) {
                Some(now) => now.deleted() - part.deleted(),
                // A segment is dropped when its last document is deleted.
                None => (0..part.whole.doc_count()).collect(),
            };
            let new = old.iter().filter_map(|doc| renumbering.get(input, DocNum(doc)));
            deleted.extend(new.map(|doc| doc.0));
        }
        deleted
    }
}

/// A merge that runs between commits. Dropping it stops it, and removes its file.
#[derive(Debug)]
pub(super) struct BackgroundMerge {
    pub(super) plan: MergePlan,
    thread: Option<JoinHandle<Merged>>,
    is_cancelled: Arc<AtomicBool>,
}

impl BackgroundMerge {
    pub(super) fn start(plan: MergePlan, settings: Merge, out: NewSegment) -> io::Result<Self> {
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let (own_plan, flag) = (plan.clone(), is_cancelled.clone());
        let settings = settings.on_progress(move |_| match flag.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        });
        let thread = thread::Builder::new().name(THREAD_NAME.into()).spawn(move || {
            let (mut out, renumbering) = own_plan.write(settings, out)?;
            // Otherwise the commit that takes the segment would wait for all of its bytes.
            out.sync()?;
            Ok((out, renumbering))
        })?;
        Ok(Self { plan, thread: Some(thread), is_cancelled })
    }

    pub(super) fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits for the result.
    pub(super) fn finish(mut self) -> (MergePlan, Merged) {
        let thread = self.thread.take().expect("only this and drop take it");
        (self.plan.clone(), thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    }
}

impl Drop for BackgroundMerge {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
        // Its file must be gone before the index's lock is released.
        self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;
    use std::sync::Mutex;

    use zap_segment::fs::PendingFile;
    use zap_segment::{Verify, Version};

    use super::super::disk::{Disk, RealDisk};
    use super::*;
    use crate::{Index, IndexLock, IndexWriter, LiveWriter};

    /// Holds up a background merge for as long as the test has it locked.
    #[derive(Debug, Default)]
    struct Gate(Mutex<()>);

    impl Disk for Gate {
        fn append(&self, file: &mut PendingFile, bytes: &[u8]) -> io::Result<()> {
            let _passage = (thread::current().name() == Some(THREAD_NAME)).then(|| self.0.lock());
            RealDisk.append(file, bytes)
        }
    }

    /// A writer whose tenth commit has started to merge the documents `0a`, `0b` to `9a`, `9b`.
    fn merging_writer(path: &Path, gate: Arc<Gate>) -> LiveWriter {
        IndexWriter::create(path, Version::V17, &Default::default()).unwrap().publish().unwrap();
        let mut writer = LiveWriter::new(path, IndexLock::try_acquire(path), gate).unwrap();
        writer.draft().unwrap().background_from = Some(0);
        for round in 0..10 {
            writer.add_json(format!("{round}a"), br#"{"t": "old"}"#).unwrap();
            writer.add_json(format!("{round}b"), br#"{"t": "old"}"#).unwrap();
            writer.commit().unwrap();
        }
        assert_eq!(segment_count(path), 10);
        writer
    }

    fn segment_count(path: &Path) -> usize {
        Index::open(path).unwrap().segments().len()
    }

    fn live_ids(path: &Path) -> Vec<String> {
        let mut ids = Vec::new();
        for part in Index::open(path).unwrap().segments() {
            for doc in part.live_documents().unwrap() {
                let record = part.segment().document(DocNum(doc)).unwrap();
                ids.push(String::from_utf8(record.id().to_vec()).unwrap());
            }
        }
        ids
    }

    #[test]
    fn what_is_changed_during_a_merge_stays_changed() {
        let (scratch, gate) = (tempfile::tempdir().unwrap(), Arc::new(Gate::default()));
        let (path, closed) = (scratch.path().join("index"), gate.0.lock().unwrap());
        let mut writer = merging_writer(&path, gate.clone());
        ["1a", "2a", "2b"].into_iter().for_each(|id| writer.delete(id).unwrap());
        writer.add_json("3a", br#"{"t": "new"}"#).unwrap();
        writer.commit().unwrap();
        assert_eq!(segment_count(&path), 10);

        drop(closed);
        writer.wait_for_merge();
        writer.delete("4b").unwrap();
        assert!(writer.commit().unwrap().notes.is_empty());
        assert_eq!(segment_count(&path), 2);
        // The newer copy is in the segment with the higher id, where a repair looks for it.
        let kept = "0a 0b 1b 3b 4a 5a 5b 6a 6b 7a 7b 8a 8b 9a 9b 3a";
        assert_eq!(live_ids(&path).join(" "), kept);
        assert_eq!(crate::verify(&path, &Verify::new()).unwrap().counts().count(), 0);
    }

    #[test]
    fn a_merge_whose_documents_are_all_gone_adds_no_segment() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("index");
        let mut writer = merging_writer(&path, Arc::default());
        writer.wait_for_merge();
        live_ids(&path).into_iter().for_each(|id| writer.delete(id).unwrap());
        assert_eq!(writer.commit().unwrap().deleted, 20);
        assert_eq!(segment_count(&path), 0);
    }

    #[test]
    fn an_abandoned_merge_leaves_no_file_and_is_made_by_the_next_writer() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("index");
        drop(merging_writer(&path, Arc::default()));
        assert_eq!(std::fs::read_dir(path.join("store")).unwrap().count(), 10 + 1);

        let before = BTreeSet::from_iter(live_ids(&path));
        let mut writer = LiveWriter::open(&path).unwrap();
        writer.set_internal("cursor", "1").unwrap();
        writer.commit().unwrap();
        assert_eq!((segment_count(&path), BTreeSet::from_iter(live_ids(&path))), (1, before));
    }
}
