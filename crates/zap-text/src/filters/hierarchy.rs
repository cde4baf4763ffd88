//! The `hierarchy` filter: `a/b/c` becomes `a`, `a/b` and `a/b/c`.

use std::sync::Arc;

use memchr::memmem;

use super::Made;
use crate::{Definition, Token, TokenFilter, Tokens};

const MAX_LEVELS: usize = 1024;

struct Hierarchy {
    delimiter: String,
    levels: usize,
    /// Whether terms are cut at the delimiter. If not, each term is one level.
    split: bool,
}

pub(super) fn filter(definition: &Definition<'_>) -> Made {
    Ok(Arc::new(Hierarchy {
        delimiter: definition.text("delimiter")?.to_owned(),
        // Without `max` Bleve panics, and with 0 it gives one level.
        levels: definition.size("max", 0..=MAX_LEVELS)?.max(1),
        split: definition.flag("split_input").unwrap_or(true),
    }))
}

impl Hierarchy {
    /// The levels in one term. An empty delimiter makes each character a level.
    fn levels_of<'a>(&'a self, term: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        let mut rest = Some(term);
        std::iter::from_fn(move || {
            let term = rest.take()?;
            let end = match self.delimiter.as_bytes() {
                _ if !self.split => None,
                [] => {
                    let head = term[..term.len().min(4)].utf8_chunks().next()?;
                    Some(head.valid().chars().next().map_or(1, char::len_utf8))
                }
                delimiter => memmem::find(term, delimiter),
            };
            rest = end.map(|end| &term[end + self.delimiter.len()..]);
            Some(&term[..end.unwrap_or(term.len())])
        })
    }
}

impl TokenFilter for Hierarchy {
    /// All the tokens make one path. Its beginnings have position 1, and spans measured on it.
    fn filter(&self, tokens: &mut Tokens) {
        tokens.with_scratch(|tokens, path: &mut Vec<u8>| {
            tokens.rebuild(|old, new| {
                path.clear();
                for level in old.iter().flat_map(|(_, term)| self.levels_of(term)).take(self.levels)
                {
                    path.extend_from_slice(level);
                    new.push(Token::new(1, 0..path.len() as u32), path);
                    path.extend_from_slice(self.delimiter.as_bytes());
                }
            });
        });
    }

    fn growth(&self) -> usize {
        self.levels.saturating_mul(self.delimiter.len().max(1))
    }
}
