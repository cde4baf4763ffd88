//! A segment that Bleve wrote, with nested documents and synonyms, and Bleve's answers on it.

use serde_json::Value;
use zap_analysis::Mapping;
use zap_search::Error;
use zap_segment::Segment;

use crate::support::Collection;

const SEGMENT: &[u8] = include_bytes!("../data/segment.zap");
const QUERIES: &str = include_str!("../data/queries.txt");

fn mapping(model: &str) -> Mapping {
    let mut mapping: Value = include_str!("../data/mapping.json").parse().unwrap();
    mapping["scoring_model"] = model.into();
    Mapping::from_json(mapping.to_string().as_bytes()).unwrap()
}

pub(crate) fn collection(model: &str) -> Collection {
    Collection::with(mapping(model), Segment::from_bytes(SEGMENT).unwrap())
}

fn assert_answers(model: &str, answers: &str) {
    let collection = collection(model);
    assert_eq!(QUERIES.lines().count(), answers.lines().count());
    for (query, answer) in QUERIES.lines().zip(answers.lines()) {
        let (ours, theirs) =
            (collection.search(query, 10).unwrap(), answer.parse::<Value>().unwrap());
        let their_hits = theirs["hits"].as_array().unwrap();
        assert_eq!(
            (&theirs["total"], their_hits.len()),
            (&ours.total.into(), ours.hits.len()),
            "{query}"
        );
        for (our, their) in ours.hits.iter().zip(their_hits) {
            assert_eq!(str::from_utf8(our.id).unwrap(), their["id"], "{query}");
            let difference = our.score - their["score"].as_f64().unwrap();
            assert!(difference.abs() < 1e-12, "{query}: {our:?} is not {their}");
        }
    }
}

#[test]
fn tf_idf_is_bleves() {
    assert_answers("tf-idf", include_str!("../data/tf-idf.hits.jsonl"));
}

#[test]
fn bm25_is_bleves() {
    assert_answers("bm25", include_str!("../data/bm25.hits.jsonl"));
}

#[test]
fn a_deleted_definition_gives_no_synonyms() {
    let mut collection = collection("tf-idf");
    assert_eq!(collection.ids("body:leviathan body:levi*").len(), 2);
    let (segment, deleted) = &mut collection.segments[0];
    deleted.insert(segment.find("beasts").unwrap().unwrap().0);
    assert_eq!(collection.ids("body:leviathan body:levi*"), [""; 0]);
}

#[test]
fn damage_gives_an_answer_or_an_error() {
    let query = r#"+body:"white whale" +crew.rank:captain body:ship year:>1850 -tags:cheese"#;
    let (mut collection, mut noticed) = (collection("bm25"), 0);
    assert_eq!(collection.ids(query), ["moby"]);
    for offset in 0..SEGMENT.len() {
        let mut bytes = SEGMENT.to_vec();
        bytes[offset] ^= 1 << (offset % 8);
        let Ok(segment) = Segment::from_bytes(bytes) else { continue };
        collection.segments[0].0 = segment;
        match collection.search(query, 10) {
            Ok(results) => assert!(results.hits.iter().all(|hit| hit.score.is_finite())),
            Err(Error::Segment(_)) => noticed += 1,
            Err(other) => panic!("offset {offset}: {other}"),
        }
    }
    assert!(noticed > 100, "only {noticed} changes were noticed");
}
