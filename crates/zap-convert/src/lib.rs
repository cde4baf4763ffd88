//! Conversions between ZAP segments, bolt segments, M3's document files and seq-db's fractions.
//!
//! Each format goes to itself, to ZAP and from ZAP; any other pair goes by way of a ZAP segment in
//! memory. A conversion that would lose something is refused, unless that [`Loss`](zap_segment::Loss) is
//! allowed.
//!
//! ```
//! use zap_segment::{Document, FieldOptions, Loss, Segment, SegmentBuilder, ValueType, Version};
//! use zap_convert::{Input, Target, convert, m3};
//!
//! let mut document = Document::new("cpu{host=a}");
//! document.add_value("host", FieldOptions::STORED).content(ValueType::TEXT, "a");
//! let (mut builder, mut bytes) = (SegmentBuilder::new(Version::V17), Vec::new());
//! builder.add(&document)?;
//! builder.write_to(&mut bytes)?;
//!
//! let directory = tempfile::tempdir()?;
//! let output = directory.path().join("series.data");
//! convert(Input::Zap(&Segment::from_bytes(bytes)?), Target::M3, Loss::empty(), &output)?;
//! assert_eq!(m3::Files::open(&output)?.documents()?.doc_count(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod census;
mod conversion;
mod error;
pub mod m3;
mod names;
mod output;
mod segment;
pub mod seqdb;
mod verify;

pub use conversion::{Converted, Input, Target, convert};
pub use error::{Error, Result};
pub use segment::has_literal_terms;
