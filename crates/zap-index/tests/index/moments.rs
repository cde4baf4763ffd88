//! Repairs where `root.bolt` is from another moment than the segments, as in a copy of a running
//! index.

use std::fs;

use zap_index::{Index, IndexRepair};
use zap_segment::{DocNum, Effect, RoaringBitmap};

use crate::support::{faults, name, sample, segment, small, write_snapshots};

/// A segment's id, and its documents: `a` has only that id, and `a2` is its second version. A file
/// that ends in `!` is cut short.
type File<'a> = (u64, &'a str);
/// A segment's id, and the numbers of its deleted documents.
type Named<'a> = (u64, &'a [u32]);

/// The documents that a repair keeps, and the worst that it says.
fn repair(snapshots: &[&[Named<'_>]], files: &[File<'_>]) -> (String, Option<Effect>) {
    let (scratch, path) = small("");
    fs::remove_file(path.join("store").join(name(1))).unwrap();
    for &(id, docs) in files {
        let record = |doc: &str| format!(r#"{{"_id":"{}","v":"{doc}"}}"#, &doc[..1]);
        let records: Vec<_> = docs.trim_end_matches('!').split(' ').map(record).collect();
        let segment = segment(&records.iter().map(String::as_str).collect::<Vec<_>>());
        let bytes = segment.as_bytes();
        let len = if docs.ends_with('!') { bytes.len() / 3 } else { bytes.len() };
        fs::write(path.join("store").join(name(id)), &bytes[..len]).unwrap();
    }
    let encode = |&(id, deleted): &Named<'_>| {
        let mut bitmap = Vec::new();
        RoaringBitmap::from_iter(deleted).serialize_into(&mut bitmap).unwrap();
        (bitmap, name(id))
    };
    let encoded: Vec<Vec<_>> = snapshots.iter().map(|it| it.iter().map(encode).collect()).collect();
    let entries: Vec<Vec<_>> = encoded
        .iter()
        .map(|it| it.iter().map(|(d, p)| [("d", &d[..]), ("p", p.as_bytes())]).collect())
        .collect();
    let states: Vec<Vec<_>> =
        entries.iter().map(|it| it.iter().map(|it| &it[..]).collect()).collect();
    write_snapshots(&path, "{}", &states.iter().map(Vec::as_slice).collect::<Vec<_>>());

    let out = scratch.path().join("out");
    let notes = IndexRepair::new(&path).write_to_path(&out).unwrap().notes;
    assert_eq!(faults(&out), []);
    let mut kept = Vec::new();
    for part in Index::open(out).unwrap().segments() {
        for doc in part.live_documents().unwrap() {
            let record = part.exporter().unwrap().record(DocNum(doc)).unwrap();
            let record: serde_json::Value = serde_json::from_slice(&record).unwrap();
            kept.push(record["v"].as_str().unwrap().to_owned());
        }
    }
    kept.sort();
    (kept.join(" "), notes.iter().map(|note| note.effect).max())
}

#[track_caller]
fn check(snapshots: &[&[Named<'_>]], files: &[File<'_>], docs: &str, worst: Option<Effect>) {
    assert_eq!(repair(snapshots, files), (docs.into(), worst));
}

const LOST: Option<Effect> = Some(Effect::Lost);
const UNCERTAIN: Option<Effect> = Some(Effect::Uncertain);

#[test]
fn segments_that_came_after_the_root_are_kept() {
    check(&[&[(2, &[])]], &[(4, "a b c d e")], "a b c d e", LOST);
    check(&[&[(2, &[])]], &[(2, "a b"), (3, "c d e")], "a b c d e", UNCERTAIN);
    check(&[&[(2, &[])]], &[(2, "a b"), (3, "a2"), (4, "a3")], "a3 b", UNCERTAIN);
    check(&[&[(2, &[0])]], &[(2, "a b"), (3, "a c")], "a b c", UNCERTAIN);
}

#[test]
fn segments_that_came_before_the_root_stand_in_for_those_that_it_lacks() {
    let files = [(2, "a b"), (3, "c d e"), (5, "f a2")];
    check(&[&[(4, &[]), (5, &[])]], &files[..2], "a b c d e", LOST);
    check(&[&[(4, &[]), (5, &[])]], &files, "a2 b c d e f", LOST);
    check(&[&[(4, &[]), (5, &[1])]], &files, "b c d e f", LOST);
    // By way of a merge that is gone too, and with the deletions that the snapshot knew.
    check(&[&[(2, &[1]), (3, &[])], &[(4, &[])], &[(6, &[])]], &files[..2], "a c d e", LOST);
    // The deleted copy is the older one: the document was replaced, not deleted.
    check(&[&[(2, &[0]), (4, &[])]], &[(2, "a b"), (3, "a2")], "a2 b", LOST);
    // A long merge has a lower id than the batches that overtook it.
    check(&[&[(2, &[]), (3, &[]), (5, &[])]], &[(4, "a b c"), (5, "f")], "a b c f", LOST);
}

#[test]
fn what_a_merge_left_over_brings_no_deleted_document_back() {
    let files = [(2, "a b"), (3, "c"), (4, "b c")];
    check(&[&[(4, &[])]], &files, "b c", UNCERTAIN);
    check(&[&[(4, &[])]], &files[1..], "b c", Some(Effect::Mended));
    check(&[&[(2, &[0]), (3, &[])], &[(4, &[])]], &files, "b c", None);
}

#[test]
fn a_merge_that_was_under_way_changes_nothing() {
    let named: &[Named<'_>] = &[(2, &[0]), (3, &[])];
    check(&[named], &[(2, "a b"), (3, "c"), (4, "a b c")], "b c", UNCERTAIN);
    check(&[named], &[(2, "a b"), (3, "c"), (4, "a b c!")], "b c", UNCERTAIN);
}

#[test]
fn at_any_length_of_the_root_internal_values_are_kept_or_spoken_of() {
    let (scratch, path) = small("");
    fs::remove_dir_all(path.join("store")).unwrap();
    fs::create_dir(path.join("store")).unwrap();
    let whole = Index::open(sample()).unwrap();
    let last = whole.segments().last().unwrap();
    fs::write(path.join("store").join(last.name()), last.segment().as_bytes()).unwrap();
    let (root, out) =
        (fs::read(sample().join("store/root.bolt")).unwrap(), scratch.path().join("out"));
    for len in (0..root.len()).step_by(4096) {
        fs::write(path.join("store/root.bolt"), &root[..len]).unwrap();
        let notes = IndexRepair::new(&path).write_to_path(&out).unwrap().notes;
        let is_spoken_of = notes
            .iter()
            .any(|note| note.effect != Effect::Mended && note.text.contains("internal values"));
        let repaired = Index::open(&out).unwrap();
        assert!(is_spoken_of || repaired.internals().eq(whole.internals()), "{len}");
        assert!(repaired.snapshot().epoch() > whole.snapshot().epoch(), "{len}");
    }
}
