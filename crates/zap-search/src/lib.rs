//! Searches ZAP segments with Bleve's queries. Totals, hits and scores are those of Bleve 2.6.3.
//!
//! ```
//! use zap_segment::{Document, RoaringBitmap, Segment, SegmentBuilder, Version};
//! use zap_analysis::Mapping;
//! use zap_search::{Query, Searcher};
//!
//! let mapping = Mapping::default();
//! let mut document = Document::default();
//! let record = br#"{"_id": "moby", "body": "The white whale", "year": 1851}"#;
//! mapping.mapper()?.map_json(record, 1, &mut document)?;
//! let mut builder = SegmentBuilder::new(Version::V17);
//! builder.add(&document)?;
//! let mut bytes = Vec::new();
//! builder.write_to(&mut bytes)?;
//! let (segment, deleted) = (Segment::from_bytes(bytes)?, RoaringBitmap::new());
//!
//! let searcher = Searcher::new(&mapping, [(&segment, &deleted)])?;
//! let query = Query::parse(r#"+body:"white whale" year:<1900"#)?;
//! let results = searcher.search_with_fragments(&query, 10)?;
//!
//! assert_eq!((results.total, results.hits[0].id), (1, &b"moby"[..]));
//! let fragment = results.hits[0].fragment.as_ref().expect("the body is stored");
//! assert_eq!(&fragment.text[fragment.matches[0].clone()], "white");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A search has three steps. A string or JSON is read into a [`Query`], which knows no index. Planning
//! analyses the words, expands patterns and ranges into terms, and weighs each term over all segments.
//! Matching then walks each segment's postings in place, and hands blocks of hits to a collector.

#![forbid(unsafe_code)]

mod coded;
mod collect;
mod columns;
mod error;
mod explanation;
mod facets;
mod fragment;
mod geo;
mod highlight;
mod hints;
mod json;
mod matcher;
mod part;
mod plan;
mod query;
mod ranking;
mod request;
mod searcher;

pub use error::{Error, QueryError, QueryProblem, RequestError};
pub use explanation::Explanation;
pub use facets::{DateRangeCount, FacetResult, NumericRangeCount, TermCount};
pub use fragment::Fragment;
pub use geo::Point;
pub use hints::Hint;
pub use query::{Fuzziness, Query, QueryKind, Role};
pub use ranking::{Hit, Results};
pub use request::{
    Facet, Fusion, Highlight, HitStream, Knn, MultiSearch, Request, SearchHit, SearchResults, Sort,
    SortMode, SortType, StreamingSearch, TermLocation,
};
pub use searcher::Searcher;
pub use zap_shapes::{Relation, Shape};

/// Bleve's formulas give no number where all boosts are 0. Adding 0 removes a zero's sign.
#[inline]
fn finite(score: f64) -> f64 {
    if score.is_finite() { score + 0.0 } else { 0.0 }
}
