//! Tantivy's side of `cargo xtask bench`.
//!
//! ```text
//! tantivy-reference build STOP_WORDS RECORDS THREADS INDEX
//! tantivy-reference commits STOP_WORDS RECORDS BATCH INDEX
//! tantivy-reference prepare STOP_WORDS RECORDS SEGMENTS INDEX
//! tantivy-reference search STOP_WORDS best|sorted|facet|fuzzy QUERIES INDEX
//! ```

#![forbid(unsafe_code)]

mod search;

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::time::Instant;

use tantivy::directory::MmapDirectory;
use tantivy::indexer::NoMergePolicy;
use tantivy::schema::{STORED, STRING, Schema, TEXT, Value};
use tantivy::tokenizer::{LowerCaser, SimpleTokenizer, StopWordFilter, TextAnalyzer};
use tantivy::{Index, IndexWriter, TantivyDocument, Term};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Enough for each thread to write only one segment.
const MEMORY_PER_THREAD: usize = 1 << 30;
/// What our writer may hold by default.
const COMMIT_MEMORY: usize = 256 << 20;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["build", stop_words, records, threads, index] => {
            fs::create_dir(index)?;
            let index = with_analyzer(Index::create_in_dir(index, schema())?, stop_words)?;
            build(&index, records, threads.parse()?)
        }
        ["commits", stop_words, records, batch, index] => {
            fs::create_dir_all(index)?;
            let index = Index::open_or_create(MmapDirectory::open(index)?, schema())?;
            commits(&with_analyzer(index, stop_words)?, records, batch.parse()?)
        }
        ["prepare", stop_words, records, segments, index] => {
            fs::create_dir(index)?;
            let index = with_analyzer(Index::create_in_dir(index, search::schema())?, stop_words)?;
            search::prepare(&index, records, segments.parse()?)
        }
        ["search", stop_words, way, queries, index] => search::answer_all(
            &with_analyzer(Index::open_in_dir(index)?, stop_words)?,
            way,
            queries,
        ),
        _ => Err("expected build, commits, prepare or search, and their arguments".into()),
    }
}

/// What the lean mapping keeps: the id, and two stored texts with positions.
fn schema() -> Schema {
    let mut schema = Schema::builder();
    schema.add_text_field("_id", STRING | STORED);
    schema.add_text_field("word", TEXT | STORED);
    schema.add_text_field("body", TEXT | STORED);
    schema.build()
}

/// Drops the words that Bleve drops, so that tantivy has no more to index.
fn with_analyzer(index: Index, stop_words: &str) -> Result<Index> {
    let stop_words = fs::read_to_string(stop_words)?;
    let analyzer = TextAnalyzer::builder(SimpleTokenizer::default())
        .filter(LowerCaser)
        .filter(StopWordFilter::remove(stop_words.lines().map(String::from)));
    let analyzer = analyzer.build();
    index.fast_field_tokenizer().register("default", analyzer.clone());
    index.tokenizers().register("default", analyzer);
    Ok(index)
}

/// Writes one segment, and prints its number of documents.
fn build(index: &Index, records: &str, threads: usize) -> Result<()> {
    let mut writer: IndexWriter =
        index.writer_with_num_threads(threads, threads * MEMORY_PER_THREAD)?;
    writer.set_merge_policy(Box::new(NoMergePolicy));
    let schema = index.schema();
    for line in BufReader::with_capacity(1 << 20, File::open(records)?).lines() {
        writer.add_document(TantivyDocument::parse_json(&schema, &line?)?)?;
    }
    writer.commit()?;
    let segments = index.searchable_segment_ids()?;
    if segments.len() > 1 {
        writer.merge(&segments).wait()?;
    }
    writer.wait_merging_threads()?;
    let documents: u32 = index.searchable_segment_metas()?.iter().map(|meta| meta.num_docs()).sum();
    println!("{documents}");
    Ok(())
}

/// Adds the records, each in place of any with its id, with tantivy's usual merging. It prints the
/// documents in the index, and the seconds that each commit took.
fn commits(index: &Index, records: &str, batch: usize) -> Result<()> {
    let (text, schema) = (fs::read_to_string(records)?, index.schema());
    let id_field = schema.get_field("_id")?;
    let mut writer: IndexWriter = index.writer(COMMIT_MEMORY)?;
    let mut seconds = Vec::new();
    for lines in Vec::from_iter(text.lines()).chunks(batch) {
        let start = Instant::now();
        for line in lines {
            let document = TantivyDocument::parse_json(&schema, line)?;
            let id = document.get_first(id_field).and_then(|id| id.as_str()).ok_or("no id")?;
            writer.delete_term(Term::from_field_text(id_field, id));
            writer.add_document(document)?;
        }
        writer.commit()?;
        seconds.push(start.elapsed().as_secs_f64());
    }
    drop(writer);
    let documents = index.reader()?.searcher().num_docs();
    println!(r#"{{"documents":{documents},"seconds":{seconds:?}}}"#);
    Ok(())
}
