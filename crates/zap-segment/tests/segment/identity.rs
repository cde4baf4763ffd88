//! Documents with a key `_id` in their bodies, in segments that Go wrote.

use zap_segment::{
    DocNum, Document, Effect, Fault, FieldOptions, Repair, RoaringBitmap, Segment, SegmentBuilder,
    Verify, Version,
};

use crate::merge::{merge_of, merged};
use crate::model::{Content, build_with, text_document};
use crate::verify::{repaired, testdata, with_right_crc};

const DOCUMENTS: u32 = 15;

fn open(name: &str) -> Segment {
    Segment::open(testdata(&format!("body-ids/{name}.zap"))).unwrap()
}

fn all() -> [Segment; 5] {
    ["default-v14", "default-v15", "default-v17", "bare-v17", "stored-v17"].map(open)
}

fn found(segment: &Segment, id: impl AsRef<[u8]>) -> Vec<u32> {
    segment.find_all(id).unwrap().into_iter().map(|doc| doc.0).collect()
}

#[test]
fn they_are_sound_and_a_merge_keeps_them_with_all_their_terms() {
    for segment in all() {
        assert_eq!(Verify::new().segment(&segment).findings(), [], "{segment:?}");
        let output = merged(&merge_of(&[&segment])).unwrap();
        assert_eq!(output.doc_count(), DOCUMENTS, "{segment:?}");
        assert_eq!(Content::read(&output), Content::read(&segment));
        assert_eq!(Verify::new().segment(&output).findings(), []);
    }
}

#[test]
fn true_copies_are_still_replaced() {
    let plain = build_with(SegmentBuilder::new(Version::V17), [Document::new("page-2")]);
    for segment in all() {
        let every = RoaringBitmap::from_iter(0..DOCUMENTS);
        let superseded = merge_of(&[&segment, &segment]).superseded().unwrap();
        assert_eq!(superseded, [every, RoaringBitmap::new()], "{segment:?}");
        assert_eq!(merge_of(&[&segment, &plain]).superseded().unwrap()[0], [1].into());
        assert_eq!(merge_of(&[&plain, &segment]).superseded().unwrap()[0], [0].into());
    }
}

#[test]
fn a_document_named_like_a_term_or_a_body_of_another_replaces_nothing() {
    let documents = ["page", "shared", "first", "2"].map(Document::new);
    let others = build_with(SegmentBuilder::new(Version::V17), documents);
    for segment in all() {
        assert_eq!(merged(&merge_of(&[&segment, &others])).unwrap().doc_count(), DOCUMENTS + 4);
    }
}

#[test]
fn each_is_found_by_its_stored_id_and_by_no_mere_term() {
    for segment in all() {
        for doc in (0..DOCUMENTS).map(DocNum) {
            let id = segment.document(doc).unwrap().id();
            assert!(found(&segment, id).contains(&doc.0), "{segment:?}: {doc:?}");
        }
        assert_eq!(found(&segment, "shared"), [6, 7]);
        for term in ["page", "1", "other", "second"] {
            assert_eq!(found(&segment, term), [0; 0], "{segment:?}: {term}");
        }
    }
    let segment = open("default-v17");
    let by_given_id = ["r1", "r3", "r5", "r7", "r8"].map(|id| found(&segment, id));
    assert_eq!(by_given_id, [[5], [7], [9], [11], [12]]);
}

#[test]
fn a_repair_of_the_checksum_or_the_footer_changes_none_of_them() {
    for segment in all() {
        let whole = segment.as_bytes();
        let mut wrong_checksum = whole.to_vec();
        *wrong_checksum.last_mut().unwrap() ^= 1;
        for bytes in [wrong_checksum, whole[..whole.len() - 20].to_vec()] {
            let (copy, outcome) = repaired(Repair::from_bytes(bytes));
            assert!(outcome.notes.iter().all(|note| note.id.is_none()), "{segment:?} {outcome:?}");
            assert_eq!(copy.version() >= Version::V15, segment.version() >= Version::V15);
            assert_eq!(Content::read(&copy), Content::read(&segment));
        }
    }
}

#[test]
fn a_lost_id_term_is_made_again_beside_the_terms_of_the_bodies() {
    let segment = open("default-v17");
    let ids = segment.field("_id").unwrap();
    let mut bytes = segment.as_bytes().to_vec();
    let extent = ids.postings_list("page-2").unwrap().unwrap().extent().unwrap();
    bytes[extent.start as usize..extent.end as usize].fill(0xff);

    let (copy, _) = repaired(Repair::from_bytes(with_right_crc(bytes)));
    let holders = |term| copy.field("_id").unwrap().postings_list(term).unwrap().unwrap().len();
    assert_eq!((copy.doc_count(), holders("page"), holders("page-2")), (DOCUMENTS, 3, 1));
    assert_eq!(found(&copy, "r3"), [7]);
}

