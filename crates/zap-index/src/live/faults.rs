//! Fails or cuts each step of a commit in turn, and expects the old state or the new.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use zap_segment::fs::PendingFile;
use zap_segment::{DocNum, Verify};

use super::LiveWriter;
use super::disk::{Disk, RealDisk};
use crate::{Index, IndexLock};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Accident {
    /// One step fails, as on a full disk, and the writer goes on.
    Failure,
    /// The process dies in the middle of a step.
    Kill,
    /// So does the machine, and what was written since the last sync is half lost.
    PowerCut,
}

#[derive(Debug)]
struct FaultyDisk {
    accident: Accident,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    steps_left: i64,
    random: fastrand::Rng,
    /// The writes to `root.bolt`, and the new segments, that are not synced.
    unsynced: Vec<(u64, Vec<u8>)>,
    segments: Vec<File>,
}

impl FaultyDisk {
    /// Runs `step` on the whole of `len` bytes, on a part of them if the accident is now, or not at
    /// all if the process is dead.
    fn step(&self, len: usize, step: impl FnOnce(usize) -> io::Result<()>) -> io::Result<()> {
        let mut state = self.state.lock().unwrap();
        state.steps_left -= 1;
        let (left, part) = (state.steps_left, state.random.usize(..=len));
        drop(state);
        match left {
            -1 if part > 0 => step(part)?,
            -1 => {}
            ..-1 if self.accident != Accident::Failure => {}
            _ => return step(len),
        }
        Err(io::ErrorKind::StorageFull.into())
    }

    fn has_struck(&self) -> bool {
        self.state.lock().unwrap().steps_left < 0
    }

    /// Lets each unsynced write reach the disk, or not.
    fn settle(&self, root: &mut File, is_synced: bool) {
        let state = &mut *self.state.lock().unwrap();
        if !is_synced && self.accident == Accident::PowerCut {
            state.segments.drain(..).for_each(|file| file.set_len(1).unwrap());
        }
        for (offset, bytes) in state.unsynced.drain(..) {
            if is_synced || state.random.bool() {
                RealDisk.write_root(root, offset, &bytes).unwrap();
            }
        }
    }
}

impl Disk for FaultyDisk {
    fn append(&self, file: &mut PendingFile, bytes: &[u8]) -> io::Result<()> {
        self.step(bytes.len(), |len| RealDisk.append(file, &bytes[..len]))
    }

    fn rename(&self, file: PendingFile) -> io::Result<File> {
        let mut renamed = None;
        self.step(1, |_| RealDisk.rename(file).map(|file| renamed = Some(file)))?;
        let file = renamed.unwrap();
        self.state.lock().unwrap().segments.push(file.try_clone()?);
        Ok(file)
    }

    fn write_root(&self, root: &mut File, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.step(bytes.len(), |len| {
            if self.accident != Accident::PowerCut {
                return RealDisk.write_root(root, offset, &bytes[..len]);
            }
            self.state.lock().unwrap().unsynced.push((offset, bytes[..len].to_vec()));
            Ok(())
        })
    }

    fn sync(&self, root: &mut File, others: &[File]) -> io::Result<()> {
        self.step(1, |_| {
            // The segments of this test all differ in length.
            let len = |file: &File| file.metadata().unwrap().len();
            let is_synced = |file: &File| others.iter().any(|other| len(other) == len(file));
            self.state.lock().unwrap().segments.retain(|file| !is_synced(file));
            self.settle(root, true);
            Ok(())
        })
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        self.step(1, |_| RealDisk.remove(path))
    }
}

/// Every live record by id, and every internal value.
fn content(path: &Path) -> BTreeMap<Vec<u8>, Vec<u8>> {
    let index = Index::open(path).unwrap();
    let mut all: BTreeMap<_, _> =
        index.internals().map(|(k, v)| (k.to_vec(), v.to_vec())).collect();
    for part in index.segments() {
        part.segment().check_crc().unwrap();
        for doc in part.live_documents().unwrap().iter().map(DocNum) {
            let id = part.segment().document(doc).unwrap().id().to_vec();
            assert_eq!(all.insert(id, part.exporter().unwrap().record(doc).unwrap()), None);
        }
    }
    all
}

