//! Merges two segments of different versions, leaving out a deleted and a replaced document.
//!
//! ```sh
//! cargo run -p zap --example merge_with_deletions
//! ```

use std::error::Error;

use zap::{DocNum, Document, FieldOptions, Merge, RoaringBitmap, Segment, SegmentBuilder, Version};

fn main() -> Result<(), Box<dyn Error>> {
    let old = build(Version::V15, &[("emma", "draft"), ("faust", "draft"), ("kim", "final")])?;
    let new = build(Version::V17, &[("emma", "final"), ("nana", "draft")])?;

    // A segment never changes, so its deletions are kept beside it, as document numbers.
    let faust = old.find("faust")?.ok_or("no such document")?;
    let deleted = RoaringBitmap::from([faust.0]);

    // Of the two documents called "emma", the later stays.
    let mut bytes = Vec::new();
    let merge = Merge::new().add(&old, &deleted).add(&new, &RoaringBitmap::new());
    let renumbering = merge.write_to(&mut bytes)?;

    for (input, segment) in [&old, &new].into_iter().enumerate() {
        for doc in (0..segment.doc_count()).map(DocNum) {
            let id = segment.document(doc)?.id().escape_ascii();
            match renumbering.get(input, doc) {
                Some(DocNum(number)) => println!("{id} of input {input} is now document {number}"),
                None => println!("{id} of input {input} is gone"),
            }
        }
    }

    let merged = Segment::from_bytes(bytes)?;
    println!("{} documents in version {}", merged.doc_count(), merged.version().number());
    Ok(())
}

/// A segment in memory, whose documents have one term each.
fn build(version: Version, books: &[(&str, &str)]) -> zap::Result<Segment> {
    let mut builder = SegmentBuilder::new(version);
    for (id, state) in books {
        let mut document = Document::new(id);
        document.add_value("state", FieldOptions::INDEXED).token(state, 1, 0..state.len() as u32);
        builder.add(&document)?;
    }
    let mut bytes = Vec::new();
    builder.write_to(&mut bytes)?;
    Segment::from_bytes(bytes)
}
