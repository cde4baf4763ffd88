//! Turning a tree of queries into a tree of terms.

use std::collections::BTreeSet;

use zap_analysis::text::PatternBudget;
use zap_segment::RoaringBitmap;

use super::terms::{FieldTerms, Lists, TermSet};
use super::{Constant, Node, Scoring};
use crate::query::Origin;
use crate::{Error, Query, QueryKind as Kind, QueryProblem, Role, Searcher};

pub(super) type Result<T> = std::result::Result<T, Error>;

/// Plans one query, and holds it to its limits.
pub(super) struct Planner<'s, 'a> {
    pub(super) searcher: &'s Searcher<'a>,
    pub(super) scored_fields: BTreeSet<String>,
    /// Whether the query at hand adds to scores.
    is_scored: bool,
    /// Within a query string, how many patterns it has had.
    string_patterns: Option<usize>,
    patterns: usize,
    pub(super) budget: PatternBudget,
    terms: usize,
    clauses: usize,
    depth: usize,
}

/// Plans one query on one field.
pub(super) struct Leaf<'p, 's, 'a> {
    pub(super) planner: &'p mut Planner<'s, 'a>,
    pub(super) query: &'p Query,
    pub(super) field: FieldTerms<'s, 'a>,
}

impl<'s, 'a> Planner<'s, 'a> {
    pub(super) fn new(searcher: &'s Searcher<'a>, scoring: Scoring) -> Self {
        Self {
            searcher,
            scored_fields: BTreeSet::new(),
            is_scored: scoring == Scoring::Scores,
            string_patterns: None,
            patterns: 0,
            budget: PatternBudget::default(),
            terms: 0,
            clauses: 0,
            depth: 0,
        }
    }

