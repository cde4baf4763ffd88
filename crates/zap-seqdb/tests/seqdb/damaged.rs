//! Damage gives a value or an error, and `check` misses nothing that a read would hit.

use zap_codec::Problem;
use zap_seqdb::{BlockKind, Codec, Fraction, Info, Lid};

use crate::damage::damaged;
use crate::model::{Files, Model, id, sample, with_prefix, writer};

/// Makes every call, and says whether the fraction passed its check.
fn exercise(index: &[u8], texts: &[u8]) -> bool {
    let Ok(fraction) = Fraction::new(index, texts) else { return false };
    let mut documents = fraction.documents();
    let outcomes = [
        Model::read(&fraction).is_ok(),
        fraction.fields().is_ok(),
        fraction.lids_of(b"level", b"warn").is_ok(),
        with_prefix(&fraction, b"message", b"o").is_ok(),
        fraction.blocks().all(|block| fraction.block_content(block).is_ok()),
        documents.find(id(2)).is_ok(),
        documents.time_range(id(3).mid..=u64::MAX - 1).is_ok(),
    ];
    assert!(
        documents.id(Lid(0)).is_err() && documents.text(Lid(fraction.lid_count() + 1)).is_err()
    );
    let is_sound = fraction.check().is_empty();
    assert!(!is_sound || !outcomes.contains(&false));
    assert_eq!(fraction.rewrite_index(Codec::Stored, Vec::new()).is_ok(), is_sound);
    is_sound
}

fn exercise_all((index, texts): Files) {
    assert!(exercise(&index, &texts));
    for bad in damaged(&index) {
        assert!(!exercise(&bad, &texts) || bad.len() == index.len());
    }
    for bad in damaged(&texts) {
        assert!(!exercise(&index, &bad) || bad.len() == texts.len());
    }
}

fn small(codec: Codec) -> Files {
    let mut model = Model::with_documents(4);
    model.documents[1] = model.documents[0].clone();
    model.add("level", "warn", [1, 2, 4]);
    model.add("message", "ok", [3]);
    model.add("message", &"open".repeat(9), [2, 3]);
    let mut info = Info::default();
    info.creation_time = id(0).mid + 700_000;
    model.write(writer().codec(codec).document_block_len(12), info)
}

#[test]
fn every_cut_and_flip_of_seqdbs_files() {
    exercise_all(sample("tiny"));
}

#[test]
fn every_cut_and_flip_of_the_later_sealers_files() {
    exercise_all(sample("sealer-tiny"));
}

#[test]
fn every_cut_and_flip_of_uncompressed_blocks() {
    exercise_all(small(Codec::Stored));
}

#[test]
fn every_cut_and_flip_of_lz4_blocks() {
    exercise_all(small(Codec::Lz4));
}

#[test]
fn a_stated_length_is_not_believed() {
    for (codec, limit) in [(Codec::Stored, 20), (Codec::Lz4, 255 * 22), (Codec::Zstd, 29 << 15)] {
        let (index, mut texts) = small(codec);
        texts[9..17].copy_from_slice(&(200_u64 << 20).to_le_bytes());
        let error = Fraction::new(&index, &texts).unwrap().documents().text(Lid(1)).unwrap_err();
        let is_refused = matches!(error.problem(), Problem::OutOfRange { limit: found, .. } if *found <= limit + 1);
        assert!(is_refused && error.is_in_documents_file(), "{error}");
    }
}

#[test]
fn check_lists_each_bad_block_once_up_to_its_limit() {
    let mut model = Model::with_documents(2);
    for field in 0..120 {
        model.add(&format!("{field:03}"), "a", [1]);
        model.add(&format!("{field:03}"), "b", [2]);
    }
    let (mut index, texts) = model.write(writer(), Info::default());
    let fraction = Fraction::new(&index, &texts).unwrap();
    let lid_blocks = fraction.blocks().filter(|block| block.kind == BlockKind::Lids);
    let offsets: Vec<_> = lid_blocks.map(|block| block.offset).collect();
    offsets.iter().for_each(|&offset| index[offset as usize] = 18);

    let findings = Fraction::new(&index, &texts).unwrap().check();
    assert_eq!(Vec::from_iter(findings.iter().map(|error| error.offset())), offsets[..100]);
    let place = format!("LID block at offset {}, byte 0 of the block's content", offsets[0]);
    assert_eq!(findings[0].to_string(), format!("{place}: a LID is 9, but must be below 3"));
}

#[test]
fn check_notices_an_info_that_would_hide_documents() {
    for (right, wrong) in
        [("\"to\":1000000", "\"to\":1000001"), ("\"bitmask\":\"Aw", "\"bitmask\":\"AQ")]
    {
        let (mut index, texts) = small(Codec::Zstd);
        let start = index.windows(right.len()).position(|bytes| bytes == right.as_bytes()).unwrap();
        index[start..][..wrong.len()].copy_from_slice(wrong.as_bytes());
        let findings = Fraction::new(&index, &texts).unwrap().check();
        assert_eq!(Vec::from_iter(findings.iter().map(|error| error.offset())), [16]);
    }
}
