//! The end of a ZAP segment: its field table and its footer. This is the only crate that knows
//! version numbers; it turns them into the layouts that the other sections take.
//!
//! ```text
//! v11-15  | doc values index | field records | fields index | footer, 44 bytes |
//! v16     | text sections    | field records | fields index | footer, 52 bytes |
//! v17     | text sections    | field records | fields index | writer id | footer, 40 bytes |
//!
//! footer  | documents | stored index | fields index | .. | chunk mode | version | CRC-32 |
//! ```
//!
//! ```
//! use zap_footer::{CountingWriter, FieldRecord, Footer, Version};
//!
//! // A segment with no documents is only an end.
//! let mut out = CountingWriter::new(Vec::new());
//! zap_footer::write(&mut out, Version::V15.into(), 0, 0, &[FieldRecord::new("_id")])?;
//! let file = out.finish()?;
//!
//! let footer = Footer::read(&file)?;
//! assert_eq!(footer.format.version(), Version::V15);
//! assert_eq!(footer.read_fields(&file)?[0].name, b"_id");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod fields;
mod footer;
mod format;
mod options;
mod remains;
mod writer;

pub use fields::{FieldRecord, SectionType};
pub use footer::{Footer, FooterError, ends_in_checksum};
pub use format::{Format, FormatError, Version};
pub use options::FieldOptions;
pub use remains::Remains;
pub use writer::write;
pub use zap_codec::{
    AbsentStream, ChunkRule, CountingWriter, DecodeError, DocValuesLayout, FieldId, NormEncoding,
    PostingsLayout, Problem, Section,
};
