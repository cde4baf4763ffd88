//! Bolt files: the B+tree of nested buckets that Go's `bbolt` and `boltdb` keep in one file.
//!
//! [`Bolt`] reads a byte slice in place. It takes no lock and checks all that it touches, so it
//! can look into a file that another program holds, or that is damaged. [`scan`] finds what is
//! left of a file that no longer opens. [`BucketBuilder`] writes a whole file at once, and
//! [`Committer`] replaces the content of one in place.
//!
//! ```text
//! file      | meta | meta | other pages ...                      little-endian throughout
//! page      | id u64 | kind u16 | count u16 | overflow u32 | elements | keys and values |
//! meta      | magic | version | page size | flags | root, sequence | freelist | pages | txid | sum |
//! branch    | position u32 | key length u32 | child page u64 |
//! leaf      | flags u32 | position u32 | key length u32 | value length u32 |
//! bucket    | root page u64 | sequence u64 | a leaf page, if the root is 0 |
//! ```
//!
//! ```
//! use zap_bolt::{Bolt, BucketBuilder};
//!
//! let mut colours = BucketBuilder::new();
//! colours.put(b"lime", b"green")?;
//! colours.put(b"plum", b"purple")?;
//! let mut root = BucketBuilder::new();
//! root.put_bucket(b"colours", colours)?;
//! let mut file = Vec::new();
//! root.write(&mut file)?;
//!
//! let bolt = Bolt::open(&file)?;
//! let colours = bolt.root().bucket(b"colours")?.expect("written above");
//! assert_eq!(colours.get(b"plum")?, Some(&b"purple"[..]));
//! assert_eq!(colours.seek(b"m").count(), 1);
//! assert!(bolt.check().is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod bucket;
mod builder;
mod check;
mod commit;
mod content;
mod entries;
mod file;
pub mod key;
mod layout;
mod meta;
mod page;
mod scan;

pub use bucket::{Bucket, Entry};
pub use builder::{BucketBuilder, WriteError};
pub use commit::{Committer, Storage};
pub use entries::Entries;
pub use file::{Bolt, is_bolt};
pub use scan::scan;
pub use zap_codec::DecodeError;

/// The longest key, in bytes. It is Go's limit too.
pub const MAX_KEY_LEN: usize = 32_768;

/// How deep buckets may lie within one another.
pub const MAX_NESTING: u8 = 32;
