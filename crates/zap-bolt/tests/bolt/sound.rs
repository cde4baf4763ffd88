//! Sound files, from Go and from our writer.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zap_bolt::{Bolt, Bucket, BucketBuilder, MAX_KEY_LEN, MAX_NESTING, WriteError, is_bolt, key};

use crate::fixture::fixture;
use crate::listing::list;

#[derive(Clone, Debug)]
enum Item {
    Value(Vec<u8>),
    Bucket(Model),
}

type Model = BTreeMap<Vec<u8>, Item>;

fn models() -> impl Strategy<Value = Model> {
    let keys = || {
        let padding = prop_oneof![30 => Just(0), 1 => 0..2000usize];
        (prop::collection::vec(0..6u8, 1..5), padding)
            .prop_map(|(key, len)| [key, vec![9; len]].concat())
    };
    let lens = prop_oneof![20 => 0..40usize, 1 => 0..5000usize];
    let values = (any::<u8>(), lens).prop_map(|(byte, len)| Item::Value(vec![byte; len]));
    let items = values.prop_recursive(2, 60, 8, move |inner| {
        prop::collection::btree_map(keys(), inner, 0..12).prop_map(Item::Bucket)
    });
    prop::collection::btree_map(keys(), items, 0..200)
}

fn build(model: &Model) -> BucketBuilder {
    let mut bucket = BucketBuilder::new();
    for (key, item) in model {
        match item {
            Item::Value(value) => bucket.put(key, value).unwrap(),
            Item::Bucket(inner) => bucket.put_bucket(key, build(inner)).unwrap(),
        }
    }
    bucket
}

fn within(name: &[u8], inner: BucketBuilder) -> Result<BucketBuilder, WriteError> {
    let mut outer = BucketBuilder::new();
    outer.put_bucket(name, inner).map(|()| outer)
}

fn assert_holds(bucket: Bucket<'_>, model: &Model) {
    assert!(bucket.iter().map(|entry| entry.unwrap().key()).eq(model.keys()));
    assert_eq!(
        bucket.last().unwrap().map(|entry| entry.key().to_vec()),
        model.keys().last().cloned()
    );
    for (key, item) in model {
        match item {
            Item::Value(value) => assert_eq!(bucket.get(key).unwrap(), Some(&value[..])),
            Item::Bucket(inner) => assert_holds(bucket.bucket(key).unwrap().unwrap(), inner),
        }
        for from in [key.clone(), [key, &[7][..]].concat(), key[..key.len() - 1].to_vec()] {
            assert_eq!(bucket.entry(&from).unwrap().is_some(), model.contains_key(&from));
            let found = bucket.seek(&from).take(3).map(|entry| entry.unwrap().key());
            assert!(found.eq(model.range(from..).take(3).map(|(key, _)| key)));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn what_is_written_is_read(model in models(), page_bits in 10..15u32) {
        let mut file = Vec::new();
        let len = within(b"top", build(&model))?.write_with_page_size(&mut file, 1 << page_bits)?;
        prop_assert_eq!(len, file.len() as u64);
        for bolt in [Bolt::open(&file)?, Bolt::open_older(&file)?] {
            prop_assert_eq!(bolt.check(), []);
            assert_holds(bolt.root().bucket(b"top")?.unwrap(), &model);
        }
    }
}

#[test]
fn we_read_what_bbolt_wrote() {
    let file = fixture("changed.bolt");
    assert!(is_bolt(&file));
    assert!(list(&file).unwrap().as_bytes() == fixture("changed.entries.txt"));
    let (newer, older) = (Bolt::open(&file).unwrap(), Bolt::open_older(&file).unwrap());
    assert_eq!((newer.page_size(), newer.transaction_id(), older.transaction_id()), (1024, 5, 4));
    assert_eq!((newer.check(), older.check()), (vec![], vec![]));
}

#[test]
fn the_unused_meta_page_of_early_bolt_is_no_damage() {
    let file = fixture("example.bolt");
    assert_eq!(Bolt::open(&file).unwrap().check(), []);
    assert!(Bolt::open_older(&file).is_err());
}

#[test]
fn a_large_page_holds_no_more_entries_than_it_can_count() {
    let mut numbers = BucketBuilder::new();
    (0..70_000).for_each(|number| numbers.put(&key::encode(number), b"").unwrap());
    let mut file = Vec::new();
    within(b"n", numbers).unwrap().write_with_page_size(&mut file, 1 << 21).unwrap();
    let numbers = Bolt::open(&file).unwrap().root().bucket(b"n").unwrap().unwrap();
    assert!(numbers.iter().map(|entry| key::decode(entry.unwrap().key()).unwrap()).eq(0..70_000));
}

#[test]
fn integer_keys_are_short_ordered_and_unique() {
    for (number, bytes) in
        [(0, &[0x88][..]), (109, &[0xf5]), (110, &[0xf6, 0x6e]), (256, &[0xf7, 1, 0])]
    {
        assert_eq!(*key::encode(number), *bytes);
    }
    for number in (0..64).map(|bits| u64::MAX >> bits).chain(1..300) {
        assert!(*key::encode(number - 1) < *key::encode(number));
        assert_eq!(key::decode(&key::encode(number)), Some(number));
    }
    for bad in [&[][..], b"l", &[0xf6], &[0xf6, 5], &[0xf7, 0, 200], &[0x88, 0], &[0xff; 11]] {
        assert_eq!(key::decode(bad), None, "{bad:?}");
    }
}

#[test]
fn the_writer_refuses_what_bolt_cannot_hold() {
    let mut bucket = BucketBuilder::new();
    bucket.put(b"b", b"value").unwrap();
    assert!(matches!(bucket.put(b"b", b""), Err(WriteError::Unordered(_))));
    assert!(matches!(bucket.put(b"", b""), Err(WriteError::KeyLength(0))));
    assert!(matches!(bucket.put(&[b'c'; MAX_KEY_LEN + 1], b""), Err(WriteError::KeyLength(_))));
    assert!(matches!(bucket.write(Vec::new()), Err(WriteError::ValueAtTop)));

    let deepest = (0..MAX_NESTING).try_fold(bucket, |inner, _| within(b"in", inner)).unwrap();
    let mut file = Vec::new();
    deepest.write(&mut file).unwrap();
    assert_eq!(Bolt::open(&file).unwrap().check(), []);
    assert!(matches!(deepest.write_with_page_size(file, 3000), Err(WriteError::PageSize(3000))));
    assert!(matches!(deepest.write(&mut [0; 5000][..]), Err(WriteError::Io(_))));
    assert!(matches!(within(b"in", deepest), Err(WriteError::Nesting)));
}
