//! Commits in place.

use std::io;

use zap_bolt::{Bolt, BucketBuilder, Committer, Storage};

struct Memory(Vec<u8>);

impl Storage for Memory {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let range = offset as usize..offset as usize + bytes.len();
        self.0.resize(self.0.len().max(range.end), 0);
        self.0[range].copy_from_slice(bytes);
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn content(len: usize) -> BucketBuilder {
    let (mut top, mut bucket) = (BucketBuilder::new(), BucketBuilder::new());
    bucket.put(b"value", &vec![7; len]).unwrap();
    top.put_bucket(b"bucket", bucket).unwrap();
    top
}

fn file(len: usize) -> Memory {
    let mut bytes = Vec::new();
    content(len).write_with_page_size(&mut bytes, 1024).unwrap();
    Memory(bytes)
}

/// Commits `len` bytes, and checks both that they are there and that the `old` ones still are.
fn commit(committer: &mut Committer, file: &mut Memory, old: usize, len: usize) {
    committer.commit(&content(len), file).unwrap();
    for (bolt, len) in [(Bolt::open(&file.0), len), (Bolt::open_older(&file.0), old)] {
        let bolt = bolt.unwrap();
        assert_eq!(bolt.check(), []);
        let value = bolt.root().bucket(b"bucket").unwrap().unwrap().get(b"value").unwrap();
        assert_eq!(value, Some(&vec![7; len][..]));
    }
}

#[test]
fn a_commit_spares_the_one_before_and_reuses_older_pages() {
    let (mut file, mut old) = (file(0), 0);
    let mut committer = Committer::new(&file.0).unwrap();
    for round in 0..200 {
        let len = round * 7919 % 20_000;
        if round % 3 == 0 {
            committer = Committer::new(&file.0).unwrap();
        }
        commit(&mut committer, &mut file, old, len);
        old = len;
    }
    assert!(file.0.len() < 4 * 20_000, "{}", file.0.len());
}

#[test]
fn swapped_meta_pages_lose_the_older() {
    let mut file = file(1);
    commit(&mut Committer::new(&file.0).unwrap(), &mut file, 1, 2);
    let (first, second) = file.0.split_at_mut(1024);
    first[16..].swap_with_slice(&mut second[16..1024]);
    commit(&mut Committer::new(&file.0).unwrap(), &mut file, 2, 3);
}

#[test]
fn a_freelist_may_have_more_pages_than_its_header_counts() {
    let mut file = file(70 << 20);
    commit(&mut Committer::new(&file.0).unwrap(), &mut file, 70 << 20, 1);
}
