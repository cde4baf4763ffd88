//! The ways to cut a text into tokens.

use regex_automata::meta::Regex;

use super::tokens::{Token, Tokens};
use super::words;
use crate::unicode;

#[derive(Debug)]
pub(crate) enum Tokenizer {
    Unicode,
    Whitespace,
    Letter,
    Single,
    Regexp(Regex),
}

impl Tokenizer {
    pub(super) fn split(&self, text: &str, tokens: &mut Tokens) {
        match self {
            Self::Unicode => words::split(text, tokens),
            Self::Whitespace => split_runs(text, tokens, |c| !c.is_whitespace()),
            Self::Letter => split_runs(text, tokens, unicode::is_letter),
            Self::Single => tokens.push(0..text.len()),
            Self::Regexp(regex) => {
                // An empty match gives no token, but uses up a position.
                let matches = regex.find_iter(text).zip(1..).filter(|(found, _)| !found.is_empty());
                tokens.list.extend(matches.map(|(found, nth)| Token::of_text(found.range(), nth)));
            }
        }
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
                tokens.push(start..offset);
            }
            start = offset + c.len_utf8();
        }
    }
    if start < text.len() {
        tokens.push(start..text.len());
    }
}
