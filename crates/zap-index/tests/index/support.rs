//! Small indexes, and `root.bolt` files written by hand.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use zap_analysis::Mapping;
use zap_bolt::{BucketBuilder, key};
use zap_index::IndexWriter;
use zap_segment::{Document, Fault, RoaringBitmap, Segment, SegmentBuilder, Verify, Version};

pub(crate) const SEGMENT: &str = "000000000001.zap";

pub(crate) fn sample() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/bleve/v17.bleve")
}

pub(crate) fn segment(records: &[&str]) -> Segment {
    let (mut mapper, mut document) = (Mapping::default().mapper().unwrap(), Document::default());
    let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
    for record in records {
        mapper.map_json(record.as_bytes(), 0, &mut document).unwrap();
        builder.add(&document).unwrap();
    }
    builder.write_to(&mut bytes).unwrap();
    Segment::from_bytes(bytes).unwrap()
}

/// An index called `index` of the documents `a` and `b`, of which `b` is deleted.
pub(crate) fn small(internal: &str) -> (TempDir, PathBuf) {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("index");
    let mut writer = IndexWriter::create(&path, Version::V17, &Mapping::default()).unwrap();
    let segment = segment(&[r#"{"_id":"a","old":"x","kept":"y"}"#, r#"{"_id":"b"}"#]);
    writer.link_segment(&segment, &RoaringBitmap::from([1])).unwrap();
    writer.set_internal("cursor", internal);
    writer.publish().unwrap();
    (scratch, path)
}

pub(crate) fn bucket(entries: &[(&str, &[u8])]) -> BucketBuilder {
    let mut bucket = BucketBuilder::new();
    entries.iter().for_each(|(key, value)| bucket.put(key.as_bytes(), value).unwrap());
    bucket
}

pub(crate) type Entries<'a> = &'a [(&'a str, &'a [u8])];

/// Replaces `root.bolt` with one snapshot that has these segments, in small pages.
pub(crate) fn write_root(index: &Path, mapping: &str, segments: &[Entries<'_>]) {
    write_snapshots(index, mapping, &[segments]);
}

/// The same with several snapshots, oldest first.
pub(crate) fn write_snapshots(index: &Path, mapping: &str, states: &[&[Entries<'_>]]) {
    let (mut root, mut snapshots) = <(BucketBuilder, BucketBuilder)>::default();
    for (epoch, segments) in (3..).zip(states) {
        let mut snapshot = BucketBuilder::new();
        let facts = bucket(&[("type", b"zap"), ("version", &[0, 0, 0, 17, 0])]);
        snapshot.put_bucket(b"i", bucket(&[("_mapping", mapping.as_bytes())])).unwrap();
        snapshot.put_bucket(b"m", facts).unwrap();
        for (id, entries) in (1..).zip(*segments) {
            snapshot.put_bucket(&key::encode(id), bucket(entries)).unwrap();
        }
        snapshots.put_bucket(&key::encode(epoch), snapshot).unwrap();
    }
    root.put_bucket(b"s", snapshots).unwrap();
    root.write_with_page_size(fs::File::create(index.join("store/root.bolt")).unwrap(), 1024)
        .unwrap();
}

pub(crate) fn faults(index: &Path) -> Vec<Fault> {
    zap_index::verify(index, &Verify::new()).unwrap().counts().map(|(fault, _)| fault).collect()
}

/// The names in the store of `index`, sorted.
pub(crate) fn store_names(index: &Path) -> Vec<String> {
    let entries = fs::read_dir(index.join("store")).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

pub(crate) fn name(id: u64) -> String {
    format!("{id:012x}.zap")
}
