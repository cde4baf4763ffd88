//! The terms of several inputs as one ascending stream.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use zap_codec::FieldId;
use zap_postings::PostingsList;

use super::input::{Input, TermCursor};
use crate::Result;

/// One input's postings list for a term.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) input: usize,
    pub(super) value: u64,
}

pub(super) struct Union<'a> {
    heads: BinaryHeap<Head<'a>>,
    /// About how many bytes the lists given so far take.
    pub(super) bytes: u64,
}

/// An input's next term. The heap moves only this much of it.
struct Head<'a> {
    /// The term's first seven bytes and its length up to 8, which settle most comparisons.
    key: u64,
    input: usize,
    state: Box<State<'a>>,
}

struct State<'a> {
    source: &'a dyn Input,
    terms: TermCursor<'a>,
    value: u64,
    last_address: Option<u64>,
}

const LONG: u64 = 8;

impl<'a> Union<'a> {
    pub(super) fn new(
        sources: impl Iterator<Item = (usize, &'a dyn Input, FieldId)>,
    ) -> Result<Self> {
        let mut heads = BinaryHeap::new();
        for (input, source, field) in sources {
            let terms = source.terms(field).map_err(|error| source.blame(error.into()))?;
            let state = Box::new(State { source, terms, value: 0, last_address: None });
            let mut head = Head { key: 0, input, state };
            if head.advance()? {
                heads.push(head);
            }
        }
        Ok(Self { heads, bytes: 0 })
    }

    /// Appends the next term to `terms` and its lists, in input order, to `parts`. False at the end.
    #[inline]
    pub(super) fn next(&mut self, terms: &mut Vec<u8>, parts: &mut Vec<Part>) -> Result<bool> {
        let Some(first) = self.heads.peek() else { return Ok(false) };
        let (key, start) = (first.key, terms.len());
        terms.extend_from_slice(first.state.terms.term());
        while let Some(mut head) = self.heads.peek_mut() {
            if head.key != key || key & 0xff == LONG && head.state.terms.term() != &terms[start..] {
                break;
            }
            let value = head.state.value;
            parts.push(Part { input: head.input, value });
            // Lists lie back to back, so the distance between their records is their size.
            if let Some(address) = PostingsList::address(value) {
                let last = head.state.last_address.replace(address);
                self.bytes =
                    self.bytes.saturating_add(address.saturating_sub(last.unwrap_or(address)));
            }
            if !head.advance()? {
                PeekMut::pop(head);
            }
        }
        Ok(true)
    }
}

impl Head<'_> {
    #[inline]
    fn advance(&mut self) -> Result<bool> {
        let state = &mut *self.state;
        let value = state.terms.next_value().map_err(|error| state.source.blame(error.into()))?;
        let Some(value) = value else { return Ok(false) };
        state.value = value;
        self.key = match state.terms.term() {
            term if let Some(start) = term.first_chunk() => {
                u64::from_be_bytes(*start) & !0xff | LONG
            }
            term => term.iter().zip((0..8).rev()).fold(term.len() as u64, |key, (&byte, place)| {
                key | u64::from(byte) << (8 * place)
            }),
        };
        Ok(true)
    }
}

impl Ord for Head<'_> {
    /// Reversed, so that the heap's top is the least term of the first input.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_rest = || match self.key & 0xff {
            LONG => other.state.terms.term().cmp(self.state.terms.term()),
            _ => Ordering::Equal,
        };
        other.key.cmp(&self.key).then_with(by_rest).then(other.input.cmp(&self.input))
    }
}

impl PartialOrd for Head<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head<'_> {}
