//! The search rows.

use std::fs;
use std::hint::black_box;
use std::time::Instant;

use tantivy::aggregation::AggregationCollector;
use tantivy::aggregation::agg_req::Aggregations;
use tantivy::collector::{Count, TopDocs};
use tantivy::indexer::NoMergePolicy;
use tantivy::query::QueryParser;
use tantivy::schema::{FAST, INDEXED, STORED, STRING, Schema, TEXT};
use tantivy::{Index, IndexWriter, Order, TantivyDocument, Term};

use crate::{MEMORY_PER_THREAD, Result};

const ROUNDS: usize = 3;
const FACET: &str = r#"{"word": {"terms": {"field": "word", "size": 10}}}"#;

/// Besides the texts, the columns that sorting and facets need.
pub(crate) fn schema() -> Schema {
    let mut schema = Schema::builder();
    schema.add_text_field("_id", STRING | STORED);
    schema.add_text_field("word", (TEXT | STORED).set_fast("default"));
    schema.add_text_field("body", TEXT | STORED);
    schema.add_u64_field("length", INDEXED | FAST);
    schema.build()
}

/// Writes so many equal segments. If they are several, it then deletes every tenth record.
pub(crate) fn prepare(index: &Index, records: &str, segments: usize) -> Result<()> {
    let (text, schema) = (fs::read_to_string(records)?, index.schema());
    let lines = Vec::from_iter(text.lines());
    let mut writer: IndexWriter = index.writer_with_num_threads(1, MEMORY_PER_THREAD)?;
    writer.set_merge_policy(Box::new(NoMergePolicy));
    for part in lines.chunks(lines.len().div_ceil(segments)) {
        for line in part {
            writer.add_document(TantivyDocument::parse_json(&schema, line)?)?;
        }
        writer.commit()?;
    }
    for line in lines.iter().step_by(10).filter(|_| segments > 1) {
        let record: serde_json::Value = line.parse()?;
        let id = record["_id"].as_str().ok_or("a record has no id")?;
        writer.delete_term(Term::from_field_text(schema.get_field("_id")?, id));
    }
    writer.commit()?;
    Ok(writer.wait_merging_threads()?)
}

/// Finds ten hits and counts all, as Bleve does, for each line of `queries`.
pub(crate) fn answer_all(index: &Index, way: &str, queries: &str) -> Result<()> {
    let (searcher, mut parser) =
        (index.reader()?.searcher(), QueryParser::for_index(index, vec![]));
    if way == "fuzzy" {
        parser.set_field_fuzzy(index.schema().get_field("body")?, false, 1, true);
    }
    let best = || TopDocs::with_limit(10).order_by_score();
    let search = |query: &str| -> Result<usize> {
        let query = parser.parse_query(query)?;
        Ok(match way {
            "sorted" => {
                let longest =
                    TopDocs::with_limit(10).order_by_fast_field::<u64>("length", Order::Desc);
                black_box(searcher.search(&query, &(longest, Count))?).1
            }
            "facet" => {
                let facet: Aggregations = serde_json::from_str(FACET)?;
                let facet = AggregationCollector::from_aggs(facet, Default::default());
                black_box(searcher.search(&query, &(best(), Count, facet))?).1
            }
            _ => black_box(searcher.search(&query, &(best(), Count))?).1,
        })
    };
    for query in fs::read_to_string(queries)?.lines() {
        let (mut seconds, mut total) = (f64::INFINITY, 0);
        for _ in 0..=ROUNDS {
            let start = Instant::now();
            total = search(query)?;
            seconds = seconds.min(start.elapsed().as_secs_f64());
        }
        println!(r#"{{"total":{total},"seconds":{seconds}}}"#);
    }
    Ok(())
}
