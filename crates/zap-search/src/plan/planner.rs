//! Turning each clause into a tree of terms.
//!
//! The shape of the tree decides the scores, because each alternative divides by its number of
//! members. So it is the shape that Bleve gives, even where a flatter one would match the same.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use zap::Version;
use zap::dictionary::Fuzzy;

use super::Node;
use super::terms::{FieldTerms, TermSet};
use crate::query::{Clause, Target};
use crate::{Error, Query, QueryProblem, Searcher};

const SYNONYM_WEIGHT: f64 = 0.5;

type Result<T> = std::result::Result<T, Error>;

/// Plans the clauses of one query, and holds them to its limits.
pub(super) struct Planner<'s, 'a> {
    searcher: &'s Searcher<'a>,
    terms: usize,
    patterns: usize,
}

impl<'s, 'a> Planner<'s, 'a> {
    pub(super) fn new(searcher: &'s Searcher<'a>, query: &Query) -> Self {
        Self { searcher, terms: 0, patterns: query.pattern_count() }
    }

    /// `None` if analysis leaves no word. The query is then as if the clause were not there.
    pub(super) fn clause(&mut self, clause: &Clause, name: &str) -> Result<Option<Node<'a>>> {
        let (field, boost) = (FieldTerms::new(self.searcher, name)?, clause.boost);
        let mut builder = Builder { planner: self, name, field, span: &clause.span };
        match &clause.target {
            Target::Words { text, edits } => builder.words(text, *edits, boost),
            Target::Phrase(text) => builder.phrase(text, boost),
            Target::Range(range) => builder.range(range, boost).map(Some),
            Target::Pattern(regex) => {
                let terms = builder.field.matching(&**regex)?;
                builder.any_of(&terms, |_| boost).map(Some)
            }
            // Bleve ignores the boost of a number.
            Target::Number { text, sortable } => {
                let as_word = builder.words(text, 0, 1.0)?;
                let as_number = builder.range(&(*sortable..=*sortable), 1.0)?;
                Ok(Some(Node::Any(as_word.into_iter().chain([as_number]).collect())))
            }
        }
    }
}

/// Builds the tree of one clause.
struct Builder<'c, 's, 'a> {
    planner: &'c mut Planner<'s, 'a>,
    name: &'c str,
    field: FieldTerms<'s, 'a>,
    span: &'c Range<usize>,
}

impl<'a> Builder<'_, '_, 'a> {
    fn words(&mut self, text: &str, edits: u8, boost: f64) -> Result<Option<Node<'a>>> {
        let mut nodes = Vec::new();
        for word in self.analyze(text)?.values().flatten() {
            nodes.push(match edits {
                0 => self.with_synonyms(word, boost)?,
                _ => self.near(word, edits, boost)?,
            });
        }
        Ok((!nodes.is_empty()).then_some(Node::Any(nodes)))
    }

    fn near(&mut self, word: &[u8], edits: u8, boost: f64) -> Result<Node<'a>> {
        self.planner.patterns += 1;
        if self.planner.patterns > Query::MAX_PATTERNS {
            return Err(self.refuse(QueryProblem::TooManyPatterns));
        }
        let fuzzy = Fuzzy::new(&String::from_utf8_lossy(word), edits);
        let fuzzy = fuzzy.map_err(|error| self.refuse(error.into()))?;
        let terms = self.field.matching(&fuzzy)?;
        if terms.is_empty() {
            return self.with_synonyms(word, boost);
        }
        // Go's readers of older segments do not tell Bleve how many edits a term is away.
        let parts = &self.planner.searcher.parts;
        let counts_edits = parts.iter().all(|part| part.segment.version() >= Version::V16);
        let distance = |term: &[u8]| fuzzy.edits(term).filter(|_| counts_edits).unwrap_or(0);
        self.any_of(&terms, |term| boost / f64::from(1 + distance(term)))
    }

    fn phrase(&mut self, text: &str, boost: f64) -> Result<Option<Node<'a>>> {
        let mut positions = self.analyze(text)?;
        if positions.is_empty() {
            return Ok(None);
        }
        positions.values_mut().for_each(|terms| terms.retain(|term| !term.is_empty()));
        positions.retain(|_, terms| !terms.is_empty());
        let first = positions.keys().next().copied().unwrap_or(0);

        let (mut words, mut with_synonyms) = (Vec::new(), 0);
        for (position, terms) in &positions {
            let nodes = terms.iter().map(|term| self.with_synonyms(term, boost));
            let nodes: Vec<_> = nodes.collect::<Result<_>>()?;
            with_synonyms += usize::from(nodes.iter().any(|node| matches!(node, Node::Any(_))));
            words.push((u64::from(position - first), Node::Any(nodes)));
        }
        // Once one word of a phrase has synonyms, Bleve finds no position for any that has none.
        if with_synonyms != 0 && with_synonyms != words.len() {
            words.push((0, Node::Any(Vec::new())));
        }
        Ok(Some(Node::Phrase(words)))
    }

    fn range(&mut self, range: &RangeInclusive<i64>, boost: f64) -> Result<Node<'a>> {
        let terms = self.field.covering(range)?;
        terms.iter().map(|term| self.term(term, boost)).collect::<Result<_>>().map(Node::Any)
    }

    fn any_of(&mut self, terms: &TermSet, boost: impl Fn(&[u8]) -> f64) -> Result<Node<'a>> {
        self.check_room(terms.len())?;
        let nodes = terms.iter().map(|term| self.with_synonyms(term, boost(term)));
        nodes.collect::<Result<_>>().map(Node::Any)
    }

    fn with_synonyms(&mut self, term: &[u8], boost: f64) -> Result<Node<'a>> {
        let (itself, synonyms) = (self.term(term, boost)?, self.field.synonyms(term)?);
        if synonyms.is_empty() {
            return Ok(itself);
        }
        let synonyms = synonyms.iter().map(|synonym| self.term(synonym, boost * SYNONYM_WEIGHT));
        [Ok(itself)].into_iter().chain(synonyms).collect::<Result<_>>().map(Node::Any)
    }

    fn term(&mut self, term: &[u8], boost: f64) -> Result<Node<'a>> {
        self.check_room(1)?;
        self.planner.terms += 1;
        self.field.term(term, boost).map(Node::Term)
    }

    /// The terms of `text` by position. N-grams share one.
    fn analyze(&self, text: &str) -> Result<BTreeMap<u32, Vec<Vec<u8>>>> {
        let (mut positions, mut count) = (BTreeMap::<_, Vec<_>>::new(), 0);
        self.planner.searcher.analyzer(self.name)?.analyze(text, |term, position, _| {
            count += 1;
            if count <= Query::MAX_TERMS {
                positions.entry(position).or_default().push(term.to_vec());
            }
        });
        self.check_room(count).map(|()| positions)
    }

    fn check_room(&self, terms: usize) -> Result<()> {
        if self.planner.terms + terms > Query::MAX_TERMS {
            return Err(self.refuse(QueryProblem::TooManyTerms));
        }
        Ok(())
    }

    fn refuse(&self, problem: QueryProblem) -> Error {
        problem.at(self.span).into()
    }
}
