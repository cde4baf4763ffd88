//! seq-db's sealed fractions: an `.index` file and the documents file beside it.
//!
//! ```text
//! index      | registry offset, size | block | block | ... | registry |
//! blocks     | info | tokens.. | token table.. | positions | MIDs, RIDs, Pos.. | LIDs.. |
//! registry   | codec, stored length, raw length, ext1, ext2, offset | ... |    33 bytes a block
//! documents  | codec, stored length, raw length, 0, 0 | length, text | ... | ... |
//! ```
//!
//! A document has an [`Id`], and is numbered by its [`Lid`]: its rank, newest first. A lookup
//! decompresses only the blocks that hold its answer.
//!
//! ```
//! use zap_seqdb::{Fraction, Id, Info, Writer};
//!
//! let id = Id { mid: 1_700_000_000_000, rid: 42 };
//! let mut writer = Writer::new(Vec::new(), Vec::new());
//! let lid = writer.add_document(id, br#"{"level":"warn"}"#)?;
//! writer.add_token(b"_all_", b"", &[lid])?;
//! writer.add_token(b"level", b"warn", &[lid])?;
//! let (index, documents) = writer.finish(Info::default())?;
//!
//! let fraction = Fraction::new(&index, &documents)?;
//! assert_eq!(fraction.lids_of(b"level", b"warn")?, [lid]);
//! let mut documents = fraction.documents();
//! assert_eq!(documents.find(id)?, Some(lid));
//! assert_eq!(documents.text(lid)?, br#"{"level":"warn"}"#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Limits
//!
//! Nothing in a fraction has a checksum, so a stated size is refused, before any allocation, if
//! its codec could not give that much or if it is above the limit of its kind of block: 1 MiB for
//! the info, 40 KiB for ids, 1.25 MiB for LIDs, 64 MiB for the positions and for the whole token
//! table, and 256 MiB for tokens or documents. The writer keeps to the same limits.

#![forbid(unsafe_code)]

mod block;
mod codec;
mod encoding;
mod error;
mod id;
mod info;
mod read;
mod version;
mod write;

use std::path::{Path, PathBuf};

pub use block::{Block, BlockKind};
pub use codec::Codec;
pub use error::{Error, WriteError};
pub use id::{Id, Lid};
pub use info::{Distribution, Info};
pub use read::{Documents, Field, Fraction, Token, Tokens};
pub use version::{check_version, version_paths};
pub use write::Writer;

/// A block of tokens or of the token table is closed once it is longer than this.
const REGULAR_BLOCK_LEN: usize = 16 << 10;
const IDS_PER_BLOCK: usize = 4096;
const LIDS_PER_BLOCK: usize = 1 << 16;
/// The low bits of a Pos, which hold the offset within a block of documents.
const POS_OFFSET_BITS: u32 = 30;
/// Stands for a token's length to close a run of tokens, and for a LID to close a list.
const END_MARK: u32 = u32::MAX;

/// Where the documents of the index at `index` may be: `NAME.sdocs` or, failing that, `NAME.docs`.
pub fn documents_paths(index: &Path) -> [PathBuf; 2] {
    ["sdocs", "docs"].map(|extension| index.with_extension(extension))
}
