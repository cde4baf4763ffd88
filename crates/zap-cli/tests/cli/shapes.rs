//! Geo shapes of both forms, against indexes that Bleve wrote and its answers to requests.

use std::fs::File;
use std::io::read_to_string;

use flate2::read::GzDecoder;
use serde_json::{Value, json};
use zap::{Query, Relation, Segment, Shape};

use crate::support::{Scratch, assert_has, testdata};

/// The samples with a `geoshape` and with a `geoshape_v2` field.
const SAMPLES: [&str; 2] = ["terms", "section"];

fn unzip(sample: &str, part: &str) -> String {
    let file = File::open(testdata(&format!("shapes/{sample}.{part}.jsonl.gz"))).unwrap();
    read_to_string(GzDecoder::new(file)).unwrap()
}

fn parse(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| line.parse().unwrap()).collect()
}

/// A directory with Bleve's index as `go`, its records, and the requests that Bleve answered.
/// Also returns those answers.
fn prepare(sample: &str) -> (Scratch, Vec<Value>) {
    let (scratch, index) = (Scratch::new(), testdata(&format!("shapes/{sample}.bleve")));
    assert_eq!(scratch.run_args(&["join", index.to_str().unwrap(), "-o", "go"]).code, 0);
    scratch.write("docs.jsonl", unzip(sample, "docs"));
    let (mut requests, mut results) = (String::new(), Vec::new());
    for (request, result) in unzip(sample, "requests").lines().zip(parse(&unzip(sample, "results")))
    {
        if result["error"].is_null() {
            requests += &format!("{request}\n");
            results.push(result);
        } else {
            scratch.write("refused.json", request);
            assert_has(&scratch.fails("search go --request refused.json"), "query.geometry");
        }
    }
    scratch.write("requests.jsonl", requests);
    (scratch, results)
}

#[track_caller]
fn assert_answers(scratch: &Scratch, index: &str, expected: &[Value]) {
    let found = parse(&scratch.ok(&format!("search {index} --request requests.jsonl")));
    assert_eq!(found.len(), expected.len());
    for (number, (found, expected)) in found.iter().zip(expected).enumerate() {
        let [ours, theirs] = [found, expected].map(|it| it["hits"].as_array().unwrap());
        let listed = |hits: &[Value]| -> Value {
            hits.iter().map(|hit| json!([hit["id"], hit["fields"]])).collect()
        };
        assert_eq!(listed(ours), listed(theirs), "{index}, request {number}");
        assert_eq!(found["total_hits"], expected["total_hits"], "{index}, request {number}");
        for (ours, theirs) in ours.iter().zip(theirs) {
            let [ours, theirs] = [ours, theirs].map(|hit| hit["score"].as_f64().unwrap());
            assert!((ours - theirs).abs() < 1e-12, "{index}, request {number}: {ours} {theirs}");
        }
    }
}

#[test]
fn hits_and_scores_are_bleves_in_its_index_its_rewrites_and_our_own() {
    for sample in SAMPLES {
        let (scratch, expected) = prepare(sample);
        let warnings = scratch.run("build docs.jsonl --mapping go -o ours").stderr;
        assert_has(&warnings, "no valid geo shape");
        assert!(!warnings.contains("2.6.0"), "{warnings}");
        scratch.ok("compact go -o compacted");
        for index in ["go", "compacted", "ours"] {
            scratch.ok(&format!("verify {index}"));
            assert_answers(&scratch, index, &expected);
        }
    }
}

#[test]
fn shapes_survive_commits_and_their_merges() {
    for sample in SAMPLES {
        let (scratch, expected) = prepare(sample);
        let docs = unzip(sample, "docs");
        for records in docs.lines().collect::<Vec<_>>().chunks(6) {
            scratch.write("some.jsonl", records.join("\n"));
            scratch.ok("add go some.jsonl");
        }
        assert!(zap_index::Index::open(scratch.path("go")).unwrap().segments().len() < 16);
        scratch.ok("verify go");
        assert_answers(&scratch, "go", &expected);
    }
}

#[test]
fn only_the_section_needs_version_17() {
    let (scratch, expected) = prepare("terms");
    scratch.ok("convert go --format-version 15 -o old");
    assert_answers(&scratch, "old", &expected);
    let (scratch, _) = prepare("section");
    for command in ["convert go", "build docs.jsonl --mapping go"] {
        let said = scratch.fails(&format!("{command} --format-version 16 -o old"));
        assert_has(&said, "the geo shapes of field \"shape\" need version 17");
    }
}

#[test]
fn an_export_builds_the_same_segment_again() {
    let scratch = Scratch::new();
    let field = json!({"type": "geoshape", "index": true, "store": true, "include_in_all": true});
    let mapping = json!({"default_mapping": {"properties": {"at": {"fields": [field]}}}});
    scratch.write("m.json", mapping.to_string());
    let circle = json!({"type": "Circle", "coordinates": [4.9, 52.4], "radius": "1km"});
    scratch.write("a.jsonl", json!({"_id": "a", "at": circle}).to_string());
    scratch.ok("build a.jsonl --mapping m.json -o a.zap");
    scratch.write("b.jsonl", scratch.ok("export a.zap"));
    scratch.ok("build b.jsonl --mapping m.json -o b.zap");
    assert_eq!(scratch.ok("export b.zap"), scratch.ok("export a.zap"));

    // Without a field, the query looks in `_all`, where the shape is a term.
    let query = Query::shape("", Relation::Contains, Shape::Point([4.9, 52.401]));
    scratch.write("request.json", json!({ "query": query }).to_string());
    assert_has(&scratch.ok("search b.zap --request request.json"), "\"total_hits\":1");
}

#[test]
fn a_damaged_shape_is_found_and_a_repair_keeps_the_others() {
    for sample in SAMPLES {
        let (scratch, _) = prepare(sample);
        let points = [1, 2].map(|it| json!({"shape": {"type": "point", "coordinates": [it, it]}}));
        scratch.write("two.jsonl", format!("{}\n{}", points[0], points[1]));
        scratch.ok("build two.jsonl --mapping go -o two.zap");
        let mut bytes = scratch.read("two.zap");
        // The first point's height above the equator, which then is off the sphere.
        let height = &1f64.to_radians().sin().to_le_bytes()[1..];
        let place = bytes.windows(7).position(|it| it == height).unwrap();
        bytes[place + 5] ^= 0x08;
        scratch.write("two.zap", bytes);
        assert_has(&scratch.run("verify two.zap").stdout, "does not lie on the sphere");

        let repair = scratch.run("repair two.zap -o mended.zap");
        assert_has(&(repair.stdout + &repair.stderr), "geo shape");
        scratch.ok("verify mended.zap");
        assert_eq!(Segment::open(scratch.path("mended.zap")).unwrap().doc_count(), 2);
        let search = if sample == "terms" { Query::shape } else { Query::shape_v2 };
        let query = search("shape", Relation::Within, Shape::Envelope([[0.0, 0.0], [3.0, 3.0]]));
        scratch.write("request.json", json!({ "query": query }).to_string());
        let found = parse(&scratch.ok("search mended.zap --request request.json"));
        assert_eq!((&found[0]["total_hits"], &found[0]["hits"][0]["id"]), (&json!(1), &json!("2")));
    }
}
