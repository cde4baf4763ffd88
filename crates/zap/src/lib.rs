//! Index, search and update the indexes of the Bleve search engine, interchangeably with Go.
//!
//! ```
//! use zap::{Index, Mapping, Request};
//!
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Book {
//!     title: String,
//!     year: u32,
//! }
//!
//! # let scratch = tempfile::tempdir()?;
//! # let path = scratch.path().join("books.bleve");
//! let index = Index::create(path, &Mapping::default())?;
//! let mut writer = index.writer()?;
//! writer.add("moby", &Book { title: "Moby Dick".into(), year: 1851 })?;
//! writer.commit()?;
//!
//! let searcher = index.searcher()?;
//! let results = searcher.search(&Request::new("+title:moby".parse()?).size(5))?;
//! let book: Option<Book> = searcher.get(&results.hits[0].id)?;
//! assert_eq!(book.map(|book| book.year), Some(1851));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Create, change and search an index | [`Index`], its [`Writer`] and its [`Searcher`] |
//! | Search by vectors, alone or with words | [`Knn`] and [`Fusion`] in a [`Request`] |
//! | Compact, convert, verify or repair one | [`index`] |
//! | Index JSON, CSV and TSV files | [`input`], with the default feature `input` |
//! | Analyse records and text as Bleve does | [`analysis`] |
//! | Supply a tokenizer or a filter | [`Registry`], and the traits in [`text`] |
//! | Read one segment | [`Segment`], then [`Field`] |
//! | Build, merge, verify or repair one | [`SegmentBuilder`], [`Merge`], [`Verify`], [`Repair`] |
//!
//! Calls on an index fail with an [`IndexError`], and calls on a segment with an [`Error`].
//! Without the default feature `indexes`, the crate has only what concerns single segments.

#![forbid(unsafe_code)]

pub use zap_segment::*;

#[cfg(feature = "indexes")]
mod whole;

#[cfg(feature = "indexes")]
pub use {
    whole::{Index, IndexError, IndexResult, Searcher, Writer},
    zap_analysis::{self as analysis, Mapping, Registry, text},
    zap_index::{self as index, Commit},
    zap_search::{
        self as search, Facet, FacetResult, Fusion, Fuzziness, Highlight, Knn, Point, Query,
        Relation, Request, Role, SearchHit, SearchResults, Shape, Sort, SortMode, SortType,
    },
};

#[cfg(feature = "input")]
pub use zap_input as input;
