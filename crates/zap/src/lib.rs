//! Facade.
#![allow(dead_code)]
mod document;
pub use document::{Document, Token, Value, ValueBuilder};
pub use zap_footer::FieldOptions;
pub use zap_stored::ValueType;
