//! Splitting a query string into tokens.

use std::ops::Range;

use crate::{QueryError, QueryProblem};

/// A backslash before any other character stays, so that `\d` reaches a regular expression.
const ESCAPABLE: &str = r#"+-=&|><!(){}[]^"~*?:\/ "#;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// Digits, with at most one point.
    Number,
    Quoted,
    /// One of `+-:<>=`. These are ordinary characters within a word, but for the colon.
    Sign(char),
    /// `^` and what follows it up to a space.
    Boost,
    /// `~` and what follows it up to a space.
    Tilde,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// Without escapes, quotation marks, `^` or `~`.
    pub(super) text: String,
    pub(super) span: Range<usize>,
}

pub(super) struct Lexer<'a> {
    query: &'a str,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(query: &'a str) -> Self {
        // A last backslash with nothing to escape is dropped.
        let backslashes = query.len() - query.trim_end_matches('\\').len();
        let query = &query[..query.len() - backslashes % 2];
        Self { query, rest: query }
    }

    pub(super) fn next(&mut self) -> Result<Token, QueryError> {
        self.rest = self.rest.trim_start();
        let start = self.offset();
        let (kind, text) = match self.rest.chars().next() {
            None => (Kind::End, String::new()),
            Some(first @ ('+' | '-' | ':' | '<' | '>' | '=' | '^' | '~' | '"')) => {
                self.rest = &self.rest[1..];
                self.after(first).ok_or(QueryProblem::UnclosedQuote.at(&(start..self.offset())))?
            }
            Some(_) => {
                let text = self.take_until(" :^~");
                let is_number = is_number(&self.query[start..self.offset()]);
                (if is_number { Kind::Number } else { Kind::Word }, text)
            }
        };
        Ok(Token { kind, text, span: start..self.offset() })
    }

    /// The token that `sign` starts, unless it is a quotation without an end.
    fn after(&mut self, sign: char) -> Option<(Kind, String)> {
        Some(match sign {
            '^' => (Kind::Boost, self.take_until(" ")),
            '~' => (Kind::Tilde, self.take_until(" ")),
            '"' => {
                let text = self.take_until("\"");
                self.rest = self.rest.strip_prefix('"')?;
                (Kind::Quoted, text)
            }
            _ => (Kind::Sign(sign), String::new()),
        })
    }

    /// Takes and unescapes everything before the first of `ends` that is not escaped.
    fn take_until(&mut self, ends: &str) -> String {
        let (mut text, mut characters) = (String::new(), self.rest.chars());
        while let Some(character) = characters.next().filter(|&next| !ends.contains(next)) {
            if character != '\\' {
                text.push(character);
            } else if let Some(escaped) = characters.next() {
                text.extend((!ESCAPABLE.contains(escaped)).then_some('\\'));
                text.push(escaped);
            }
            self.rest = characters.as_str();
        }
        text
    }

    fn offset(&self) -> usize {
        self.query.len() - self.rest.len()
    }
}

fn is_number(raw: &str) -> bool {
    let (whole, fraction) = raw.split_once('.').unwrap_or((raw, ""));
    !whole.is_empty() && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
}
