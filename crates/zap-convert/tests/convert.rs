//! Conversions there and back, with content that strains the mapping between formats.

use std::fs::{self, File};
use std::path::Path;

use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_analysis::values::{PrefixCoded, f64_to_sortable};
use zap_convert::{Input, Target, convert, m3, seqdb};
use zap_m3::PostingsId;
use zap_segment::{Document, FieldOptions, Loss, Segment, SegmentBuilder, ValueType, Version};
use zap_seqdb::{Id, Info, Lid};

/// Names that mean something in one format or another, and some that do not.
fn names() -> impl Strategy<Value = &'static [u8]> {
    const NAMES: &[&[u8]] =
        &[b"_id", b"__id", b"_postings_id", b"_source", b"_exists_", b"", b"a", b"Z", b"\xff"];
    prop::sample::select(NAMES)
}

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    vec(prop::sample::select(&[0, b'1', 0xff][..]), 0..3)
}

fn to_segment(input: Input<'_>, directory: &Path) -> Segment {
    let path = directory.join("middle.zap");
    convert(input, Target::Zap(Version::V17.into()), Loss::empty(), &path).unwrap();
    Segment::open(path).unwrap()
}

/// Converts one document for each of `numbers`, which it stores in `field`.
fn convert_numbers(
    field: &str,
    value_type: ValueType,
    numbers: &[i64],
    target: Target,
    output: &Path,
) -> Loss {
    let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
    for (id, &number) in numbers.iter().enumerate() {
        let mut document = Document::new(id.to_string());
        document
            .add_value(field, FieldOptions::STORED)
            .content(value_type, PrefixCoded::encode(number, 0).unwrap());
        builder.add(&document).unwrap();
    }
    builder.write_to(&mut bytes).unwrap();
    convert(Input::Zap(&Segment::from_bytes(bytes).unwrap()), target, Loss::all(), output)
        .unwrap()
        .lost
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn m3_survives_zap(documents in btree_map(0..9_u32, (bytes(), vec((names(), bytes()), 0..6)), 0..8)) {
        let directory = tempfile::tempdir()?;
        let path = |name| directory.path().join(name);
        let mut writer = zap_m3::Writer::new(File::create(path("a.data"))?, File::create(path("a.idx"))?);
        for (postings_id, (id, fields)) in documents {
            writer.add(PostingsId(postings_id), &id, fields)?;
        }
        writer.finish()?;

        let segment = to_segment(Input::M3(&m3::Files::open(path("a.data"))?), directory.path());
        convert(Input::Zap(&segment), Target::M3, Loss::empty(), &path("b.data"))?;
        prop_assert_eq!(fs::read(path("b.data"))?, fs::read(path("a.data"))?);
        prop_assert_eq!(fs::read(path("b.idx"))?, fs::read(path("a.idx"))?);
    }

    #[test]
    fn a_fraction_survives_zap(
        documents in btree_map((0..3_u64, 0..300_u64), (bytes(), 0..3), 1..6),
        tokens in btree_map((names(), bytes()), btree_set(1..8_u32, 1..4), 0..12),
    ) {
        let directory = tempfile::tempdir()?;
        let path = |name| directory.path().join(name);
        let mut writer = zap_seqdb::Writer::new(File::create(path("a.index"))?, File::create(path("a.sdocs"))?);
        let (mut all, mut tokens) = (Vec::new(), tokens);
        for ((mid, rid), (text, elements)) in documents.into_iter().rev() {
            all.push(writer.add_document(Id { mid, rid }, &text)?);
            all.extend((0..elements).map(|_| writer.repeat_document().unwrap()));
        }
        tokens.insert((b"_all_", Vec::new()), all.iter().map(|lid| lid.0).collect());
        for ((field, token), lids) in tokens {
            writer.add_token(field, &token, &Vec::from_iter(lids.into_iter().map(Lid).filter(|lid| all.contains(lid))))?;
        }
        writer.finish(Info::default())?;

        let before = seqdb::Files::open(path("a.index"))?;
        let segment = to_segment(Input::SeqDb(&before), directory.path());
        convert(Input::Zap(&segment), Target::SeqDb, Loss::empty(), &path("b.index"))?;
        let [before, after] = [before, seqdb::Files::open(path("b.index"))?].map(|files| {
            let fraction = files.fraction().unwrap();
            let content = |block| fraction.block_content(block).unwrap().into_owned();
            Vec::from_iter(fraction.blocks().skip(1).map(content))
        });
        prop_assert_eq!(after, before);
        prop_assert_eq!(fs::read(path("b.sdocs"))?, fs::read(path("a.sdocs"))?);
    }
}

#[test]
fn postings_ids_that_go_back_or_leap_are_lost() {
    let directory = tempfile::tempdir().unwrap();
    let output = directory.path().join("out.data");
    for (stored, written, lost) in [
        ([7.0, 9.0, 10.0], [7, 9, 10], Loss::empty()),
        ([7.0, 3.0, 10.0], [7, 8, 10], Loss::VALUE_DETAILS),
        ([0.0, 4e9, 5.0], [0, 1, 5], Loss::VALUE_DETAILS),
    ] {
        let numbers = stored.map(f64_to_sortable);
        assert_eq!(
            convert_numbers("_postings_id", ValueType::NUMBER, &numbers, Target::M3, &output),
            lost
        );
        let files = m3::Files::open(&output).unwrap();
        assert!(
            files.walk().unwrap().map(|document| document.unwrap().postings_id().0).eq(written)
        );
    }
}

#[test]
fn a_documents_time_orders_it_in_a_fraction() {
    let directory = tempfile::tempdir().unwrap();
    let output = directory.path().join("out.index");
    convert_numbers("ts", ValueType::DATE, &[5_000_000, -1, 9_999_999], Target::SeqDb, &output);
    let files = seqdb::Files::open(&output).unwrap();
    let fraction = files.fraction().unwrap();
    let ids = fraction.lids().map(|lid| fraction.documents().id(lid).unwrap());
    assert_eq!(Vec::from_iter(ids.map(|id| (id.mid, id.rid as u32))), [(9, 2), (5, 0), (1, 1)]);
    assert_eq!(fraction.lids_of(b"_id", b"0").unwrap(), [Lid(2)]);
    assert_eq!(fraction.lids_of(b"_exists_", b"_id").unwrap().len(), 3);
}

#[test]
fn any_text_becomes_one_line_of_json() {
    for (text, record) in [
        (&b" {\"a\":\r\n1} \n"[..], r#"{"_id":"ID","a":  1}"#),
        (b"{ }", r#"{"_id":"ID"}"#),
        (br#"{"a":1,"_id":"own"}"#, r#"{"a":1,"_id":"own"}"#),
        (b"[1]\n", r#"{"_id":"ID","_source":"[1]\n"}"#),
        (b"\xff", r#"{"_id":"ID","_source":{"hex":"ff"}}"#),
    ] {
        assert_eq!(
            seqdb::record(Id::default(), text),
            record.replace("ID", &Id::default().to_string())
        );
    }
}
