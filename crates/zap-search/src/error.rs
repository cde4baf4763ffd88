//! Why a query is refused, or a search fails.

use std::ops::Range;

use zap_analysis::MappingError;
use zap_segment::dictionary::{Fuzzy, PatternError};

use crate::Query;

/// Why a search fails.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The query goes beyond a limit that depends on the index.
    #[error(transparent)]
    Query(#[from] QueryError),
    /// The request is malformed, or goes beyond a limit.
    #[error(transparent)]
    Request(#[from] RequestError),
    /// The query has words for a field whose analyzer cannot be reproduced.
    #[error(
        "cannot search for words in the field `{field}`: {error}; fields with other analyzers can \
         still be searched, and this one by term, prefix, wildcard or regexp"
    )]
    #[non_exhaustive]
    Analyzer {
        /// The field.
        field: String,
        /// What its analyzer needs.
        error: MappingError,
    },
    /// The mapping asks for a way of scoring that cannot be reproduced.
    #[error("cannot search: {0}")]
    Mapping(#[from] MappingError),
    /// A segment is damaged.
    #[error(transparent)]
    Segment(#[from] zap_segment::Error),
}

/// What is wrong with a request, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {problem}", if place.is_empty() { "request" } else { place })]
#[non_exhaustive]
pub struct RequestError {
    /// The path to the part at fault, such as `query.conjuncts[2].min`.
    pub place: String,
    /// What is wrong with it.
    pub problem: String,
}

impl RequestError {
    pub(crate) fn new(place: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { place: place.into(), problem: problem.into() }
    }
}

/// What is wrong with a query string, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("query at column {}: {problem}", .span.start + 1)]
#[non_exhaustive]
pub struct QueryError {
    /// The bytes of the query that are at fault. It is empty where the query ends too early.
    pub span: Range<usize>,
    /// What is wrong with them.
    pub problem: QueryProblem,
}

/// What is wrong with a part of a query.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum QueryProblem {
    /// Something else must stand here.
    #[error("expected {0}")]
    Expected(&'static str),
    /// A phrase has no closing quotation mark.
    #[error("this quotation is not closed")]
    UnclosedQuote,
    /// What follows `~` is not a number of edits that is supported.
    #[error("`~` takes a number of edits from 0 to {}, and then a space", Fuzzy::MAX_EDITS)]
    Fuzziness,
    /// A regular expression, a wildcard or a fuzzy word is malformed, too deep or too large.
    #[error(transparent)]
    Pattern(#[from] PatternError),
    /// The query is longer than [`Query::MAX_LEN`].
    #[error("a query can have at most {} bytes", Query::MAX_LEN)]
    TooLong,
    /// The query has more than [`Query::MAX_PATTERNS`].
    #[error(
        "a query can have at most {} wildcards, regular expressions and fuzzy words",
        Query::MAX_PATTERNS
    )]
    TooManyPatterns,
    /// The query stands for more than [`Query::MAX_TERMS`].
    #[error("this expands the query to more than {} terms", Query::MAX_TERMS)]
    TooManyTerms,
    /// A phrase has one term more often than [`Query::MAX_PHRASE_REPEATS`].
    #[error("a phrase can have the same term at most {} times", Query::MAX_PHRASE_REPEATS)]
    TooManyRepeats,
}

impl QueryProblem {
    pub(crate) fn at(self, span: &Range<usize>) -> QueryError {
        QueryError { span: span.clone(), problem: self }
    }
}
