//! A query in the terms of one index: analysed, expanded and weighed.

mod nesting;
mod planner;
mod ranges;
mod terms;
mod weight;

use zap::PostingsList;

pub(crate) use self::nesting::Nesting;
use self::planner::Planner;
pub(crate) use self::weight::Weight;
use crate::query::Presence;
use crate::{Error, Query, Searcher};

#[derive(Debug, Default)]
pub(crate) struct Plan<'a> {
    pub(crate) required: Vec<Node<'a>>,
    pub(crate) optional: Vec<Node<'a>>,
    pub(crate) excluded: Vec<Node<'a>>,
    /// The factor that makes the weights of the scored terms a vector of length 1.
    pub(crate) query_norm: f64,
    /// Set if the required clauses may match different documents within one of this depth.
    pub(crate) join_depth: Option<usize>,
    /// Whether the match of a nested document counts for its root.
    pub(crate) reports_roots: bool,
    /// The fields of the clauses that are not excluded.
    pub(crate) fields: Vec<String>,
}

#[derive(Debug)]
pub(crate) enum Node<'a> {
    Term(Term<'a>),
    /// Scores the sum of those that match, times their share of all.
    Any(Vec<Node<'a>>),
    /// Each word with its distance from the first. Without words it matches nothing.
    Phrase(Vec<(u64, Node<'a>)>),
}

#[derive(Debug)]
pub(crate) struct Term<'a> {
    /// The index of each segment that has the term, ascending, with its postings there.
    pub(crate) lists: Vec<(usize, PostingsList<'a>)>,
    pub(crate) weight: Weight,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(searcher: &Searcher<'a>, query: &Query) -> Result<Self, Error> {
        let (mut plan, mut planner) = (Self::default(), Planner::new(searcher, query));
        let (mut all_fields, mut required_fields) = (Vec::new(), Vec::new());
        for clause in &query.clauses {
            let field = clause.field.as_deref().unwrap_or(searcher.mapping.default_field());
            let nodes = match clause.presence {
                Presence::Required => &mut plan.required,
                Presence::Optional => &mut plan.optional,
                Presence::Excluded => &mut plan.excluded,
            };
            nodes.extend(planner.clause(clause, field)?);
            all_fields.push(field);
            required_fields.extend((clause.presence == Presence::Required).then_some(field));
            plan.fields.extend((clause.presence != Presence::Excluded).then(|| field.to_owned()));
        }
        let scored = plan.required.iter().chain(&plan.optional);
        plan.query_norm = 1.0 / scored.map(Node::squared_weight).sum::<f64>().sqrt();
        plan.join_depth = searcher.nesting.join_depth(&required_fields);
        plan.reports_roots = searcher.nesting.reports_roots(&all_fields);
        Ok(plan)
    }
}

impl Node<'_> {
    fn squared_weight(&self) -> f64 {
        match self {
            Self::Term(term) => term.weight.squared(),
            Self::Any(nodes) => nodes.iter().map(Self::squared_weight).sum(),
            Self::Phrase(words) => words.iter().map(|(_, word)| word.squared_weight()).sum(),
        }
    }
}
