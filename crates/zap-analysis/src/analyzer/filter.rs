//! The token filters, and those of them that take only a few lines.

use std::ops::RangeInclusive;

use super::normalize::Form;
use super::stop::StopWords;
use super::tokens::Tokens;
use super::{camel_case, lowercase, porter};
use crate::unicode::lossy_chars;

#[derive(Debug)]
pub(crate) enum Filter {
    Lowercase,
    Stop(StopWords),
    Possessive,
    Porter,
    CamelCase,
    Normalize(Form),
    /// Replaces a term with its parts that have one of these numbers of characters.
    Grams(GramAnchor, RangeInclusive<usize>),
    /// Keeps the terms that have one of these numbers of characters.
    Length(RangeInclusive<usize>),
}

/// Where in a term its n-grams lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum GramAnchor {
    Anywhere,
    Front,
    Back,
}

impl Filter {
    pub(super) fn apply(&self, tokens: &mut Tokens) {
        match self {
            Self::Lowercase => lowercase::apply(tokens),
            Self::Stop(words) => tokens.retain(|bytes, term| !words.contains(bytes, term)),
            Self::Possessive => strip_possessives(tokens),
            Self::Porter => tokens.replace_each(|token, word, out| {
                porter::stem(word);
                out.push(token, word);
            }),
            Self::CamelCase => camel_case::apply(tokens),
            Self::Normalize(form) => {
                tokens.rewrite_non_ascii(|term, chars, out| form.write(term, chars, out))
            }
            Self::Grams(anchor, sizes) => make_grams(tokens, *anchor, sizes),
            Self::Length(lengths) => {
                tokens.retain(|bytes, term| lengths.contains(&lossy_chars(&bytes[term]).count()));
            }
        }
    }
}

fn strip_possessives(tokens: &mut Tokens) {
    for token in &mut tokens.list {
        if let [owner @ .., b's' | b'S'] = &tokens.bytes[token.term()]
            && let Some(mark) = ["'", "’", "＇"].iter().find(|m| owner.ends_with(m.as_bytes()))
        {
            token.term_end -= mark.len() + 1;
        }
    }
}

fn make_grams(tokens: &mut Tokens, anchor: GramAnchor, sizes: &RangeInclusive<usize>) {
    tokens.replace_each(|token, term, out| {
        let starts = if anchor == GramAnchor::Anywhere { term.len() } else { 1 };
        for rest in (0..starts).map(|start| &term[start..]) {
            for size in *sizes.start()..=rest.len().min(*sizes.end()) {
                let skipped = if anchor == GramAnchor::Back { rest.len() - size } else { 0 };
                out.push(token, &rest[skipped..][..size]);
            }
        }
    });
}
