//! Sound files raise no alarm; each known kind of damage is named, and repaired as far as it can be.

use std::path::{Path, PathBuf};

use proptest::prelude::*;
use zap_segment::{
    DocNum, Effect, Fault, FieldOptions, Repair, Repaired, RoaringBitmap, Segment, SegmentBuilder,
    Verify, Version,
};

use crate::merge::merge_of;
use crate::model::{self, Content, build_with, text_document};

pub(crate) fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)
}

pub(crate) fn with_right_crc(mut bytes: Vec<u8>) -> Vec<u8> {
    if let Some((covered, crc)) = bytes.split_last_chunk_mut() {
        *crc = crc32fast::hash(covered).to_be_bytes();
    }
    bytes
}

fn faults(segment: &Segment) -> Vec<Fault> {
    Verify::new().segment(segment).counts().map(|(fault, _)| fault).collect()
}

/// Also checks that the copy is sound.
pub(crate) fn repaired(repair: Repair) -> (Segment, Repaired) {
    let mut bytes = Vec::new();
    let outcome = repair.write_to(&mut bytes).unwrap();
    let copy = Segment::from_bytes(bytes).unwrap();
    assert!(Verify::new().segment(&copy).is_sound(), "{:?}", Verify::new().segment(&copy));
    (copy, outcome)
}

fn texts(outcome: &Repaired, effect: Effect) -> Vec<String> {
    outcome.notes.iter().filter(|note| note.effect == effect).map(|it| it.to_string()).collect()
}

fn sample(version: Version) -> Segment {
    let documents = [("a", "whale wharf"), ("b", "shale whale whale"), ("c", "whale zebra")];
    let documents = documents.map(|(id, text)| text_document(id, "body", text));
    build_with(SegmentBuilder::new(version), documents)
}

/// The sample with some bytes changed under a right checksum.
fn altered(alter: impl Fn(&Segment, &mut Vec<u8>)) -> Vec<u8> {
    let segment = sample(Version::V17);
    let mut bytes = segment.as_bytes().to_vec();
    alter(&segment, &mut bytes);
    with_right_crc(bytes)
}

fn whale_extent(segment: &Segment) -> std::ops::Range<usize> {
    let list = segment.field("body").unwrap().postings_list("whale").unwrap().unwrap();
    list.extent().map(|extent| extent.start as usize..extent.end as usize).unwrap()
}

#[track_caller]
fn assert_only_whale_is_lost(bytes: Vec<u8>, problem: &str) {
    let report = Verify::new().segment(&Segment::from_bytes(bytes.clone()).unwrap());
    let [finding] = report.findings() else { panic!("{report:?}") };
    assert_eq!((finding.fault, finding.field.as_deref()), (Fault::Postings, Some("body")));
    assert_eq!(finding.term.as_deref(), Some(&b"whale"[..]));
    assert!(finding.offset.is_some() && finding.problem.contains(problem), "{finding}");

    let (copy, outcome) = repaired(Repair::from_bytes(bytes));
    assert!(matches!(&texts(&outcome, Effect::Lost)[..], [only] if only.contains("\"whale\"")));
    assert_eq!((copy.doc_count(), copy.field("body").unwrap().term_count()), (3, Ok(3)));
}

#[test]
fn files_that_go_wrote_are_sound_and_are_copied_as_they_are() {
    let paths = std::fs::read_dir(testdata("go")).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == "zap").collect();
    assert_eq!(paths.len(), 28);
    for path in paths {
        let segment = Segment::open(&path).unwrap();
        assert!(Verify::new().segment(&segment).is_sound(), "{path:?}: {:?}", faults(&segment));
        let (copy, outcome) = repaired(Repair::open(&path).unwrap());
        assert!(copy.as_bytes() == segment.as_bytes() && outcome.notes.is_empty());
    }
}

