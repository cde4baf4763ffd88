//! A query string: parse it, and search a sound segment with it.

#![no_main]

use std::sync::LazyLock;

use zap::{RoaringBitmap, Segment};
use zap_analysis::Mapping;
use zap_fuzz::Outcome;
use zap_search::{Query, Searcher};

zap_fuzz::target!(run);

static INDEX: LazyLock<(Mapping, Segment)> = LazyLock::new(|| {
    let mapping = include_bytes!("../../../../crates/zap-search/tests/data/mapping.json");
    let segment = include_bytes!("../../../../crates/zap-search/tests/data/segment.zap");
    (Mapping::from_json(mapping).unwrap(), Segment::from_bytes(&segment[..]).unwrap())
});

fn run(input: &[u8]) -> Outcome {
    // The message points into the query, so making it is part of the test.
    let query = Query::parse(&String::from_utf8_lossy(input)).map_err(|error| error.to_string())?;
    let ((mapping, segment), deleted) = (&*INDEX, RoaringBitmap::from([1]));
    let searcher = Searcher::new(mapping, [(segment, &deleted)]).expect("the index is sound");
    let results = searcher.search_with_fragments(&query, 3).map_err(|error| error.to_string())?;
    for fragment in results.hits.iter().filter_map(|hit| hit.fragment.as_ref()) {
        assert!(fragment.matches.iter().all(|span| fragment.text.get(span.clone()).is_some()));
    }
    let counted = searcher.search(&query, 0).expect("it ran above");
    assert_eq!(counted.total, results.total, "the limit changed the total");
    Ok(())
}
