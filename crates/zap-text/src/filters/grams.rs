//! The filters that replace a term with parts of it: `ngram` and `edge_ngram`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Made;
use crate::{Definition, Token, TokenFilter, Tokens};

const MAX_NGRAM: usize = 64;
const MAX_EDGE_NGRAM: usize = 1024;

/// Where in a term its n-grams lie.
#[derive(Clone, Copy, PartialEq)]
enum Anchor {
    Anywhere,
    Front,
    Back,
}

struct Grams {
    anchor: Anchor,
    /// In characters.
    sizes: RangeInclusive<usize>,
}

pub(super) fn ngram(definition: &Definition<'_>) -> Made {
    grams(definition, Anchor::Anywhere, MAX_NGRAM)
}

pub(super) fn edge_ngram(definition: &Definition<'_>) -> Made {
    let anchor = if definition.flag("back") == Some(true) { Anchor::Back } else { Anchor::Front };
    grams(definition, anchor, MAX_EDGE_NGRAM)
}

fn grams(definition: &Definition<'_>, anchor: Anchor, limit: usize) -> Made {
    let sizes = definition.size("min", 0..=limit)?..=definition.size("max", 0..=limit)?;
    Ok(Arc::new(Grams { anchor, sizes }))
}

impl TokenFilter for Grams {
    fn filter(&self, tokens: &mut Tokens) {
        let Self { anchor, sizes } = self;
        tokens.replace_each(|token, term, out| {
            let starts = if *anchor == Anchor::Anywhere { term.len() } else { 1 };
            for rest in (0..starts).map(|start| &term[start..]) {
                if out.is_cut() {
                    return;
                }
                for size in *sizes.start()..=rest.len().min(*sizes.end()) {
                    let skipped = if *anchor == Anchor::Back { rest.len() - size } else { 0 };
                    out.push(Token { keyword: false, ..token }, &rest[skipped..][..size]);
                }
            }
        });
    }

    fn growth(&self) -> usize {
        match self.anchor {
            Anchor::Anywhere => self.sizes.clone().map(|size| size.max(1)).sum(),
            Anchor::Front | Anchor::Back => self.sizes.clone().count(),
        }
    }
}
