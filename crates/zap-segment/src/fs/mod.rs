//! Mapping input files, and publishing outputs whole or not at all.

mod map;
mod pending;
mod place;
mod sync_behind;

pub use bytes::Bytes;
pub use map::map;
pub(crate) use map::{map_range, prefetch};
pub use pending::{PendingDir, PendingFile, discard_pending};
pub use place::{OutputPlace, Overlap};
pub(crate) use sync_behind::SyncBehind;
