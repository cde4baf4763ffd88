//! A segment that Bleve wrote, and Bleve's whole results on it.

use serde_json::Value;
use zap_analysis::Mapping;
use zap_search::{Request, SearchResults, Searcher};
use zap_segment::{RoaringBitmap, Segment};

const SEGMENT: &[u8] = include_bytes!("../data/requests/segment.zap");
const MAPPING: &[u8] = include_bytes!("../data/requests/mapping.json");
pub(crate) const REQUESTS: &str = include_str!("../data/requests/requests.jsonl");
const RESULTS: &str = include_str!("../data/requests/results.jsonl");

/// Numbers may differ in their last digits.
#[track_caller]
fn assert_close(ours: &Value, theirs: &Value, place: &str) {
    match (ours, theirs) {
        (Value::Object(ours), Value::Object(theirs)) if ours.len() == theirs.len() => {
            for (key, their) in theirs {
                assert_close(ours.get(key).expect(key), their, &format!("{place}.{key}"));
            }
        }
        (Value::Array(ours), Value::Array(theirs)) if ours.len() == theirs.len() => {
            for (index, (our, their)) in ours.iter().zip(theirs).enumerate() {
                assert_close(our, their, &format!("{place}[{index}]"));
            }
        }
        (Value::Number(our), Value::Number(their)) => {
            let difference = our.as_f64().unwrap() - their.as_f64().unwrap();
            assert!(difference.abs() < 1e-12, "{place}: {our} is not {their}");
        }
        _ => assert!(ours == theirs, "{place}:\n{ours}\nis not\n{theirs}"),
    }
}

#[test]
fn results_are_bleves_whether_or_not_columns_are_cached() {
    let mapping = Mapping::from_json(MAPPING).unwrap();
    let (segment, deleted) = (Segment::from_bytes(SEGMENT).unwrap(), RoaringBitmap::new());
    assert_eq!(REQUESTS.lines().count(), RESULTS.lines().count());
    for (text, theirs) in REQUESTS.lines().zip(RESULTS.lines()) {
        let request = Request::from_json(text.as_bytes()).unwrap();
        let searcher = Searcher::new(&mapping, [(&segment, &deleted)]).unwrap();
        for _ in 0..3 {
            let mut ours = serde_json::to_value(searcher.answer(&request).unwrap()).unwrap();
            let members = ours.as_object_mut().unwrap();
            assert!(members.remove("took").unwrap().is_u64());
            assert_eq!(members.remove("request").is_some(), text.contains("explain"));
            assert_close(&ours, &theirs.parse().unwrap(), text);
        }
    }
}

#[test]
fn bleves_results_are_read_and_written_unchanged() {
    for text in RESULTS.lines() {
        let results: SearchResults = serde_json::from_str(text).unwrap();
        let mut written = serde_json::to_value(results).unwrap();
        written.as_object_mut().unwrap().remove("took");
        assert_close(&written, &text.parse().unwrap(), "results");
    }
}

#[test]
fn a_damaged_segment_gives_results_or_an_error() {
    let (mapping, deleted) = (Mapping::from_json(MAPPING).unwrap(), RoaringBitmap::new());
    let requests = REQUESTS.lines().map(|text| Request::from_json(text.as_bytes()).unwrap());
    let requests = Vec::from_iter(requests);
    let (mut random, mut errors) = (fastrand::Rng::with_seed(14), 0);
    for _ in 0..200 {
        let mut bytes = SEGMENT.to_vec();
        for _ in 0..8 {
            bytes[random.usize(..SEGMENT.len())] = random.u8(..);
        }
        let Ok(segment) = Segment::from_bytes(bytes) else { continue };
        let Ok(searcher) = Searcher::new(&mapping, [(&segment, &deleted)]) else { continue };
        errors += requests.iter().filter(|request| searcher.answer(request).is_err()).count();
    }
    assert!(errors > 0);
}
