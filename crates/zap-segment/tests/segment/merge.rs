//! Merging and converting.

use proptest::prelude::*;
use zap_segment::{
    DocNum, Document, Error, FieldOptions, Loss, Merge, RoaringBitmap, Segment, SegmentBuilder,
    ValueType, Version,
};

use crate::model::{self, Content, build, build_with, latest, text_document};
use crate::verify::testdata;

pub(crate) fn merge_of(segments: &[&Segment]) -> Merge {
    segments.iter().fold(Merge::new(), |merge, segment| merge.add(segment, &RoaringBitmap::new()))
}

pub(crate) fn merged(merge: &Merge) -> zap_segment::Result<Segment> {
    let mut bytes = Vec::new();
    merge.write_to(&mut bytes)?;
    Segment::from_bytes(bytes)
}

proptest! {
    #![proptest_config(model::config(100))]

    #[test]
    fn merging_equals_building_from_the_survivors(
        (format, inputs) in model::format().prop_flat_map(|output| {
            let input = model::format().prop_flat_map(move |input| {
                (Just(input), model::docs(input.version().min(output.version()), 12), any::<u16>())
            });
            (Just(output), prop::collection::vec(input, 0..4))
        }),
    ) {
        let (mut merge, mut survivors, mut segments) = (Merge::new().format(format), Vec::new(), Vec::new());
        for (format, docs, deletions) in &inputs {
            let (segment, mut deleted) = (build(*format, docs), RoaringBitmap::new());
            for (index, doc) in latest(docs).into_iter().enumerate() {
                match deletions >> index & 1 {
                    1 => _ = deleted.insert(segment.find(&doc.id).unwrap().unwrap().0),
                    _ => survivors.push(doc),
                }
            }
            merge = merge.add(&segment, &deleted);
            segments.push(segment);
        }
        let mut bytes = Vec::new();
        let renumbering = merge.write_to(&mut bytes).unwrap();
        let output = Segment::from_bytes(bytes).unwrap();
        prop_assert_eq!(Content::read(&output), Content::read(&build(format, &survivors)));
        prop_assert_eq!(Content::read(&output), Content::expected(&survivors));

        let mut next = 0;
        for (input, segment) in segments.iter().enumerate() {
            for old in (0..segment.doc_count()).map(DocNum) {
                let Some(new) = renumbering.get(input, old) else { continue };
                prop_assert_eq!(new, DocNum(next));
                prop_assert_eq!(output.document(new).unwrap().id(), segment.document(old).unwrap().id());
                next += 1;
            }
        }
        prop_assert_eq!((next, renumbering.doc_count()), (output.doc_count(), output.doc_count()));
    }
}

fn one(version: Version, document: Document) -> Segment {
    build_with(SegmentBuilder::new(version), [document])
}

#[test]
fn the_default_version_is_the_newest_among_the_inputs() {
    let (old, new) = (one(Version::V12, Document::new("a")), one(Version::V15, Document::new("a")));
    let output = merged(&merge_of(&[&new, &old])).unwrap();
    assert_eq!((output.version(), output.doc_count()), (Version::V15, 1));
    let both = merged(&merge_of(&[&new, &old]).keep_duplicate_ids()).unwrap();
    assert_eq!(both.find_all("a").unwrap(), [DocNum(0), DocNum(1)]);
}

#[test]
fn options_are_united_and_worked_out_from_content() {
    let with = |version, id, options| {
        let mut document = Document::new(id);
        document.add_value("f", options).content(ValueType::TEXT, "x").token("x", 1, 0..1);
        one(version, document)
    };
    let options = |merge: Merge| {
        merged(&merge.format(Version::V17)).unwrap().field("f").unwrap().options().unwrap()
    };
    let (stored, located) =
        (FieldOptions::STORED, FieldOptions::INDEXED | FieldOptions::TERM_VECTORS);
    let sorted = FieldOptions::INDEXED | FieldOptions::DOC_VALUES | FieldOptions::SKIP_FREQ_NORM;
    for version in [Version::V15, Version::V17] {
        let inputs = [&with(Version::V17, "a", stored), &with(version, "b", located)];
        assert_eq!(options(merge_of(&inputs)), stored | located);
        assert_eq!(options(merge_of(&[&with(version, "c", sorted)])), sorted);
    }
}

