//! Requests to and from JSON, and those that are refused.

use serde_json::{Value, json};
use zap_analysis::Mapping;
use zap_search::{Error, Facet, Highlight, Request, Searcher, Sort, SortMode, SortType};

#[test]
fn a_query_with_no_bound_is_still_written_as_its_kind() {
    for (query, key) in [
        (r#"{"start": "", "field": "seen"}"#, "start"),
        (r#"{"end": "", "datetime_parser": "unix_sec"}"#, "start"),
        (r#"{"max": ""}"#, "min"),
    ] {
        let request = Request::from_json(format!(r#"{{"query": {query}}}"#).as_bytes()).unwrap();
        let written = serde_json::to_value(request).unwrap();
        assert!(written["query"][key].is_string(), "{written}");
        let again: Request = serde_json::from_value(written.clone()).unwrap();
        assert_eq!(serde_json::to_value(again).unwrap(), written);
    }
}

#[test]
fn a_request_that_is_written_reads_back_the_same() {
    for text in crate::bleve::REQUESTS.lines() {
        let written = serde_json::to_value(Request::from_json(text.as_bytes()).unwrap()).unwrap();
        let again: Request = serde_json::from_value(written.clone()).unwrap();
        assert_eq!(serde_json::to_value(again).unwrap(), written);
    }
}

#[test]
fn builders_give_bleves_json() {
    let price = Sort::field("price").value_type(SortType::Number).mode(SortMode::Max);
    let near = Sort::distance("place", 2.5, 48.5).unit("km").descending();
    let request = Request::new("whale".parse().unwrap())
        .size(3)
        .sort([price.missing_first(), near, Sort::field("_id"), "-_id".into()])
        .search_before(["1", "2", "a", "b"])
        .fields(["*"])
        .facet("tags", Facet::new("tags", 5).prefix("a").pattern("b"))
        .facet("when", Facet::new("seen", 1).date_range("new", Some("2024-01-01"), None))
        .highlight(Highlight::ansi().fields(["body"]))
        .include_locations(true)
        .without_scores();
    let expected = json!({
        "query": {"query": "whale"}, "size": 3, "from": 0, "explain": false,
        "sort": [
            {"by": "field", "field": "price", "type": "number", "mode": "max", "missing": "first"},
            {"by": "geo_distance", "field": "place", "location": {"lon": 2.5, "lat": 48.5},
             "unit": "km", "desc": true},
            {"by": "field", "field": "_id"},
            "-_id",
        ],
        "search_before": ["1", "2", "a", "b"], "fields": ["*"],
        "facets": {
            "tags": {"field": "tags", "size": 5, "term_prefix": "a", "term_pattern": "b"},
            "when": {"field": "seen", "size": 1,
                     "date_ranges": [{"name": "new", "start": "2024-01-01"}]},
        },
        "highlight": {"style": "ansi", "fields": ["body"]},
        "includeLocations": true, "score": "none",
    });
    assert_eq!(serde_json::to_value(request).unwrap(), expected);
}

/// Where a request with `members` is at fault, be that found in reading or in answering it.
fn place_of_fault(mut members: Value) -> String {
    members["query"] = json!({"match_all": {}});
    let mapping = Mapping::default();
    let answer = |request| Searcher::new(&mapping, []).unwrap().answer(&request);
    match Request::from_json(members.to_string().as_bytes()).map(answer) {
        Err(error) | Ok(Err(Error::Request(error))) => error.place,
        Ok(other) => panic!("{members} gives {other:?}"),
    }
}

#[test]
fn refusals_name_the_place() {
    let facet = |facet: Value| json!({"facets": {"f": facet}});
    let number = json!([{"by": "field", "field": "n", "type": "number"}]);
    let patterns =
        (0..=Request::MAX_FACET_PATTERNS).map(|n| (n.to_string(), json!({"term_pattern": "a"})));
    let cases = [
        (json!({"facets": Value::from_iter(patterns)}), "facets"),
        (json!({"size": "ten"}), "size"),
        (json!({"knn": [{"field": "v"}]}), "knn[0].k"),
        (json!({"knn": [{"field": "v", "k": 1, "vector": [1e39]}]}), "knn[0].vector"),
        (json!({"score": "rrf", "sort": ["_id"]}), "sort"),
        (json!({"score": "rsf", "params": {"score_window_size": 9}}), "params.score_window_size"),
        (json!({"fields": ["a", 1]}), "fields"),
        (json!({"sort": ["a", {"by": "luck"}]}), "sort[1].by"),
        (json!({"sort": [{"by": "field"}]}), "sort[0].field"),
        (json!({"sort": [{"by": "field", "field": "a", "mode": "mean"}]}), "sort[0].mode"),
        (json!({"sort": [{"by": "geo_distance", "field": "a"}]}), "sort[0].location"),
        (json!({"sort": vec!["a"; Request::MAX_ITEMS + 1]}), "sort"),
        (json!({"search_after": ["a", "b"]}), "search_after"),
        (json!({"search_after": ["1"], "search_before": ["2"]}), "search_before"),
        (json!({"search_after": ["1"], "from": 1}), "from"),
        (json!({"search_before": ["many"], "sort": number}), "search_before[0]"),
        (json!({"highlight": {"style": "bold"}}), "highlight.style"),
        (facet(json!({"size": -1})), "facets.f.size"),
        (facet(json!({"term_pattern": "("})), "facets.f.term_pattern"),
        (facet(json!({"numeric_ranges": [{"name": "a"}]})), "facets.f.numeric_ranges[0]"),
        (facet(json!({"numeric_ranges": [{"min": 1}, {"min": 2}]})), "facets.f.numeric_ranges[1]"),
        (facet(json!({"date_ranges": [{"end": "soon"}]})), "facets.f.date_ranges[0].end"),
    ];
    for (members, place) in cases {
        assert_eq!(place_of_fault(members), place);
    }
}

#[test]
fn deep_json_is_refused() {
    let nested = |depth| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    let read = |depth| {
        let text = format!(r#"{{"query": {{"match_all": {{}}}}, "other": {}}}"#, nested(depth));
        Request::from_json(text.as_bytes())
    };
    assert!(read(Request::MAX_JSON_DEPTH - 1).is_ok());
    for depth in [Request::MAX_JSON_DEPTH, 1_000_000] {
        assert!(read(depth).unwrap_err().to_string().contains("at most 127 levels"));
    }
}
