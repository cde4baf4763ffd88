//! A tree of queries, not yet applied to an index.

mod build;
mod from_json;
mod kind;
mod lexer;
mod parser;
pub(crate) mod pattern;
mod to_json;

use std::fmt::Display;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use zap_analysis::text::PatternBudget;

pub use self::kind::{Fuzziness, QueryKind, Role};
use crate::{Error, QueryError, QueryProblem, RequestError};

/// What to search for. It can be run on any number of indexes.
///
/// [Parse](Self::parse) one from a query string, read it from Bleve's JSON with Serde, or put it
/// together in code:
///
/// ```
/// use zap_search::{Query, Role};
///
/// let query = Query::boolean([
///     (Role::Must, Query::phrase("body", "white whale")),
///     (Role::Should, Query::any_word("title", "moby").boost(2.0)),
///     (Role::Filter, Query::numbers("year", ..1900.0)),
/// ]);
/// assert_eq!(serde_json::to_value(&query)?["filter"]["max"], 1900.0);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) kind: QueryKind,
    pub(crate) field: Option<String>,
    pub(crate) boost: f64,
    pub(crate) origin: Origin,
    /// The automaton of a pattern in a query string, which parsing has built to check it.
    compiled: Option<Arc<pattern::Compiled>>,
}

/// Where a query came from, for an error to point at.
#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Code,
    /// These bytes of a query string.
    Text(Range<usize>),
    /// This place in a request.
    Json(String),
}

impl Query {
    /// The longest query string, in bytes.
    pub const MAX_LEN: usize = 16 << 10;
    /// The most wildcards, regular expressions and fuzzy words in a query string. Each may read a
    /// whole dictionary.
    pub const MAX_PATTERNS: usize = 32;
    /// The most of them in a whole tree of queries.
    pub const MAX_TREE_PATTERNS: usize = 256;
    /// The most terms that a query may stand for, once patterns, ranges and synonyms are expanded.
    pub const MAX_TERMS: usize = 1 << 16;
    /// How often a phrase may have the same term.
    pub const MAX_PHRASE_REPEATS: usize = 128;
    /// The most queries in a tree.
    pub const MAX_CLAUSES: usize = 1 << 16;
    /// How deep queries may lie within one another.
    pub const MAX_DEPTH: usize = 40;

    /// Reads `text` in Bleve's query-string syntax. An empty query is valid and finds nothing.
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
    pub fn parse(text: &str) -> Result<Self, QueryError> {
        Self::parse_within(text, &mut PatternBudget::default())
    }

    fn parse_within(text: &str, budget: &mut PatternBudget) -> Result<Self, QueryError> {
        if text.len() > Self::MAX_LEN {
            let excess = text.floor_char_boundary(Self::MAX_LEN)..text.len();
            return Err(QueryProblem::TooLong.at(&excess));
        }
        let clauses = parser::parse(text, budget)?;
        Ok(Self::of("", QueryKind::QueryString { text: text.to_owned(), clauses }))
    }

    /// What it looks for.
    pub fn kind(&self) -> &QueryKind {
        &self.kind
    }

    /// The field that it names, if any.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// The factor of its weight.
    pub fn boost_factor(&self) -> f64 {
        self.boost
    }

    /// The queries directly within it.
    pub fn members(&self) -> impl Iterator<Item = &Self> {
        let (members, clauses): (&[_], &[_]) = match &self.kind {
            QueryKind::Conjunction(members) | QueryKind::Disjunction { members, .. } => {
                (members, &[])
            }
            QueryKind::Boolean { clauses, .. } | QueryKind::QueryString { clauses, .. } => {
                (&[], clauses)
            }
            _ => (&[], &[]),
        };
        members.iter().chain(clauses.iter().map(|(_, query)| query))
    }

    /// The field of each clause, or `None` where it searches the mapping's default field. Queries
    /// for ids and for all documents count as searching `_id`.
    pub fn fields(&self) -> impl Iterator<Item = Option<&str>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let query = pending.pop()?;
                match query.kind {
                    QueryKind::Ids(_) | QueryKind::All => return Some(Some("_id")),
                    // A number in a query string is one clause, though it has two members.
                    _ if matches!(query.origin, Origin::Text(_)) => return Some(query.field()),
                    QueryKind::None
                    | QueryKind::Conjunction(_)
                    | QueryKind::Disjunction { .. }
                    | QueryKind::Boolean { .. }
                    | QueryKind::QueryString { .. } => {
                        let start = pending.len();
                        pending.extend(query.members());
                        pending[start..].reverse();
                    }
                    _ => return Some(query.field()),
                }
            }
        })
    }

    /// An error that points at this query.
    pub(crate) fn refusal(&self, problem: QueryProblem) -> Error {
        match &self.origin {
            Origin::Text(span) => problem.at(span).into(),
            _ => self.invalid(problem),
        }
    }

    /// The same for what cannot go wrong in a query string.
    pub(crate) fn invalid(&self, problem: impl Display) -> Error {
        let place = match (&self.origin, &self.field) {
            (Origin::Json(place), _) => place.clone(),
            (_, Some(field)) => format!("the query on {field:?}"),
            (_, None) => "query".to_owned(),
        };
        RequestError::new(place, problem.to_string()).into()
    }
}

impl FromStr for Query {
    type Err = QueryError;

    fn from_str(text: &str) -> Result<Self, QueryError> {
        Self::parse(text)
    }
}
