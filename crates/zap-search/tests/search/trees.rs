//! Trees of queries, from code and from JSON.

use serde_json::{Value, json};
use zap_search::{Fuzziness, Point, Query, Role, Searcher};

use crate::support::{Collection, build};

/// More documents than a block or a window holds.
const COUNT: u32 = 2500;

type IsHit = fn(u32) -> bool;

fn numbered() -> Collection {
    Collection::of((0..COUNT).map(|n| {
        let factors = [(2, "two"), (3, "three"), (7, "seven")];
        let words: Vec<_> = factors.iter().filter(|it| n % it.0 == 0).map(|it| it.1).collect();
        json!({"_id": n.to_string(), "words": words.join(" "), "odd": n % 2 == 1, "n": n})
    }))
}

fn found(collection: &Collection, query: &Query) -> Result<Vec<u32>, String> {
    let segments = collection.segments.iter().map(|(segment, deleted)| (segment, deleted));
    let searcher = Searcher::new(&collection.mapping, segments).unwrap();
    let hits = searcher.search(query, usize::MAX).map_err(|error| error.to_string())?.hits;
    assert_eq!(searcher.search(query, 0).unwrap().total, hits.len() as u64);
    let mut numbers: Vec<_> = hits.iter().map(|hit| hit.doc.0).collect();
    numbers.sort_unstable();
    Ok(numbers)
}

#[test]
fn each_kind_finds_what_it_says_also_after_passing_through_json() {
    let word = |word| Query::term("words", word);
    let three_words = || ["two", "three", "seven"].map(word);
    let cases: [(Query, IsHit); _] = [
        (Query::all_words("", "Two THREE"), |n| n % 6 == 0),
        (Query::any_word("words", "seven three"), |n| n % 7 == 0 || n % 3 == 0),
        (Query::any_word("words", "Two").analyzer("keyword"), |_| false),
        (Query::phrase("words", "two seven"), |n| n % 14 == 0 && n % 3 != 0),
        (Query::phrase("words", "tow tree").fuzziness(Fuzziness::Auto), |n| n % 6 == 0),
        (Query::term_phrase("words", [vec!["two"], vec![], vec!["seven", "x"]]), |n| n % 42 == 0),
        (Query::prefix("words", "t"), |n| n % 2 == 0 || n % 3 == 0),
        (Query::wildcard("words", "?e*n"), |n| n % 7 == 0),
        (Query::regexp("words", "^t[a-h].+"), |n| n % 3 == 0),
        (Query::fuzzy("words", "xwo", Fuzziness::Edits(1)).prefix_length(1), |_| false),
        (Query::numbers("n", 17.0..=2100.0), |n| (17..=2100).contains(&n)),
        (Query::terms("words", "seven".."two"), |n| n % 7 == 0 || n % 3 == 0),
        (
            Query::in_box("n", Point { lon: 200.0, lat: 9.0 }, Point { lon: -200.0, lat: 0.0 }),
            |_| false,
        ),
        (Query::flag("odd", true), |n| n % 2 == 1),
        (Query::ids(["5", "2400", "absent"]), |n| n == 5 || n == 2400),
        (Query::all_of([Query::everything(), word("seven")]), |n| n % 7 == 0),
        (Query::all_of([Query::nothing(), word("seven")]), |_| false),
        (Query::any_of(three_words()).at_least(2), |n| n % 6 == 0 || n % 14 == 0 || n % 21 == 0),
        (Query::boolean([(Role::MustNot, word("two"))]), |n| n % 2 == 1),
        (Query::boolean([(Role::Filter, word("two")), (Role::Should, word("three"))]), |n| {
            n % 6 == 0
        }),
        (
            Query::boolean([(Role::Must, word("two")), (Role::Should, word("seven"))]).at_least(1),
            |n| n % 14 == 0,
        ),
        (Query::all_of(["n:<30".parse().unwrap(), word("seven")]), |n| n < 30 && n % 7 == 0),
    ];
    let collection = numbered();
    for (query, is_hit) in cases {
        let json = serde_json::to_value(&query).unwrap();
        let expected = Ok((0..COUNT).filter(|&n| is_hit(n)).collect());
        assert!(found(&collection, &query) == expected, "{json}");
        let again: Query = serde_json::from_value(json.clone()).unwrap();
        assert_eq!(serde_json::to_value(&again).unwrap(), json);
    }
}

#[test]
fn a_bad_query_is_refused_with_its_place() {
    let collection = Collection::of([json!({"a": "x"})]);
    let refusal = |json: Value| match serde_json::from_value::<Query>(json) {
        Ok(query) => found(&collection, &query).unwrap_err(),
        Err(error) => error.to_string(),
    };
    let deep = (0..Query::MAX_DEPTH).fold(json!({}), |inner, _| json!({"filter": inner}));
    let patterns = vec![json!({"wildcard": "a*"}); Query::MAX_TREE_PATTERNS + 1];
    for (json, expected) in [
        (json!({"conjuncts": [{}, {"term": 1}]}), "query.conjuncts[1].term: expected a string"),
        (json!({"must": {"term": "x"}}), "query.must: expected an object with `conjuncts`"),
        (json!({"macth": "x"}), "query: this is no known query"),
        (json!({"term": "x", "fuzziness": 3}), "query.fuzziness: expected 0, 1, 2"),
        (json!({"filter": {"query": "a:"}}), "query.filter.query: query at column 3"),
        (json!({"filter": {"regexp": "("}}), "query.filter: "),
        (json!({"match": "x", "analyzer": "none"}), "query: the analyzer `none`"),
        (json!({"start": "soon"}), "query: \"soon\" is no date"),
        (json!({"cidr": "10.0.0.0/33"}), "query: expected an address"),
        (json!({"location": [0, 91], "distance": "1km"}), "latitude 91"),
        (json!({"regexp": format!("(?i){}", r"\p{Any}".repeat(33))}), "at most 32 classes"),
        (json!({"wildcard": "?".repeat(20_000)}), "more than 16384 bytes"),
        (deep, "at most 40 deep"),
        (json!({"disjuncts": patterns}), "query.disjuncts[256]: a request can have at most 256"),
    ] {
        let refusal = refusal(json);
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn a_pattern_over_many_segments_finds_what_it_finds_in_one() {
    let record = |number: u32| {
        let text = format!("w{number} w{} shared", number / 7);
        json!({ "_id": number.to_string(), "a": text, "n": number })
    };
    let whole = Collection::of((0..200).map(record));
    let segment = |first| (build((first..first + 2).map(record)), Default::default());
    let segments = (0..200).step_by(2).map(segment).collect();
    let parts = Collection { mapping: Default::default(), segments };
    for query in ["a:w*", "a:/w1.*|shared/", "a:w11~2", "n:>3", "+a:w* -a:w1*"] {
        let [one, many] = [&whole, &parts].map(|collection| {
            let hits = collection.search(query, usize::MAX).unwrap().hits;
            Vec::from_iter(hits.iter().map(|hit| (hit.id, hit.score)))
        });
        assert!(one.len() > 50 && one == many, "{query}");
    }
}
