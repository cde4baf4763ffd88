//! The Rust in the manual: each snippet is part of an example or of this file, and so it compiles.
//!
//! The snippets use relative paths, so the test that runs them has this process to itself.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use serde_json::json;
use zap::{Index, Mapping, Request};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

#[test]
fn every_snippet_is_compiled() -> Outcome {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut compiled = without_layout(include_str!("manual.rs"));
    for example in fs::read_dir(root.join("examples"))? {
        compiled += &without_layout(&fs::read_to_string(example?.path())?);
    }
    let mut count = 0;
    for page in fs::read_dir(root.join("../../docs"))? {
        let page = page?.path();
        for rest in fs::read_to_string(&page)?.split("```rust\n").skip(1) {
            let (snippet, _) = rest.split_once("```").ok_or("a fence is not closed")?;
            assert!(compiled.contains(&without_layout(snippet)), "{page:?} has:\n{snippet}");
            count += 1;
        }
    }
    assert!(count > 0);
    Ok(())
}

/// `code` without its comments and white space.
fn without_layout(code: &str) -> String {
    code.lines().flat_map(|line| line.split("//").take(1)).flat_map(str::split_whitespace).collect()
}

#[test]
fn the_snippets_run() -> Outcome {
    let scratch = tempfile::tempdir()?;
    env::set_current_dir(&scratch)?;
    for name in ["books", "ann", "bob"] {
        let mut writer = Index::create(format!("{name}.bleve"), &Mapping::default())?.writer()?;
        writer.add("moby", &json!({"body": "a whale", "year": 1851, "tags": ["sea"]}))?;
        writer.commit()?;
    }
    let results = request_from_builders()?;
    assert_eq!(results["hits"][0]["fragments"]["body"][0], "a <mark>whale</mark>");
    assert_eq!(results["facets"]["tags"]["terms"][0], json!({"term": "sea", "count": 1}));
    assert_eq!(search_in_several_indexes(Request::new("whale".parse()?))?, 2);

    let analyzer =
        json!({"type": "custom", "tokenizer": "whitespace", "token_filters": ["no_tags"]});
    let mapping = json!({"default_analyzer": "own", "analysis": {"analyzers": {"own": analyzer}}});
    // The index is created with a filter that keeps everything, so only the snippet's drops a tag.
    let mut registry = zap::Registry::default();
    registry.add_token_filter("no_tags", |_: &mut zap::text::Tokens| {});
    let mapping = Mapping::from_json(mapping.to_string().as_bytes())?.with_registry(registry);
    Index::create("notes.bleve", &mapping)?;
    let index = index_with_own_filter()?;
    let mut writer = index.writer()?;
    writer.add("note", &json!({"body": "whale #sea"}))?;
    writer.commit()?;
    let total = |query: &str| -> Outcome<u64> {
        Ok(index.searcher()?.search(&Request::new(query.parse()?))?.total)
    };
    assert_eq!((total("body:/whale/")?, total("body:/.sea/")?), (1, 0));
    Ok(())
}

fn request_from_builders() -> Outcome<serde_json::Value> {
    use zap::{Facet, Highlight, Index, Request};

    let request = Request::new("body:whale".parse()?)
        .sort(["-year", "_id"])
        .size(5)
        .fields(["title"])
        .highlight(Highlight::html())
        .facet("tags", Facet::new("tags", 3));
    let results = Index::open("books.bleve")?.searcher()?.search(&request)?;
    println!("{}", serde_json::to_string(&results)?);
    Ok(serde_json::to_value(&results)?)
}

fn search_in_several_indexes(request: Request) -> Outcome<u64> {
    let searchers = [Index::open("ann.bleve")?.searcher()?, Index::open("bob.bleve")?.searcher()?];
    for hit in zap::Searcher::search_all(&searchers, &request)?.hits {
        println!("{} {}", hit.index, hit.id);
    }
    Ok(zap::Searcher::search_all(&searchers, &request)?.total)
}

fn index_with_own_filter() -> Outcome<Index> {
    let mut registry = zap::Registry::default();
    registry.add_token_filter("no_tags", |tokens: &mut zap::text::Tokens| {
        tokens.retain(|term| !term.starts_with(b"#"))
    });

    let index = zap::Index::open("notes.bleve")?.with_registry(registry);
    Ok(index)
}
