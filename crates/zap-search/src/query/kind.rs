//! What a query looks for.

use std::ops::Bound;

use super::Query;
use crate::{Point, Relation, Shape};

/// The kinds of query, which are Bleve's. [`Query`] has a constructor for each.
///
/// Only `Match`, `MatchPhrase` and query strings are analysed. The others take terms as indexed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum QueryKind {
    /// One term.
    Term(String),
    /// The words of a text.
    #[non_exhaustive]
    Match {
        /// The text.
        text: String,
        /// The analyzer to use in place of the field's.
        analyzer: Option<String>,
        /// Whether a document needs all words, and not just one.
        needs_all: bool,
        /// How far a term may be from a word.
        fuzziness: Fuzziness,
        /// How many bytes at the start of a fuzzy word must be as given.
        prefix_length: usize,
    },
    /// The words of a text, in order.
    #[non_exhaustive]
    MatchPhrase {
        /// The text.
        text: String,
        /// The analyzer to use in place of the field's.
        analyzer: Option<String>,
        /// How far a term may be from a word.
        fuzziness: Fuzziness,
    },
    /// Terms at consecutive positions.
    #[non_exhaustive]
    Phrase {
        /// For each position, the terms of which one must be there. With none, any may.
        terms: Vec<Vec<String>>,
        /// How far an indexed term may be from a given one.
        fuzziness: Fuzziness,
    },
    /// The terms that start with this.
    Prefix(String),
    /// The terms that match a pattern in which `?` is any character and `*` any number of them.
    Wildcard(String),
    /// The terms that a regular expression in Go's syntax matches from start to end.
    Regexp(String),
    /// The terms that are a few edits from one.
    #[non_exhaustive]
    Fuzzy {
        /// That term.
        term: String,
        /// How many edits.
        fuzziness: Fuzziness,
        /// How many bytes at its start must be as given.
        prefix_length: usize,
    },
    /// The numbers between two bounds.
    NumericRange(Bound<f64>, Bound<f64>),
    /// The dates between two bounds.
    #[non_exhaustive]
    DateRange {
        /// The earlier.
        start: Bound<String>,
        /// The later.
        end: Bound<String>,
        /// The mapping's date parser that reads them. The default takes RFC 3339 and plain dates.
        parser: Option<String>,
    },
    /// The terms between two bounds, bytewise.
    TermRange(Bound<String>, Bound<String>),
    /// One IP address, or those of a network such as `10.0.0.0/8`.
    IpRange(String),
    /// A boolean value.
    Bool(bool),
    /// The documents with these ids.
    Ids(Vec<String>),
    /// Every document.
    All,
    /// No document.
    None,
    /// The documents that all of these match.
    Conjunction(Vec<Query>),
    /// The documents that some of these match.
    #[non_exhaustive]
    Disjunction {
        /// The alternatives.
        members: Vec<Query>,
        /// How many must match, if more than one.
        min: usize,
    },
    /// Clauses that each play a role.
    #[non_exhaustive]
    Boolean {
        /// The clauses.
        clauses: Vec<(Role, Query)>,
        /// How many of those that [should](Role::Should) match must do so.
        min_should: usize,
    },
    /// A query string.
    #[non_exhaustive]
    QueryString {
        /// The string.
        text: String,
        /// What it was parsed into.
        clauses: Vec<(Role, Query)>,
    },
    /// The points within a distance of one.
    #[non_exhaustive]
    GeoDistance {
        /// That point.
        centre: Point,
        /// The distance.
        metres: f64,
    },
    /// The points within a box, which may cross the date line.
    #[non_exhaustive]
    GeoBox {
        /// Its north-western corner.
        top_left: Point,
        /// Its south-eastern corner.
        bottom_right: Point,
    },
    /// The points within a polygon that has these corners.
    GeoPolygon(Vec<Point>),
    /// The shapes of a `geoshape` field that lie in some relation to one.
    #[non_exhaustive]
    GeoShape {
        /// That shape.
        shape: Shape,
        /// The relation. Bleve takes one that it does not know, and finds nothing.
        relation: Option<Relation>,
    },
    /// The same for a `geoshape_v2` field.
    #[non_exhaustive]
    GeoShapeV2 {
        /// That shape.
        shape: Shape,
        /// The relation.
        relation: Relation,
    },
}

/// What a clause of a boolean query means for a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It has to match, and adds to the score.
    Must,
    /// It adds to the score. If no clause is a `Must`, one of these has to match.
    Should,
    /// It must not match.
    MustNot,
    /// It has to match, and leaves the score alone.
    Filter,
}

/// How many edits a term may be from a word. An edit adds, drops or changes a character, or swaps two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fuzziness {
    /// This many, from 0 to 2.
    Edits(u8),
    /// None for a word of up to two bytes, one up to five, and two beyond.
    Auto,
}

impl Fuzziness {
    pub(crate) const EXACT: Self = Self::Edits(0);

    pub(crate) fn edits_for(self, word: &[u8]) -> u8 {
        match (self, word.len()) {
            (Self::Edits(edits), _) => edits,
            (Self::Auto, 0..=2) => 0,
            (Self::Auto, 3..=5) => 1,
            (Self::Auto, _) => 2,
        }
    }
}
