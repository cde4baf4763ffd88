//! The building blocks that every section of a ZAP segment shares.
//!
//! All file bytes are read through [`Cursor`], which has no method that panics and turns a bad
//! read into a [`DecodeError`] naming the section and the file offset. All output goes through
//! [`CountingWriter`], which knows its offset and its CRC.
//!
//! ```text
//! varint         1xxxxxxx 1xxxxxxx 0xxxxxxx         seven bits a byte, lowest first
//! chunk table    | end of chunk 0 | end of chunk 1 | ...    varints, counted from the payload
//! ```
//!
//! ```
//! use zap_codec::{Cursor, Section, varint};
//!
//! let mut bytes = Vec::new();
//! varint::push(&mut bytes, 300);
//!
//! let mut cursor = Cursor::new(&bytes, Section::POSTINGS);
//! assert_eq!(cursor.varint()?, 300);
//! assert_eq!(cursor.varint().unwrap_err().offset(), 2);
//! # Ok::<(), zap_codec::DecodeError>(())
//! ```

#![forbid(unsafe_code)]

mod array_positions;
mod chunks;
mod cursor;
mod error;
mod ids;
mod layout;
mod section;
#[cfg(feature = "snappy")]
pub mod snappy;
pub mod varint;
mod writer;

pub use array_positions::ArrayPositions;
pub use chunks::ChunkTable;
pub use cursor::Cursor;
pub use error::{DecodeError, Problem};
pub use ids::{DocNum, FieldId};
pub use layout::{AbsentStream, ChunkRule, DocValuesLayout, NormEncoding, PostingsLayout};
pub use section::Section;
pub use writer::CountingWriter;
