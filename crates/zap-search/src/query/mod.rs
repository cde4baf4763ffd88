//! A query string, read but not yet applied to an index.

mod lexer;
mod parser;
mod pattern;

use std::ops::{Range, RangeInclusive};
use std::str::FromStr;

use zap::dictionary::Regex;

use crate::{QueryError, QueryProblem};

/// A query in Bleve's query-string syntax. It can be run on any number of indexes.
///
/// | Clause | Finds |
/// |---|---|
/// | `whale`, `title:whale` | A word, in the default field or in `title` |
/// | `+whale`, `-whale` | Only documents with it, or only those without |
/// | `"white whale"` | A phrase |
/// | `wh?le*`, `/wh[ai]le/` | The terms that a wildcard or a regular expression matches |
/// | `whale~2` | The terms within two edits |
/// | `year:>=1851`, `seen:<"2024-02-29"` | A range of numbers or dates |
/// | `whale^3` | The same, with three times the weight |
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) clauses: Vec<Clause>,
}

impl Query {
    /// The longest query, in bytes.
    pub const MAX_LEN: usize = 16 << 10;
    /// The most wildcards, regular expressions and fuzzy words. Each may read a whole dictionary.
    pub const MAX_PATTERNS: usize = 32;
    /// The most terms that a query may stand for, once patterns, ranges and synonyms are expanded.
    pub const MAX_TERMS: usize = 1 << 16;

    /// Reads `text`. An empty query is valid and finds nothing.
    pub fn parse(text: &str) -> Result<Self, QueryError> {
        if text.len() > Self::MAX_LEN {
            let excess = text.floor_char_boundary(Self::MAX_LEN)..text.len();
            return Err(QueryProblem::TooLong.at(&excess));
        }
        parser::parse(text).map(|clauses| Self { clauses })
    }

    /// The field of each clause, or `None` where it searches the mapping's default field.
    pub fn fields(&self) -> impl Iterator<Item = Option<&str>> {
        self.clauses.iter().map(|clause| clause.field.as_deref())
    }

    pub(crate) fn pattern_count(&self) -> usize {
        self.clauses.iter().filter(|clause| matches!(clause.target, Target::Pattern(_))).count()
    }
}

impl FromStr for Query {
    type Err = QueryError;

    fn from_str(text: &str) -> Result<Self, QueryError> {
        Self::parse(text)
    }
}

/// One of the parts that a query lists. They do not nest.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) presence: Presence,
    /// `None` for the mapping's default field.
    pub(crate) field: Option<String>,
    pub(crate) target: Target,
    pub(crate) boost: f64,
    pub(crate) span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    Required,
    Optional,
    Excluded,
}

/// What a clause looks for.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// Any token of the text, or with `edits` any term near one.
    Words {
        text: String,
        edits: u8,
    },
    /// A number, be it indexed as text or as a number.
    Number {
        text: String,
        sortable: i64,
    },
    Phrase(String),
    Pattern(Box<Regex>),
    /// Numbers or dates, as the integers that their terms encode.
    Range(RangeInclusive<i64>),
}
