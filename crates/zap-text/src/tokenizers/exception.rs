//! The `exception` tokenizer: what a pattern matches stays whole, and another tokenizer cuts the rest.

use std::ops::Range;
use std::sync::Arc;

use crate::pattern::Pattern;
use crate::{Definition, PartError, Token, Tokenizer, Tokens};

pub(super) struct Exceptions {
    pub(super) pattern: Pattern,
    pub(super) others: Arc<dyn Tokenizer>,
}

pub(super) fn tokenizer(definition: &Definition<'_>) -> Result<Arc<dyn Tokenizer>, PartError> {
    let listed = definition.get("exceptions").and_then(|list| list.as_array());
    let patterns: Vec<_> = listed.into_iter().flatten().filter_map(|it| it.as_str()).collect();
    if patterns.is_empty() {
        return Err(definition.needs("exceptions", "a list of patterns"));
    }
    let pattern = definition.pattern(&patterns.join("|"))?;
    Ok(Arc::new(Exceptions { pattern, others: definition.part(definition.text("tokenizer")?)? }))
}

impl Tokenizer for Exceptions {
    fn tokenize(&self, text: &str, tokens: &mut Tokens) {
        let mut done = 0;
        for found in self.pattern.0.find_iter(text) {
            self.split_between(text, done..found.start(), tokens);
            tokens.push_span(found.range());
            done = found.end();
        }
        self.split_between(text, done..text.len(), tokens);
    }
}

impl Exceptions {
    fn split_between(&self, text: &str, stretch: Range<usize>, tokens: &mut Tokens) {
        if stretch.is_empty() {
            return;
        }
        // Bleve goes on from the number of tokens so far, even if their positions have gaps.
        let (count, offset) = (tokens.list.len() as u32, stretch.start as u32);
        tokens.with_spare(|tokens, found| {
            found.start(&text[stretch.clone()]);
            self.others.tokenize(&text[stretch], found);
            for (token, term) in found.iter() {
                let [start, end] = [token.start, token.end].map(|at| at.wrapping_add(offset));
                let position = token.position.wrapping_add(count);
                tokens.push(Token { position, start, end, ..token }, term);
            }
        });
    }
}
