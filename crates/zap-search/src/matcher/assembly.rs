//! Putting together the matchers of a plan for one segment.

use super::boolean::Boolean;
use super::intersection::Intersection;
use super::join::Join;
use super::leaves::{Everything, TermMatcher};
use super::phrase::Phrase;
use super::union::Union;
use super::{Boxed, Result};
use crate::part::Part;
use crate::plan::{Node, Plan, Term};

/// A plan, and the `index`th segment of its searcher.
pub(crate) struct Assembly<'p, 'a> {
    pub(crate) plan: &'p Plan<'a>,
    pub(crate) part: &'p Part<'a>,
    pub(crate) index: usize,
}

impl<'a> Assembly<'_, 'a> {
    pub(crate) fn whole_query(&self) -> Result<Boxed<'a>> {
        let Plan { required, optional, excluded, .. } = self.plan;
        let (main, bonus) = if !required.is_empty() {
            (self.required()?, self.any(optional)?)
        } else if optional.is_empty() && !excluded.is_empty() {
            (Some(Everything::below(self.part.segment.doc_count())), None)
        } else {
            (self.any(optional)?, None)
        };
        Ok(match main {
            Some(main) => Boolean::of(main, bonus, self.any(excluded)?),
            None => Everything::below(0),
        })
    }

    /// Matches wherever a clause does that is not excluded.
    pub(crate) fn any_clause(&self) -> Result<Option<Boxed<'a>>> {
        let clauses = self.plan.required.iter().chain(&self.plan.optional);
        Ok(Union::of(self.present(clauses)?, None))
    }

    /// The document that a match in `doc` is reported as.
    #[inline]
    pub(crate) fn hit_for(&self, doc: u32) -> u32 {
        if self.plan.reports_roots { self.part.roots.of(doc) } else { doc }
    }

    fn required(&self) -> Result<Option<Boxed<'a>>> {
        let Some(clauses) = self.each(&self.plan.required)? else { return Ok(None) };
        match self.plan.join_depth {
            Some(depth) => Join::of(clauses, self.present(&self.plan.required)?, self.part, depth),
            None => Ok(Intersection::of(clauses)),
        }
    }

    /// `None` if the segment lacks the terms for any match.
    fn node(&self, node: &Node<'a>) -> Result<Option<Boxed<'a>>> {
        match node {
            Node::Term(term) => self.term(term),
            Node::Any(nodes) => self.any(nodes),
            Node::Phrase(words) => {
                let matchers = self.each(words.iter().map(|(_, word)| word))?;
                let offsets = words.iter().map(|&(offset, _)| offset);
                Ok(matchers.and_then(|matchers| Phrase::of(offsets.zip(matchers).collect())))
            }
        }
    }

    fn term(&self, term: &Term<'a>) -> Result<Option<Boxed<'a>>> {
        let found = term.lists.binary_search_by_key(&self.index, |&(index, _)| index).ok();
        let weight = term.weight.normalized(self.plan.query_norm);
        found.map(|found| TermMatcher::of(&term.lists[found].1, weight)).transpose()
    }

    fn any(&self, nodes: &[Node<'a>]) -> Result<Option<Boxed<'a>>> {
        Ok(Union::of(self.present(nodes)?, Some(nodes.len())))
    }

    /// The matchers of those `nodes` that may match.
    fn present<'n>(&self, nodes: impl IntoIterator<Item = &'n Node<'a>>) -> Result<Vec<Boxed<'a>>>
    where
        'a: 'n,
    {
        nodes.into_iter().filter_map(|node| self.node(node).transpose()).collect()
    }

    /// The matchers of all `nodes`, if each may match.
    fn each<'n>(
        &self,
        nodes: impl IntoIterator<Item = &'n Node<'a>>,
    ) -> Result<Option<Vec<Boxed<'a>>>>
    where
        'a: 'n,
    {
        nodes.into_iter().map(|node| self.node(node)).collect()
    }
}
