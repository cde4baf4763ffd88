//! Whole Bleve indexes: a directory of segments, with its deletions and its mapping.
//!
//! ```text
//! books.bleve/
//!   index_meta.json        the kind of index
//!   store/root.bolt        snapshots: segments, their deletions, the mapping, other internal values
//!   store/000000000002.zap one file for each segment
//! ```
//!
//! Reading takes no lock, and gives one whole snapshot even while Bleve is writing.
//!
//! ```
//! use zap_segment::{Document, SegmentBuilder, Version};
//! use zap_analysis::Mapping;
//! use zap_index::{Index, IndexWriter};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let path = scratch.path().join("books.bleve");
//! let mapping = Mapping::default();
//! let mut document = Document::default();
//! mapping.mapper()?.map_json(br#"{"_id": "moby", "title": "The Whale"}"#, 1, &mut document)?;
//! let mut builder = SegmentBuilder::new(Version::V17);
//! builder.add(&document)?;
//!
//! let mut writer = IndexWriter::create(&path, Version::V17, &mapping)?;
//! writer.write_segment(|file| builder.write_to_path(file))?;
//! writer.publish()?;
//!
//! let index = Index::open(&path)?;
//! let (segment, doc) = index.find("moby")?.expect("added above");
//! assert_eq!(segment.exporter()?.record(doc)?, br#"{"_id":"moby","title":"The Whale"}"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read an index | [`Index`] |
//! | Write a new one | [`IndexWriter`] |
//! | Add, replace and delete documents in place | [`LiveWriter`] |
//! | Merge, compact, convert or join indexes | [`Combine`] |
//! | Keep applications out of one | [`IndexLock`] and [`OutputGuard`] |
//! | Read an index of the older kind, or make a scorch index of it | [`UpsideDownIndex`] |
//! | Find damage, or save what is left | [`verify`] and [`IndexRepair`] |

#![forbid(unsafe_code)]

mod access;
mod account;
mod combine;
mod dates;
mod directory;
mod error;
mod geo;
mod heritage;
mod index;
mod live;
mod lock;
mod meta;
mod options;
mod repair;
mod root;
mod segment;
mod side_files;
mod snapshot;
mod terms;
mod training;
mod tree;
mod updates;
mod upside_down;
mod verify;
mod writer;

pub use combine::{Combine, Combined};
pub use error::{Error, Result};
pub use index::Index;
pub use live::{Commit, LiveWriter};
pub use lock::{IndexLock, OutputGuard};
pub use repair::{IndexRepair, RepairedIndex};
pub use segment::IndexSegment;
pub use snapshot::Snapshot;
pub use terms::LiveTerms;
pub use upside_down::UpsideDownIndex;
pub use verify::verify;
pub use writer::IndexWriter;
