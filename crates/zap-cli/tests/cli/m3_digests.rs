//! The checksums in the digest file of one of M3's file sets.

use std::fs;

use crate::formats::{parse, with};
use crate::support::{Scratch, assert_has};

const DATA: &str = "fileset-1700-0-segment-1-docdata.db";
const INDEX: &str = "fileset-1700-0-segment-1-docidx.db";
const DIGEST: &str = "fileset-1700-0-digest.db";
const CHECKPOINT: &str = "fileset-1700-0-checkpoint.db";

/// A set whose second segment has the documents of `m3/tiny`.
fn file_set() -> Scratch {
    let scratch = with("m3/file-set");
    assert!(scratch.ok(&format!("verify {DATA}")).ends_with(": sound\n"));
    scratch
}

fn flip(scratch: &Scratch, name: &str, offset: usize) {
    let mut bytes = scratch.read(name);
    bytes[offset] ^= 1;
    scratch.write(name, bytes);
}

#[test]
fn a_changed_byte_is_noticed_and_names_its_file() {
    // A letter of an id, the first postings id, and a letter of a segment's type.
    for (name, offset) in [(DATA, 3), (INDEX, 0), (DIGEST, 11)] {
        let scratch = file_set();
        flip(&scratch, name, offset);
        for flags in ["", " --quick"] {
            let outcome = scratch.run(&format!("verify {DATA}{flags}"));
            assert_eq!(outcome.code, 1, "{outcome:?}");
            assert_has(&outcome.stdout, &format!("damage: {name}: "));
            assert_has(&outcome.stdout, "the checksum is ");
        }
        for output in ["out.zap", "out.data"] {
            assert_has(&scratch.fails(&format!("convert {DATA} -o {output}")), "the checksum is ");
        }
    }
}

#[test]
fn a_digest_that_is_cut_short_is_damage_even_without_a_checkpoint() {
    let scratch = file_set();
    fs::remove_file(scratch.path(CHECKPOINT)).unwrap();
    scratch.ok(&format!("verify {DATA}"));
    let digest = scratch.read(DIGEST);
    for len in 0..digest.len() {
        scratch.write(DIGEST, &digest[..len]);
        let outcome = scratch.run(&format!("verify {DATA}"));
        assert_eq!(outcome.code, 1, "{outcome:?}");
        assert_has(&outcome.stdout, &format!("damage: {DIGEST}: M3 digest, offset "));
    }
}

#[test]
fn verify_says_when_no_checksum_covers_the_content() {
    let has_checksum = |scratch: &Scratch, path| {
        parse(scratch.ok(&format!("verify {path} --json")))[0]["has_checksum"].clone()
    };
    let set = file_set();
    assert_eq!(has_checksum(&set, DATA), true);
    fs::remove_file(set.path(DIGEST)).unwrap();
    for (scratch, path) in
        [(set, DATA), (with("m3/tiny"), "docs.data"), (with("seqdb/tiny"), "fraction.index")]
    {
        assert_eq!(has_checksum(&scratch, path), false);
        for flags in ["", " --quick"] {
            assert_has(
                &scratch.ok(&format!("verify {path}{flags}")),
                "no checksum covers its content",
            );
        }
    }
}
