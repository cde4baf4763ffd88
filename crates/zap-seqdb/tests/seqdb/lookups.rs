//! Lookups decompress only the blocks that they need.
//!
//! Each block in turn is made undecodable. A lookup that touches it fails, and one that does not
//! gives the same answer as before.

use std::fmt::Debug;
use std::ops::Range;
use std::sync::LazyLock;

use zap_seqdb::BlockKind::{self, Documents, Lids, Mids, Pos, Rids, TokenTable, Tokens};
use zap_seqdb::{Error, Fraction, Id, Info, Lid};

use crate::model::{Files, Model, id, with_prefix, writer};

const DOCS: u32 = 20_000;

/// Five blocks of ids, three of documents, and several each of tokens and LIDs.
static FILES: LazyLock<Files> = LazyLock::new(|| {
    let mut model = Model::with_documents(DOCS);
    for number in 0..4 {
        model.add("common", &number.to_string(), 1..=DOCS);
    }
    for number in 0..10_000 {
        model.add("user", &format!("user{number:04}"), [number + 1]);
    }
    model.write(writer().document_block_len(100_000), Info::default())
});

/// Each block that opening does not read: its kind, its number within that, and its bytes.
fn extents() -> Vec<(BlockKind, usize, Range<usize>)> {
    let (index, texts) = &*FILES;
    let mut extents = Vec::<(BlockKind, usize, Range<usize>)>::new();
    let mut add = |kind, start: usize, len: usize| {
        let number = extents.iter().filter(|extent| extent.0 == kind).count();
        extents.push((kind, number, start..start + len));
    };
    for block in Fraction::new(index, texts).unwrap().blocks() {
        if !matches!(block.kind, BlockKind::Info | BlockKind::Positions) {
            add(block.kind, block.offset as usize, block.stored_len as usize);
        }
    }
    let mut start = 0;
    while start < texts.len() {
        let len = u64::from_le_bytes(*texts[start + 1..].first_chunk().unwrap()) as usize;
        add(Documents, start + 33, len);
        start += 33 + len;
    }
    extents
}

#[track_caller]
fn assert_reads<T: PartialEq + Debug>(
    lookup: impl Fn(&Fraction<'_>) -> Result<T, Error>,
    answer: T,
    expected: &[(BlockKind, usize)],
) {
    assert_eq!(lookup(&Fraction::new(&FILES.0, &FILES.1).unwrap()).unwrap(), answer);
    let mut touched = Vec::new();
    for (kind, number, extent) in extents() {
        let (mut index, mut texts) = FILES.clone();
        (if kind == Documents { &mut texts } else { &mut index })[extent].fill(0xff);
        match lookup(&Fraction::new(&index, &texts).unwrap()) {
            Ok(found) => assert_eq!(found, answer),
            Err(_) => touched.push((kind, number)),
        }
    }
    assert_eq!(touched, expected);
}

#[test]
fn checking_touches_every_block() {
    let all: Vec<_> = extents().into_iter().map(|(kind, number, _)| (kind, number)).collect();
    let count = |kind| all.iter().filter(|block| block.0 == kind).count();
    assert_eq!([Tokens, Mids, Lids, Documents].map(count), [6, 5, 3, 3]);
    assert_reads(|fraction| fraction.check().pop().map_or(Ok(()), Err), (), &all);
}

#[test]
fn a_token_needs_its_own_block_and_those_of_its_list() {
    let lids_of = |field: &'static str, token: &'static str| {
        move |fraction: &Fraction<'_>| fraction.lids_of(field.as_bytes(), token.as_bytes())
    };
    let (table, all) = ((TokenTable, 0), Vec::from_iter((1..=DOCS).map(Lid)));
    assert_reads(lids_of("user", "user5000"), vec![Lid(5001)], &[(Tokens, 3), table, (Lids, 2)]);
    assert_reads(lids_of("common", "0"), all.clone(), &[(Tokens, 0), table, (Lids, 0)]);
    assert_reads(lids_of("common", "3"), all, &[(Tokens, 0), table, (Lids, 0), (Lids, 1)]);
    assert_reads(lids_of("user", "user500"), vec![], &[(Tokens, 3), table]);
    for (field, token) in [("user", "a"), ("user", "z"), ("nothing", "")] {
        assert_reads(lids_of(field, token), vec![], &[table]);
    }
}

#[test]
fn a_prefix_needs_the_blocks_that_it_spans() {
    let count = |prefix: &'static [u8]| {
        move |fraction: &Fraction<'_>| Ok(with_prefix(fraction, b"user", prefix)?.len())
    };
    assert_reads(count(b"user41"), 100, &[(Tokens, 3), (TokenTable, 0)]);
    // The table does not say how the next block starts, so one that ends on a match needs it.
    assert_reads(count(b"user5"), 1000, &[(Tokens, 3), (Tokens, 4), (TokenTable, 0)]);
}

#[test]
fn an_id_needs_one_block_of_each_kind() {
    let text = |id: Id| {
        move |fraction: &Fraction<'_>| {
            let mut documents = fraction.documents();
            documents.find(id)?.map(|lid| Ok(documents.text(lid)?.to_vec())).transpose()
        }
    };
    let needed = [(Mids, 2), (Rids, 2), (Pos, 2), (Documents, 1)];
    assert_reads(text(id(9000)), Some(b"text 9000".into()), &needed);
    assert_reads(text(Id { rid: 0, ..id(9000) }), None, &needed[..2]);
    assert_reads(text(Id { mid: id(9000).mid + 1, rid: 0 }), None, &needed[..1]);
    assert_reads(text(Id::default()), None, &[]);
}

#[test]
fn a_time_range_needs_the_mids_at_its_ends() {
    let range =
        |from, to| move |fraction: &Fraction<'_>| fraction.documents().time_range(from..=to);
    assert_reads(
        range(id(17_000).mid, id(5000).mid),
        Lid(5000)..Lid(17_002),
        &[(Mids, 1), (Mids, 4)],
    );
    assert_reads(range(0, u64::MAX), Lid(1)..Lid(DOCS + 1), &[(Mids, 0)]);
    assert_reads(range(0, 5), Lid(DOCS + 1)..Lid(DOCS + 1), &[]);
}
