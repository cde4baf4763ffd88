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
    /// Its arrays and objects lie too deep in each other.
    #[error(
        "a mapping can have at most 127 levels of JSON, which is 61 properties within each other"
    )]
    TooDeep,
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

impl From<zap_text::PartError> for MappingError {
    fn from(zap_text::PartError { kind, name, problem, .. }: zap_text::PartError) -> Self {
        match problem {
            Some(problem) => Self::Invalid { kind, name, problem },
            None => Self::Unsupported { kind, name },
        }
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
    /// The record has too many values, or its analysis makes too much of them.
    #[error("a record can have at most {limit} {what}")]
    #[non_exhaustive]
    TooLarge {
        /// What is counted, such as "values".
        what: &'static str,
        /// How many it may have.
        limit: usize,
    },
    /// The record has neither `_id` nor the key that was named to hold ids.
    #[error("the record has no `{key}` to take its id from")]
    #[non_exhaustive]
    MissingId {
        /// The key.
        key: String,
    },
    /// The record has a value for a field that needs a part which the registry lacks.
    #[error(
        "cannot index the field `{field}`: {error}; records without that field can still be \
         indexed, and a Rust program can supply the part"
    )]
    #[non_exhaustive]
    UnknownPart {
        /// The field.
        field: String,
        /// What it needs.
        error: Box<MappingError>,
    },
    /// The value that should be the id cannot be one.
    #[error(r#"the id at column {column} must be a non-empty string, a number or {{"hex":"..."}}"#)]
    #[non_exhaustive]
    InvalidId {
        /// Where the value starts.
        column: usize,
    },
    /// The id that was given for the record has no bytes.
    #[error("an id may not be empty")]
    EmptyId,
    /// The record's `_id` differs from the id that was given for it.
    #[error("the `_id` at column {column} differs from the id that the record is to have")]
    #[non_exhaustive]
    OtherId {
        /// Where the value starts.
        column: usize,
    },
}
