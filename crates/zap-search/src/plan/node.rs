//! The tree that a query becomes.
//!
//! Its shape decides the scores, because each union divides by its number of members. So it is the
//! shape that Bleve gives, even where a flatter one would match the same.

use zap_segment::{PostingsList, RoaringBitmap};

use super::{Members, Weight};
use crate::geo::Area;

#[derive(Debug)]
pub(crate) enum Node<'a> {
    /// Matches nothing. Unlike an empty union, a query string leaves it out.
    Nothing,
    Term(Box<Term<'a>>),
    Constant(Constant),
    /// Scores the sum of the members that match, times their share of all.
    Any {
        members: Members<'a>,
        min: usize,
    },
    /// Scores the sum of its members.
    All(Vec<Node<'a>>),
    /// Members that may match different documents within one of this depth.
    Join {
        members: Vec<Node<'a>>,
        depth: usize,
    },
    /// Each word with its distance from the first. Without words it matches nothing.
    Phrase(Vec<(u64, Node<'a>)>),
    /// The matches of `main`, with the score of `bonus` added, and without those of `veto`.
    Boolean {
        main: Box<Node<'a>>,
        bonus: Option<Box<Node<'a>>>,
        needs_bonus: bool,
        veto: Option<Box<Node<'a>>>,
    },
    /// The matches of `inner` that `filter` has too.
    Filtered {
        inner: Box<Node<'a>>,
        filter: Box<Node<'a>>,
    },
    /// The matches of `inner` whose point in `field` lies in `area`.
    Within {
        inner: Box<Node<'a>>,
        field: String,
        area: Area,
    },
}

#[derive(Debug)]
pub(crate) struct Term<'a> {
    pub(crate) field: String,
    pub(crate) bytes: Vec<u8>,
    /// The term that its locations are reported under, if they count.
    pub(crate) reported_as: Option<Vec<u8>>,
    /// The index of each segment that has the term, ascending, with its postings there.
    pub(crate) lists: Vec<(usize, PostingsList<'a>)>,
    pub(crate) weight: Weight,
}

/// Documents that all have one score.
#[derive(Debug)]
pub(crate) struct Constant {
    /// By segment. `None` stands for all documents.
    pub(crate) docs: Option<Vec<RoaringBitmap>>,
    pub(crate) boost: f64,
    pub(crate) count: u64,
}

impl<'a> Node<'a> {
    /// Sums of floats depend on their order, and Bleve starts with the rarest member.
    pub(super) fn any(mut members: Vec<Self>, min: usize) -> Self {
        members.sort_by_cached_key(Self::count);
        Self::Any { members: Members::new(members), min }
    }

    pub(super) fn all(mut members: Vec<Self>) -> Self {
        members.sort_by_cached_key(Self::count);
        Self::All(members)
    }

    pub(super) fn phrase(mut words: Vec<(u64, Self)>) -> Self {
        words.sort_by_cached_key(|(_, word)| word.count());
        Self::Phrase(words)
    }

    /// The nodes within it that add to its score.
    fn scored(&self) -> Box<dyn Iterator<Item = &Self> + '_> {
        match self {
            Self::Nothing | Self::Term(_) | Self::Constant(_) => Box::new([].iter()),
            Self::Any { members, .. } => Box::new(members.iter()),
            Self::All(members) | Self::Join { members, .. } => Box::new(members.iter()),
            Self::Phrase(words) => Box::new(words.iter().map(|(_, word)| word)),
            Self::Boolean { main, bonus, .. } => {
                Box::new([&**main].into_iter().chain(bonus.as_deref()))
            }
            Self::Filtered { inner, .. } | Self::Within { inner, .. } => {
                Box::new([&**inner].into_iter())
            }
        }
    }

    /// The term that it amounts to, if it is no more.
    pub(crate) fn sole_term(&self) -> Option<&Term<'a>> {
        match self {
            Self::Term(term) => Some(term),
            Self::Any { members, min: 0 | 1 } if members.len() == 1 => members[0].sole_term(),
            Self::All(members) if members.len() == 1 => members[0].sole_term(),
            _ => None,
        }
    }

    pub(crate) fn has_phrase(&self) -> bool {
        matches!(self, Self::Phrase(_)) || self.scored().any(Self::has_phrase)
    }

    /// Bleve's estimate of its number of matches.
    fn count(&self) -> u64 {
        match self {
            Self::Term(term) => term.weight.with_term,
            Self::Constant(constant) => constant.count,
            _ => self.scored().map(Self::count).sum(),
        }
    }

    pub(super) fn squared_weight(&self) -> f64 {
        match self {
            Self::Term(term) => term.weight.squared(),
            Self::Constant(constant) => constant.boost * constant.boost,
            _ => self.scored().map(Self::squared_weight).sum(),
        }
    }

    /// Whether it scales the weights within it, if it is the whole query.
    pub(super) fn is_weighed(&self) -> bool {
        match self {
            Self::Nothing | Self::Term(_) | Self::Constant(_) => false,
            Self::Filtered { inner, .. } | Self::Within { inner, .. } => inner.is_weighed(),
            _ => true,
        }
    }

    /// Has a term, or those of a union, report their locations as those of `word`, or not at all.
    pub(super) fn report_as(&mut self, word: Option<&[u8]>) {
        match self {
            Self::Term(term) => term.reported_as = word.map(<[u8]>::to_vec),
            Self::Any { members, .. } => members.iter_mut().for_each(|it| it.report_as(word)),
            _ => {}
        }
    }
}
