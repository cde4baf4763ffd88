//! Planning words, phrases and patterns.

use std::collections::BTreeMap;
use std::ops::Bound::Included;

use zap_segment::Version;
use zap_segment::dictionary::Fuzzy;

use super::Node;
use super::planner::{Leaf, Result};
use super::terms::{Lists, TermSet};
use crate::query::pattern;
use crate::{Fuzziness, Query, QueryProblem};

const SYNONYM_WEIGHT: f64 = 0.5;
/// What a byte of a fuzzy word counts against the budget of patterns, times the square of its edits.
const FUZZY_BYTES: usize = 1 << 10;

impl<'a> Leaf<'_, '_, 'a> {
    /// A node for each word of `text`.
    pub(super) fn words(
        &mut self,
        text: &str,
        analyzer: Option<&str>,
        fuzziness: Fuzziness,
        prefix_length: usize,
    ) -> Result<Vec<Node<'a>>> {
        let tokens = self.analyze(text, analyzer)?;
        tokens.iter().map(|(_, word)| self.near(word, fuzziness, prefix_length)).collect()
    }

    /// The terms near `word` that share its first `prefix_length` bytes.
    pub(super) fn near(
        &mut self,
        word: &[u8],
        fuzziness: Fuzziness,
        prefix_length: usize,
    ) -> Result<Node<'a>> {
        let (edits, boost) = (fuzziness.edits_for(word), self.query.boost);
        if edits == 0 {
            return self.with_synonyms(word, boost);
        }
        self.count_pattern()?;
        let text = String::from_utf8_lossy(word);
        let fuzzy = Fuzzy::new(&text, edits).map_err(|error| self.query.refusal(error.into()))?;
        let cost = FUZZY_BYTES * word.len() * usize::from(edits * edits);
        pattern::spend(&mut self.planner.budget, cost)
            .map_err(|error| self.query.refusal(error.into()))?;
        let prefix = &text.as_bytes()[..text.ceil_char_boundary(prefix_length)];
        let terms = self.field.matching(&fuzzy, prefix)?;
        // Go's readers of older segments do not tell Bleve how many edits a term is away.
        let parts = &self.planner.searcher.parts;
        let counts_edits = parts.iter().all(|part| part.segment.version() >= Version::V16);
        // Nor does any for the term that the search of a dictionary starts at, which is the prefix.
        let uncounted = self.field.between(Included(prefix), Included(prefix))?;
        let is_counted = |term: &[u8]| counts_edits && !uncounted.contains_key(term);
        let distance = |term: &[u8]| fuzzy.edits(term).filter(|_| is_counted(term)).unwrap_or(0);
        match terms.keys().all(|term| term == word) {
            true => self.with_synonyms(word, boost),
            false => self.any_word(terms, |term| boost * (1.0 / f64::from(1 + distance(term)))),
        }
    }

    pub(super) fn prefix(&mut self, prefix: &[u8]) -> Result<Node<'a>> {
        let (terms, boost) = (self.field.starting_with(prefix)?, self.query.boost);
        match terms.keys().all(|term| term == prefix) {
            true => self.with_synonyms(prefix, boost),
            false => self.any_word(terms, |_| boost),
        }
    }

    /// The terms of a wildcard or a regular expression.
    pub(super) fn pattern(&mut self) -> Result<Node<'a>> {
        self.count_pattern()?;
        let compiled = self.query.automaton(&mut self.planner.budget);
        let compiled = compiled.map_err(|error| self.query.refusal(error.into()))?;
        let Some(compiled) = compiled else { return Ok(Node::Nothing) };
        let (terms, boost) = (self.field.matching(&compiled.regex, b"")?, self.query.boost);
        self.any_word(terms, |_| boost)
    }

    pub(super) fn analysed_phrase(
        &mut self,
        text: &str,
        analyzer: Option<&str>,
        fuzziness: Fuzziness,
    ) -> Result<Node<'a>> {
        // N-grams share a position.
        let mut positions = BTreeMap::<u64, Vec<_>>::new();
        for (position, term) in self.analyze(text, analyzer)? {
            positions.entry(position.into()).or_default().push(term);
        }
        if positions.is_empty() {
            return Ok(Node::Nothing);
        }
        self.phrase(positions.iter().map(|(&position, terms)| (position, &terms[..])), fuzziness)
    }

    /// Takes ascending positions, each with its alternatives. An empty term is a gap.
    pub(super) fn phrase<'t, T: AsRef<[u8]> + 't>(
        &mut self,
        positions: impl Iterator<Item = (u64, &'t [T])> + Clone,
        fuzziness: Fuzziness,
    ) -> Result<Node<'a>> {
        self.check_repeats(positions.clone().flat_map(|(_, terms)| terms).map(T::as_ref))?;
        // Once one word of an exact phrase has synonyms, Bleve finds no position for any without.
        let mut needs_synonyms = false;
        for term in positions.clone().flat_map(|(_, terms)| terms) {
            needs_synonyms |= !self.field.synonyms(term.as_ref())?.is_empty();
        }
        needs_synonyms &= fuzziness == Fuzziness::EXACT;

        let (mut words, mut first) = (Vec::new(), None);
        for (position, terms) in positions {
            let mut members = Vec::new();
            for term in terms.iter().map(T::as_ref).filter(|term| !term.is_empty()) {
                let mut node = self.near(term, fuzziness, 0)?;
                let is_located = !needs_synonyms || matches!(node, Node::Any { .. });
                node.report_as(is_located.then_some(term));
                members.push(node);
            }
            let word = if terms.len() > 1 { Some(Node::any(members, 1)) } else { members.pop() };
            words.extend(word.map(|word| (position - *first.get_or_insert(position), word)));
        }
        Ok(Node::phrase(words))
    }

    /// A phrase reads all locations of a word again for each time that it has the word.
    fn check_repeats<'t>(&self, terms: impl Iterator<Item = &'t [u8]>) -> Result<()> {
        let mut counts = BTreeMap::<_, usize>::new();
        terms
            .filter(|term| !term.is_empty())
            .for_each(|term| *counts.entry(term).or_default() += 1);
        if counts.values().any(|&count| count > Query::MAX_PHRASE_REPEATS) {
            return Err(self.query.refusal(QueryProblem::TooManyRepeats));
        }
        Ok(())
    }

    pub(super) fn with_synonyms(&mut self, term: &[u8], boost: f64) -> Result<Node<'a>> {
        self.found_with_synonyms(term, self.field.lists(term)?, boost)
    }

    fn found_with_synonyms(
        &mut self,
        term: &[u8],
        lists: Lists<'a>,
        boost: f64,
    ) -> Result<Node<'a>> {
        let (itself, synonyms) = (self.found_term(term, lists, boost)?, self.field.synonyms(term)?);
        if synonyms.is_empty() {
            return Ok(itself);
        }
        let synonyms = synonyms.iter().map(|synonym| self.term(synonym, boost * SYNONYM_WEIGHT));
        Ok(Node::any([Ok(itself)].into_iter().chain(synonyms).collect::<Result<_>>()?, 0))
    }

    fn any_word(&mut self, terms: TermSet<'a>, boost: impl Fn(&[u8]) -> f64) -> Result<Node<'a>> {
        self.check_room(terms.len())?;
        let members = terms
            .into_iter()
            .map(|(term, lists)| self.found_with_synonyms(&term, lists, boost(&term)));
        Ok(Node::any(members.collect::<Result<_>>()?, 0))
    }

    /// The tokens of `text`: each one's position and term.
    fn analyze(&self, text: &str, analyzer: Option<&str>) -> Result<Vec<(u32, Vec<u8>)>> {
        let searcher = self.planner.searcher;
        let mut analyzer = match analyzer {
            Some(name) => {
                searcher.named_analyzer(name).map_err(|error| self.query.invalid(error))?
            }
            None => searcher.analyzer(&self.field.name)?,
        };
        let (mut tokens, mut count) = (Vec::new(), 0);
        let fits = analyzer.analyze_bounded(text, |term, position, _| {
            count += 1;
            tokens.extend((count <= Query::MAX_TERMS).then(|| (position, term.to_vec())));
        });
        self.check_room(if fits { count } else { Query::MAX_TERMS + 1 }).map(|()| tokens)
    }
}
