//! The two files that hold the documents of an M3 index segment.
//!
//! ```text
//! data file    | document | document | ... |
//! document     | id | field count | name, value | ... |      a varint length before each string
//! index file   | base postings id | offset | offset | ... |  little-endian u64; all ones is a hole
//! ```
//!
//! Neither file has a magic number or a checksum, though a [`FileSet`] keeps checksums for them.
//! The reader borrows from both, allocates nothing, and checks each length against what remains.
//!
//! ```
//! use zap_m3::{Documents, PostingsId, Writer};
//!
//! let mut writer = Writer::new(Vec::new(), Vec::new());
//! writer.add(PostingsId(7), b"cpu{host=a}", [("__name__", "cpu"), ("host", "a")])?;
//! writer.add(PostingsId(9), b"cpu{host=b}", [("__name__", "cpu"), ("host", "b")])?;
//! let (data, index) = writer.finish()?;
//!
//! let documents = Documents::new(&data, &index)?;
//! assert!(documents.get(PostingsId(8))?.is_none());
//! let document = documents.get(PostingsId(9))?.expect("written above");
//! assert_eq!(document.fields().last(), Some((&b"host"[..], &b"b"[..])));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod document;
mod file_set;
mod reader;
mod writer;

use std::path::{Path, PathBuf};

pub use document::{Document, Fields};
pub use file_set::FileSet;
pub use reader::{Documents, Iter};
pub use writer::{WriteError, Writer};
#[doc(no_inline)]
pub use zap_codec::DecodeError;
use zap_codec::Section;

/// The section of an error whose offset is in the data file.
pub const DATA: Section = Section::named(&"M3 data");
/// The section of an error whose offset is in the index file.
pub const INDEX: Section = Section::named(&"M3 index");
/// The section of an error whose offset is in the digest file.
pub const DIGEST: Section = Section::named(&"M3 digest");

/// The offset of a postings id that has no document.
const HOLE: u64 = u64::MAX;

/// The number by which a segment's postings lists name a document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PostingsId(pub u32);

impl PostingsId {
    /// The greatest id. M3 keeps the end of the range in 32 bits, so with one more it finds nothing.
    pub const MAX: Self = Self(u32::MAX - 1);
}

/// Where the index of the data file at `data` belongs: `NAME.idx` for `NAME.data`, else the name
/// with `docidx` for its last `docdata`. Other names have none.
pub fn index_path(data: &Path) -> Option<PathBuf> {
    if data.extension().is_some_and(|extension| extension == "data") {
        return Some(data.with_extension("idx"));
    }
    let (before, after) = data.file_name()?.to_str()?.rsplit_once("docdata")?;
    Some(data.with_file_name(format!("{before}docidx{after}")))
}