proptest! {
    #![proptest_config(model::config(40))]

    #[test]
    fn a_wrong_checksum_alone_loses_nothing_but_is_never_passed_off_as_whole(
        (format, docs) in model::format()
            .prop_flat_map(|format| (Just(format), model::docs(format.version(), 12))),
    ) {
        let segment = model::build(format, &docs);
        prop_assert!(Verify::new().segment(&segment).is_sound());
        let mut bytes = segment.as_bytes().to_vec();
        *bytes.last_mut().unwrap() ^= 1;
        let (copy, outcome) = repaired(Repair::from_bytes(bytes));
        prop_assert_eq!(Content::read(&copy), Content::expected(&docs));
        let [note] = &outcome.notes[..] else { panic!("{outcome:?}") };
        prop_assert!(note.effect == Effect::Uncertain && note.text.contains("cannot tell which"));
    }
}

#[test]
fn a_wrong_chunk_table_gives_errors_and_is_mended_without_loss() {
    let path = testdata("faulty/chunk-offsets-v17.zap");
    let segment = Segment::open(&path).unwrap();
    let report = Verify::new().segment(&segment);
    assert_eq!(faults(&segment), [Fault::ChunkTable]);
    assert!(Verify::new().quick(true).segment(&segment).is_sound());

    let (copy, outcome) = repaired(Repair::open(&path).unwrap());
    assert!(outcome.notes.iter().all(|note| note.effect == Effect::Mended), "{outcome:?}");
    for finding in report.findings() {
        let (field, term) = (finding.field.as_ref().unwrap(), finding.term.as_ref().unwrap());
        let [damaged, mended] = [&segment, &copy].map(|it| it.field(field).unwrap());
        assert!(damaged.postings(term).is_err());
        let [before, after] = [damaged, mended].map(|it| it.postings_list(term).unwrap().unwrap());
        assert_eq!(before.len(), after.len());
    }
}

#[test]
fn understated_options_are_corrected_and_cost_no_merge_its_values() {
    let path = testdata("faulty/understated-options-v17.zap");
    let segment = Segment::open(&path).unwrap();
    let report = Verify::new().segment(&segment);
    let [finding] = report.findings() else { panic!("{report:?}") };
    assert_eq!(finding.fault, Fault::Options);

    let (copy, outcome) = repaired(Repair::open(&path).unwrap());
    assert_eq!((outcome.notes.len(), texts(&outcome, Effect::Mended).len()), (1, 1));
    let options = copy.field(finding.field.as_ref().unwrap()).unwrap().options().unwrap();
    assert!(options.contains(FieldOptions::STORED));
    assert_eq!(Content::read(&copy), Content::read(&segment));

    let mut merged = Vec::new();
    merge_of(&[&segment]).write_to(&mut merged).unwrap();
    let merged = Segment::from_bytes(merged).unwrap();
    assert_eq!((Content::read(&merged), faults(&merged)), (Content::read(&segment), Vec::new()));
}

#[test]
fn a_frequency_of_three_billion_costs_only_its_term() {
    let bytes = altered(|segment, bytes| {
        // After the chunk table come three hits of two bytes each.
        let mut entry = Vec::new();
        zap_segment::codec::varint::push(&mut entry, 3_000_000_000 << 1 | 1);
        bytes[whale_extent(segment).start + 2..][..5].copy_from_slice(&entry);
    });
    assert_only_whale_is_lost(bytes, "6000000001");
}

#[test]
fn a_bitmap_with_more_documents_than_frequencies_costs_only_its_term() {
    // The first hit's norm now runs on over the second hit.
    let bytes = altered(|segment, bytes| {
        bytes[whale_extent(segment).start + 3..][..3].copy_from_slice(&[0x82, 0x80, 0]);
    });
    assert_only_whale_is_lost(bytes, "more documents than there are frequencies");
}

#[test]
fn a_dictionary_that_points_outside_itself_costs_only_its_terms() {
    let bytes = altered(|segment, bytes| {
        let body = &segment.footer().read_fields(bytes).unwrap()[1];
        let root_address = body.doc_values.as_ref().unwrap().start as usize - 8;
        bytes[root_address + 1] = 0x7f;
    });
    assert_eq!(faults(&Segment::from_bytes(bytes.clone()).unwrap()), [Fault::Dictionary]);
    let (copy, outcome) = repaired(Repair::from_bytes(bytes));
    assert!(matches!(&texts(&outcome, Effect::Lost)[..], [only] if only.contains("all its terms")));
    let mut column = copy.field("body").unwrap().doc_values().unwrap().unwrap();
    assert_eq!(column.get(DocNum(2)).unwrap().collect::<Vec<_>>(), [b"whale", b"zebra"]);
}

