//! Sorting one field's tokens by term, and turning each term's into hits.
//!
//! It is a counting sort, whose time depends only on the field's own tokens. Each token takes along
//! all that its hit needs, so that encoding reads memory in order.

use zap_codec::{ArrayPositions, DocNum, FieldId};
use zap_footer::{FieldOptions, Version};
use zap_postings::{Hit, Location, Norm, PostingsEncoder};

use super::inverter::{Inverter, Occurrence};
use crate::fs::prefetch;
use crate::{Error, Result};

/// How many values ahead their tokens are fetched. Those of other fields lie in between.
const LOOKAHEAD: usize = 6;

/// A value whose tokens a field has, as its own or as a composite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub(super) field: FieldId,
    pub(super) value: u32,
    /// The value's first token among the occurrences, and how many it has.
    pub(super) first_token: u32,
    pub(super) token_count: u32,
    /// The tokens that the field has in the whole document.
    pub(super) field_length: u32,
}

impl Member {
    #[inline]
    fn tokens<'a>(&self, inverter: &'a Inverter) -> &'a [Occurrence] {
        &inverter.occurrences[self.first_token as usize..][..self.token_count as usize]
    }
}

/// Starts to fetch what will be read of the member that comes some way after `index`.
#[inline]
fn fetch_ahead(inverter: &Inverter, members: &[Member], index: usize) {
    if let Some(later) = members.get(index + LOOKAHEAD) {
        prefetch(&inverter.values, later.value.into());
        // Four occurrences fill a line of the cache.
        for line in 0..4 {
            prefetch(&inverter.occurrences, u64::from(later.first_token) + 4 * line);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SortedToken {
    doc: DocNum,
    field_length: u32,
    place: Place,
}

/// Where a token is, in eight bytes.
#[derive(Clone, Copy, Debug)]
enum Place {
    /// The usual token: counted, located by small numbers, and in no array.
    Near {
        field: u8,
        position: u16,
        start: u16,
        end: u16,
    },
    /// Any other token with a location, by its index in [`Sorter::far`].
    Far {
        index: u32,
        is_counted: bool,
    },
    Unlocated {
        is_counted: bool,
    },
}

#[derive(Clone, Copy, Debug)]
struct FarToken {
    field: FieldId,
    value: u32,
    occurrence: u32,
}

/// One field's tokens, in buffers that are used again for the next.
#[derive(Debug, Default)]
pub(super) struct Sorter {
    /// The field's terms, ascending.
    terms: Vec<u32>,
    /// For each term of the run, where its tokens end; zero unless the field has it.
    ends: Vec<u32>,
    tokens: Vec<SortedToken>,
    far: Vec<FarToken>,
}

impl Sorter {
    /// Sorts the tokens of `members`, which are one field's and in the order of their values.
    // Inlined, these loops lose their registers to the caller and take twice as long.
    #[inline(never)]
    pub(super) fn sort(
        &mut self,
        inverter: &Inverter,
        members: &[Member],
        new_fields: &[FieldId],
        version: Version,
    ) -> Result<()> {
        self.allot(inverter, members)?;
        self.far.clear();
        let (ends, sorted) = (&mut self.ends[..], &mut self.tokens[..]);
        // A composite that is defined twice takes each token twice.
        for (index, copies) in members.chunk_by(|a, b| a.value == b.value).enumerate() {
            fetch_ahead(inverter, members, index);
            let Member { field, value, first_token, field_length, .. } = copies[0];
            let source = &inverter.values[value as usize];
            // Go takes a location without a field's name for the composite's own.
            let is_nameless = inverter.fields[source.field.index()].name.is_empty();
            let field = if is_nameless { field } else { new_fields[source.field.index()] };
            let is_counted = !source.options.contains(FieldOptions::SKIP_FREQ_NORM);
            // A shape has no frequency, and earlier versions have no locations without one.
            let is_located = source.options.contains(FieldOptions::TERM_VECTORS)
                && (version >= Version::V15 || !source.is_shape);
            let may_be_near = is_counted
                && field.0 <= u8::MAX.into()
                && source.array_positions(&inverter.array_positions).is_empty();

            for (token, occurrence) in copies[0].tokens(inverter).iter().zip(first_token..) {
                let Occurrence { term, position, start, end } = *token;
                let place = if !is_located {
                    Place::Unlocated { is_counted }
                } else if may_be_near && position | start | end <= u16::MAX.into() {
                    let (position, start, end) = (position as u16, start as u16, end as u16);
                    Place::Near { field: field.0 as u8, position, start, end }
                } else {
                    self.far.push(FarToken { field, value, occurrence });
                    Place::Far { index: self.far.len() as u32 - 1, is_counted }
                };
                let next = &mut ends[term as usize];
                for _ in copies {
                    sorted[*next as usize] = SortedToken { doc: source.doc, field_length, place };
                    *next += 1;
                }
            }
        }
        Ok(())
    }

    /// Lists the terms of `members`, and sets each one's end to where its tokens are to start.
    #[inline(never)]
    fn allot(&mut self, inverter: &Inverter, members: &[Member]) -> Result<()> {
        let total: u64 = members.iter().map(|it| u64::from(it.token_count)).sum();
        let too_many = Error::Invalid("a field may have at most 4 billion tokens in a document");
        let total = u32::try_from(total).or(Err(too_many))? as usize;
        self.terms.drain(..).for_each(|term| self.ends[term as usize] = 0);
        self.ends.resize(inverter.terms.len(), 0);
        self.terms.resize(total.min(inverter.terms.len()) + 1, 0);

        let (terms, counts, mut distinct) = (&mut self.terms[..], &mut self.ends[..], 0);
        for (index, member) in members.iter().enumerate() {
            fetch_ahead(inverter, members, index);
            for token in member.tokens(inverter) {
                // Whether a term is new is unpredictable, so nothing branches on it.
                let count = &mut counts[token.term as usize];
                terms[distinct] = token.term;
                distinct += usize::from(*count == 0);
                *count += 1;
            }
        }
        self.terms.truncate(distinct);
        self.terms.sort_unstable();
        let start =
            |start, &term: &u32| start + std::mem::replace(&mut counts[term as usize], start);
        self.terms.iter().fold(0, start);

        if self.tokens.len() < total {
            let place = Place::Unlocated { is_counted: false };
            self.tokens.resize(total, SortedToken { doc: DocNum(0), field_length: 0, place });
        }
        Ok(())
    }

    /// The field's terms in ascending order, each with its tokens in the order of the documents.
    pub(super) fn terms(&self) -> impl Iterator<Item = (u32, &[SortedToken])> {
        let mut start = 0;
        self.terms.iter().map(move |&term| {
            let end = self.ends[term as usize] as usize;
            (term, &self.tokens[std::mem::replace(&mut start, end)..end])
        })
    }

    /// Adds a hit for each document among one term's `tokens`.
    #[inline(never)] // As for `sort`.
    pub(super) fn add_hits(
        &self,
        tokens: &[SortedToken],
        inverter: &Inverter,
        encoder: &mut PostingsEncoder,
    ) -> Result<()> {
        let mut rest = tokens;
        while let Some((first, others)) = rest.split_first() {
            let hit = |freq| Hit { doc: first.doc, freq, norm: Norm::Length(first.field_length) };
            let len = 1 + others.iter().take_while(|token| token.doc == first.doc).count();
            // The usual hit is spelled out, so that it compiles to straight code.
            if let (1, Place::Near { .. }) = (len, first.place) {
                encoder.add(hit(1), self.locate(first, inverter))?;
            } else {
                let locations = rest[..len].iter().filter_map(|token| self.locate(token, inverter));
                encoder.add(hit(rest[..len].iter().map(SortedToken::count).sum()), locations)?;
            }
            rest = &rest[len..];
        }
        Ok(())
    }

    #[inline(always)]
    fn locate<'a>(&self, token: &SortedToken, inverter: &'a Inverter) -> Option<Location<'a>> {
        match token.place {
            Place::Near { field, position, start, end } => Some(Location {
                field: FieldId(field.into()),
                position: position.into(),
                start: start.into(),
                end: end.into(),
                array_positions: ArrayPositions::default(),
            }),
            Place::Far { index, .. } => {
                let FarToken { field, value, occurrence } = self.far[index as usize];
                let Occurrence { position, start, end, .. } =
                    inverter.occurrences[occurrence as usize];
                let source = &inverter.values[value as usize];
                Some(Location {
                    field,
                    position: position.into(),
                    start: start.into(),
                    end: end.into(),
                    array_positions: source.array_positions(&inverter.array_positions),
                })
            }
            Place::Unlocated { .. } => None,
        }
    }
}

impl SortedToken {
    /// What it adds to its hit's frequency.
    #[inline(always)]
    fn count(&self) -> u32 {
        match self.place {
            Place::Near { .. } => 1,
            Place::Far { is_counted, .. } | Place::Unlocated { is_counted } => is_counted.into(),
        }
    }
}
