//! The store of an `upside_down` index, which was Bleve's default kind before 2.0.
//!
//! It is one bucket of a bolt file, whose keys and values Bleve calls rows. A row's first byte is
//! its kind. In keys a field is a little-endian `u16`; all other numbers are varints.
//!
//! ```text
//! b id                      a protocol buffer that lists the document's terms and stored values
//! d field term              the number of documents with the term, which may have dropped to 0
//! f field                   name | ff
//! i key                     an internal value
//! s id ff field positions   type | value
//! t field term ff id        frequency | bits of the f32 norm | locations, as in ZAP
//! v                         the version, one byte: 5 up to Bleve 0.5, and 7 since
//! ```
//!
//! Terms and ids may contain `ff` too, as the term of every IPv4 address does. So keys are never
//! cut at it: terms come from the `d` rows, and ids from the `b` rows.
//!
//! ```
//! use zap_segment::{Segment, Version};
//! use zap_upside_down::{DEFAULT_BUCKET, Store, ToZap};
//!
//! # use zap_bolt::BucketBuilder;
//! # let (mut rows, mut top, mut file) = (BucketBuilder::new(), BucketBuilder::new(), Vec::new());
//! # rows.put(b"bmoby", b"")?;
//! # rows.put(b"v", &[7])?;
//! # top.put_bucket(b"bleve", rows)?;
//! # top.write(&mut file)?;
//! // `file` has the bytes of books.bleve/store.
//! let store = Store::open(&file, DEFAULT_BUCKET)?;
//! assert!(store.document(b"moby")?.is_some());
//!
//! let mut bytes = Vec::new();
//! ToZap::new(Version::V17).write(&store, &mut bytes, |_, _| {})?;
//! assert!(Segment::from_bytes(bytes)?.find("moby")?.is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod back_index;
mod census;
mod check;
mod convert;
mod document;
mod ids;
mod rows;
mod store;
mod walk;

pub use census::{Census, FieldCensus};
pub use convert::{Converted, ToZap};
pub use document::Document;
pub use store::{Field, OpenError, Store};

/// The bucket that holds the rows, unless the index's settings name another.
pub const DEFAULT_BUCKET: &[u8] = b"bleve";
