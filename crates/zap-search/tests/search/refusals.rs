//! Queries that are malformed, go beyond a limit, or need an unknown analyzer.

use serde_json::json;
use zap_analysis::Mapping;
use zap_search::{Error, Query, QueryProblem};

use crate::support::Collection;

#[test]
fn a_malformed_query_points_at_the_place() {
    let cases = [
        ("кит \"white", 7, "\"white", "not closed"),
        ("title:", 6, "", "expected a word"),
        ("+-whale", 1, "-", "expected a word"),
        ("a:b:c", 3, ":", "expected a word"),
        (">5", 0, ">", "a field before a range"),
        ("year:>old", 6, "old", "a date in quotation marks"),
        ("year:-x", 6, "x", "a number after `-`"),
        ("seen:>=\"yesterday\"", 7, "\"yesterday\"", "a date from"),
        ("whale^big ship", 5, "^big", "a number after `^`"),
        ("whale^inf", 5, "^inf", "a number after `^`"),
        ("whale~3", 5, "~3", "from 0 to 2"),
        ("\"white whale\"~2", 13, "~2", "a word before `~`"),
        ("a body:/wh(ale/", 7, "/wh(ale/", "unclosed group"),
    ];
    for (query, start, place, message) in cases {
        let error = Query::parse(query).unwrap_err();
        assert_eq!((error.span.start, &query[error.span.clone()]), (start, place), "{query}");
        assert!(error.to_string().contains(message), "{query}: {error}");
    }
}

#[test]
fn any_text_is_a_query_or_has_a_place_at_fault() {
    let pieces: Vec<_> = "+-:<>=^~\"\\/*?([ \t.1aé東".chars().collect();
    let (collection, mut rng) =
        (Collection::of([json!({ "a": "a é 1" })]), fastrand::Rng::with_seed(1));
    let mut with_hits = 0;
    for _ in 0..3000 {
        let query: String = (0..rng.u32(..9)).map(|_| rng.choice(&pieces).unwrap()).collect();
        match collection.search(&query, 1) {
            Ok(results) => with_hits += results.total,
            Err(Error::Query(error)) => assert!(query.get(error.span).is_some(), "{query}"),
            Err(other) => panic!("{query}: {other}"),
        }
    }
    assert!(with_hits > 100);
}

#[test]
fn each_limit_is_stated() {
    let words: Vec<_> = (0..3000).map(|number| format!("w{number}")).collect();
    let collection = Collection::of([json!({ "body": words.join(" ") })]);
    let refusal = |query: &str| match collection.search(query, 1) {
        Err(Error::Query(error)) => error,
        other => panic!("{other:?}"),
    };
    assert_eq!(refusal(&"é".repeat(Query::MAX_LEN)).problem, QueryProblem::TooLong);

    let most_patterns = "x* ".repeat(Query::MAX_PATTERNS);
    assert_eq!(collection.ids(&most_patterns), [""; 0]);
    for one_more in ["/x/", "x~"] {
        assert_eq!(
            refusal(&format!("{most_patterns}{one_more}")).problem,
            QueryProblem::TooManyPatterns
        );
    }

    let most_terms = "w* ".repeat(Query::MAX_TERMS / words.len());
    assert_eq!(collection.ids(&most_terms), ["1"]);
    let error = refusal(&format!("{most_terms}w*"));
    assert_eq!((error.problem, error.span.start), (QueryProblem::TooManyTerms, most_terms.len()));

    let too_deep = format!("/{}a{}/", "(".repeat(5000), ")".repeat(5000));
    for (query, limit) in
        [(&*too_deep, "250"), ("/a{1000}{1000}/", "4 MiB"), (&("x".repeat(300) + "~"), "256")]
    {
        assert!(refusal(query).to_string().contains(limit), "{}", refusal(query));
    }
}

#[test]
fn an_unknown_analyzer_is_refused_only_where_it_is_needed() {
    let mut collection = Collection::of([json!({ "title": "baleine", "body": "whale" })]);
    let mapping = br#"{"default_mapping": {"properties": {"title": {"default_analyzer": "xx"}}}}"#;
    collection.mapping = Mapping::from_json(mapping).unwrap();
    assert_eq!(collection.ids("+body:whale +title:bal*"), ["1"]);
    let message = collection.search("title:baleine", 1).unwrap_err().to_string();
    assert!(message.contains("`title`") && message.contains("`xx`"), "{message}");
}
