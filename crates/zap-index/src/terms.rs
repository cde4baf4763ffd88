//! One field's terms over all segments of an index.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use zap_segment::dictionary::Automaton;
use zap_segment::{DecodeError, Field, Terms};

use crate::{Index, IndexSegment, Result};

/// Terms in ascending order, each with its number of live documents, which is never zero.
#[derive(Debug)]
pub struct LiveTerms<'a, A: Automaton> {
    cursors: Vec<(&'a IndexSegment, Terms<'a, A>)>,
    /// The next live term of each cursor, with the cursor's place and its count there.
    heads: BinaryHeap<Reverse<(Vec<u8>, usize, u64)>>,
}

impl Index {
    /// Unites the terms that `select` picks from `field` in each segment, such as
    /// `|field| field.terms()`.
    pub fn terms<'a, A: Automaton>(
        &'a self,
        field: impl AsRef<[u8]>,
        select: impl Fn(Field<'a>) -> Result<Terms<'a, A>, DecodeError>,
    ) -> Result<LiveTerms<'a, A>> {
        let mut terms = LiveTerms { cursors: Vec::new(), heads: BinaryHeap::new() };
        for segment in self.segments() {
            let Some(field) = segment.segment().field(&field) else { continue };
            terms.cursors.push((segment, select(field).map_err(|error| segment.blame(error))?));
            terms.advance(terms.cursors.len() - 1)?;
        }
        Ok(terms)
    }
}

impl<A: Automaton> LiveTerms<'_, A> {
    fn advance(&mut self, place: usize) -> Result<()> {
        let (segment, terms) = &mut self.cursors[place];
        let head = next_live(segment, terms).map_err(|error| segment.blame(error))?;
        self.heads.extend(head.map(|(term, count)| Reverse((term, place, count))));
        Ok(())
    }

    fn next_term(&mut self) -> Result<Option<(Vec<u8>, u64)>> {
        let Some(Reverse((term, mut place, mut total))) = self.heads.pop() else { return Ok(None) };
        loop {
            self.advance(place)?;
            match self.heads.peek() {
                Some(Reverse((next, other, count))) if *next == term => {
                    (place, total) = (*other, total + count);
                    self.heads.pop();
                }
                _ => return Ok(Some((term, total))),
            }
        }
    }
}

impl<A: Automaton> Iterator for LiveTerms<'_, A> {
    type Item = Result<(Vec<u8>, u64)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_term().inspect_err(|_| self.heads.clear()).transpose()
    }
}

fn next_live<A: Automaton>(
    segment: &IndexSegment,
    terms: &mut Terms<'_, A>,
) -> Result<Option<(Vec<u8>, u64)>, DecodeError> {
    while let Some((term, list)) = terms.next()? {
        let mut count = list.len().into();
        if !segment.deleted().is_empty() {
            let mut docs = list.docs().excluding(segment.deleted());
            count = 0;
            while docs.next()?.is_some() {
                count += 1;
            }
        }
        if count > 0 {
            return Ok(Some((term.to_vec(), count)));
        }
    }
    Ok(None)
}