#[test]
fn doc_values_that_an_input_lacks_are_made_from_its_postings() {
    let with_values = Segment::open(testdata("go/mixed-v17.zap")).unwrap();
    let without = with_values.hiding(|_| FieldOptions::DOC_VALUES);
    let deleted = RoaringBitmap::from([1]);
    for &version in Version::ALL {
        let merge = |first: &Segment, last: &Segment| {
            let merge = Merge::new().add(first, &deleted).add(last, &deleted).keep_duplicate_ids();
            Content::read(&merged(&merge.format(version)).unwrap())
        };
        let whole = merge(&with_values, &with_values);
        assert_eq!(merge(&with_values, &without), whole);
        assert_eq!(merge(&without, &with_values), whole);
        assert_ne!(merge(&without, &without), whole);
    }
}

#[test]
fn what_the_target_cannot_hold_is_refused_by_name_unless_allowed() {
    let mut document = text_document("parent", "body", "sea");
    document.add_nested(text_document("child", "body", "sea"));
    document.add_synonym("words", "sea", "ocean");
    let merge = merge_of(&[&one(Version::V17, document)]).format(Version::V15);

    let error = merged(&merge).unwrap_err().to_string();
    assert_eq!(error, "nested documents would be lost: there are 1, and they need version 17");
    let error = merged(&merge.clone().allow_loss(Loss::NESTED)).unwrap_err().to_string();
    assert_eq!(error, "synonyms would be lost: the thesaurus \"words\" needs version 16");

    let merge = merge.allow_loss(Loss::all());
    assert_eq!(merge.losses().unwrap(), Loss::NESTED | Loss::SYNONYMS);
    let output = merged(&merge).unwrap();
    assert_eq!(output.field("body").unwrap().postings_list("sea").unwrap().unwrap().len(), 1);
    assert_eq!(output.find("child").unwrap(), None);
}

#[test]
fn locations_that_would_crash_old_readers_are_refused() {
    let mut document = Document::new("a");
    let options = FieldOptions::INDEXED | FieldOptions::TERM_VECTORS | FieldOptions::SKIP_FREQ_NORM;
    document.add_value("f", options).token("x", 1, 0..1);
    let is_refusal = |error| matches!(error, Error::WouldLose { loss: Loss::HIT_DETAILS, .. });
    assert!(is_refusal(SegmentBuilder::new(Version::V14).add(&document).unwrap_err()));
    let merge = merge_of(&[&one(Version::V15, document)]).format(Version::V14);
    assert!(is_refusal(merged(&merge).unwrap_err()));
    assert_eq!(merged(&merge.allow_loss(Loss::HIT_DETAILS)).unwrap().doc_count(), 1);
}

#[test]
fn too_many_fields_are_refused_before_anything_is_written() {
    let wide = |prefix| {
        let mut document = Document::new(prefix);
        (0..33_000).for_each(|field| {
            _ = document.add_value(&format!("{prefix}{field}"), FieldOptions::STORED)
        });
        one(Version::V17, document)
    };
    let mut bytes = Vec::new();
    let outcome = merge_of(&[&wide("a"), &wide("b")]).write_to(&mut bytes);
    assert!(matches!(outcome, Err(Error::TooManyFields(_))));
    assert!(bytes.is_empty());
}

#[test]
fn a_wrong_checksum_stops_the_merge() {
    let mut bytes = one(Version::V17, text_document("id", "body", "whale")).as_bytes().to_vec();
    let place = bytes.windows(5).position(|window| window == b"whale").unwrap();
    bytes[place] = b's';
    let error = merged(&merge_of(&[&Segment::from_bytes(bytes).unwrap()])).unwrap_err();
    assert!(error.to_string().contains("the checksum is"), "{error}");
}
