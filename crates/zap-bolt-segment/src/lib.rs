//! Bolt segments: the format that Bleve's segments had before ZAP, a tree of buckets in a bolt file.
//!
//! ```text
//! a   l: bitmap of the fields with locations      field id: name
//! b   field id: FST from term to posting id
//! c   posting id: bitmap of documents
//! d   posting id / chunk /   a: frequency, norm, ...      b: locations
//! e   document /             a: entries of the values     b: the values, as one Snappy block
//! x   c: documents in a chunk, big-endian u32             v: version, 0
//! ```
//!
//! Numbers in keys are those of [`zap_bolt::key`], and numbers in values are varints. Hits,
//! locations, stored values and errors are the types of the [`zap_segment`] crate.
//!
//! ```
//! use zap_segment::{FieldId, Hit, Loss, Norm, Segment, Version};
//! use zap_bolt_segment::{BoltSegment, BoltSegmentWriter};
//!
//! let mut writer = BoltSegmentWriter::new(["tag"])?;
//! let doc = writer.add_document(b"moby-dick", [])?;
//! for (field, term) in [(FieldId::ID, "moby-dick"), (FieldId(1), "sea")] {
//!     writer.add_hit(Hit { doc, freq: 1, norm: Norm::Length(1) }, [])?;
//!     writer.add_term(field, term.as_bytes())?;
//! }
//! let mut bytes = Vec::new();
//! writer.finish(&mut bytes)?;
//!
//! let segment = BoltSegment::from_bytes(bytes)?;
//! let mut postings = segment.field("tag").expect("named above").postings("sea")?.expect("a term");
//! assert_eq!(postings.next()?.map(|hit| hit.doc), segment.find("moby-dick")?);
//!
//! let mut converted = Vec::new();
//! zap_bolt_segment::to_zap(&segment, Version::V17, Loss::empty(), &mut converted)?;
//! assert_eq!(Segment::from_bytes(converted)?.doc_count(), 1);
//! # Ok::<(), zap_segment::Error>(())
//! ```

#![forbid(unsafe_code)]

mod check;
mod convert;
mod dump;
mod field;
mod postings;
mod record;
mod schema;
mod segment;
mod writer;

pub use convert::{from_zap, rewrite, to_zap};
pub use dump::dump;
pub use field::{Field, FieldSpace, Terms};
pub use postings::{Postings, PostingsList};
pub use record::Record;
pub use segment::BoltSegment;
pub use writer::BoltSegmentWriter;
pub use zap_bolt::is_bolt;
