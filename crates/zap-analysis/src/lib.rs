//! Bleve's mappings and analyzers: a JSON record in, an analysed [`zap_segment::Document`] out.
//!
//! Bleve analyses a query with the analyzer that indexed the field, so an index is searchable
//! from Go only if its terms are Bleve's. This crate gives the terms, positions and stored bytes
//! of Bleve 2.6.3, oddities included, and refuses by name what it cannot reproduce.
//!
//! ```
//! use zap_analysis::Mapping;
//!
//! let mut mapper = Mapping::default().mapper()?;
//! let mut document = zap_segment::Document::default();
//! mapper.map_json(br#"{"_id": "moby", "title": "The White Whale"}"#, 1, &mut document)?;
//!
//! assert_eq!(document.id(), b"moby");
//! let title = document.values().next().unwrap();
//! let terms: Vec<_> = title.tokens().map(|token| token.term).collect();
//! assert_eq!(terms, [b"white", b"whale"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod error;
mod export;
mod go_regex;
mod mapper;
mod mapping;
mod omissions;
mod typed;
pub mod values;

pub use error::{MappingError, RecordError};
pub use export::{ExportedRecord, Exporter, RecordWriter};
pub use go_regex::translate_go_regex;
pub use mapper::{Mapper, MissedTypes, SpatialPlugin, ValueLoss};
pub use mapping::{Mapping, ScoringModel, VectorField};
pub use omissions::{Omission, Omissions};
pub use typed::from_exported;
pub use zap_text::{self as text, Analyzer, Registry};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
