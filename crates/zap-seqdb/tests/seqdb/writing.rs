//! What is written reads back, and is what seq-db would have written.

use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_seqdb::{BlockKind, Codec, Fraction, Id, Info, Lid};

use crate::model::{Model, blocks, id, sample, with_prefix, writer};

fn models() -> impl Strategy<Value = Model> {
    let number = || prop_oneof![0..4_u64, 0..100_000_000_u64, 0..u64::MAX];
    let documents = btree_map((number(), number()), (vec(any::<u8>(), 0..40), 1..3_usize), 1..12);
    // Long tokens make a field span several runs and blocks.
    let token = (vec(0..3_u8, 0..4), prop_oneof![4 => Just(0), 1 => 0..20_000_usize]);
    let tokens = vec((vec(0..2_u8, 0..3), token, btree_set(0..24_u32, 1..6)), 0..30);
    (documents, tokens).prop_map(|(documents, tokens)| {
        let mut model = Model::default();
        for ((mid, rid), (text, lids)) in documents.into_iter().rev() {
            model.documents.extend(vec![(Id { mid, rid }, text); lids]);
        }
        for (field, (mut token, padding), lids) in tokens {
            token.resize(token.len() + padding, 1);
            let mut lids: Vec<_> =
                lids.iter().map(|lid| Lid(lid % model.documents.len() as u32 + 1)).collect();
            lids.sort();
            lids.dedup();
            model.tokens.insert((field, token), lids);
        }
        model
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn fractions_round_trip(
        model in models(),
        codec in prop::sample::select(&[Codec::Stored, Codec::Lz4, Codec::Zstd][..]),
        block_len in 0..200_usize,
        creation_time in prop_oneof![0..200_000_000_u64, any::<u64>()],
    ) {
        let mut info = Info::default();
        info.creation_time = creation_time;
        let (index, texts) = model.write(writer().codec(codec).document_block_len(block_len), info);
        let fraction = Fraction::new(&index, &texts)?;
        prop_assert_eq!(fraction.check(), []);
        prop_assert_eq!(&Model::read(&fraction)?, &model);

        for ((field, token), lids) in &model.tokens {
            prop_assert_eq!(&fraction.lids_of(field, token)?, lids);
            let prefix = &token[..token.len().min(2)];
            let expected = model.tokens.keys().filter(|key| key.0 == *field && key.1.starts_with(prefix));
            prop_assert!(with_prefix(&fraction, field, prefix)?.iter().eq(expected.map(|key| &key.1)));
        }
        let mut documents = fraction.documents();
        let first = |is_wanted: &dyn Fn(Id) -> bool| {
            Lid(model.documents.iter().take_while(|document| !is_wanted(document.0)).count() as u32 + 1)
        };
        for &(id, _) in &model.documents {
            prop_assert_eq!(documents.find(id)?, Some(first(&|other| other == id)));
            let from = id.mid / 2;
            let expected = first(&|other| other.mid <= id.mid)..first(&|other| other.mid < from);
            prop_assert_eq!(documents.time_range(from..=id.mid)?, expected);
        }
    }
}

#[test]
fn rewritten_indexes_have_seqdbs_blocks() {
    for case in ["tiny", "unsorted", "nested"] {
        let (index, texts) = sample(case);
        let fraction = Fraction::new(&index, &texts).unwrap();
        for codec in [Codec::Stored, Codec::Lz4, Codec::Zstd] {
            let mut rewritten = Vec::new();
            fraction.rewrite_index(codec, &mut rewritten).unwrap();
            let rewritten = Fraction::new(&rewritten, &texts).unwrap();
            assert_eq!(blocks(&rewritten), blocks(&fraction), "{case}");
            assert!(rewritten.blocks().all(|block| [codec, Codec::Stored].contains(&block.codec)));
        }
    }
}

#[test]
fn the_writer_works_out_seqdbs_info_and_blocks() {
    for case in ["tiny", "nested"] {
        let (index, texts) = sample(case);
        let theirs = Fraction::new(&index, &texts).unwrap();
        let (index, texts) = Model::read(&theirs).unwrap().write(writer(), theirs.info().clone());
        let ours = Fraction::new(&index, &texts).unwrap();
        let mut info = theirs.info().clone();
        info.docs_on_disk = texts.len() as u64;
        assert_eq!(ours.info(), &info);
        assert_eq!(blocks(&ours)[1..], blocks(&theirs)[1..], "{case}");
    }
}

#[test]
fn long_lists_are_cut_where_seqdb_cuts_them() {
    const FULL: u32 = 1 << 16;
    let mut model = Model::with_documents(2 * FULL + 10);
    model.add("a", "ends at the limit", 1..=FULL);
    model.add("a", "short", [7]);
    model.add("a", "three blocks", 1..=2 * FULL + 10);
    model.add("b", "new field", [1]);
    let (index, texts) = model.write(writer(), Info::default());
    let fraction = Fraction::new(&index, &texts).unwrap();
    let lid_blocks = fraction.blocks().filter(|block| block.kind == BlockKind::Lids);
    let ext: Vec<_> =
        lid_blocks.map(|block| (block.ext[0], block.ext[1] as u32, block.ext[1] >> 32)).collect();
    assert_eq!(ext, [(0, 1, 1), (0, 2, 3), (1, 4, 3), (1, 4, 3), (0, 4, 4)]);
    assert!(Model::read(&fraction).unwrap() == model);
}

#[test]
fn version_0_has_rids_as_differences() {
    let rid = 1 << 55;
    let model = Model { documents: vec![(Id { mid: 5, rid }, b"text".into())], ..Model::default() };
    let (mut index, texts) = model.write(writer().codec(Codec::Stored), Info::default());
    let rids = *Fraction::new(&index, &texts)
        .unwrap()
        .blocks()
        .find(|block| block.kind == BlockKind::Rids)
        .unwrap();
    let mut content = Vec::new();
    zap_codec::varint::push(&mut content, 1);
    zap_codec::varint::push(&mut content, (rid + 1) << 1);
    // The first varint is padded, so that the block keeps its length.
    let padded = [&[0x81][..], &vec![0x80; 15 - content.len()], &[0], &content[1..]].concat();
    index[rids.offset as usize..][..16].copy_from_slice(&padded);
    let version = index.windows(12).position(|bytes| bytes == b"data_ver\":1,").unwrap();
    index[version + 10] = b'0';

    let fraction = Fraction::new(&index, &texts).unwrap();
    assert_eq!(Model::read(&fraction).unwrap(), model);
    let mut rewritten = Vec::new();
    fraction.rewrite_index(Codec::Zstd, &mut rewritten).unwrap();
    assert_eq!(blocks(&Fraction::new(&rewritten, &texts).unwrap())[3].2, content);

    index[version + 10] = b'2';
    let error = Fraction::new(&index, &texts).unwrap_err();
    assert_eq!(error.newer_version(), Some(2));
    assert!(error.to_string().contains("version 2, which is too new"), "{error}");
}

#[test]
fn the_writer_refuses_what_is_out_of_order() {
    assert!(writer().finish(Info::default()).is_err());
    let mut writer = writer();
    assert!(writer.repeat_document().is_err());
    assert!(writer.add_document(Id { mid: u64::MAX, rid: u64::MAX }, b"").is_err());
    let lid = writer.add_document(id(2), b"").unwrap();
    assert!(writer.add_document(id(2), b"").is_err() && writer.add_document(id(1), b"").is_err());
    for lids in [&[Lid(0)][..], &[Lid(2)], &[lid, lid]] {
        assert!(writer.add_token(b"f", b"t", lids).is_err());
    }
    writer.add_token(b"f", b"t", &[lid]).unwrap();
    assert!(
        writer.add_token(b"f", b"t", &[lid]).is_err()
            && writer.add_token(b"e", b"u", &[lid]).is_err()
    );
    assert!(writer.add_document(id(3), b"").is_err());
}

#[test]
fn ids_are_shown_as_seqdb_shows_them() {
    let (id, text) = (Id { mid: 0x01a2, rid: 0xff << 56 }, "a201000000000000-00000000000000ff");
    assert_eq!((id.to_string(), Id::parse(text.as_bytes())), (text.into(), Some(id)));
    for other in ["a2-ff", &text.to_uppercase(), &text.replace('a', "+")] {
        assert_eq!(Id::parse(other.as_bytes()), None);
    }
}
