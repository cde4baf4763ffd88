//! Snapshots, internal values, and metadata that is odd or hostile.

use std::fs;

use zap_analysis::Mapping;
use zap_index::{Combine, Error, Index, IndexRepair, IndexWriter};
use zap_segment::{DocNum, Effect, Fault, RoaringBitmap, Verify, Version};

use crate::damage;
use crate::support::{SEGMENT, faults, sample, segment, small, write_root, write_snapshots};

#[test]
fn every_snapshot_can_be_opened() {
    let index = Index::open(sample()).unwrap();
    let epochs: Vec<_> = index.snapshots().iter().map(|snapshot| snapshot.epoch()).collect();
    assert_eq!((epochs, index.mapping().unwrap()), (vec![7, 6, 5], Mapping::default()));
    let older = Index::open_snapshot(sample(), 5).unwrap();
    assert_eq!((older.snapshot().epoch(), older.segments().len()), (5, 2));
    assert!(Index::open_snapshot(sample(), 4).unwrap_err().to_string().contains("no snapshot 4"));
}

#[test]
fn internal_values_survive_and_a_conflict_is_reported() {
    let ((scratch, first), (_other, second)) = (small("1"), small("2"));
    let (out, mut combine) = (scratch.path().join("out"), Combine::new());
    combine.add_index(&Index::open(first).unwrap()).unwrap();
    combine.set_version(Version::V12);
    combine.write_joined(&out).unwrap();
    assert_eq!(Index::open(&out).unwrap().internal("cursor"), Some(&b"1"[..]));

    combine.add_index(&Index::open(second).unwrap()).unwrap();
    let combined = combine.write_merged(&out).unwrap();
    assert_eq!((combined.doc_count, combined.replaced_internals), (1, vec![b"cursor".to_vec()]));
    assert_eq!(Index::open(&out).unwrap().internal("cursor"), Some(&b"2"[..]));
}

#[test]
fn a_mapping_that_cannot_be_used_is_carried_along_as_it_is() {
    let (scratch, path) = small("");
    let mapping = r#"{ "default_analyzer": "klingon" }"#;
    write_root(&path, mapping, &[&[("p", SEGMENT.as_bytes())]]);
    let (out, mut combine) = (scratch.path().join("out"), Combine::new());
    combine.add_index(&Index::open(&path).unwrap()).unwrap();
    combine.write_merged(&out).unwrap();
    assert_eq!(Index::open(&out).unwrap().internal("_mapping"), Some(mapping.as_bytes()));
    assert_eq!(faults(&out), []);
}

