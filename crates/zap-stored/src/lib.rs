//! The stored documents of a ZAP segment, and the edges between nested ones.
//!
//! ```text
//! section   | record | record | ... | address of each record, u64 | edges (version 17) |
//! record    | metadata length | data length | metadata | id | Snappy block of the values |
//! metadata  | id length | field, type, start, length, array positions | ... |        varints
//! edges     | count | child, parent | ... |                                          varints
//! ```
//!
//! ```
//! use zap_stored::{CountingWriter, DocNum, FieldId};
//! use zap_stored::{RecordEncoder, StoredDocs, StoredValue, StoredWriter, ValueType};
//!
//! let title = StoredValue {
//!     field: FieldId(1),
//!     value_type: ValueType::TEXT,
//!     array_positions: Default::default(),
//!     bytes: b"Moby-Dick",
//! };
//! let mut out = CountingWriter::new(Vec::new());
//! let mut writer = StoredWriter::default();
//! writer.add(&mut out, RecordEncoder::default().encode(b"book-1", [title])?)?;
//! let index = writer.finish(&mut out)?;
//! let file = out.finish()?;
//!
//! let record = StoredDocs::new(&file, index, 1, 2)?.record(DocNum(0))?;
//! assert_eq!(record.id(), b"book-1");
//! assert_eq!(record.values(&mut Vec::new())?.next().transpose()?, Some(title));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod edges;
mod reader;
mod record;
mod value;
mod writer;

pub use edges::Edges;
pub use reader::StoredDocs;
pub use record::{Record, StoredValues};
pub use value::{StoredValue, ValueType};
pub use writer::{RecordEncoder, StoredWriter};
pub use zap_codec::{
    ArrayPositions, CountingWriter, Cursor, DecodeError, DocNum, FieldId, Problem, Section,
};
