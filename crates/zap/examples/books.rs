//! Creates `books.bleve` in the current directory, changes it, and searches it.

use serde::{Deserialize, Serialize};
use zap::{Index, Mapping, Request};

#[derive(Serialize, Deserialize)]
struct Book {
    title: String,
    year: u32,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let index = Index::create("books.bleve", &Mapping::default())?; // Or Index::open, whoever wrote it.

    let mut writer = index.writer()?; // Takes Bleve's lock.
    writer.add("moby", &Book { title: "Moby Dick".into(), year: 1851 })?; // Replaces that id.
    writer.add("emma", &serde_json::json!({"title": "Emma", "year": 1815}))?;
    writer.delete("emma")?;
    writer.commit()?; // All or nothing, and durable.

    let searcher = index.searcher()?; // The newest commit. It takes no lock.
    let results = searcher.search(&Request::new("+title:moby".parse()?).size(5))?;
    for hit in &results.hits {
        let book: Option<Book> = searcher.get(&hit.id)?;
        println!("{} {:.2} {}", hit.id, hit.score, book.map_or(0, |book| book.year));
    }
    Ok(())
}
