//! Stores whose rows are written out here: the older version, odd keys, and damage.

use std::collections::BTreeMap;

use zap_bolt::BucketBuilder;
use zap_segment::{Error, Loss, Segment, Verify, Version};
use zap_upside_down::{Converted, DEFAULT_BUCKET, OpenError, Store, ToZap};

type Rows = BTreeMap<Vec<u8>, Vec<u8>>;
/// A key, its new value if it is to stay, and what a check then says.
type Change = (&'static [u8], Option<&'static [u8]>, &'static str);

/// A frequency of 1, and a norm of 1.0.
const HIT: &[u8] = b"\x01\x80\x80\x80\xfc\x03";

fn member(number: u8, bytes: &[u8]) -> Vec<u8> {
    [&[number << 3 | 2, bytes.len() as u8], bytes].concat()
}

/// Documents that each have one term in `field`, and store it.
fn rows(version: u8, field: &str, documents: &[(&[u8], &[u8])]) -> Rows {
    let mut rows = Rows::from([(b"v".into(), vec![version])]);
    rows.insert(b"f\0\0".into(), [field.as_bytes(), b"\xff"].concat());
    for &(id, term) in documents {
        let terms = match version {
            5 => [&member(1, term)[..], b"\x10\0"].concat(),
            _ => [b"\x08\0", &member(2, term)[..]].concat(),
        };
        rows.insert([b"b", id].concat(), [member(1, &terms), member(2, b"\x08\0")].concat());
        rows.entry([b"d\0\0", term].concat()).or_insert(vec![0])[0] += 1;
        rows.insert([b"s", id, b"\xff\0\0"].concat(), [b"t", term].concat());
        rows.insert([b"t\0\0", term, b"\xff", id].concat(), HIT.into());
    }
    rows
}

fn two_documents(version: u8) -> Rows {
    rows(version, "tag", &[(b"a", b"sea"), (b"ab", b"seal")])
}

fn file(rows: &Rows) -> Vec<u8> {
    let (mut bucket, mut top, mut file) = (BucketBuilder::new(), BucketBuilder::new(), Vec::new());
    rows.iter().for_each(|(key, value)| bucket.put(key, value).unwrap());
    top.put_bucket(DEFAULT_BUCKET, bucket).unwrap();
    top.write_with_page_size(&mut file, 1024).unwrap();
    file
}

fn convert(file: &[u8], settings: ToZap) -> Result<(Segment, Converted), Error> {
    let (store, mut bytes) = (Store::open(file, DEFAULT_BUCKET).unwrap(), Vec::new());
    let converted = settings.write(&store, &mut bytes, |_, _| {})?;
    let segment = Segment::from_bytes(bytes).unwrap();
    assert!(Verify::new().segment(&segment).is_sound());
    Ok((segment, converted))
}

fn findings(rows: &Rows) -> Vec<String> {
    let report = Store::open(&file(rows), DEFAULT_BUCKET).unwrap().check(false, |_, _| {});
    report.findings().iter().map(ToString::to_string).collect()
}

/// Checks that the conversion has just these documents, each with its one term and value.
#[track_caller]
fn assert_converts(rows: &Rows, field: &str, documents: &[(&[u8], &[u8])]) {
    assert_eq!(findings(rows), [""; 0]);
    let (segment, _) = convert(&file(rows), ToZap::new(Version::V17)).unwrap();
    assert_eq!(segment.doc_count() as usize, documents.len());
    for &(id, term) in documents {
        let (doc, mut buffer) = (segment.find(id).unwrap().unwrap(), Vec::new());
        let values = segment.document(doc).unwrap().values(&mut buffer).unwrap();
        assert_eq!(values.map(|value| value.unwrap().bytes).collect::<Vec<_>>(), [term]);
        let mut postings = segment.field(field).unwrap().postings(term).unwrap().unwrap();
        assert_eq!(postings.next().unwrap().unwrap().doc, doc);
        assert_eq!(postings.next().unwrap(), None);
    }
}

#[test]
fn both_released_versions_are_read_and_others_are_named() {
    for version in [5, 7] {
        assert_converts(&two_documents(version), "tag", &[(b"a", b"sea"), (b"ab", b"seal")]);
    }
    let newer = file(&two_documents(8));
    assert!(matches!(Store::open(&newer, DEFAULT_BUCKET), Err(OpenError::Version(8))));
    assert!(matches!(Store::open(&newer, b"other"), Err(OpenError::NoBucket(_))));
}

#[test]
fn separators_in_terms_and_ids_mislead_nothing() {
    // The key of the first hit could also be that of the term "x" in the second document.
    let documents: [(&[u8], &[u8]); 5] = [
        (b"c", b"x\xffb"),
        (b"b\xffc", b"y"),
        (b"b", b"x"),
        (b"\xff", b""),
        (b"c\xff\0\0", b"\xff\xff"),
    ];
    assert_converts(&rows(7, "tag", &documents), "tag", &documents);
}

#[test]
fn a_field_called_id_gets_another_name() {
    let documents: [(&[u8], &[u8]); 2] = [(b"a", b"b"), (b"b", b"c")];
    let mut rows = rows(7, "_id", &documents);
    assert_converts(&rows, "_body_id", &documents);
    rows.insert(b"f\x05\x01".into(), b"_body_id\xff".into());
    assert_converts(&rows, "_body_id_", &documents);
    let (_, converted) = convert(&file(&rows), ToZap::new(Version::V17)).unwrap();
    assert!(converted.notes[0].text.contains("is now \"_body_id_\""));
}

#[test]
fn rows_that_contradict_each_other_are_dropped_only_with_leave() {
    let changes: [Change; 5] = [
        (b"t\0\0sea\xffgone", Some(HIT), "the hit is of no known term and document"),
        (b"sgone\xff\0\0", Some(b"tx"), "the value belongs to no document"),
        (b"t\0\0sea\xffa", None, "the terms of document \"a\" are not those that it lists"),
        (b"d\0\0sea", None, "the hit is of no known term and document"),
        (b"sab\xff\0\0", None, "the stored values of document \"ab\" are not"),
    ];
    for (key, value, problem) in changes {
        let mut rows = two_documents(7);
        match value {
            Some(value) => rows.insert(key.into(), value.into()),
            None => rows.remove(key),
        };
        assert!(findings(&rows).iter().any(|it| it.contains(problem)), "{:?}", findings(&rows));
        let refusal = convert(&file(&rows), ToZap::new(Version::V17)).unwrap_err().to_string();
        assert!(refusal.contains(problem) && refusal.contains("offset"), "{refusal}");
        let (segment, converted) =
            convert(&file(&rows), ToZap::new(Version::V17).allow_loss(Loss::TERMS)).unwrap();
        assert_eq!((segment.doc_count(), converted.lost), (2, Loss::TERMS));
    }
}

#[test]
fn a_document_that_lacks_a_value_is_not_passed_off_as_whole() {
    let mut rows = two_documents(7);
    rows.remove(&b"sab\xff\0\0"[..]);
    let file = file(&rows);
    let store = Store::open(&file, DEFAULT_BUCKET).unwrap();
    assert!(store.document(b"ab").is_err());
    assert_eq!(store.documents().map(|it| it.is_ok()).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn a_wrong_count_is_damage_but_loses_no_hit() {
    let mut rows = two_documents(7);
    rows.insert(b"d\0\0sea".into(), vec![0]);
    assert!(findings(&rows)[0].contains("counts 0 documents, but 1 have it"));
    let (segment, converted) = convert(&file(&rows), ToZap::new(Version::V17)).unwrap();
    assert_eq!(segment.field("tag").unwrap().term_count(), Ok(2));
    assert!(converted.notes[0].text.contains("miscounts"));
}

#[test]
fn details_that_a_version_cannot_hold_need_leave() {
    // A norm of 0.9, and a location in a field that counts no frequencies.
    let odd_norm: &[u8] = b"\x01\xe6\xcc\x99\xfb\x03";
    let surplus: &[u8] = b"\0\x80\x80\x80\xfc\x03\0\x01\0\x03\0";
    for (hit, holds, lacks) in
        [(odd_norm, Version::V14, Version::V17), (surplus, Version::V17, Version::V14)]
    {
        let mut rows = two_documents(7);
        rows.insert(b"t\0\0sea\xffa".into(), hit.into());
        let lost = |settings| convert(&file(&rows), settings).map(|it| it.1.lost).ok();
        assert_eq!(lost(ToZap::new(holds)), Some(Loss::empty()));
        assert_eq!(lost(ToZap::new(lacks)), None);
        assert_eq!(lost(ToZap::new(lacks).allow_loss(Loss::all())), Some(Loss::HIT_DETAILS));
    }
}

#[test]
fn whatever_passes_the_check_converts_and_no_flipped_bit_panics() {
    let (whole, mut noticed) = (file(&two_documents(7)), 0);
    for bit in (0..whole.len() * 8).step_by(5) {
        let mut file = whole.clone();
        file[bit / 8] ^= 1 << (bit % 8);
        let Ok(store) = Store::open(&file, DEFAULT_BUCKET) else { continue };
        let is_sound = store.check(false, |_, _| {}).is_sound();
        let is_read = store.documents().all(|document| document.is_ok());
        let is_converted = convert(&file, ToZap::new(Version::V17).allow_loss(Loss::all())).is_ok();
        assert!(!is_sound || is_read && is_converted, "bit {bit}");
        noticed += usize::from(!is_sound);
    }
    assert!(noticed > 200, "{noticed}");
}
