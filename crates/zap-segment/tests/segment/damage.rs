//! Every truncation and every flipped bit gives a result or an error, from every call.

use std::io;

use zap_segment::dictionary::Regex;
use zap_segment::{DocNum, Effect, Merge, Repair, RoaringBitmap, Segment, Verify, Version};

use crate::verify::{testdata, with_right_crc};

#[path = "../../../zap-codec/tests/support/damage.rs"]
mod variants;

/// An allocation sized by a damaged number would pass this limit, and abort the tests.
#[global_allocator]
static ALLOCATOR: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, 512 << 20);

/// Returns whether a whole read and a merge both worked.
fn use_in_every_way(segment: &Segment, pattern: &Regex) -> bool {
    let _ = (segment.find("a"), segment.stored_space());
    for field in segment.fields() {
        let _ = (field.space(), field.raw_sections());
        let _ = field.doc_values().map(|column| column.map(|mut it| it.get(DocNum(1)).is_ok()));
        let _ = field.thesaurus().map(|thesaurus| thesaurus.map(|it| it.get("whale")));
        let Ok(mut terms) = field.search(pattern) else { continue };
        while let Ok(Some((term, list))) = terms.next() {
            let _ = (field.postings_list(term), list.docs().advance(DocNum(2)));
            let Ok(mut postings) = list.postings() else { continue };
            let _ = (postings.advance(DocNum(4)), postings.locations().map(Iterator::count));
        }
    }
    let merge = Merge::new().add(segment, &RoaringBitmap::from([1]));
    let is_merged = merge.clone().write_to(io::sink()).is_ok();
    let _ = merge.format(Version::V13).allow_loss(zap_segment::Loss::all()).write_to(io::sink());
    zap_segment::dump(segment, &mut io::sink()).is_ok() && is_merged
}

fn examine(bytes: Vec<u8>, pattern: &Regex) {
    if let Ok(segment) = Segment::from_bytes(bytes.clone()) {
        let has_raw = segment.fields().any(|it| it.raw_sections().is_ok_and(|it| !it.is_empty()));
        let is_usable = use_in_every_way(&segment, pattern) || has_raw;
        assert!(is_usable || !Verify::new().segment(&segment).is_sound(), "sound? {bytes:?}");
    }
    let mut copy = Vec::new();
    match Repair::from_bytes(bytes.clone()).write_to(&mut copy) {
        Ok(_) if copy == bytes => assert!(zap_segment::footer::ends_in_checksum(&bytes)),
        Ok(repaired) => {
            let report = Verify::new().segment(&Segment::from_bytes(copy).unwrap());
            assert!(report.is_sound(), "{report:?} in the repair of {bytes:?}");
            let is_doubted = repaired.notes.iter().any(|note| note.effect != Effect::Mended);
            assert!(is_doubted || zap_segment::footer::ends_in_checksum(&bytes), "{bytes:?}");
        }
        Err(error) => assert!(Segment::from_bytes(bytes).is_err(), "{error}"),
    }
}

/// A wrong checksum only keeps damage from the decoders, so larger files are tried with a right one.
fn sweep(name: &str) {
    let (whole, pattern) = (std::fs::read(testdata(name)).unwrap(), Regex::new(".*a.*").unwrap());
    for (index, bytes) in variants::damaged(&whole).enumerate() {
        let report =
            Segment::from_bytes(bytes.clone()).map(|it| Verify::new().quick(true).segment(&it));
        assert!(!report.is_ok_and(|it| it.is_sound()), "{name}: variant {index} went unnoticed");
        if whole.len() < 1000 {
            examine(bytes.clone(), &pattern);
        }
        examine(with_right_crc(bytes), &pattern);
    }
}

#[test]
fn tiny_segments_of_each_version() {
    Version::ALL.iter().for_each(|version| sweep(&format!("golden/tiny-v{version}.zap")));
}

#[test]
fn every_feature_as_go_writes_it_in_version_12() {
    sweep("go/features-v12.zap");
}

#[test]
fn every_feature_as_go_writes_it_in_version_17() {
    sweep("go/features-v17.zap");
}
