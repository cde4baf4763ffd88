//! Supplies the token filter that Gitea defines for its code index, and searches by file name.
//!
//! `own_filter QUERY` makes a small index of that kind. `own_filter QUERY INDEX` opens Gitea's own.

use zap::text::{Token, Tokens};
use zap::{Index, Mapping, Registry, Request};

/// The part of Gitea's mapping that concerns file names.
const MAPPING: &str = r#"{
  "default_mapping": {"properties": {"Filename": {"fields": [
    {"type": "text", "analyzer": "paths", "index": true, "store": true, "include_term_vectors": true}
  ]}}},
  "analysis": {
    "token_filters": {"nfc": {"type": "normalize_unicode", "form": "nfc"}},
    "analyzers": {"paths": {
      "type": "custom", "tokenizer": "unicode", "token_filters": ["nfc", "gitea/path", "to_lower"]
    }}
  }
}"#;

/// Turns `docs`, `api`, `intro.md` into `docs`, `docs/api`, `docs/api/intro.md` and `intro.md`.
fn path_filter(tokens: &mut Tokens) {
    tokens.rebuild(|parts, out| {
        let start = parts.iter().next().map_or(0, |(first, _)| first.start);
        let mut path = Vec::new();
        for (part, name) in parts.iter() {
            path.extend_from_slice(name);
            out.push(Token::new(1, start..part.end), &path);
            path.push(b'/');
        }
        if let Some((file, name)) = parts.iter().skip(1).last() {
            out.push(Token::new(1, file.start..file.end), name);
        }
    });
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut registry = Registry::default();
    registry.add_token_filter("gitea/path", path_filter);

    let mut arguments = std::env::args().skip(1);
    let query = arguments.next().unwrap_or_else(|| "Filename:docs/api".into());
    let scratch = tempfile::tempdir()?;
    let index = match arguments.next() {
        Some(path) => Index::open(path)?.with_registry(registry),
        None => {
            let mapping = Mapping::from_json(MAPPING.as_bytes())?.with_registry(registry);
            let index = Index::create(scratch.path().join("code.bleve"), &mapping)?;
            let mut writer = index.writer()?;
            for name in ["docs/api/intro.md", "docs/install.md", "api/server.go"] {
                writer.add(name, &serde_json::json!({ "Filename": name }))?;
            }
            writer.commit()?;
            index
        }
    };

    for hit in index.searcher()?.search(&Request::new(query.parse()?))?.hits {
        println!("{} {:.2}", hit.id, hit.score);
    }
    Ok(())
}

#[test]
fn a_path_gives_its_beginnings_and_its_file_name() {
    let mut registry = Registry::default();
    registry.add_token_filter("gitea/path", path_filter);
    let mapping = Mapping::from_json(MAPPING.as_bytes()).unwrap().with_registry(registry);
    let (mut analyzer, mut tokens) = (mapping.analyzer_named("paths").unwrap(), Vec::new());
    for text in ["/Docs/api/intro.md", "README", ""] {
        analyzer.analyze(text, |term, position, span| {
            tokens.push(format!("{} {position} {span:?}", term.escape_ascii()));
        });
    }
    let path = ["docs 1 1..5", "docs/api 1 1..9", "docs/api/intro.md 1 1..18", "intro.md 1 10..18"];
    assert_eq!(tokens, [&path[..], &["readme 1 0..6"]].concat());
}
