//! Random documents, on which the right hits can be told from the text.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};
use zap_analysis::Mapping;
use zap_search::{Request, Searcher};
use zap_segment::{Merge, RoaringBitmap, Segment, Version};

use crate::support::{Collection, build};

/// Enough for a common word's postings to have several chunks.
const DOCUMENTS: usize = 6000;

struct Record {
    id: String,
    /// Has a space on either side of each word.
    body: String,
    number: f64,
    is_deleted: bool,
}

impl Record {
    fn json(&self) -> Value {
        json!({ "_id": self.id, "body": self.body, "n": self.number })
    }
}

fn word(rng: &mut Rng) -> String {
    let rarest = rng.u32(1..40);
    format!("w{}", rng.u32(..rarest))
}

fn number(rng: &mut Rng) -> f64 {
    f64::from(rng.i32(-300..300)) * 10_f64.powi(rng.i32(-2..3))
}

fn records(rng: &mut Rng) -> Vec<Record> {
    let record = |index: usize| Record {
        id: (index * 7919 % DOCUMENTS).to_string(),
        body: (0..rng.u32(1..12)).fold(" ".to_owned(), |body, _| body + &word(rng) + " "),
        number: number(rng),
        is_deleted: rng.u32(..5) == 0,
    };
    (0..DOCUMENTS).map(record).collect()
}

/// Two segments with deletions.
fn in_segments(records: &[Record]) -> Collection {
    let segment = |records: &[Record]| {
        let deleted =
            (0..).zip(records).filter(|(_, record)| record.is_deleted).map(|(doc, _)| doc);
        (build(records.iter().map(Record::json)), RoaringBitmap::from_iter(deleted))
    };
    let segments = records.chunks(DOCUMENTS * 5 / 6).map(segment).collect();
    Collection { mapping: Mapping::default(), segments }
}

type Test = Box<dyn Fn(&Record) -> bool>;

fn clause(rng: &mut Rng) -> (String, Test) {
    let has = |part: String| -> Test { Box::new(move |record| record.body.contains(&part)) };
    let (first, second, bound) = (word(rng), word(rng), number(rng));
    match rng.u32(..6) {
        0 => (format!("\"{first} {second}\""), has(format!(" {first} {second} "))),
        1 => (format!("body:{first}*"), has(format!(" {first}"))),
        2 => (format!("n:>{bound}"), Box::new(move |record| record.number > bound)),
        3 => (format!("n:<={bound}"), Box::new(move |record| record.number <= bound)),
        _ => (format!("body:{first}"), has(format!(" {first} "))),
    }
}

#[test]
fn the_hits_are_the_live_documents_that_fit() {
    let mut rng = Rng::with_seed(1);
    let records = records(&mut rng);
    let collection = in_segments(&records);
    for _ in 0..60 {
        let groups = ["+", "", "-"].map(|sign| {
            let clauses = (0..rng.u32(..3)).map(|_| clause(&mut rng));
            clauses
                .map(|(text, test)| (format!("{sign}{text} "), test))
                .unzip::<_, _, String, Vec<_>>()
        });
        let query: String = groups.iter().map(|(text, _)| text.as_str()).collect();
        let [required, optional, excluded] = groups.map(|(_, tests)| tests);
        let fits = |record: &&Record| {
            let passes = |test: &Test| test(record);
            let needs_optional =
                required.is_empty() && (!optional.is_empty() || excluded.is_empty());
            required.iter().all(passes)
                && (!needs_optional || optional.iter().any(passes))
                && !(record.is_deleted || excluded.iter().any(passes))
        };
        let expected: BTreeSet<_> = records.iter().filter(fits).map(|record| &*record.id).collect();
        assert_eq!(BTreeSet::from_iter(collection.ids(&query)), expected, "{query}");
    }
}

#[test]
fn segments_deletions_and_limits_change_no_score() {
    let mut rng = Rng::with_seed(2);
    let records = records(&mut rng);
    let split = in_segments(&records);
    let whole =
        Collection::of(records.iter().filter(|record| !record.is_deleted).map(Record::json));
    for _ in 0..20 {
        let [first, second] = [(); 2].map(|()| word(&mut rng));
        for query in
            [format!("{first} {second}^2"), format!("\"{first} {second}\""), format!("-{first}")]
        {
            let (all, limit) = (whole.search(&query, 200).unwrap(), rng.usize(..20));
            assert!(all.hits.is_sorted_by(|a, b| (b.score, a.id) < (a.score, b.id)), "{query}");
            let best = split.search(&query, limit).unwrap();
            let expected: Vec<_> =
                all.hits.iter().take(limit).map(|hit| (hit.id, hit.score)).collect();
            let found: Vec<_> = best.hits.iter().map(|hit| (hit.id, hit.score)).collect();
            assert_eq!((best.total, found), (all.total, expected), "{query}");
        }
    }
}

/// Explanations come from the matchers that take one document at a time.
#[test]
fn scores_from_blocks_are_those_of_explanations() {
    let mut rng = Rng::with_seed(3);
    let Collection { mapping, segments } = in_segments(&records(&mut rng));
    let segments = segments.iter().map(|(segment, deleted)| (segment, deleted));
    let searcher = Searcher::new(&mapping, segments).unwrap();
    for _ in 0..4 {
        let [a, b, c] = [(); 3].map(|()| word(&mut rng));
        let shapes = ["A", "A B^3", "A B C", "+A +B", "+A B -C", "\"A B\" C", "+A* +B"];
        for shape in shapes {
            let query = shape.replace('A', &a).replace('B', &b).replace('C', &c);
            let request = Request::new(query.parse().unwrap()).size(200).explain(true);
            for hit in searcher.answer(&request).unwrap().hits {
                let explained = hit.explanation.unwrap().value;
                assert!((hit.score / explained - 1.0).abs() < 1e-14, "{query}: {}", hit.id);
            }
        }
    }
}

#[test]
fn scores_that_are_no_numbers_are_zero() {
    let collection = Collection::of([json!({ "body": "whale" })]);
    assert_eq!(collection.search("whale^0", 1).unwrap().hits[0].score.to_bits(), 0);
}

#[test]
fn edits_lower_a_score_only_from_version_16() {
    let mut collection = Collection::of([json!({ "body": "whole" }), json!({ "body": "whale" })]);
    assert_eq!(collection.ids("whale~"), ["2", "1"]);
    let mut older = Vec::new();
    let (segment, deleted) = &mut collection.segments[0];
    Merge::new().add(segment, deleted).format(Version::V15).write_to(&mut older).unwrap();
    *segment = Segment::from_bytes(older).unwrap();
    assert_eq!(collection.ids("whale~"), ["1", "2"]);
}
