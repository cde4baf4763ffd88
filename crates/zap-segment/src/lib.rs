//! Read, build, merge and verify ZAP segments, the index files of the Bleve search engine.
//!
//! Versions 11 to 17 are read and written interchangeably with Go. Readers borrow from a memory
//! map and allocate nothing per hit; any damage gives an error with its section and offset.
//!
//! ```
//! use zap_segment::{Document, FieldOptions, Segment, SegmentBuilder, ValueType, Version};
//!
//! let mut document = Document::new("moby-dick");
//! document
//!     .add_value("body", FieldOptions::INDEXED | FieldOptions::STORED)
//!     .content(ValueType::TEXT, "The whale")
//!     .token("whale", 2, 4..9);
//!
//! let mut builder = SegmentBuilder::new(Version::V17);
//! builder.add(&document)?;
//! let mut bytes = Vec::new();
//! builder.write_to(&mut bytes)?; // Or write_to_path, and then Segment::open.
//!
//! let segment = Segment::from_bytes(bytes)?;
//! let body = segment.field("body").expect("indexed above");
//! let mut postings = body.postings(b"whale")?.expect("a token above");
//! while let Some(hit) = postings.next()? {
//!     assert_eq!(segment.document(hit.doc)?.id(), b"moby-dick");
//! }
//! # Ok::<(), zap_segment::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read a segment | [`Segment`], then [`Field`] |
//! | Build one from analysed documents | [`SegmentBuilder`] and [`Document`] |
//! | Merge, delete, or change version | [`Merge`] |
//! | Find damage, or save what is left | [`Verify`] and [`Repair`] |
//! | Write content that is already inverted | [`SegmentWriter`] |

mod aside;
mod build;
mod document;
mod dump;
mod error;
pub mod fs;
mod merge;
mod optional;
mod pipeline;
mod read;
mod repair;
mod verify;
mod writer;

pub use zap_codec as codec;
pub use zap_dictionary as dictionary;
pub use zap_docvalues as docvalues;
pub use zap_footer as footer;
pub use zap_postings as postings;
pub use zap_shapes as shapes;
pub use zap_stored as stored;
pub use zap_vectors as vectors;

pub use build::{Batch, SegmentBuilder};
pub use document::{Document, Token, Value, ValueBuilder};
pub use dump::{Dump, dump};
pub use error::{Error, Loss, NoFooter, Result};
pub use merge::{Merge, Progress, Renumbering};
pub use optional::thesaurus::{Synonym, Thesaurus};
pub use read::{Field, FieldSpace, RawSection, Segment, Terms};
pub use repair::{Effect, Note, Repair, Repaired};
pub use verify::{Fault, Finding, Report, Verify};
pub use writer::SegmentWriter;

#[doc(no_inline)]
pub use {
    roaring::RoaringBitmap,
    zap_codec::{DecodeError, DocNum, FieldId},
    zap_footer::{FieldOptions, Format, Version},
    zap_postings::{Hit, Location, Norm, Postings, PostingsList},
    zap_stored::{StoredValue, ValueType},
};
