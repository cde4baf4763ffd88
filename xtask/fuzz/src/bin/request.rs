//! A JSON search request: parse it, write it back, and answer it from a sound segment.

#![no_main]

use std::sync::LazyLock;

use zap::{RoaringBitmap, Segment};
use zap_analysis::Mapping;
use zap_fuzz::Outcome;
use zap_search::{Request, Searcher};

zap_fuzz::target!(run);

static INDEX: LazyLock<(Mapping, Segment)> = LazyLock::new(|| {
    let mapping = include_bytes!("../../../../crates/zap-search/tests/data/mapping.json");
    let segment = include_bytes!("../../../../crates/zap-search/tests/data/segment.zap");
    (Mapping::from_json(mapping).unwrap(), Segment::from_bytes(&segment[..]).unwrap())
});

fn run(input: &[u8]) -> Outcome {
    let request: Request = serde_json::from_slice(input).map_err(|error| error.to_string())?;
    let written = serde_json::to_vec(&request).expect("a request can be written");
    let again: Request = serde_json::from_slice(&written).expect("we read what we wrote");

    let ((mapping, segment), deleted) = (&*INDEX, RoaringBitmap::from([1]));
    let searcher = Searcher::new(mapping, [(segment, &deleted)]).expect("the index is sound");
    let results = searcher.answer(&request).map_err(|error| error.to_string())?;
    serde_json::to_vec(&results).expect("results can be written");
    let repeated = searcher.answer(&again).expect("it ran above");
    assert_eq!(repeated.total, results.total, "writing the request changed its meaning");
    Ok(())
}
