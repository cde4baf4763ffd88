//! Mapping input files, and publishing outputs whole or not at all.

mod map;
mod pending;

pub use bytes::Bytes;
pub use map::map;
pub(crate) use map::map_range;
pub use pending::{PendingDir, PendingFile, discard_pending};
