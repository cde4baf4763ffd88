//! Opens an index that Go Bleve wrote, and prints the live documents that have a term.
//!
//! ```sh
//! cargo run -p zap --example read_bleve_index
//! cargo run -p zap --example read_bleve_index -- testdata/bleve/v17.bleve body flies
//! ```
//!
//! An index is a directory of segments with their deletions, which `zap::index` opens up.

use std::error::Error;

use zap::index::Index;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/bleve/v17.bleve");

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let [path, field, term] =
        [SAMPLE, "title", "running"].map(|default| arguments.next().unwrap_or(default.into()));

    // This takes no lock, so the application that owns the index may be running.
    let index = Index::open(path)?;
    println!("{} documents in {} segments", index.doc_count()?, index.segments().len());

    for part in index.segments() {
        let Some(field) = part.segment().field(&field) else { continue };
        let Some(postings) = field.postings(&term)? else { continue };
        let mut postings = postings.excluding(part.deleted());
        let mut exporter = part.exporter()?;
        while let Some(hit) = postings.next()? {
            println!("{}", String::from_utf8_lossy(&exporter.record(hit.doc)?));
        }
    }
    Ok(())
}
