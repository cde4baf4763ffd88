//! Changing an index in place.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempDir;
use zap_analysis::Mapping;
use zap_index::{Error, Index, IndexWriter, LiveWriter};
use zap_segment::{DocNum, Version};

use crate::support::{faults, name, segment, small, store_names};

fn empty(version: Version, mapping: &str) -> (TempDir, PathBuf) {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("index");
    let mapping = Mapping::from_json(mapping.as_bytes()).unwrap();
    IndexWriter::create(&path, version, &mapping).unwrap().publish().unwrap();
    (scratch, path)
}

fn records(index: &Index) -> Vec<String> {
    let mut records = Vec::new();
    for part in index.segments() {
        let mut exporter = part.exporter().unwrap();
        let record = |doc| String::from_utf8(exporter.record(DocNum(doc)).unwrap()).unwrap();
        records.extend(part.live_documents().unwrap().iter().map(record));
    }
    records.sort();
    records
}

fn add(path: &Path, id: &str) -> zap_index::Commit {
    let mut writer = LiveWriter::open(path).unwrap();
    writer.add_json(id, b"{}").unwrap();
    writer.commit().unwrap()
}

#[test]
fn random_changes_agree_with_a_map_in_every_version() {
    for (number, memory) in (11..=17).zip([1, 1 << 20].into_iter().cycle()) {
        let (_scratch, path) = empty(Version::try_from(number).unwrap(), "{}");
        let mut random = fastrand::Rng::with_seed(number.into());
        let (mut model, mut epoch) = (BTreeMap::new(), 0);
        let mut writer = LiveWriter::open(&path).unwrap().memory(memory);
        for round in 0..40 {
            for step in 0..random.usize(1..8) {
                let id = format!("{:02}", random.u8(..60));
                if step > 0 && random.u8(..3) == 0 {
                    writer.delete(&id).unwrap();
                    model.remove(&id);
                } else {
                    let record = format!(r#"{{"_id":"{id}","n":{}}}"#, 100 * round + step);
                    writer.add_json(&id, record.as_bytes()).unwrap();
                    model.insert(id, record);
                }
            }
            assert_eq!(writer.commit().unwrap().notes, []);
            let index = Index::open(&path).unwrap();
            assert_eq!(records(&index), Vec::from_iter(model.values().cloned()));
            assert!(
                index.snapshot().epoch() > std::mem::replace(&mut epoch, index.snapshot().epoch())
            );
            assert_eq!((index.snapshots().len(), index.stray_files().unwrap()), (1, vec![]));
            assert!(index.segments().len() < 10);
        }
        assert_eq!(faults(&path), []);
    }
}

#[test]
fn nested_documents_go_with_their_parent() {
    let mapping = r#"{"default_mapping": {"properties": {"parts": {"nested": true}}}}"#;
    let (_scratch, path) = empty(Version::V17, mapping);
    let mut writer = LiveWriter::open(&path).unwrap();
    for id in 0..10 {
        writer.add_json(id.to_string(), br#"{"parts": [{"n": 1}, {"n": 2}]}"#).unwrap();
    }
    assert_eq!(writer.commit().unwrap().added, 10);
    writer.add_json("0", br#"{"parts": [{"n": 3}]}"#).unwrap();
    writer.delete("1").unwrap();
    let commit = writer.commit().unwrap();
    assert_eq!((commit.added, commit.replaced, commit.deleted), (1, 1, 1));
    let deleted = writer.index().unwrap().segments()[0].deleted();
    assert_eq!(Vec::from_iter(deleted), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn a_second_writer_is_refused_or_waits() {
    let (_scratch, path) = small("1");
    let mut first = LiveWriter::open(&path).unwrap();
    assert!(matches!(LiveWriter::open(&path), Err(Error::Locked(_))));
    std::thread::scope(|scope| {
        let second = scope.spawn(|| {
            let mut writer = LiveWriter::open_waiting(&path).unwrap();
            writer.index().unwrap().internal("cursor").map(<[u8]>::to_vec)
        });
        first.set_internal("cursor", "2").unwrap();
        first.commit().unwrap();
        drop(first);
        assert_eq!(second.join().unwrap().unwrap(), b"2");
    });
}

#[test]
fn readers_see_whole_commits_and_keep_their_snapshot() {
    let (_scratch, path) = empty(Version::V17, "{}");
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut seen = Vec::new();
            while !is_done.load(Ordering::Relaxed) {
                seen.push(Index::open(&path).unwrap());
                seen.dedup_by_key(|index| index.snapshot().epoch());
            }
            for index in seen {
                assert_eq!(records(&index).len(), index.internal("n").map_or(0, <[u8]>::len));
            }
        });
        let mut writer = LiveWriter::open(&path).unwrap();
        let written = (1..60).try_for_each(|count: usize| {
            writer.add_json(count.to_string(), b"{}")?;
            writer.set_internal("n", vec![0; count])?;
            writer.commit().map(drop)
        });
        is_done.store(true, Ordering::Relaxed);
        written.unwrap();
    });
}

#[test]
fn what_is_refused_or_not_committed_leaves_no_trace() {
    let (_scratch, path) = small("1");
    let before = (store_names(&path), fs::read(path.join("store/root.bolt")).unwrap());
    let mut writer = LiveWriter::open(&path).unwrap().memory(1);
    let error = writer.add_json("c", b"{oops").unwrap_err().to_string();
    assert!(error.starts_with("document \"c\": invalid JSON at column 2"), "{error}");
    assert!(writer.add_json("c", br#"{"_id": "d"}"#).is_err());
    assert!(writer.add_json("", b"{}").is_err());
    assert!(writer.set_internal("_mapping", "{}").is_err() && writer.set_internal("", "").is_err());
    writer.delete("absent").unwrap();
    writer.commit().unwrap();
    writer.add_json("c", b"{}").unwrap();
    writer.delete("a").unwrap();
    drop(writer);
    assert_eq!((store_names(&path), fs::read(path.join("store/root.bolt")).unwrap()), before);
}

#[test]
fn a_segment_id_is_never_used_twice() {
    let (_scratch, path) = small("1");
    let mut writer = LiveWriter::open(&path).unwrap();
    writer.delete("a").unwrap();
    writer.commit().unwrap();
    drop(writer);
    assert_eq!(store_names(&path), [name(2), "root.bolt".into()]);
    add(&path, "b");
    assert_eq!(store_names(&path), [name(3), "root.bolt".into()]);
}

#[test]
fn dead_files_go_and_an_unexplained_segment_is_named() {
    let (_scratch, path) = empty(Version::V17, "{}");
    let store = path.join("store");
    fs::write(store.join(name(7)), segment(&[r#"{"_id":"x"}"#]).as_bytes()).unwrap();
    for file in [&name(8)[..], ".zap-killed.tmp", "notes.txt"] {
        fs::write(store.join(file), "cut").unwrap();
    }
    let notes = add(&path, "a").notes;
    assert_eq!(
        Vec::from_iter(notes.iter().map(|note| note.file.clone())),
        [Some(store.join(name(7)))]
    );
    assert_eq!(store_names(&path), [&name(9), "notes.txt", "root.bolt"]);
}

#[test]
fn the_snapshots_that_the_settings_ask_for_are_kept() {
    let (_scratch, path) = empty(Version::V17, "{}");
    let meta = r#"{"storage":"scorch","index_type":"scorch","config":{"numSnapshotsToKeep":2}}"#;
    fs::write(path.join("index_meta.json"), meta).unwrap();
    (0..3).for_each(|_| drop(add(&path, "a")));
    let index = Index::open(&path).unwrap();
    assert_eq!(index.snapshots().len(), 2);
    let older = Index::open_snapshot(&path, index.snapshots()[1].epoch()).unwrap();
    assert_eq!(older.segments()[0].name(), name(2));
}

#[cfg(unix)]
#[test]
fn a_new_segment_has_the_mode_of_the_others_and_the_root_stays_one_file() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let (_scratch, path) = small("1");
    let of = |name: &str| fs::metadata(path.join("store").join(name)).unwrap();
    fs::set_permissions(path.join("store").join(name(1)), PermissionsExt::from_mode(0o640))
        .unwrap();
    let inode = of("root.bolt").ino();
    add(&path, "a");
    assert_eq!((of(&name(2)).mode() & 0o777, of("root.bolt").ino()), (0o640, inode));
}

#[test]
fn a_commit_warns_if_none_of_its_records_has_a_type_of_the_mapping() {
    let (_scratch, path) = empty(Version::V17, r#"{"types": {"article": {}}}"#);
    let mut writer = LiveWriter::open(path).unwrap();
    let (typed, untyped) = (r#"{"_type": "article"}"#, "{}");
    for (records, warnings) in
        [(&[untyped, typed, untyped][..], 0), (&[untyped, untyped], 1), (&[], 0), (&[typed], 0)]
    {
        records.iter().for_each(|record| writer.add_json("a", record.as_bytes()).unwrap());
        let notes = writer.commit().unwrap().notes;
        let is_about_types = |text: &str| text.contains(r#"["article"] in its key "_type""#);
        assert_eq!(notes.iter().filter(|note| is_about_types(&note.text)).count(), warnings);
    }
}
