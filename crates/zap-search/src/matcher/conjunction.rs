//! Intersections and phrases of plain terms, a batch at a time.
//!
//! The bitmaps are intersected first. Each list then decodes only the documents that are left.

use zap_segment::postings::Locations;
use zap_segment::{Hit, Location, Postings, PostingsList};

use super::buffered::{Batches, Buffered};
use super::phrase::narrow_starts;
use super::places::by_place;
use super::scan::CommonDocs;
use super::{Block, Boxed, Result};
use crate::plan::Weight;

/// Each term keeps the locations of a batch, so more than this many are matched singly.
pub(super) const MAX_TERMS: usize = 16;

/// Scores the sum of its terms.
pub(super) struct Conjunction<'a> {
    common: CommonDocs<'a>,
    terms: Vec<Member<'a>>,
    is_phrase: bool,
    starts: Vec<Location<'a>>,
    places: Vec<Location<'a>>,
}

struct Member<'a> {
    postings: Postings<'a>,
    weight: Weight,
    /// In a phrase, its distance from the start.
    offset: u64,
    /// For each document of the batch.
    hits: Vec<Hit>,
    locations: Vec<Locations<'a>>,
}

impl<'a> Conjunction<'a> {
    /// There must be some `terms`. `offsets` is empty unless they are a phrase.
    pub(super) fn of(terms: &[(&PostingsList<'a>, Weight)], offsets: &[u64]) -> Result<Boxed<'a>> {
        let mut lists = Vec::from_iter(terms.iter().map(|term| term.0));
        lists.sort_by_key(|list| list.len());
        let mut members = Vec::with_capacity(terms.len());
        for (index, &(list, weight)) in terms.iter().enumerate() {
            let (postings, offset) = (list.postings()?, offsets.get(index).copied().unwrap_or(0));
            members.push(Member {
                postings,
                weight,
                offset,
                hits: Vec::new(),
                locations: Vec::new(),
            });
        }
        let conjunction = Self {
            common: CommonDocs::new(lists[0], &lists[1..])?,
            terms: members,
            is_phrase: !offsets.is_empty(),
            starts: Vec::new(),
            places: Vec::new(),
        };
        Ok(Buffered::new(conjunction, lists[0].len().into(), true).boxed())
    }

    /// Whether the `at`th document of the batch has the phrase.
    #[inline]
    fn has_phrase(&mut self, at: usize) -> Result<bool> {
        // Each word votes for starts, modulo 64. Most documents need no more than that.
        let (mut votes, mut least, mut most, mut is_unusual) = (u64::MAX, u64::MAX, 0, false);
        for term in &self.terms {
            let mut own = 0;
            for location in term.locations[at].clone() {
                let Location { field, position, array_positions, .. } = location?;
                let Some(start) = position.checked_sub(term.offset) else { continue };
                own |= 1 << (start % 64);
                let place = start.saturating_add(u64::from(field.0) << 40);
                (least, most) = (least.min(place), most.max(place));
                is_unusual |= !array_positions.is_empty() || start >= 1 << 39;
            }
            votes &= own;
            if votes == 0 {
                return Ok(false);
            }
        }
        if most - least < 64 && !is_unusual { Ok(true) } else { self.compare_places(at) }
    }

    fn compare_places(&mut self, at: usize) -> Result<bool> {
        for (turn, term) in self.terms.iter().enumerate() {
            self.places.clear();
            for location in term.locations[at].clone() {
                self.places.push(location?);
            }
            self.places.sort_unstable_by(by_place);
            if !narrow_starts(&mut self.starts, turn == 0, self.places.iter(), term.offset) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Batches for Conjunction<'_> {
    fn refill(&mut self, target: u32, batch: &mut Block) -> Result<()> {
        while batch.docs.is_empty() {
            self.common.refill(target, batch)?;
            if batch.docs.is_empty() {
                break;
            }
            for Member { postings, hits, locations, .. } in &mut self.terms {
                postings.pick(&batch.docs, hits, self.is_phrase.then_some(locations))?;
            }
            for at in 0..batch.docs.len() {
                if !self.is_phrase || self.has_phrase(at)? {
                    batch.docs[batch.scores.len()] = batch.docs[at];
                    batch
                        .scores
                        .push(self.terms.iter().map(|it| it.weight.score(&it.hits[at])).sum());
                }
            }
            batch.docs.truncate(batch.scores.len());
        }
        Ok(())
    }
}
