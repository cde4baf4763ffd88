//! The ways to cut a text into tokens.

mod exception;
mod web;
mod words;

use std::sync::{Arc, LazyLock};

use crate::pattern::Pattern;
use crate::{Registry, Token, TokenKind, Tokenizer, Tokens, unicode};

pub(crate) fn register(registry: &mut Registry) {
    registry.add_tokenizer("unicode", words::split);
    registry.add_tokenizer("single", |text: &str, out: &mut Tokens| out.push_span(0..text.len()));
    registry.add_tokenizer("letter", |text: &str, tokens: &mut Tokens| {
        split_runs(text, tokens, unicode::is_letter);
    });
    registry.add_tokenizer("whitespace", |text: &str, tokens: &mut Tokens| {
        split_runs(text, tokens, |c| !c.is_whitespace());
    });
    registry.add_type("exception", exception::tokenizer);
    registry.add_type("web", web::tokenizer);
    registry.add_type::<dyn Tokenizer>("regexp", |definition| {
        Ok(Arc::new(Matches(definition.pattern(definition.text("regexp")?)?)))
    });
}

/// Makes a token of each match of a regular expression.
struct Matches(Pattern);

impl Tokenizer for Matches {
    fn tokenize(&self, text: &str, tokens: &mut Tokens) {
        // An empty match gives no token, but uses up a position.
        for (found, nth) in self.0.0.find_iter(text).zip(1..).filter(|(it, _)| !it.is_empty()) {
            let kind = kind_by_script(&text[found.range()]);
            tokens.push_of_text(Token { kind, ..Token::of_text(found.range(), nth) });
            if tokens.is_cut() {
                return;
            }
        }
    }
}

fn kind_by_script(term: &str) -> TokenKind {
    static IDEOGRAPH: LazyLock<Pattern> =
        LazyLock::new(|| Pattern::fixed(r"[\p{Han}\p{Hangul}\p{Hiragana}\p{Katakana}]"));
    match !term.is_ascii() && IDEOGRAPH.0.is_match(term) {
        true => TokenKind::Ideographic,
        false => TokenKind::Word,
    }
}

/// Makes a token of each run of characters that `belongs` accepts.
fn split_runs(text: &str, tokens: &mut Tokens, belongs: impl Fn(char) -> bool) {
    // Bleve takes U+FFFD for a decoding error and drops the rest of the text.
    let text = &text[..text.find(char::REPLACEMENT_CHARACTER).unwrap_or(text.len())];
    let mut start = 0;
    for (offset, c) in text.char_indices() {
        if !belongs(c) {
            if start < offset {
                tokens.push_span(start..offset);
            }
            start = offset + c.len_utf8();
        }
    }
    if start < text.len() {
        tokens.push_span(start..text.len());
    }
}
