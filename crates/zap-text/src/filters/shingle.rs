//! The `shingle` filter, which joins runs of neighbouring tokens.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Made;
use crate::{Definition, Token, TokenFilter, Tokens};

const MAX_SIZE: usize = 64;

struct Shingles {
    /// In tokens.
    sizes: RangeInclusive<usize>,
    keep_originals: bool,
    separator: String,
    /// Stands for each position that has no token, such as that of a stop word.
    filler: String,
}

pub(super) fn filter(definition: &Definition<'_>) -> Made {
    Ok(Arc::new(Shingles {
        sizes: definition.size("min", 0..=MAX_SIZE)?..=definition.size("max", 1..=MAX_SIZE)?,
        keep_originals: definition.flag("output_original").unwrap_or(false),
        separator: definition.text("separator").unwrap_or(" ").to_owned(),
        filler: definition.text("filler").unwrap_or("_").to_owned(),
    }))
}

#[derive(Default)]
struct Buffers {
    /// The tokens so far, with `None` for each filler.
    slots: Vec<Option<Token>>,
    term: Vec<u8>,
}

impl Shingles {
    /// Pushes the shingles that end with the last slot. One of fillers alone has position 0.
    fn push_ending(&self, Buffers { slots, term }: &mut Buffers, old: &Tokens, new: &mut Tokens) {
        for first in self.sizes.clone().map_while(|size| slots.len().checked_sub(size)) {
            let run = &slots[first..];
            term.clear();
            for (index, slot) in run.iter().enumerate() {
                term.extend_from_slice(if index > 0 { self.separator.as_bytes() } else { &[] });
                term.extend_from_slice(
                    slot.map_or(self.filler.as_bytes(), |it| &old.bytes[it.term()]),
                );
            }
            let words = || run.iter().flatten();
            let position = words().map(|word| word.position).find(|&position| position != 0);
            let start = words().next().map_or(0, |word| word.start);
            let end = words().next_back().map_or(0, |word| word.end);
            new.push(Token::new(position.unwrap_or(0), start..end), term);
        }
    }
}

impl TokenFilter for Shingles {
    fn filter(&self, tokens: &mut Tokens) {
        tokens.with_scratch(|tokens, buffers: &mut Buffers| {
            tokens.rebuild(|old, new| {
                buffers.slots.clear();
                let mut previous = 0;
                for (token, term) in old.iter() {
                    if self.keep_originals {
                        new.push(token, term);
                    }
                    let fillers = (previous..token.position).skip(1).map(|_| None);
                    for slot in fillers.chain([Some(token)]) {
                        if new.is_cut() {
                            return;
                        }
                        buffers.slots.push(slot);
                        self.push_ending(buffers, old, new);
                    }
                    previous = token.position;
                }
            });
        });
    }

    fn growth(&self) -> usize {
        let copies: usize = self.sizes.clone().map(|size| size.max(1)).sum();
        let widest = self.separator.len().max(self.filler.len()).max(1);
        copies.saturating_mul(widest).saturating_add(self.keep_originals.into())
    }
}
