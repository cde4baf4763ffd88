//! Searches ZAP segments with Bleve's query-string syntax. Totals, hits and scores are those of
//! Bleve 2.6.3.
//!
//! ```
//! use zap::{Document, RoaringBitmap, Segment, SegmentBuilder, Version};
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
//! A search has three steps. [`Query::parse`] reads the text, knowing no index. Planning analyses
//! the words, expands patterns and ranges into terms, and weighs each term over all segments.
//! Matching then walks each segment's postings in place, and allocates nothing per hit.

#![forbid(unsafe_code)]

mod error;
mod fragment;
mod matcher;
mod part;
mod plan;
mod query;
mod ranking;
mod searcher;

pub use error::{Error, QueryError, QueryProblem};
pub use fragment::Fragment;
pub use query::Query;
pub use ranking::{Hit, Results};
pub use searcher::Searcher;
