//! The facade, as an application uses it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zap::{Index, IndexError, IndexResult, Mapping, Request, Searcher};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Book {
    title: String,
    year: u32,
    tags: Vec<String>,
    authors: Vec<Author>,
    press: Author,
    ratings: BTreeMap<u32, f64>,
    binding: Option<Binding>,
    #[serde(rename = "shelf.row")]
    row: Option<i8>,
    grid: Vec<Vec<bool>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Author {
    name: Option<String>,
    aliases: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Binding {
    Paper,
    Cloth { colour: String },
}

fn scratch_index() -> (tempfile::TempDir, Index) {
    let scratch = tempfile::tempdir().unwrap();
    let index = Index::create(scratch.path().join("new/books.bleve"), &Mapping::default()).unwrap();
    (scratch, index)
}

fn ids(searcher: &Searcher, request: &Request) -> Vec<String> {
    searcher.search(request).unwrap().hits.into_iter().map(|hit| hit.id).collect()
}

#[test]
fn records_come_back_as_they_went_in() -> IndexResult<()> {
    let author = |name: &str, aliases: &[&str]| Author {
        name: Some(name.into()),
        aliases: aliases.iter().map(|&alias| alias.into()).collect(),
    };
    let full = Book {
        title: "2024-01-31".into(),
        year: 1851,
        tags: vec!["sea".into()],
        authors: vec![author("Melville", &[]), author("Twain", &["Clemens", "Josh"])],
        press: author("Harper", &["H"]),
        ratings: [(2020, 4.5)].into(),
        binding: Some(Binding::Cloth { colour: "red".into() }),
        row: Some(-3),
        grid: vec![vec![], vec![true, false]],
    };
    let books = [full, Book::default(), Book { binding: Some(Binding::Paper), ..Book::default() }];
    let (_scratch, index) = scratch_index();
    let mut writer = index.writer()?;
    books.iter().zip(["0", "1", "2"]).try_for_each(|(book, id)| writer.add(id, book))?;
    writer.add_json("json", r#"{"a": {"b": [1, 2]}, "c": "x"}"#)?;
    writer.commit()?;

    let searcher = index.searcher()?;
    for (book, id) in books.into_iter().zip(["0", "1", "2"]) {
        assert_eq!(searcher.get(id)?, Some(book));
    }
    assert_eq!(searcher.get("json")?, Some(json!({"a": {"b": [1, 2]}, "c": "x"})));
    assert_eq!(searcher.get::<Value>("absent")?, None);
    Ok(())
}

#[test]
fn a_record_that_does_not_fit_names_the_document_and_the_field() -> IndexResult<()> {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Dated {
        _id: String,
        year: u32,
    }
    let (_scratch, index) = scratch_index();
    let mut writer = index.writer()?;
    for (id, year) in [("good", json!(1)), ("text", json!("old")), ("none", Value::Null)] {
        writer.add(id, &json!({ "year": year }))?;
    }
    assert!(writer.add("list", &[1]).unwrap_err().to_string().contains("must be a JSON object"));
    writer.commit()?;

    let searcher = index.searcher()?;
    assert_eq!(searcher.get("good")?, Some(Dated { _id: "good".into(), year: 1 }));
    let error = |id| searcher.get::<Dated>(id).unwrap_err().to_string();
    assert_eq!(error("none"), r#"document "none": year: no value is stored"#);
    assert!(error("text").starts_with(r#"document "text": year: invalid type"#));
    Ok(())
}

#[test]
fn a_searcher_keeps_its_commit_and_pages_through_hits() -> IndexResult<()> {
    let (_scratch, index) = scratch_index();
    let mut writer = index.writer()?;
    assert!(index.writer().is_err_and(|error| error.is_locked()));
    ["a", "b", "c"].iter().try_for_each(|id| writer.add(id, &json!({"text": "whale"})))?;
    writer.set_internal("cursor", "1")?;
    writer.commit()?;
    let before = index.searcher()?;
    ["a", "b"].iter().try_for_each(|id| writer.delete(id))?;
    writer.delete_internal("cursor")?;
    writer.commit()?;

    let (request, after) = (Request::new("whale".parse()?), index.searcher()?);
    assert_eq!((ids(&after, &request), after.internal("cursor")), (vec!["c".into()], None));
    let elsewhere = std::thread::spawn(move || {
        assert_eq!(before.internal("cursor"), Some(&b"1"[..]));
        ids(&before, &request.from(1).size(usize::MAX))
    });
    assert_eq!(elsewhere.join().unwrap(), ["b", "c"]);
    Ok(())
}

#[test]
fn creating_never_replaces_an_index() {
    let (_scratch, index) = scratch_index();
    let again = Index::create(index.path(), &Mapping::default());
    assert!(matches!(again, Err(IndexError::Exists(_))));
    assert_eq!(Index::open(index.path()).unwrap().searcher().unwrap().doc_count().unwrap(), 0);
}

#[test]
fn the_readme_shows_the_example() {
    let (_, program) = include_str!("../examples/books.rs").split_once("\n\n").unwrap();
    assert!(include_str!("../../../README.md").contains(program));
}

#[test]
fn an_applications_parts_serve_a_created_and_an_opened_index() {
    let mut registry = zap::Registry::default();
    registry.add_analyzer("own", &[], "letter", &["reverse"]);
    let mapping = Mapping::from_json(br#"{"default_analyzer": "own"}"#).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let add = |index: &Index, id: &str, record: Value| {
        let mut writer = index.writer()?;
        writer.add(id, &record).and_then(|()| writer.commit())
    };
    let count = |index: &Index, query: &str| -> IndexResult<usize> {
        Ok(index.searcher()?.search(&Request::new(query.parse().unwrap()))?.hits.len())
    };

    let created = Index::create(&scratch, &mapping.with_registry(registry.clone())).unwrap();
    add(&created, "a", json!({"v": "whale"})).unwrap();
    assert_eq!(count(&created, "whale").unwrap(), 1);

    let plain = Index::open(&scratch).unwrap();
    add(&plain, "b", json!({"n": 1})).unwrap();
    assert_eq!(count(&plain, "elah*").unwrap(), 1);
    assert!(add(&plain, "c", json!({"v": "whale"})).unwrap_err().to_string().contains("`own`"));
    assert!(count(&plain, "whale").unwrap_err().to_string().contains("`own`"));

    let opened = plain.with_registry(registry);
    add(&opened, "c", json!({"v": "whale"})).unwrap();
    assert_eq!(count(&opened, "whale").unwrap(), 2);
}

#[test]
fn one_search_covers_several_indexes() -> IndexResult<()> {
    let scratch = tempfile::tempdir().unwrap();
    let other = Mapping::from_json(br#"{"default_analyzer": "en"}"#)?;
    let accounts =
        [("ann", "1", Mapping::default()), ("bob", "1", Mapping::default()), ("cy", "2", other)];
    let (mut searchers, mut expected) = (Vec::new(), Vec::new());
    for (name, id, mapping) in accounts {
        let path = scratch.path().join(name);
        let index = Index::create(&path, &mapping)?;
        let mut writer = index.writer()?;
        writer.add(id, &json!({"v": "whale"}))?;
        writer.commit()?;
        searchers.push(index.searcher()?);
        expected.push((path.display().to_string(), id.to_owned()));
    }
    let request = Request::new("whale".parse()?).facet("words", zap::Facet::new("v", 1));
    let results = Searcher::search_all(&searchers, &request)?;
    assert_eq!((results.total, results.facets["words"].terms[0].count), (3, 3));
    assert_eq!(Vec::from_iter(results.hits.into_iter().map(|hit| (hit.index, hit.id))), expected);
    Ok(())
}
