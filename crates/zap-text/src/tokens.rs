//! The tokens of one text, in buffers that are used again for the next.

use std::ops::Range;

use crate::unicode::{lossy_chars, push_chars};

/// Zeros before the text, so that its first byte has a neighbour.
pub(super) const PADDING_BEFORE: usize = 1;
/// Zeros after the text, so that a whole block can be read from anywhere in it.
const PADDING_AFTER: usize = 66;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) term_start: usize,
    pub(super) term_end: usize,
    pub(super) position: u32,
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Token {
    /// The token whose term is the bytes `span` of the text.
    pub(super) fn of_text(span: Range<usize>, position: usize) -> Self {
        Self {
            term_start: span.start + PADDING_BEFORE,
            term_end: span.end + PADDING_BEFORE,
            position: position as u32,
            start: span.start as u32,
            end: span.end as u32,
        }
    }

    pub(super) fn term(&self) -> Range<usize> {
        self.term_start..self.term_end
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tokens {
    /// The padded text, then the terms that filters wrote. No two terms overlap.
    pub(super) bytes: Vec<u8>,
    pub(super) list: Vec<Token>,
    /// Whether the text is ASCII. No filter makes anything else of ASCII.
    pub(super) ascii: bool,
    previous_list: Vec<Token>,
    chars: Vec<char>,
    rewritten: Vec<u8>,
}

impl Tokens {
    pub(super) fn start(&mut self, text: &str) {
        self.list.clear();
        self.bytes.clear();
        self.bytes.extend_from_slice(&[0; PADDING_BEFORE]);
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.extend_from_slice(&[0; PADDING_AFTER]);
        self.ascii = text.is_ascii();
    }

    /// Adds the bytes `span` of the text, at the next position.
    pub(super) fn push(&mut self, span: Range<usize>) {
        self.list.push(Token::of_text(span, self.list.len() + 1));
    }

    #[inline]
    pub(crate) fn for_each(&self, mut emit: impl FnMut(&[u8], u32, Range<u32>)) {
        for token in &self.list {
            emit(&self.bytes[token.term()], token.position, token.start..token.end);
        }
    }

    /// Keeps the tokens that `keep` accepts, given all the bytes and the term's place in them.
    pub(super) fn retain(&mut self, keep: impl Fn(&[u8], Range<usize>) -> bool) {
        // Whether a word is a stop word is unpredictable, so this does not branch on it.
        let list = self.list.as_mut_slice();
        let mut kept = 0;
        for index in 0..list.len() {
            let token = list[index];
            list[kept] = token;
            kept += usize::from(keep(&self.bytes, token.term()));
        }
        self.list.truncate(kept);
    }

    /// Replaces each term that is not ASCII with what `rewrite` writes for it. It is lent a
    /// buffer for characters.
    pub(super) fn rewrite_non_ascii(
        &mut self,
        rewrite: impl Fn(&[u8], &mut Vec<char>, &mut Vec<u8>),
    ) {
        if self.ascii {
            return;
        }
        for token in &mut self.list {
            let term = &self.bytes[token.term()];
            if !term.is_ascii() {
                self.rewritten.clear();
                rewrite(term, &mut self.chars, &mut self.rewritten);
                token.term_start = self.bytes.len();
                self.bytes.extend_from_slice(&self.rewritten);
                token.term_end = self.bytes.len();
            }
        }
    }

    /// Replaces each token with those that `replace` makes of its characters.
    pub(super) fn replace_each(
        &mut self,
        mut replace: impl FnMut(Token, &mut Vec<char>, &mut Replacements<'_>),
    ) {
        std::mem::swap(&mut self.list, &mut self.previous_list);
        self.list.clear();
        for &token in &self.previous_list {
            let term = &self.bytes[token.term()];
            self.chars.clear();
            if self.ascii {
                self.chars.extend(term.iter().copied().map(char::from));
            } else {
                self.chars.extend(lossy_chars(term));
            }
            let mut replacements = Replacements { bytes: &mut self.bytes, list: &mut self.list };
            replace(token, &mut self.chars, &mut replacements);
        }
    }
}

/// Takes the tokens that a filter makes.
pub(super) struct Replacements<'a> {
    bytes: &'a mut Vec<u8>,
    list: &'a mut Vec<Token>,
}

impl Replacements<'_> {
    /// Adds `term` with the position and the span of `original`.
    pub(super) fn push(&mut self, original: Token, term: &[char]) -> &mut Token {
        let term_start = self.bytes.len();
        push_chars(self.bytes, term.iter().copied());
        self.list.push_mut(Token { term_start, term_end: self.bytes.len(), ..original })
    }
}
