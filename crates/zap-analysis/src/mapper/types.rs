//! The warning that a mapping's document types had no effect.

use std::fmt;

/// A mapping's document types, which records failed to name. It prints as a warning that no record
/// had any of them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MissedTypes {
    /// The names of the types, sorted.
    pub names: Vec<String>,
    /// The key or dotted path that holds a record's type.
    pub type_field: String,
}

impl fmt::Display for MissedTypes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { names, type_field } = self;
        write!(
            f,
            "no record has any of the mapping's types {names:?} in its key {type_field:?}, \
             so all were indexed by default_mapping"
        )
    }
}
