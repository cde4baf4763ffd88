//! Chinese, Japanese and Korean, which are indexed by pairs of characters.

#![cfg(feature = "languages")]

use std::sync::Arc;

use unicode_normalization::char::{compose, decompose_compatible};

use crate::unicode::{lossy_chars, push_chars};
use crate::{Registry, Token, TokenFilter, TokenKind, Tokens};

pub(super) fn register(registry: &mut Registry) {
    registry.add_token_filter("cjk_width", |tokens: &mut Tokens| {
        tokens.rewrite_where(|bytes, term| may_change_width(&bytes[term]), fold_width);
    });
    registry.add_type::<dyn TokenFilter>("cjk_bigram", |definition| {
        Ok(Arc::new(Bigrams { with_singles: definition.flag("output_unigram").unwrap_or(false) }))
    });
    registry.add_analyzer("cjk", &[], "unicode", &["cjk_width", "to_lower", "cjk_bigram"]);
}

/// The usual term of this script: one character from U+1000 to U+CFFF.
#[inline]
fn single_character(term: &[u8]) -> Option<char> {
    let &[first @ 0xe1..=0xec, second @ 0x80..=0xbf, third @ 0x80..=0xbf] = term else {
        return None;
    };
    let bits = |byte: u8, mask: u8| u32::from(byte & mask);
    char::from_u32(bits(first, 0xf) << 12 | bits(second, 0x3f) << 6 | bits(third, 0x3f))
}

fn may_change_width(term: &[u8]) -> bool {
    single_character(term).is_none() && !term.is_ascii()
}

/// Makes full-width ASCII narrow and half-width katakana wide, and joins the latter's sound marks
/// to their letters.
fn fold_width(term: &[u8], letters: &mut Vec<char>, out: &mut Vec<u8>) {
    letters.clear();
    for letter in lossy_chars(term) {
        if !matches!(letter, '\u{ff01}'..='\u{ff5e}' | '\u{ff65}'..='\u{ff9f}') {
            letters.push(letter);
            continue;
        }
        decompose_compatible(letter, |usual| {
            if let Some(last @ 'ウ'..='ヽ') = letters.last_mut()
                && let Some(voiced) = compose(*last, usual)
            {
                *last = voiced;
            } else {
                letters.push(usual);
            }
        });
    }
    push_chars(out, letters.iter().copied());
}

/// Replaces each run of ideographs with its overlapping pairs, and numbers all tokens anew.
struct Bigrams {
    with_singles: bool,
}

/// An ideograph, and its place in the text.
#[derive(Clone, Copy)]
struct Ideograph {
    letter: char,
    start: u32,
    end: u32,
}

impl TokenFilter for Bigrams {
    fn filter(&self, tokens: &mut Tokens) {
        tokens.rebuild(|old, out| {
            let mut run = Run { out, last: None, owes_single: false, position: 1 };
            for (token, term) in old.iter() {
                if token.kind != TokenKind::Ideographic {
                    run.finish();
                    run.out.push(Token { position: run.position, ..token }, term);
                    run.position += 1;
                    continue;
                }
                let mut start = token.start;
                let mut add = |letter: char| {
                    let end = start.wrapping_add(letter.len_utf8() as u32);
                    run.add(Ideograph { letter, start, end }, self.with_singles);
                    start = end;
                };
                match single_character(term) {
                    Some(letter) => add(letter),
                    None => lossy_chars(term).for_each(add),
                }
            }
            run.finish();
        });
    }

    fn growth(&self) -> usize {
        if self.with_singles { 3 } else { 2 }
    }
}

/// Ideographs with nothing between them.
struct Run<'a> {
    out: &'a mut Tokens,
    last: Option<Ideograph>,
    /// Whether the last one is still to become a token of its own.
    owes_single: bool,
    position: u32,
}

impl Run<'_> {
    #[inline]
    fn add(&mut self, next: Ideograph, with_singles: bool) {
        if let Some(last) = self.last.filter(|last| last.end == next.start) {
            if with_singles {
                self.emit([last]);
            }
            self.emit([last, next]);
            self.position += 1;
            self.owes_single = with_singles;
        } else {
            self.finish();
            self.owes_single = true;
        }
        self.last = Some(next);
    }

    fn finish(&mut self) {
        if let Some(last) = self.last.take().filter(|_| self.owes_single) {
            self.emit([last]);
            self.position += 1;
        }
    }

    #[inline]
    fn emit<const N: usize>(&mut self, gram: [Ideograph; N]) {
        let (mut term, mut length) = ([0; 8], 0);
        for ideograph in gram {
            length += ideograph.letter.encode_utf8(&mut term[length..]).len();
        }
        self.out.push(Token::new(self.position, gram[0].start..gram[N - 1].end), &term[..length]);
    }
}
