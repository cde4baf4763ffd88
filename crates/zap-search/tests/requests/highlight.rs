//! Fragments where offsets do not fit the stored text.

use serde_json::json;
use zap_analysis::Mapping;
use zap_search::{Request, Searcher};
use zap_segment::RoaringBitmap;

/// The filter lengthens `gate 4 open`, so `gate_number_4` is at 0-13 and `open` at 14-18.
#[test]
fn offsets_past_the_text_mark_nothing() {
    let mapping = json!({"default_analyzer": "numbered", "analysis": {
        "char_filters": {
            "number": {"type": "regexp", "regexp": r"([a-z]) (\d)", "replace": "${1}_number_$2"},
        },
        "analyzers": {
            "numbered": {"type": "custom", "char_filters": ["number"], "tokenizer": "unicode"},
        },
    }});
    let mapping = Mapping::from_json(mapping.to_string().as_bytes()).unwrap();
    let segment = crate::build(&mapping, &[json!({"_id": "a", "v": "gate 4 open"})]);
    let deleted = RoaringBitmap::new();
    let searcher = Searcher::new(&mapping, [(&segment, &deleted)]).unwrap();
    for (text, fragments) in [("open", json!({})), ("gate 4", json!({"v": ["gate 4 open"]}))] {
        let request = json!({"query": {"match": text, "field": "v"}, "highlight": {}});
        let request: Request = serde_json::from_value(request).unwrap();
        assert_eq!(json!(searcher.answer(&request).unwrap().hits[0].fragments), fragments);
    }
}
