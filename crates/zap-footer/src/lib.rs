//! Footer.
mod options;
pub use options::FieldOptions;
