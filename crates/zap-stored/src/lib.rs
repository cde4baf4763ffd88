//! Stored.
mod value;
pub use value::{StoredValue, ValueType};
