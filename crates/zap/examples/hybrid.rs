//! Searches by words and by a vector at once.

use serde_json::json;
use zap::{Fusion, Index, Knn, Mapping, Request};

const MAPPING: &[u8] = br#"{"default_mapping": {"properties": {
    "mood": {"fields": [{"type": "vector", "dims": 3, "similarity": "cosine", "index": true}]}
}}}"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scratch = tempfile::tempdir()?;
    let index = Index::create(scratch.path().join("books.bleve"), &Mapping::from_json(MAPPING)?)?;

    // A model would make these vectors. Here they stand for sea, love and horror.
    let mut writer = index.writer()?;
    writer.add("moby", &json!({"title": "Moby Dick, or The Whale", "mood": [0.9, 0.0, 0.3]}))?;
    writer.add("island", &json!({"title": "Treasure Island", "mood": [0.8, 0.1, 0.1]}))?;
    writer.add("emma", &json!({"title": "Emma", "mood": [0.0, 0.9, 0.0]}))?;
    writer.commit()?;

    let request = Request::new("title:whale".parse()?)
        .knn(Knn::new("mood", [1.0, 0.0, 0.0], 2))
        .fusion(Fusion::reciprocal_rank());
    for hit in index.searcher()?.search(&request)?.hits {
        println!("{} {:.4}", hit.id, hit.score);
    }
    Ok(())
}