fn copy(from: &Path, to: &Path) {
    for entry in walkdir::WalkDir::new(from).into_iter().map(Result::unwrap) {
        let target = to.join(entry.path().strip_prefix(from).unwrap());
        match entry.file_type().is_dir() {
            true => fs::create_dir(target).unwrap(),
            false => fs::write(target, fs::read(entry.path()).unwrap()).unwrap(),
        }
    }
}

fn change(writer: &mut LiveWriter) -> crate::Result<()> {
    writer.add_json("new", br#"{"title": "added"}"#)?;
    writer.add_json("small-1", br#"{"title": "replaced"}"#)?;
    writer.delete("small-2")?;
    writer.set_internal("cursor", vec![b'x'; 6000])?;
    writer.commit().map(drop)
}

/// The same change twice: the first commit starts the merge, and the second takes its result.
fn change_around_a_merge(writer: &mut LiveWriter) -> crate::Result<()> {
    writer.draft()?.background_from = Some(0);
    change(writer)?;
    writer.wait_for_merge();
    change(writer)?;
    writer.wait_for_merge();
    Ok(())
}

#[test]
fn every_accident_leaves_the_old_state_or_the_new() {
    try_every_accident(change);
}

#[test]
fn so_does_every_accident_in_a_background_merge() {
    try_every_accident(change_around_a_merge);
}

fn try_every_accident(change: fn(&mut LiveWriter) -> crate::Result<()>) {
    let scratch = tempfile::tempdir().unwrap();
    let (start, path) = (scratch.path().join("start"), scratch.path().join("index"));
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/bleve/v17.bleve"), &start);
    // Enough small segments that the commit under test also merges and removes files.
    let mut writer = LiveWriter::open(&start).unwrap();
    for round in 0..6 {
        for id in [format!("small-{round}"), format!("other-{round}")] {
            writer.add_json(id, br#"{"title": "first"}"#).unwrap();
        }
        writer.commit().unwrap();
    }
    drop(writer);
    copy(&start, &path);
    change(&mut LiveWriter::open(&path).unwrap()).unwrap();
    let (old, new) = (content(&start), content(&path));
    let segment_count = |path| Index::open(path).unwrap().segments().len();
    assert!(old != new && segment_count(&path) < segment_count(&start));

    for accident in [Accident::Failure, Accident::Kill, Accident::PowerCut] {
        let mut seen = [0, 0];
        for steps in 0.. {
            fs::remove_dir_all(&path).unwrap();
            copy(&start, &path);
            let random = fastrand::Rng::with_seed(steps as u64);
            let (unsynced, segments) = Default::default();
            let state = Mutex::new(State { steps_left: steps, random, unsynced, segments });
            let disk = Arc::new(FaultyDisk { accident, state });
            let lock = IndexLock::try_acquire(&path);
            let mut writer = LiveWriter::new(&path, lock, disk.clone()).unwrap();
            let outcome = change(&mut writer);
            let root = File::options().write(true).open(path.join("store/root.bolt"));
            disk.settle(&mut root.unwrap(), false);

            let found = content(&path);
            assert!(found == new || found == old && outcome.is_err(), "{accident:?} at {steps}");
            seen[usize::from(found == new)] += 1;
            if !disk.has_struck() {
                break;
            }
            if accident != Accident::Failure {
                drop(writer);
                writer = LiveWriter::open(&path).unwrap();
            }
            change(&mut writer).unwrap();
            assert!(content(&path) == new, "after {accident:?} at {steps}");
            assert_eq!(crate::verify(&path, &Verify::new()).unwrap().counts().count(), 0);
        }
        assert!(seen[0] >= 4 && seen[1] >= 4, "{accident:?}: {seen:?}");
    }
}
