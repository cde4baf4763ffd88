//! `zap search` with JSON requests, several indexes, sorting and facets, and when it finds nothing.

use std::fs::File;

use serde_json::{Value, json};

use crate::support::{RECORDS, Scratch, ZAP, assert_has, ids, testdata};

fn with_books() -> Scratch {
    let scratch = Scratch::new();
    scratch.build("books", &std::fs::read_to_string(testdata("books.jsonl")).unwrap());
    scratch
}

#[test]
fn each_request_of_a_stream_gives_a_line_until_one_is_refused() {
    let scratch = Scratch::new();
    scratch.build("a.zap", RECORDS);
    let requests = r#"{"query": {"match": "white"}}
        {
            "query": {"match_all": {}},
            "sort": ["year"]
        }"#;
    scratch.write("in.json", format!("\u{feff}{requests}"));
    let mut command = scratch.command(ZAP);
    command.args(["search", "a.zap", "--request", "-"]);
    let output = command.stdin(File::open(scratch.path("in.json")).unwrap()).output().unwrap();
    let lines = String::from_utf8(output.stdout).unwrap();
    let found: Vec<_> = lines.lines().map(|line| ids(&line.parse().unwrap())).collect();
    assert_eq!(found, ["moby", "emma moby"]);

    for (bad, place) in [
        (r#"{"query": {"conjuncts": [{"term": 7}]}}"#, "query.conjuncts[0].term"),
        (r#"{"query": {"match": "a", "analyzer": "nope"}}"#, "nope"),
        (r#"{"query": "#, "line 6"),
    ] {
        scratch.write("in.json", format!("{requests}\n{bad}"));
        let outcome = scratch.run("search a.zap --request in.json");
        assert_eq!((outcome.code, outcome.stdout.lines().count()), (2, 2), "{outcome:?}");
        assert_has(&outcome.stderr, "in.json: request 3: ");
        assert_has(&outcome.stderr, place);
    }
}

#[test]
fn the_empty_term_and_a_fuzzy_words_prefix_count_as_in_bleve() {
    let scratch = Scratch::new();
    scratch.write("m.json", r#"{"default_analyzer":"keyword"}"#);
    scratch.build(
        "i --mapping m.json",
        r#"{"v":""} {"v":"wha"} {"v":"wh"}"#.replace(' ', "\n").as_str(),
    );
    let found = |query| ids(&scratch.answer("i", &json!({ "query": query })));
    assert_eq!(found(json!({ "field": "v", "max": "wha" })), "1 3");
    assert_eq!(found(json!({ "field": "v", "max": "wha", "inclusive_min": false })), "3");
    assert_eq!(found(json!({ "field": "v", "term": "whe", "fuzziness": 1 })), "2 3");
    assert_eq!(
        found(json!({ "field": "v", "term": "whe", "fuzziness": 1, "prefix_length": 2 })),
        "3 2"
    );
}

#[test]
fn binary_terms_that_print_alike_stay_apart_in_a_facet_over_several_indexes() {
    let scratch = Scratch::new();
    let address = json!({ "fields": [{ "type": "IP", "index": true, "docvalues": true }] });
    scratch.write(
        "m.json",
        json!({ "default_mapping": { "properties": { "v": address } } }).to_string(),
    );
    scratch.build("a --mapping m.json", r#"{"v":"2001:db8::81"}"#);
    scratch.build("b --mapping m.json", r#"{"v":"2001:db8::82"}"#);
    let request =
        json!({ "query": { "match_all": {} }, "facets": { "v": { "field": "v", "size": 5 } } });
    let terms = scratch.answer("a b a", &request)["facets"]["v"]["terms"].take();
    assert_eq!(terms[0]["term"], terms[1]["term"]);
    assert_eq!([&terms[0]["count"], &terms[1]["count"]], [2, 1]);
}

#[test]
fn a_search_needs_either_a_query_or_requests() {
    let scratch = Scratch::new();
    scratch.build("a.zap", RECORDS);
    scratch.write("empty.json", " \n");
    for (command, advice) in [
        ("search a.zap", "a query"),
        ("search a.zap --request empty.json", "empty.json: there is no request"),
        ("search a.zap --request missing.json", "missing.json"),
        ("search a.zap --request empty.json --sort year", "cannot be used with"),
        ("search a.zap white whale", "quotation marks"),
    ] {
        assert_has(&scratch.fails(command), advice);
    }
}

#[test]
fn a_query_may_start_with_a_hyphen_after_any_number_of_paths() {
    let scratch = Scratch::new();
    scratch.build("a", RECORDS);
    scratch.build("b.zap", RECORDS);
    for arguments in
        ["a b.zap -white --json", "--json a --sort -year b.zap -white", "a --json -- b.zap -white"]
    {
        let result: Value = scratch.ok(&format!("search {arguments}")).parse().unwrap();
        assert_eq!(ids(&result), "emma emma");
        assert_eq!([&result["hits"][0]["index"], &result["hits"][1]["index"]], ["a", "b.zap"]);
    }
    let shown = scratch.ok("search a b.zap white");
    assert_has(&shown, "  a\n  body: The white whale\nmoby");
    assert_has(&shown, "  b.zap\n  body: The white whale\n2 hits\n");
}

#[test]
fn hits_are_sorted_paged_and_shown_with_their_fields() {
    let scratch = with_books();
    let shown =
        scratch.ok("search books tags:gothic --sort -year --from 1 --limit 2 --fields year,tags");
    let lines: Vec<_> = shown.lines().collect();
    let expected = [
        "jane-eyre  1.687365",
        "  tags: gothic, romance",
        "  year: 1847",
        "wuthering-heights  1.687365",
        "  tags: gothic, tragedy",
        "  year: 1847",
        "2 to 3 of 4 hits",
    ];
    assert_eq!(lines, expected);
    assert_has(&scratch.run("search books whale --sort yaer").stderr, "did you mean \"year\"");
}

#[test]
fn pages_of_a_query_keep_its_order_by_id() {
    let scratch = with_books();
    let page = |flags: &str| {
        ids(&scratch.ok(&format!("search books -kraken --json {flags}")).parse().unwrap())
    };
    assert_eq!(page("--limit 6"), format!("{} {}", page("--limit 2"), page("--from 2 --limit 4")));
}

#[test]
fn facets_are_drawn_as_bars() {
    let scratch = with_books();
    let shown = scratch.ok("search books author:austen --facet tags --facet year --limit 0");
    let (full, half) = ("█".repeat(24), "█".repeat(12));
    let expected = format!(
        "2 hits\n\ntags     hits\nromance     2  {full}\ncomedy      1  {half}\nsatire      1  {half}\n\
         \nyear  hits\n1813     1  {full}\n1815     1  {full}\n"
    );
    assert_eq!(shown, expected);
    let result: Value =
        scratch.ok("search books author:austen --facet tags --json").parse().unwrap();
    assert_eq!(result["facets"]["tags"]["terms"][0], json!({ "term": "romance", "count": 2 }));
}

#[test]
fn an_empty_answer_comes_with_its_likely_reason() {
    let scratch = Scratch::new();
    let kept = json!({ "fields": [{ "type": "text", "store": true }] });
    scratch.write(
        "m.json",
        json!({ "default_mapping": { "properties": { "tags": kept } } }).to_string(),
    );
    for version in [15, 17] {
        scratch.build(&format!("i --mapping m.json --format-version {version} --force"), RECORDS);
        let said = |query| {
            let outcome = scratch.run_args(&["search", "i", query]);
            assert_eq!((outcome.code, &outcome.stdout[..]), (0, "0 hits\n"), "{query}");
            outcome.stderr
        };
        assert_has(&said("+the body:\"and a\""), r#"the analyzer of "body" drops "and a""#);
        assert_has(&said("+kraken AND whale"), "AND is taken as a word");
        assert_has(&said("NOT kraken"), "NOT is taken as a word");
        assert_has(&said("Wh?le"), r#""Wh?le" is not analysed"#);
        assert_has(&said(r"body:/W\w+/"), "only in lower case");
        assert_has(&said("body:>3"), r#""body" has no numbers or dates"#);
        assert_has(&said("tags:sea"), r#""tags" is not indexed"#);
        for honest_miss in [
            "kraken",
            "+the +kraken",
            "Kr?ken",
            "year:>3000",
            "body:7",
            "+white +wharf",
            "+kraken -the",
        ] {
            assert_eq!(said(honest_miss), "", "{honest_miss}");
        }
    }
    assert_eq!(scratch.run_args(&["search", "i", "white AND whale"]).stderr, "");
}

#[test]
fn terms_show_as_numbers_or_dates_on_request() {
    let scratch = Scratch::new();
    scratch.build("a", &format!("{RECORDS}{{\"year\":[-3,\"unknown\"]}}"));
    assert_eq!(scratch.ok("terms a year --as number"), "-3\t1\n1815.5\t1\n1851\t1\nunknown\t1\n");
    assert_eq!(scratch.ok("terms a printed --as date"), "1815-12-23T00:00:00Z\t1\n");
}