    pub(super) fn plan(&mut self, query: &Query) -> Result<Node<'a>> {
        // A query string has limits of its own.
        let is_counted = self.string_patterns.is_none();
        self.clauses += usize::from(is_counted);
        if is_counted && self.depth > Query::MAX_DEPTH {
            return Err(query.invalid(Query::too_deep()));
        } else if self.clauses > Query::MAX_CLAUSES {
            return Err(query.invalid(Query::too_many_clauses()));
        }
        self.depth += 1;
        let node = match &query.kind {
            Kind::None => Ok(Node::Nothing),
            Kind::All => Ok(self.everything(query.boost)),
            Kind::Ids(ids) => self.ids(ids, query.boost),
            Kind::Conjunction(members) => self.conjunction(members.iter()),
            Kind::Disjunction { members, min } => self.disjunction(members.iter(), *min),
            Kind::Boolean { clauses, min_should } => self.boolean(clauses, *min_should),
            Kind::QueryString { clauses, .. } => self.query_string(query, clauses),
            _ => self.leaf(query),
        };
        self.depth -= 1;
        node
    }

    /// The fields that `queries` search.
    pub(super) fn fields_of<'q>(&self, queries: impl IntoIterator<Item = &'q Query>) -> Vec<&'q str>
    where
        'a: 'q,
    {
        let default = self.searcher.mapping.default_field();
        queries.into_iter().flat_map(Query::fields).map(|field| field.unwrap_or(default)).collect()
    }

    pub(super) fn everything(&self, boost: f64) -> Node<'a> {
        Node::Constant(Constant { docs: None, boost, count: self.searcher.doc_count })
    }

    fn ids(&self, ids: &[String], boost: f64) -> Result<Node<'a>> {
        let mut by_segment = Vec::new();
        for part in &self.searcher.parts {
            let mut docs = RoaringBitmap::new();
            for id in ids {
                docs.extend(part.read(|| part.segment.find_all(id))?.iter().map(|doc| doc.0));
            }
            by_segment.push(docs);
        }
        Ok(Node::Constant(Constant { docs: Some(by_segment), boost, count: ids.len() as u64 }))
    }

    /// In a query string, a clause of stop words alone is as if it were not there.
    fn members<'q>(&mut self, queries: impl Iterator<Item = &'q Query>) -> Result<Vec<Node<'a>>> {
        let mut members = queries.map(|query| self.plan(query)).collect::<Result<Vec<_>>>()?;
        members.retain(|node| self.string_patterns.is_none() || !matches!(node, Node::Nothing));
        Ok(members)
    }

    fn conjunction<'q>(
        &mut self,
        queries: impl Iterator<Item = &'q Query> + Clone,
    ) -> Result<Node<'a>>
    where
        'a: 'q,
    {
        let members = self.members(queries.clone())?;
        Ok(match self.searcher.nesting.join_depth(|| self.fields_of(queries)) {
            _ if members.is_empty() => Node::Nothing,
            Some(depth) => Node::Join { members, depth },
            None => Node::all(members),
        })
    }

    fn disjunction<'q>(
        &mut self,
        queries: impl Iterator<Item = &'q Query>,
        min: usize,
    ) -> Result<Node<'a>> {
        let members = self.members(queries)?;
        Ok(if members.is_empty() { Node::Nothing } else { Node::any(members, min) })
    }

    fn boolean(&mut self, clauses: &[(Role, Query)], min_should: usize) -> Result<Node<'a>> {
        let with = |wanted| clauses.iter().filter(move |it| it.0 == wanted).map(|it| &it.1);
        let present = |node| (!matches!(node, Node::Nothing)).then(|| Box::new(node));
        let must = present(self.conjunction(with(Role::Must))?);
        let should = present(self.disjunction(with(Role::Should), min_should)?);

        let was_scored = std::mem::replace(&mut self.is_scored, false);
        let veto = present(self.disjunction(with(Role::MustNot), 0)?);
        let filter = match with(Role::Filter).collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(self.plan(only)?),
            _ => Some(self.conjunction(with(Role::Filter))?),
        };
        self.is_scored = was_scored;

        let is_filter_alone = must.is_none() && should.is_none() && veto.is_none();
        let (main, bonus) = match (must, should) {
            (Some(must), should) => (must, should),
            (None, Some(should)) => (should, None),
            (None, None) if veto.is_none() && filter.is_none() => return Ok(Node::Nothing),
            (None, None) => (Box::new(self.everything(1.0)), None),
        };
        let inner = match is_filter_alone || bonus.is_none() && veto.is_none() && filter.is_none() {
            true => *main,
            false => {
                let needs_bonus = bonus.is_some() && min_should > 0;
                Node::Boolean { main, bonus, needs_bonus, veto }
            }
        };
        Ok(match filter {
            Some(filter) => Node::Filtered { inner: Box::new(inner), filter: Box::new(filter) },
            None => inner,
        })
    }

    fn query_string(&mut self, query: &Query, clauses: &[(Role, Query)]) -> Result<Node<'a>> {
        self.string_patterns = Some(0);
        let node = self.boolean(clauses, 0);
        self.string_patterns = None;
        node.map_err(|error| match (error, &query.origin) {
            (Error::Query(error), Origin::Json(_)) => query.invalid(error),
            (error, _) => error,
        })
    }

    fn leaf(&mut self, query: &Query) -> Result<Node<'a>> {
        let name = match (query.field(), &query.kind) {
            (Some(name), _) => name,
            // Bleve has no default for the field of these.
            (None, Kind::Phrase { .. }) => "",
            (None, _) => self.searcher.mapping.default_field(),
        };
        if self.is_scored && !self.scored_fields.contains(name) {
            self.scored_fields.insert(name.to_owned());
        }
        let field = FieldTerms::new(self.searcher, name, self.is_scored)?;
        Leaf { planner: self, query, field }.plan()
    }
}

