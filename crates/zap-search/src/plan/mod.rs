//! A query in the terms of one index: analysed, expanded and weighed.

mod areas;
mod literal;
mod members;
mod nesting;
mod node;
mod planner;
mod ranges;
#[cfg(feature = "shapes")]
mod shapes;
mod terms;
mod values;
mod weight;
mod words;

pub(crate) use self::members::Members;
pub(crate) use self::nesting::Nesting;
pub(crate) use self::node::{Constant, Node, Term};
use self::planner::Planner;
pub(crate) use self::weight::Weight;
use crate::{Error, Query, Searcher};

/// Whether hits get scores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scoring {
    Scores,
    /// Every score is 0.
    None,
}

#[derive(Debug)]
pub(crate) struct Plan<'s, 'a> {
    pub(crate) searcher: &'s Searcher<'a>,
    pub(crate) root: Node<'a>,
    pub(crate) scoring: Scoring,
    /// The factor that makes the weights of the scored terms a vector of length 1. Bleve does not
    /// weigh a query that is a single term or constant.
    pub(crate) query_norm: Option<f64>,
    /// Whether the match of a nested document counts for its root.
    pub(crate) reports_roots: bool,
    /// The fields of the clauses that add to scores.
    pub(crate) fields: Vec<String>,
}

impl<'s, 'a> Plan<'s, 'a> {
    pub(crate) fn new(
        searcher: &'s Searcher<'a>,
        query: &Query,
        scoring: Scoring,
    ) -> Result<Self, Error> {
        let mut planner = Planner::new(searcher, scoring);
        let root = planner.plan(query)?;
        Ok(Self {
            searcher,
            scoring,
            query_norm: root.is_weighed().then(|| 1.0 / root.squared_weight().sqrt()),
            reports_roots: searcher.nesting.reports_roots(|| planner.fields_of([query])),
            fields: planner.scored_fields.into_iter().collect(),
            root,
        })
    }
}
