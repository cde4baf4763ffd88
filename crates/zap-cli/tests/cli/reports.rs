//! Troubles that Bleve's users have reported, with made-up data. Hits, terms and fragments are
//! those of Bleve 2.6.3. Those that concern only a mapping are in `mappings.rs`.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_has, ids};

/// A field that is indexed and stored, with doc values and term vectors, and with `settings`.
fn field(settings: Value) -> Value {
    let mut field = json!({
        "type": "text", "index": true, "store": true, "docvalues": true, "include_term_vectors": true,
    });
    field.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
    field
}

fn mapping_of_v(fields: &[Value]) -> Value {
    json!({ "default_mapping": { "properties": { "v": { "fields": fields } } } })
}

/// Builds the index `i` of the records `a`, `b` and `c`.
fn build(scratch: &Scratch, mapping: &Value, values: &[Value]) {
    let record = |(id, value)| format!("{}\n", json!({ "_id": id, "v": value }));
    scratch.write("mapping.json", mapping.to_string());
    scratch.build("i --mapping mapping.json", &('a'..).zip(values).map(record).collect::<String>());
}

fn found(scratch: &Scratch, index: &str, query: &str) -> String {
    ids(&scratch.ok(&format!("search {index} {query} --json")).parse().unwrap())
}

#[test]
fn german_words_are_found_in_any_spelling() {
    let scratch = Scratch::new();
    let texts = ["Größere Häuser", "Straßenbahn", "Die Straße"].map(Value::from);
    build(&scratch, &mapping_of_v(&[field(json!({ "analyzer": "de" }))]), &texts);
    assert_eq!(scratch.ok("terms i v"), "gross\t1\nhaus\t1\nstrass\t1\nstrassenbahn\t1\n");
    assert_eq!(found(&scratch, "i", "v:Haus"), "a");
    assert_eq!(found(&scratch, "i", "v:Strasse"), "c");
}

#[test]
fn highlights_survive_a_character_filter_that_lengthens_the_text() {
    let scratch = Scratch::new();
    let mut mapping = mapping_of_v(&[field(json!({ "analyzer": "gates" }))]);
    mapping["analysis"] = json!({
        "char_filters": {
            "join": { "type": "regexp", "regexp": r"([a-z]) (\d)", "replace": "${1}_number_$2" },
        },
        "analyzers": { "gates": { "type": "custom", "char_filters": ["join"], "tokenizer": "unicode" } },
    });
    build(&scratch, &mapping, &["gate 4 open".into()]);
    let hit = |text| {
        let request = json!({ "query": { "match": text, "field": "v" }, "highlight": {} });
        scratch.answer("i", &request)["hits"][0].take()
    };
    let span = |location: &Value| json!([location["start"], location["end"]]);

    let open = hit("open");
    assert_eq!(span(&open["locations"]["v"]["open"][0]), json!([14, 18]));
    assert_eq!((&open["id"], &open["fragments"]), (&json!("a"), &Value::Null));
    let gate = hit("gate 4");
    assert_eq!(span(&gate["locations"]["v"]["gate_number_4"][0]), json!([0, 13]));
    assert_eq!(gate["fragments"], json!({ "v": ["gate 4 open"] }));
    assert_has(&scratch.ok("search i v:open"), "1 hit");
}

#[test]
fn a_title_of_several_words_sorts_as_a_whole_or_by_one_term() {
    let scratch = Scratch::new();
    let fields = [field(json!({})), field(json!({ "name": "whole", "analyzer": "keyword" }))];
    let titles = ["red apple", "green pear", "blue plum"].map(Value::from);
    build(&scratch, &mapping_of_v(&fields), &titles);
    let by =
        |key| ids(&scratch.answer("i", &json!({ "query": { "match_all": {} }, "sort": [key] })));
    assert_eq!(by(json!("whole")), "c b a");
    assert_eq!(by(json!("v")), "a c b");
    assert_eq!(by(json!({ "by": "field", "field": "v", "mode": "max" })), "b c a");
}