impl<'a> Leaf<'_, '_, 'a> {
    fn plan(&mut self) -> Result<Node<'a>> {
        let boost = self.query.boost;
        match &self.query.kind {
            Kind::Term(term) => self.with_synonyms(term.as_bytes(), boost),
            Kind::Match { text, analyzer, needs_all, fuzziness, .. }
                if self.is_literal(analyzer.as_deref(), *fuzziness) =>
            {
                self.literal(text, *needs_all)
            }
            Kind::MatchPhrase { text, analyzer, fuzziness }
                if self.is_literal(analyzer.as_deref(), *fuzziness) =>
            {
                self.literal(text, true)
            }
            Kind::Match { text, analyzer, needs_all, fuzziness, prefix_length } => {
                let words = self.words(text, analyzer.as_deref(), *fuzziness, *prefix_length)?;
                Ok(match needs_all {
                    _ if words.is_empty() => Node::Nothing,
                    true => Node::all(words),
                    false => Node::any(words, 1),
                })
            }
            Kind::MatchPhrase { text, analyzer, fuzziness } => {
                self.analysed_phrase(text, analyzer.as_deref(), *fuzziness)
            }
            Kind::Phrase { terms, fuzziness } => {
                self.phrase((0..).zip(terms.iter().map(Vec::as_slice)), *fuzziness)
            }
            Kind::Fuzzy { term, fuzziness, prefix_length } => {
                self.near(term.as_bytes(), *fuzziness, *prefix_length)
            }
            Kind::Prefix(prefix) => self.prefix(prefix.as_bytes()),
            Kind::Bool(value) => self.term(if *value { b"T" } else { b"F" }, boost),
            Kind::NumericRange(min, max) => self.numbers(*min, *max),
            Kind::DateRange { start, end, parser } => self.dates([start, end], parser.as_deref()),
            Kind::TermRange(min, max) => self.term_range(min, max),
            Kind::IpRange(network) => self.addresses(network),
            Kind::GeoDistance { centre, metres } => self.circle(*centre, *metres),
            Kind::GeoBox { top_left, bottom_right } => self.geo_box(*top_left, *bottom_right),
            Kind::GeoPolygon(corners) => self.polygon(corners),
            #[cfg(feature = "shapes")]
            Kind::GeoShape { shape, relation } => self.shape(shape, *relation),
            #[cfg(feature = "shapes")]
            Kind::GeoShapeV2 { shape, relation } => self.shape_v2(shape, *relation),
            #[cfg(not(feature = "shapes"))]
            Kind::GeoShape { .. } | Kind::GeoShapeV2 { .. } => {
                Err(self.query.invalid("searching for shapes needs the Cargo feature `shapes`"))
            }
            _ => self.pattern(),
        }
    }

    pub(super) fn term(&mut self, term: &[u8], boost: f64) -> Result<Node<'a>> {
        self.found_term(term, self.field.lists(term)?, boost)
    }

    /// A term whose `lists` are known, so that no segment is asked for it again.
    pub(super) fn found_term(
        &mut self,
        term: &[u8],
        lists: Lists<'a>,
        boost: f64,
    ) -> Result<Node<'a>> {
        self.check_room(1)?;
        self.planner.terms += 1;
        Ok(Node::Term(Box::new(self.field.term(term, lists, boost)?)))
    }

    /// The union of `terms` as they are indexed, without synonyms.
    pub(super) fn any_term(&mut self, terms: TermSet<'a>) -> Result<Node<'a>> {
        self.check_room(terms.len())?;
        let members =
            terms.into_iter().map(|(term, lists)| self.found_term(&term, lists, self.query.boost));
        Ok(Node::any(members.collect::<Result<_>>()?, 0))
    }

    pub(super) fn check_room(&self, terms: usize) -> Result<()> {
        if self.planner.terms + terms > Query::MAX_TERMS {
            return Err(self.query.refusal(QueryProblem::TooManyTerms));
        }
        Ok(())
    }

    /// Counts a wildcard, a regular expression or a fuzzy word.
    pub(super) fn count_pattern(&mut self) -> Result<()> {
        let Planner { patterns, string_patterns, .. } = self.planner;
        *patterns += 1;
        *string_patterns = string_patterns.map(|count| count + 1);
        if *string_patterns > Some(Query::MAX_PATTERNS) {
            Err(self.query.refusal(QueryProblem::TooManyPatterns))
        } else if *patterns > Query::MAX_TREE_PATTERNS {
            Err(self.query.invalid(format_args!(
                "a request can have at most {} wildcards, regular expressions and fuzzy words",
                Query::MAX_TREE_PATTERNS
            )))
        } else {
            Ok(())
        }
    }
}
