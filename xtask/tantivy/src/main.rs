//! Tantivy's side of `cargo xtask bench`.
//!
//! ```text
//! tantivy-reference build STOP_WORDS RECORDS THREADS INDEX
//! tantivy-reference search STOP_WORDS QUERIES INDEX
//! ```

#![forbid(unsafe_code)]

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{BufRead, BufReader};
use std::time::Instant;

use tantivy::collector::{Count, TopDocs};
use tantivy::indexer::NoMergePolicy;
use tantivy::query::QueryParser;
use tantivy::schema::{STORED, STRING, Schema, TEXT};
use tantivy::tokenizer::{LowerCaser, SimpleTokenizer, StopWordFilter, TextAnalyzer};
use tantivy::{Index, IndexWriter, TantivyDocument};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Enough for each thread to write only one segment.
const MEMORY_PER_THREAD: usize = 1 << 30;
const ROUNDS: usize = 3;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["build", stop_words, records, threads, index] => {
            fs::create_dir(index)?;
            let index = with_analyzer(Index::create_in_dir(index, schema())?, stop_words)?;
            build(&index, records, threads.parse()?)
        }
        ["search", stop_words, queries, index] => {
            search(&with_analyzer(Index::open_in_dir(index)?, stop_words)?, queries)
        }
        _ => Err("expected build or search, and their arguments".into()),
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
    index.tokenizers().register("default", analyzer.build());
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

/// Finds the best ten and counts the hits, as Bleve does, for each line of `queries`.
fn search(index: &Index, queries: &str) -> Result<()> {
    let queries = fs::read_to_string(queries)?;
    let (searcher, parser) = (index.reader()?.searcher(), QueryParser::for_index(index, vec![]));
    let collector = (TopDocs::with_limit(10).order_by_score(), Count);
    for query in queries.lines() {
        let (mut seconds, mut total) = (f64::INFINITY, 0);
        for _ in 0..=ROUNDS {
            let start = Instant::now();
            total = black_box(searcher.search(&parser.parse_query(query)?, &collector)?).1;
            seconds = seconds.min(start.elapsed().as_secs_f64());
        }
        println!(r#"{{"total":{total},"seconds":{seconds}}}"#);
    }
    Ok(())
}