#[test]
fn what_a_change_of_mapping_removed_stays_hidden() {
    let (scratch, path) = small("");
    let updates = br#"{"old":{"Deleted":true},"kept":{"DocValues":true}}"#;
    write_root(&path, "{}", &[&[("fields", updates), ("p", SEGMENT.as_bytes())]]);
    let (out, mut combine) = (scratch.path().join("out"), Combine::new());
    combine.add_index(&Index::open(&path).unwrap()).unwrap();
    combine.write_merged(&out).unwrap();
    let merged = zap_segment::Segment::open(out.join("store/000000000002.zap")).unwrap();
    assert_eq!(merged.document(DocNum(0)).unwrap().fields().count(), 1);
    for index in [path, out].map(|path| Index::open(path).unwrap()) {
        let (segment, doc) = index.find("a").unwrap().unwrap();
        assert_eq!(segment.exporter().unwrap().record(doc).unwrap(), br#"{"_id":"a","kept":"y"}"#);
        let [old, kept] = ["old", "kept"].map(|name| segment.segment().field(name).unwrap());
        assert_eq!((old.term_count(), kept.term_count()), (Ok(0), Ok(1)));
        assert!(kept.doc_values().unwrap().is_none());
    }
}

#[test]
fn a_segment_name_never_leads_outside_the_index() {
    let (scratch, path) = small("");
    let outside = scratch.path().join("outside.zap");
    fs::copy(path.join("store").join(SEGMENT), &outside).unwrap();
    let mut names = vec!["../../outside.zap", outside.to_str().unwrap(), "..", "", r"..\x.zap"];
    #[cfg(unix)]
    names.extend(std::os::unix::fs::symlink(&outside, path.join("store/2.zap")).map(|()| "2.zap"));
    for name in names {
        write_root(&path, "{}", &[&[("p", name.as_bytes())]]);
        assert!(Index::open(&path).unwrap_err().to_string().contains("leads outside"), "{name}");
        let repaired = IndexRepair::new(&path).write_to_path(scratch.path().join("out")).unwrap();
        // They are those of the index's own file, which stands in for the one outside.
        assert_eq!(repaired.doc_count, 2, "{name}");
        assert!(repaired.notes[0].text.contains("leads outside"), "{name}");
    }
}

#[test]
fn snapshots_are_checked_against_their_files() {
    let (scratch, path) = small("");
    let store = path.join("store");
    fs::copy(store.join(SEGMENT), store.join("2.zap")).unwrap();
    let mut beyond = Vec::new();
    RoaringBitmap::from([2]).serialize_into(&mut beyond).unwrap();
    let (first, second) = (("p", SEGMENT.as_bytes()), ("p", &b"2.zap"[..]));
    for (segments, fault) in [
        (&[&[first][..], &[second]], Fault::Ids),
        (&[&[("d", &beyond[..]), first][..], &[second]], Fault::Metadata),
        (&[&[first][..], &[first]], Fault::Metadata),
    ] {
        write_root(&path, "{}", segments);
        assert_eq!(faults(&path), [fault]);
        let out = scratch.path().join("out");
        assert_eq!(IndexRepair::new(&path).write_to_path(&out).unwrap().doc_count, 2);
        assert_eq!(faults(&out), []);
    }
}

#[test]
fn both_forms_of_the_metadata_are_read_and_an_encrypted_one_is_refused() {
    let (_scratch, path) = small("");
    let json = br#"{"storage":"boltdb","index_type":"scorch"}"#;
    for (trailer, opens) in [(&b""[..], true), (b"\0\0\0\0", true), (b"key\0\0\0\x03", false)] {
        fs::write(path.join("index_meta.json"), [json, trailer].concat()).unwrap();
        match Index::open(&path) {
            Ok(index) => assert!(opens && index.doc_count().unwrap() == 1),
            Err(error) => assert!(!opens && error.to_string().contains("encrypted"), "{error}"),
        }
    }
}

#[test]
fn every_damage_to_the_root_gives_a_result_or_an_error() {
    let (scratch, path) = small("");
    let mut deleted = Vec::new();
    RoaringBitmap::from([1]).serialize_into(&mut deleted).unwrap();
    write_root(&path, "{}", &[&[("d", &deleted), ("p", SEGMENT.as_bytes()), ("stats", b"{}")]]);
    let (root, out) = (path.join("store/root.bolt"), scratch.path().join("out"));
    let whole = fs::read(&root).unwrap();
    // Most of each page is padding, which nothing reads.
    let is_padding = |at: usize| whole[at.saturating_sub(16)..=at].iter().all(|&byte| byte == 0);
    let place = |bytes: &[u8]| bytes.iter().zip(&whole).take_while(|(a, b)| a == b).count();
    for (index, bytes) in damage::damaged(&whole).filter(|it| !is_padding(place(it))).enumerate() {
        fs::write(&root, &bytes).unwrap();
        let opened = Index::open(&path).and_then(|index| index.mapping().and(index.doc_count()));
        match zap_index::verify(&path, &Verify::new()) {
            Ok(report) => assert!(opened.is_ok() || !report.is_sound(), "{opened:?}"),
            Err(error) => assert!(matches!(error, Error::Unsupported { .. }), "{error}"),
        }
        // A repair syncs several files, which is too slow for each one.
        if index % 40 == 0 && IndexRepair::new(&path).write_to_path(&out).is_ok() {
            assert_eq!(faults(&out), []);
        }
    }
}

#[test]
fn only_an_index_is_replaced() {
    let (scratch, path) = small("");
    let create = |path| IndexWriter::create(path, Version::V17, &Mapping::default());
    assert!(matches!(create(scratch.path()), Err(Error::NotAnIndex(_))));
    create(&path).unwrap().publish().unwrap();
    assert_eq!(Index::open(&path).unwrap().doc_count().unwrap(), 0);
}

#[test]
fn a_lost_merge_is_made_good_from_the_segments_of_an_older_snapshot() {
    let (scratch, path) = small("");
    let (lost, kept) = ("000000000002.zap", "000000000003.zap");
    let newer = segment(&[r#"{"_id":"b","kept":"z"}"#]);
    fs::write(path.join("store").join(kept), newer.as_bytes()).unwrap();
    let [first, lost, kept] = [SEGMENT, lost, kept].map(|name| [("p", name.as_bytes())]);
    write_snapshots(&path, "{}", &[&[&first], &[&lost], &[&lost, &kept]]);

    let out = scratch.path().join("out");
    let repaired = IndexRepair::new(&path).write_to_path(&out).unwrap();
    let effects: Vec<_> = repaired.notes.iter().map(|note| note.effect).collect();
    assert_eq!((repaired.doc_count, effects), (2, vec![Effect::Lost, Effect::Uncertain]));
    let index = Index::open(out).unwrap();
    let (segment, doc) = index.find("b").unwrap().unwrap();
    assert_eq!(segment.exporter().unwrap().record(doc).unwrap(), br#"{"_id":"b","kept":"z"}"#);
}

#[test]
fn without_a_root_the_ids_whose_copies_differ_are_listed() {
    let (scratch, path) = small("");
    let newer = segment(&[r#"{"_id":"a","old":"changed"}"#, r#"{"_id":"b"}"#]);
    fs::write(path.join("store/000000000002.zap"), newer.as_bytes()).unwrap();
    fs::remove_file(path.join("store/root.bolt")).unwrap();
    let repaired = IndexRepair::new(&path).write_to_path(scratch.path().join("out")).unwrap();
    let doubts = repaired.notes.iter().filter_map(|note| Some((note.effect, note.id.as_deref()?)));
    assert_eq!(doubts.collect::<Vec<_>>(), [(Effect::Uncertain, &b"a"[..])]);
}

#[test]
fn indexes_with_different_geo_terms_are_not_combined() {
    let [(_first, plain), (_second, s2)] = [small(""), small("")];
    let meta = r#"{"storage":"scorch","index_type":"scorch","config":{"spatialPlugin":"s2"}}"#;
    fs::write(s2.join("index_meta.json"), meta).unwrap();
    let mut combine = Combine::new();
    combine.add_index(&Index::open(plain).unwrap()).unwrap();
    let refusal = combine.add_index(&Index::open(s2).unwrap()).unwrap_err();
    assert!(refusal.to_string().contains("spatialPlugin differs"), "{refusal}");
}