#[test]
fn places_come_nearest_first() {
    let scratch = Scratch::new();
    let places = [
        json!({ "Lat": 48.9, "Lon": 2.5 }),
        json!({ "lat": 48.8, "lon": 2.3 }),
        json!({ "lat": 48.86, "lon": 2.35 }),
    ];
    build(&scratch, &mapping_of_v(&[field(json!({ "type": "geopoint" }))]), &places);
    let request = json!({
        "query": { "location": [2.35, 48.85], "distance": "50km", "field": "v" },
        "sort": [{ "by": "geo_distance", "field": "v", "location": [2.35, 48.85], "unit": "km" }],
    });
    let result = scratch.answer("i", &request);
    assert_eq!(ids(&result), "c b");
    let distance = |rank: usize| {
        let text = result["hits"][rank]["decoded_sort"][0].as_str().unwrap();
        format!("{:.3}", text.parse::<f64>().unwrap())
    };
    assert_eq!([distance(0), distance(1)], ["1.111", "6.651"]);
}

#[test]
fn a_date_in_unix_time_comes_back_as_it_was_given() {
    let scratch = Scratch::new();
    let date = field(json!({ "type": "datetime", "date_format": "unix_milli" }));
    build(&scratch, &mapping_of_v(&[date]), &["1700000000123".into()]);
    scratch.build("again --mapping i", &scratch.ok("export i"));
    for index in ["i", "again"] {
        let request = json!({ "query": { "start": "2023-11-14", "field": "v" }, "fields": ["v"] });
        assert_eq!(scratch.answer(index, &request)["hits"][0]["fields"]["v"], "1700000000123");
    }
}

#[test]
fn a_word_that_the_analyzer_of_all_drops_is_pointed_out() {
    let scratch = Scratch::new();
    let text = field(json!({ "analyzer": "simple", "include_in_all": true }));
    build(&scratch, &mapping_of_v(&[text]), &["About".into()]);
    let outcome = scratch.run("search i about");
    assert_eq!(outcome.stdout, "0 hits\n");
    assert_has(&outcome.stderr, r#"the analyzer of "_all" drops "about""#);
    assert_has(&outcome.stderr, r#"but in "v""#);
    assert_eq!(found(&scratch, "i", "v:about"), "a");
}

#[test]
fn one_search_covers_an_index_for_each_account() {
    let scratch = Scratch::new();
    scratch.write("en.json", r#"{"default_analyzer":"en"}"#);
    scratch.build("ann", r#"{"_id":"1","v":"a whale"}"#);
    scratch.build("bob", r#"{"_id":"1","v":"white whale"}"#);
    scratch.build("eve --mapping en.json", r#"{"_id":"2","v":"three white whales"}"#);
    let request = scratch.answer("bob eve ann", &json!({ "query": { "match": "whale" } }));
    for result in [request, scratch.ok("search bob eve ann whale --json").parse().unwrap()] {
        assert_eq!(ids(&result), "1 1 2");
        assert_eq!(
            [0, 1, 2].map(|rank| result["hits"][rank]["index"].clone()),
            ["ann", "bob", "eve"]
        );
    }
}

#[test]
fn the_fields_outside_all_that_have_a_word_are_named() {
    let scratch = Scratch::new();
    // As in Gitea's index of issues.
    let text = json!({ "fields": [{ "type": "text", "index": true }] });
    let properties = json!({ "title": text, "content": text, "comments": text });
    let mapping = json!({ "default_mapping": { "properties": properties } });
    scratch.write("mapping.json", mapping.to_string());
    let records = r#"{"_id":"1","title":"Upload fails","content":"No reason","state":"open"}
{"_id":"2","title":"Slow login","comments":["So is an upload"],"state":"closed"}"#;
    scratch.build("issues --mapping mapping.json", records);
    let outcome = scratch.run("search issues upload");
    assert_eq!(outcome.stdout, "0 hits\n");
    assert_has(
        &outcome.stderr,
        r#""upload" is not found in "_all", but in "comments" and "title""#,
    );
    assert_eq!(found(&scratch, "issues", "title:upload"), "1");
}
