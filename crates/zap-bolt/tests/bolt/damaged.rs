//! Damaged and crafted files.

use zap_bolt::{Bolt, Bucket, BucketBuilder, DecodeError, is_bolt, scan};

use crate::damage::damaged;
use crate::fixture::fixture;
use crate::listing::list;

const PAGE: usize = 1024;
const BRANCH: usize = 5;
const TOP: usize = 6;

/// Pages 3 and 4 are the leaves of the bucket `big`, below [`BRANCH`]. `small` is inline.
fn sample() -> Vec<u8> {
    let (mut big, mut small, mut top) = <(BucketBuilder, BucketBuilder, BucketBuilder)>::default();
    (b'a'..=b'f').for_each(|key| big.put(&[key], &[key; 300]).unwrap());
    small.put(b"key", b"value").unwrap();
    top.put_bucket(b"big", big).unwrap();
    top.put_bucket(b"small", small).unwrap();
    let mut file = Vec::new();
    top.write_with_page_size(&mut file, PAGE as u32).unwrap();
    assert_eq!(file.len(), (TOP + 1) * PAGE);
    file
}

fn patched(offset: usize, bytes: &[u8]) -> Vec<u8> {
    let mut file = sample();
    file[offset..][..bytes.len()].copy_from_slice(bytes);
    file
}

fn with_second_child(page: u8) -> Vec<u8> {
    patched(BRANCH * PAGE + 16 + 16 + 8, &[page])
}

fn big(file: &[u8]) -> Bucket<'_> {
    Bolt::open(file).unwrap().root().bucket(b"big").unwrap().unwrap()
}

#[track_caller]
fn assert_finds(file: &[u8], complaint: &str) {
    let findings = Bolt::open(file).unwrap().check();
    assert!(findings.iter().any(|error| error.to_string().contains(complaint)), "{findings:?}");
}

/// Makes every call on `bucket` and on those directly in it.
fn read_all(bucket: Bucket<'_>, depth: u32) -> Result<(), DecodeError> {
    bucket.last()?;
    for entry in bucket {
        let entry = entry?;
        bucket.get(entry.key())?;
        bucket.seek(entry.key()).next().transpose()?;
        entry.bucket()?.filter(|_| depth == 0).map_or(Ok(()), |inner| read_all(inner, 1))?;
    }
    Ok(())
}

#[test]
fn no_cut_or_flip_panics_and_the_check_finds_whatever_reading_does() {
    let sound = sample();
    for file in damaged(&sound) {
        scan(&file).for_each(|leaf| drop(read_all(leaf, 0)));
        assert!(is_bolt(&file) || file.len() < 20);
        let Ok(bolt) = Bolt::open(&file) else { continue };
        assert_eq!(file.len(), sound.len());
        let outcome = read_all(bolt.root(), 0).and(bolt.walk(|_, _| {}));
        assert!(outcome.is_ok() || !bolt.check().is_empty(), "{outcome:?}");
    }
}

#[test]
fn a_branch_that_leads_to_itself_is_refused() {
    let file = with_second_child(BRANCH as u8);
    assert!(big(&file).get(b"f").unwrap_err().to_string().contains("cycle"));
    assert!(big(&file).last().is_err() && big(&file).iter().last().unwrap().is_err());
    assert_finds(&file, "used twice");
}

#[test]
fn a_shared_leaf_is_not_listed_twice() {
    let file = with_second_child(3);
    let outcomes: Vec<_> = big(&file).iter().map(|entry| entry.is_ok()).collect();
    assert_eq!(outcomes, [true, true, true, false]);
    assert_finds(&file, "used twice");
}

#[test]
fn a_bucket_within_itself_is_refused() {
    let file = patched(TOP * PAGE + 16 + 32 + b"big".len(), &[TOP as u8]);
    let inner = |bucket: Bucket<'static>, _| bucket.bucket(b"big").map(Option::unwrap);
    assert!(list(&file).unwrap_err().to_string().contains("used twice"));
    assert!((0..100).try_fold(big(file.leak()), inner).unwrap_err().to_string().contains("cycle"));
}

#[test]
fn the_check_names_each_kind_of_damage() {
    let first_key = |page| page * PAGE + 16 + 3 * 16;
    assert_finds(&patched(first_key(3), b"c"), "keys are out of order");
    assert_finds(&patched(first_key(4), b"a"), "outside its branch's range");
    assert_finds(&with_second_child(99), "a page id is 99");
    assert_finds(&with_second_child(1), "meta page");
    assert_finds(&patched(BRANCH * PAGE + 10, &[1]), "neither used nor free");
    assert_finds(&patched(2 * PAGE + 10, &[1, 0, 0, 0, 0, 0, 4]), "used twice");
    assert_finds(&patched(3 * PAGE + 16 + 12, &[0xff]), "overlaps");
    assert_finds(&patched(40, &[1]), "checksum");
}

#[test]
fn findings_are_limited() {
    let (mut top, mut file) = (BucketBuilder::new(), Vec::new());
    (0..=255).for_each(|key| top.put_bucket(&[key], BucketBuilder::new()).unwrap());
    top.write(&mut file).unwrap();
    let root = Bolt::open(&file).unwrap().root();
    let offsets: Vec<_> = root.iter().map(|entry| entry.unwrap().offset() as usize).collect();
    offsets.into_iter().for_each(|offset| file[offset] = 0xff);
    assert_eq!(Bolt::open(&file).unwrap().check().len(), 100);
}

#[test]
fn the_older_transaction_stands_in_for_a_torn_one() {
    let mut file = fixture("changed.bolt");
    file[PAGE + 40] ^= 1;
    assert_eq!(Bolt::open(&file).unwrap().transaction_id(), 4);
    assert_finds(&file, "checksum");
}

#[test]
fn a_scan_finds_the_leaves_without_meta_pages_or_branches() {
    let mut file = sample();
    file[..2 * PAGE].fill(0);
    file[BRANCH * PAGE..][..PAGE].fill(0xff);
    file.truncate(TOP * PAGE + 200);
    assert!(Bolt::open(&file).is_err());

    let leaves: Vec<_> = scan(&file).collect();
    let keys =
        |leaf: &Bucket<'_>| leaf.iter().flat_map(|entry| entry.unwrap().key().to_vec()).collect();
    assert_eq!(
        leaves.iter().map(keys).collect::<Vec<Vec<_>>>(),
        [&b"abc"[..], b"def", b"bigsmall"]
    );
    assert!(leaves[2].bucket(b"big").is_err());
    assert_eq!(leaves[2].bucket(b"small").unwrap().unwrap().get(b"key"), Ok(Some(&b"value"[..])));
}
