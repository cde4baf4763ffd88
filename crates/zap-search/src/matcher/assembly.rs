//! Putting together the matchers of a plan for one segment.

use zap_segment::PostingsList;

use super::boolean::Boolean;
use super::conjunction::{self, Conjunction};
use super::filter::{Sifted, Within};
use super::intersection::Intersection;
use super::join::Join;
use super::leaves::{ConstantMatcher, DocMatcher, TermMatcher};
use super::pair::Pair;
use super::phrase::Phrase;
use super::scan::{CommonDocs, LEAST_LEN, ScoredHits};
use super::union::Union;
use super::window::WindowUnion;
use super::{Boxed, Result};
use crate::part::Part;
use crate::plan::{Members, Node, Term, Weight};

/// With more members, a union is faster in windows even if most of its matches are skipped.
const FEW: usize = 8;

/// What the matchers have to tell of a match. Each level can do all that those before it can.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    Documents,
    Scores,
    Places,
    /// Nodes of one member are kept, as Bleve's explanations show them.
    Explanations,
}

/// Assembles matchers for the `index`th segment of a searcher.
#[derive(Clone, Copy)]
pub(super) struct Assembly<'a> {
    pub(super) part: &'a Part<'a>,
    pub(super) index: usize,
    pub(super) query_norm: Option<f64>,
    pub(super) need: Need,
    /// Whether all matches will be visited, as opposed to skipped to.
    pub(super) is_leading: bool,
}

impl<'a> Assembly<'a> {
    /// `None` if the segment lacks the terms for any match.
    pub(super) fn node(self, node: &'a Node<'a>) -> Result<Option<Boxed<'a>>> {
        let following = Self { is_leading: false, ..self };
        let unscored = Self { need: Need::Documents, ..following };
        Ok(match node {
            Node::Nothing => None,
            Node::Term(term) => self.term(term)?,
            Node::Constant(constant) => {
                Some(ConstantMatcher::of(constant, self.index, self.part, self.query_norm))
            }
            Node::Any { members, min } => self.any(members, *min)?,
            Node::All(members) if members.len() == 1 && self.need < Need::Explanations => {
                self.node(&members[0])?
            }
            Node::All(members)
                if self.need == Need::Scores
                    && let Some(terms) = self.plain_terms(members.iter()) =>
            {
                Some(Conjunction::of(&terms, &[])?)
            }
            Node::All(members) => {
                let all = following.each(members)?.map(Intersection::new).transpose()?;
                all.map(|all| Box::new(all) as _)
            }
            Node::Join { members, depth } => match unscored.each(members)? {
                Some(scouts) => {
                    let any = Union::of(following.present(members.iter())?, 1, None);
                    Some(Sifted::of(any, Join::new(scouts, self.part, *depth)?))
                }
                None => None,
            },
            Node::Phrase(words)
                if self.need <= Need::Scores
                    && let Some(terms) = self.plain_terms(words.iter().map(|(_, word)| word)) =>
            {
                Some(Conjunction::of(&terms, &Vec::from_iter(words.iter().map(|word| word.0)))?)
            }
            Node::Phrase(words) => {
                let located = Self { need: self.need.max(Need::Places), ..following };
                let offsets = words.iter().map(|&(offset, _)| offset).collect();
                let words = located.each(words.iter().map(|(_, word)| word))?;
                words.map(|words| Phrase::of(words, offsets)).transpose()?
            }
            Node::Boolean { main, bonus, needs_bonus, veto } => {
                let bonus =
                    bonus.as_deref().filter(|_| *needs_bonus || self.need > Need::Documents);
                let bonus = following.optional(bonus)?;
                let veto = unscored.optional(veto.as_deref())?;
                let main = self.node(main)?.filter(|_| bonus.is_some() || !needs_bonus);
                main.map(|main| Boolean::of(main, bonus, *needs_bonus, veto))
            }
            Node::Filtered { inner, filter } => {
                let both = following.node(inner)?.zip(unscored.node(filter)?);
                both.map(|(inner, filter)| Sifted::of(inner, filter))
            }
            Node::Within { inner, field, area } => {
                let both = self.node(inner)?.zip(self.part.segment.field(field));
                both.map(|(inner, field)| Within::new(field, area).map(|it| Sifted::of(inner, it)))
                    .transpose()?
            }
        })
    }

    fn optional(self, node: Option<&'a Node<'a>>) -> Result<Option<Boxed<'a>>> {
        node.map_or(Ok(None), |node| self.node(node))
    }

    fn list(self, term: &'a Term<'a>) -> Option<&'a PostingsList<'a>> {
        let found = term.lists.binary_search_by_key(&self.index, |&(index, _)| index).ok()?;
        Some(&term.lists[found].1)
    }

    /// The lists and weights of `nodes`, if they suit a [`Conjunction`].
    fn plain_terms(
        self,
        nodes: impl ExactSizeIterator<Item = &'a Node<'a>>,
    ) -> Option<Vec<(&'a PostingsList<'a>, Weight)>> {
        let suits = self.is_leading && (1..=conjunction::MAX_TERMS).contains(&nodes.len());
        let plain = |node: &'a Node<'a>| {
            let term = node.sole_term().filter(|term| term.reported_as.is_some())?;
            Some((self.list(term)?, term.weight.normalized(self.query_norm)))
        };
        suits.then(|| nodes.map(plain).collect())?
    }

    fn term(self, term: &'a Term<'a>) -> Result<Option<Boxed<'a>>> {
        let Some(list) = self.list(term) else { return Ok(None) };
        let is_scanned = self.is_leading && list.len() >= LEAST_LEN;
        Ok(Some(match (self.need, is_scanned) {
            (Need::Documents, true) => CommonDocs::of(list, &[])?,
            (Need::Documents, false) => DocMatcher::of(list)?,
            (Need::Scores, true) => ScoredHits::of(list, term.weight.normalized(self.query_norm))?,
            _ => TermMatcher::of(term, list, self.query_norm, self.part.first_doc)?,
        }))
    }

    fn any(self, nodes: &'a Members<'a>, min: usize) -> Result<Option<Boxed<'a>>> {
        if nodes.len() == 1 && min <= 1 && self.need < Need::Explanations {
            return self.node(&nodes[0]);
        }
        let in_windows = self.need <= Need::Scores && (self.is_leading || nodes.len() > FEW);
        let members =
            Self { is_leading: in_windows, ..self }.present(nodes.in_segment(self.index))?;
        let (min, out_of) = (min.max(1), nodes.len());
        Ok((members.len() >= min).then(|| match in_windows {
            true if members.len() <= 2 && min == 1 && self.need == Need::Scores => {
                Pair::of(members, out_of)
            }
            true => WindowUnion::of(members, min, out_of, self.need == Need::Scores),
            false => Union::of(members, min, Some(out_of)),
        }))
    }

    /// The matchers of those `nodes` that may match.
    fn present(self, nodes: impl Iterator<Item = &'a Node<'a>>) -> Result<Vec<Boxed<'a>>> {
        nodes.filter_map(|node| self.node(node).transpose()).collect()
    }

    /// The matchers of all `nodes`, if there are some and each may match.
    fn each(self, nodes: impl IntoIterator<Item = &'a Node<'a>>) -> Result<Option<Vec<Boxed<'a>>>> {
        let all: Option<Vec<_>> =
            nodes.into_iter().map(|node| self.node(node)).collect::<Result<_>>()?;
        Ok(all.filter(|all| !all.is_empty()))
    }
}
