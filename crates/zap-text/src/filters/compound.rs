//! The `dict_compound` filter, which follows a token with the known words that lie in it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Made;
use crate::unicode::{lossy_chars, push_chars};
use crate::{Definition, Token, TokenFilter, TokenMap, Tokens};

const MAX_SUBWORD: usize = 256;

/// Sizes count characters.
struct Compound {
    words: Arc<TokenMap>,
    min_size: usize,
    subword_sizes: RangeInclusive<usize>,
    only_longest: bool,
}

pub(super) fn filter(definition: &Definition<'_>) -> Made {
    let words = definition.part::<TokenMap>(definition.text("dict_token_map")?)?;
    let size = |key, default| definition.integer(key).map_or(default, |size| size.max(0) as usize);
    let shortest = match definition.integer("min_subword_size") {
        Some(_) => definition.size("min_subword_size", 0..=MAX_SUBWORD)?,
        None => 2,
    };
    let longest = size("max_subword_size", 15).min(words.longest());
    if longest > MAX_SUBWORD {
        return Err(definition.needs("max_subword_size", &format!("at most {MAX_SUBWORD}")));
    }
    Ok(Arc::new(Compound {
        words,
        min_size: size("min_word_size", 5),
        subword_sizes: shortest..=longest,
        only_longest: definition.flag("only_longest_match").unwrap_or(false),
    }))
}

/// A term as UTF-8, and where each of its characters starts and the last one ends.
#[derive(Default)]
struct Word {
    bytes: Vec<u8>,
    bounds: Vec<usize>,
}

impl Word {
    fn read(&mut self, term: &[u8]) {
        self.bytes.clear();
        self.bounds.clear();
        self.bounds.push(0);
        for c in lossy_chars(term) {
            push_chars(&mut self.bytes, [c]);
            self.bounds.push(self.bytes.len());
        }
    }

    fn part(&self, first: usize, size: usize) -> Option<&[u8]> {
        Some(&self.bytes[self.bounds[first]..*self.bounds.get(first + size)?])
    }
}

impl Compound {
    fn push_subwords(&self, token: Token, word: &Word, out: &mut Tokens) {
        for first in 0..word.bounds.len() {
            if out.is_cut() {
                return;
            }
            let parts = self.subword_sizes.clone().map_while(|n| Some((n, word.part(first, n)?)));
            let known = parts.filter(|(_, part)| self.words.contains(part));
            let push = |(size, part): (usize, &[u8])| {
                // Bleve adds characters to an offset in bytes.
                let [start, end] =
                    [first, first + size].map(|n| token.start.wrapping_add(n as u32));
                out.push(Token { start, end, ..token }, part);
            };
            match self.only_longest {
                true => known.last().into_iter().for_each(push),
                false => known.for_each(push),
            }
        }
    }
}

impl TokenFilter for Compound {
    fn filter(&self, tokens: &mut Tokens) {
        tokens.with_scratch(|tokens, word: &mut Word| {
            tokens.rebuild(|old, new| {
                for (token, term) in old.iter() {
                    new.push(token, term);
                    word.read(term);
                    if word.bounds.len() > self.min_size {
                        self.push_subwords(token, word, new);
                    }
                }
            });
        });
    }

    fn growth(&self) -> usize {
        let sizes = self.subword_sizes.clone().map(|size| size.max(1));
        1 + if self.only_longest { sizes.max().unwrap_or(0) } else { sizes.sum() }
    }
}
