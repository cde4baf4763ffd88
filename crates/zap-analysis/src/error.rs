//! Why a mapping or a record is refused.

/// Why a mapping cannot be read or used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MappingError {
    /// The JSON is malformed, or is not shaped like a mapping.
    #[error("not a Bleve mapping: {reason}")]
    #[non_exhaustive]
    Malformed {
        /// What is wrong with it.
        reason: String,
    },
    /// The mapping needs something that this crate cannot reproduce.
    #[error("the {kind} `{name}` is not supported")]
    #[non_exhaustive]
    Unsupported {
        /// What sort of thing it is, such as "token filter".
        kind: &'static str,
        /// Its name in the mapping.
        name: String,
    },
    /// A part of the mapping has settings that cannot be used.
    #[error("the {kind} `{name}` {problem}")]
    #[non_exhaustive]
    Invalid {
        /// What sort of thing it is, such as "token filter".
        kind: &'static str,
        /// Its name in the mapping.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
}

impl MappingError {
    pub(crate) fn unsupported(kind: &'static str, name: &str) -> Self {
        Self::Unsupported { kind, name: name.to_owned() }
    }
}

/// Why a record cannot be mapped. Columns count bytes from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// The record is not JSON.
    #[error("invalid JSON at column {column}: expected {expected}")]
    #[non_exhaustive]
    Syntax {
        /// Where it stops being JSON.
        column: usize,
        /// What could have stood there.
        expected: &'static str,
    },
    /// The record is not UTF-8.
    #[error("invalid UTF-8 at column {column}")]
    #[non_exhaustive]
    InvalidUtf8 {
        /// The first bad byte.
        column: usize,
    },
    /// The record is JSON, but not an object.
    #[error("a record must be a JSON object, but column {column} starts another kind of value")]
    #[non_exhaustive]
    NotAnObject {
        /// Where the value starts.
        column: usize,
    },
    /// Arrays and objects lie too deep in each other.
    #[error("more than {limit} levels of nesting at column {column}")]
    #[non_exhaustive]
    TooDeep {
        /// The first bracket beyond the limit.
        column: usize,
        /// How many levels a record may have, counting itself.
        limit: usize,
    },
    /// The record, a field's name or a nested document's id is too long.
    #[error("{what} is longer than {limit} bytes")]
    #[non_exhaustive]
    TooLong {
        /// Which of them.
        what: &'static str,
        /// How many bytes it may have.
        limit: usize,
    },
    /// The record has neither `_id` nor the key that was named to hold ids.
    #[error("the record has no `{key}` to take its id from")]
    #[non_exhaustive]
    MissingId {
        /// The key.
        key: String,
    },
    /// The value that should be the id cannot be one.
    #[error(r#"the id at column {column} must be a non-empty string, a number or {{"hex":"..."}}"#)]
    #[non_exhaustive]
    InvalidId {
        /// Where the value starts.
        column: usize,
    },
}
