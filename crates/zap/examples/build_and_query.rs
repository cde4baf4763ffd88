//! Builds a segment, opens it, and finds a word and a prefix.
//!
//! ```sh
//! cargo run -p zap --example build_and_query
//! ```

use std::error::Error;

use zap::{Document, FieldOptions, Segment, SegmentBuilder, ValueType, Version};

const BOOKS: [(&str, &str); 3] = [
    ("moby-dick", "the white whale and the captain who hunts the whale"),
    ("white-fang", "a wolf in the white north"),
    ("emma", "a young woman who arranges marriages"),
];

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("books.zap");

    let mut builder = SegmentBuilder::new(Version::V17);
    for (id, text) in BOOKS {
        builder.add(&analyse(id, text))?;
    }
    builder.write_to_path(&path)?;

    let segment = Segment::open(&path)?;
    let body = segment.field("body").ok_or("no such field")?;

    let mut postings = body.postings("white")?.ok_or("no such term")?;
    while let Some(hit) = postings.next()? {
        let id = segment.document(hit.doc)?.id();
        println!("{} has \"white\" {} time(s)", id.escape_ascii(), hit.freq);
    }

    let mut terms = body.terms()?.prefix("wh");
    while let Some((term, documents)) = terms.next()? {
        println!("\"{}\" is in {} document(s)", term.escape_ascii(), documents.len());
    }
    Ok(())
}

/// Splits at spaces. The crate `zap-analysis` does this as Bleve would, for JSON records.
fn analyse(id: &str, text: &str) -> Document {
    let mut document = Document::new(id);
    let options = FieldOptions::INDEXED | FieldOptions::STORED | FieldOptions::TERM_VECTORS;
    let mut value = document.add_value("body", options);
    value.content(ValueType::TEXT, text);

    let mut start = 0;
    for (position, word) in (1..).zip(text.split(' ')) {
        let end = start + word.len() as u32;
        value.token(word, position, start..end);
        start = end + 1;
    }
    document
}