#[test]
fn a_record_with_no_id_gets_it_back_from_the_dictionary() {
    let bytes = altered(|_, bytes| bytes[0] = 0);
    let report = Verify::new().segment(&Segment::from_bytes(bytes.clone()).unwrap());
    let [finding] = report.findings() else { panic!("{report:?}") };
    let expected = "stored documents, document 0, offset 0: a stored record has no id";
    assert_eq!(finding.to_string(), expected);

    let (copy, outcome) = repaired(Repair::from_bytes(bytes));
    let [lost] = &texts(&outcome, Effect::Lost)[..] else { panic!("{outcome:?}") };
    assert!(lost.starts_with("document \"a\": its stored values"), "{lost}");
    assert!(lost.ends_with("have it index this document again"), "{lost}");
    assert_eq!(copy.document(DocNum(0)).unwrap().id(), b"a");
    assert_eq!(copy.field("body").unwrap().postings_list("whale").unwrap().unwrap().len(), 3);
}

#[test]
fn a_footer_that_is_cut_or_has_chunk_mode_0_is_rebuilt() {
    for &version in Version::ALL {
        let segment = Segment::open(testdata(&format!("go/mixed-v{version}.zap"))).unwrap();
        let (whole, len) = (segment.as_bytes(), segment.as_bytes().len());
        let mut without_mode = whole.to_vec();
        without_mode[len - 12..len - 8].fill(0);
        for bytes in [with_right_crc(without_mode), whole[..len - 60].to_vec()] {
            assert!(Segment::from_bytes(bytes.clone()).is_err());
            let (copy, outcome) = repaired(Repair::from_bytes(bytes));
            assert_eq!(texts(&outcome, Effect::Lost), [""; 0]);
            assert!(Content::read(&copy) == Content::read(&segment), "version {version}");
        }
    }
}

#[test]
fn a_cut_file_keeps_its_whole_records_under_the_names_that_a_sibling_suggests() {
    let segment = sample(Version::V17);
    let cut = &segment.as_bytes()[..segment.footer().stored_index as usize - 1];
    let repair = Repair::from_bytes(cut.to_vec());
    let names = |copy: &Segment| copy.fields().map(|it| it.name().into()).collect::<Vec<String>>();

    let (copy, outcome) = repaired(repair.clone());
    assert_eq!((copy.doc_count(), outcome.is_stored_only), (2, true));
    assert_eq!(names(&copy), ["_id", "recovered_1"]);

    let (copy, _) = repaired(repair.clone().sibling(&segment).without(&RoaringBitmap::from([0])));
    assert_eq!((names(&copy), copy.find("b")), (names(&segment), Ok(Some(DocNum(0)))));

    // Only one of these stores text, but with two there is no telling.
    let text = Some(zap_segment::ValueType::TEXT);
    let repair =
        repair.known_field("age", Some(zap_segment::ValueType::NUMBER)).known_field("body", text);
    assert_eq!(names(&repaired(repair.clone()).0), ["_id", "body"]);
    assert_eq!(names(&repaired(repair.known_field("title", text)).0), ["_id", "recovered_1"]);
}

#[test]
fn doc_values_of_only_some_documents_are_a_warning() {
    let mut writer =
        zap_segment::SegmentWriter::new(Vec::new(), Version::V15, [("tag", None)]).unwrap();
    let docs = [b"a", b"b"].map(|id| writer.add_document(id, [], None).unwrap());
    let (tag, mut hits) = (writer.field_id("tag").unwrap(), writer.postings_encoder());
    for field in [zap_segment::FieldId::ID, tag] {
        for (doc, term) in docs.into_iter().zip([b"a", b"b"]) {
            hits.add(zap_segment::Hit { doc, freq: 1, norm: zap_segment::Norm::Length(1) }, [])
                .unwrap();
            writer.add_term(field, term, &mut hits).unwrap();
        }
    }
    writer.add_doc_values(tag, docs[0], [&b"a"[..]]).unwrap();
    let partial = Segment::from_bytes(writer.finish().unwrap()).unwrap();
    assert_eq!(faults(&partial), [Fault::PartialDocValues]);
    assert!(Verify::new().segment(&partial).is_sound());
}