#[test]
fn a_wrong_length_of_the_id_leaves_the_dictionarys_id() {
    let segment = build_with(SegmentBuilder::new(Version::V17), [text_document("one", "t", "x")]);
    let from_go = Segment::open(testdata("go/mixed-v17.zap")).unwrap();
    for segment in [segment, from_go] {
        let id = segment.document(DocNum(0)).unwrap().id();
        let mut cursor = zap_segment::codec::Cursor::new(
            segment.as_bytes(),
            zap_segment::codec::Section::STORED,
        );
        cursor.varints(2).unwrap();
        for length in [0, id.len() as u8 + 1] {
            let mut bytes = segment.as_bytes().to_vec();
            bytes[cursor.offset() as usize] = length;
            let (copy, _) = repaired(Repair::from_bytes(bytes));
            assert_eq!(copy.document(DocNum(0)).unwrap().id(), id);
            assert_eq!(found(&copy, id), [0]);
        }
    }
}

#[test]
fn a_cut_file_lists_documents_with_empty_ids_as_lost() {
    let segment = open("default-v17");
    let cut = segment.as_bytes()[..segment.footer().stored_index as usize].to_vec();
    let (copy, outcome) = repaired(Repair::from_bytes(cut));
    let empty = outcome.notes.iter().filter(|note| note.text.contains("id is empty"));
    assert_eq!(empty.map(|note| note.effect).collect::<Vec<_>>(), [Effect::Lost; 2]);
    assert_eq!((copy.doc_count(), found(&copy, "")), (DOCUMENTS - 2, Vec::new()));
}

#[test]
fn a_changed_stored_id_is_damage_even_under_a_right_checksum() {
    let segment = build_with(SegmentBuilder::new(Version::V17), [Document::new("one")]);
    let mut bytes = segment.as_bytes().to_vec();
    bytes[3] = b'a';
    let report = Verify::new().segment(&Segment::from_bytes(with_right_crc(bytes)).unwrap());
    assert_eq!(report.counts().collect::<Vec<_>>(), [(Fault::Ids, 1)]);
}

#[test]
fn a_changed_stored_id_takes_its_term_where_the_terms_are_kept() {
    let documents = ["one", "two"].map(Document::new);
    let mut bytes = build_with(SegmentBuilder::new(Version::V17), documents).as_bytes().to_vec();
    // An id that differs in more than a byte passes for the `_id` of a body.
    for (id, changed) in [(b"one", b"ane"), (b"two", b"xyz")] {
        let start = bytes.windows(3).position(|window| window == id).unwrap();
        bytes[start..start + 3].copy_from_slice(changed);
    }
    let (copy, outcome) = repaired(Repair::from_bytes(with_right_crc(bytes)));
    assert_eq!(Verify::new().segment(&copy).findings(), []);
    assert_eq!([found(&copy, "one"), found(&copy, "two")], [[0], [1]]);
    assert!(outcome.notes.iter().any(|note| note.text.contains(r#"stored under the id "ane""#)));
}

#[test]
fn a_damaged_column_of_ids_does_not_excuse_a_changed_stored_id() {
    let bytes = std::fs::read(testdata("body-ids/fuzzed.bin")).unwrap();
    for bytes in [bytes.clone(), with_right_crc(bytes)] {
        let (copy, _) = repaired(Repair::from_bytes(bytes));
        assert_eq!(found(&copy, copy.document(DocNum(6)).unwrap().id()), [6]);
    }
}

/// Bleve 2.6.0 gives `_id` the options of the real id, whatever the key in the body has.
#[test]
fn options_that_deny_the_doc_values_of_ids_are_no_damage() {
    let segment = open("default-v17");
    let options = segment.field("_id").unwrap().options().unwrap();
    assert!(options.contains(FieldOptions::DOC_VALUES));
    let mut bytes = segment.as_bytes().to_vec();
    let name = bytes.windows(4).rposition(|window| window == b"\x03_id").unwrap();
    bytes[name + 4] = 3;

    let narrowed = Segment::from_bytes(with_right_crc(bytes)).unwrap();
    let options = narrowed.field("_id").unwrap().options();
    assert_eq!(options, Some(FieldOptions::INDEXED | FieldOptions::STORED));
    assert_eq!(Verify::new().segment(&narrowed).findings(), []);
    assert_eq!(Content::read(&merged(&merge_of(&[&narrowed])).unwrap()), Content::read(&segment));
}
