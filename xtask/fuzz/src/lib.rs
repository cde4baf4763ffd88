//! What the fuzz targets share. `xtask/src/fuzz/seeds.rs` writes the forms that are read here.

#![forbid(unsafe_code)]

use std::borrow::Cow;

use zap::codec::{Cursor, Section};
use zap::{Document, Segment, SegmentBuilder, Verify, Version};
use zap_bolt::BucketBuilder;

/// Makes a target of a function that takes bytes.
#[macro_export]
macro_rules! target {
    ($run:ident) => {
        libfuzzer_sys::fuzz_target!(init: $crate::limit_memory(), |input: &[u8]| {
            let _refusal = $run(input);
        });
    };
}

/// How a target ends. An error is a refusal of the input, which is fine; only a panic is a finding.
pub type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Makes allocation fail beyond 1 GiB. libFuzzer's own limit misses memory that is never touched.
pub fn limit_memory() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let limit = Rlimit { current: Some(1 << 30), maximum: Some(1 << 30) };
        setrlimit(Resource::Data, limit).expect("a limit can always be lowered");
    }
}

/// The two files of an input, which a line `--next--` separates.
pub fn two_files(input: &[u8]) -> (&[u8], &[u8]) {
    const SEPARATOR: &[u8] = b"\n--next--\n";
    match memchr::memmem::find(input, SEPARATOR) {
        Some(end) => (&input[..end], &input[end + SEPARATOR.len()..]),
        None => (input, &[]),
    }
}

/// `input` if it is a bolt file, else the file with the entries that it lists.
///
/// Most changes to a bolt file hit padding or break a page; in a list they reach the values.
/// There `=` precedes a key and a value, `{` a key and a bucket's entries, and `}` ends a bucket.
pub fn bolt_file(input: &[u8]) -> Cow<'_, [u8]> {
    if zap_bolt::is_bolt(input) {
        return input.into();
    }
    let (mut top, mut file) = (BucketBuilder::new(), Vec::new());
    fill_bucket(&mut top, &mut Cursor::new(input, Section::named(&"list")), 0);
    top.write_with_page_size(&mut file, 1024).ok();
    file.into()
}

/// Leaves out the entries that bolt cannot hold.
fn fill_bucket(bucket: &mut BucketBuilder, list: &mut Cursor<'_>, depth: u8) -> Option<()> {
    loop {
        match list.u8().ok()? {
            b'=' => _ = bucket.put(list.prefixed().ok()?.rest(), list.prefixed().ok()?.rest()),
            b'{' if depth < 8 => {
                let (key, mut inner) = (list.prefixed().ok()?.rest(), BucketBuilder::new());
                fill_bucket(&mut inner, list, depth + 1);
                bucket.put_bucket(key, inner).ok();
            }
            b'}' => return Some(()),
            _ => {}
        }
    }
}

/// Opens a segment that we wrote, which must be sound.
pub fn sound_segment(bytes: Vec<u8>) -> Segment {
    let segment = Segment::from_bytes(bytes).expect("we can open what we wrote");
    let report = Verify::new().threads(1).segment(&segment);
    assert!(report.is_sound(), "we wrote a damaged segment: {:?}", report.findings());
    segment
}

/// Maps each line of `records`, builds a segment of those that pass, and exports it again.
pub fn index_records(mapper: &mut zap_analysis::Mapper, records: &[u8]) -> Outcome {
    let (mut builder, mut document) =
        (SegmentBuilder::new(Version::V17).threads(1), Document::default());
    for (number, record) in (1..).zip(records.split(|&byte| byte == b'\n')) {
        if mapper.map_json(record, number, &mut document).is_ok() {
            builder.add(&document)?;
        }
    }
    let mut bytes = Vec::new();
    builder.write_to(&mut bytes)?;
    let segment = sound_segment(bytes);
    let mut exporter = zap_analysis::Exporter::new(&segment).expect("it is sound");
    for doc in (0..segment.doc_count()).map(zap::DocNum) {
        exporter.record(doc).expect("it is sound");
    }
    Ok(())
}
