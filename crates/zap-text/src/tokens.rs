//! The tokens of one text, in buffers that are used again for the next.

use std::any::Any;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::ascii::is_ascii_at;
use crate::unicode::{lossy_chars, push_chars};

/// Zeros before the text, so that looking one byte back needs no special case at the start.
pub(crate) const PADDING_BEFORE: usize = 1;
/// Zeros after the text, so that a whole block can be read from anywhere in it.
const PADDING_AFTER: usize = 66;

/// How many parts' scratch states are kept.
const MAX_SCRATCH: usize = 64;

/// All about a token but its term, which [`Tokens`] holds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token {
    pub(crate) term_start: usize,
    pub(crate) term_end: usize,
    /// Its place among the words, from 1. Tokens may share one.
    pub position: u32,
    /// The offset of its first byte in the text.
    pub start: u32,
    /// The offset after its last byte.
    pub end: u32,
    /// What the tokenizer took it for.
    pub kind: TokenKind,
    /// Whether `keyword_marker` has asked stemmers to leave it alone.
    pub keyword: bool,
}

/// Bleve's token types, as far as its filters tell them apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// A word, a number or anything else.
    #[default]
    Word,
    /// Text in a script without spaces, which `cjk_bigram` cuts into pairs.
    Ideographic,
}

impl Token {
    /// A plain word at `position` that covers the bytes `span` of the text.
    #[inline]
    pub fn new(position: u32, span: Range<u32>) -> Self {
        Self { position, start: span.start, end: span.end, ..Self::default() }
    }

    /// The token whose term is the bytes `span` of the text.
    #[inline]
    pub(crate) fn of_text(span: Range<usize>, position: usize) -> Self {
        Self {
            term_start: span.start + PADDING_BEFORE,
            term_end: span.end + PADDING_BEFORE,
            ..Self::new(position as u32, span.start as u32..span.end as u32)
        }
    }

    /// Where its term is in [`Tokens::bytes`].
    #[inline]
    pub(crate) fn term(&self) -> Range<usize> {
        self.term_start..self.term_end
    }
}

/// The tokens that a [`Pipeline`](crate::Pipeline) made of one text. Reuse it to save allocations.
///
/// Terms are bytes, because some of Bleve's filters make terms that are not UTF-8.
#[derive(Clone, Debug, Default)]
pub struct Tokens {
    /// The padded text, then the terms that filters wrote. No two terms overlap.
    pub(crate) bytes: Vec<u8>,
    pub(crate) list: Vec<Token>,
    /// If set, every term is ASCII. Whatever writes other terms must clear it.
    pub(crate) ascii: bool,
    /// What the character filters write.
    pub(crate) texts: [String; 2],
    /// Stands for the part that is running.
    pub(crate) scratch_key: u64,
    /// Set while a text is analysed within bounds.
    pub(crate) bounds: Option<Bounds>,
    scratch: Scratch,
    spare: Option<Box<Tokens>>,
    previous_list: Vec<Token>,
    chars: Vec<char>,
    rewritten: Vec<u8>,
}

/// How far the tokens of one text may grow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) bytes: usize,
    /// Whether a token has been left out, so that the rest are of no use.
    pub(crate) are_exceeded: bool,
}

/// Whether there may be `count` tokens whose terms take `bytes`. A refusal is remembered.
#[inline]
pub(crate) fn has_room(bounds: &mut Option<Bounds>, count: usize, bytes: usize) -> bool {
    let Some(bounds) = bounds else { return true };
    let fits = count <= Tokens::MAX_BOUNDED && bytes <= bounds.bytes;
    if !fits {
        bounds.are_exceeded = true;
    }
    fits
}

/// The parts' states by their keys. A clone starts without any.
#[derive(Debug, Default)]
struct Scratch(Vec<(u64, Box<dyn Any + Send + Sync>)>);

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Self::default()
    }
}

// A state is taken out while it is in use, so a panic drops it.
impl UnwindSafe for Scratch {}
impl RefUnwindSafe for Scratch {}

impl Tokens {
    /// The most tokens that [`Pipeline::run_bounded`](crate::Pipeline::run_bounded) makes of a text.
    pub const MAX_BOUNDED: usize = 1 << 24;
    /// The most bytes that it lets a text or its terms take, beyond four times the text's own.
    pub const MAX_BOUNDED_BYTES: usize = 512 << 20;

    /// Each token with its term, in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Token, &[u8])> + DoubleEndedIterator {
        self.list.iter().map(|token| (*token, &self.bytes[token.term()]))
    }

    /// Calls `emit` with each token's term, its position from 1, and its span in bytes.
    #[inline]
    pub fn for_each(&self, mut emit: impl FnMut(&[u8], u32, Range<u32>)) {
        for token in &self.list {
            emit(&self.bytes[token.term()], token.position, token.start..token.end);
        }
    }

    /// The buffer that holds the terms. One copy of it is quicker than a copy of each term.
    #[inline]
    pub fn buffer(&self) -> &[u8] {
        &self.bytes
    }

    /// Each token as its term's range of the [`buffer`](Self::buffer), its position and its span.
    #[inline]
    pub fn in_buffer(&self) -> impl ExactSizeIterator<Item = (Range<usize>, u32, Range<u32>)> {
        self.list.iter().map(|token| (token.term(), token.position, token.start..token.end))
    }

    /// Adds a token at the end.
    #[inline]
    pub fn push(&mut self, token: Token, term: &[u8]) {
        let term_start = self.bytes.len();
        if has_room(&mut self.bounds, self.list.len() + 1, term_start + term.len()) {
            self.bytes.extend_from_slice(term);
            self.ascii = self.ascii && term.is_ascii();
            self.list.push(Token { term_start, term_end: self.bytes.len(), ..token });
        }
    }

    /// Adds a token whose term is in the text.
    #[inline]
    pub(crate) fn push_of_text(&mut self, token: Token) {
        if has_room(&mut self.bounds, self.list.len() + 1, 0) {
            self.list.push(token);
        }
    }

    /// Whether the bounds are exceeded, so that a part need not go on.
    #[inline]
    pub(crate) fn is_cut(&self) -> bool {
        self.bounds.is_some_and(|bounds| bounds.are_exceeded)
    }

    /// Keeps the tokens whose terms `keep` accepts, at their positions.
    pub fn retain(&mut self, mut keep: impl FnMut(&[u8]) -> bool) {
        self.retain_at(|bytes, term| keep(&bytes[term]));
    }

    /// Replaces each term with what `rewrite` writes for it to an empty buffer.
    pub fn rewrite(&mut self, mut rewrite: impl FnMut(Token, &[u8], &mut Vec<u8>)) {
        for token in &mut self.list {
            self.rewritten.clear();
            rewrite(*token, &self.bytes[token.term()], &mut self.rewritten);
            self.ascii = self.ascii && self.rewritten.is_ascii();
            token.term_start = self.bytes.len();
            self.bytes.extend_from_slice(&self.rewritten);
            token.term_end = self.bytes.len();
        }
    }

    /// Starts afresh: `rebuild` reads the tokens that there were, and pushes those that are to be.
    pub fn rebuild(&mut self, rebuild: impl FnOnce(&Self, &mut Self)) {
        self.with_spare(|new, old| {
            std::mem::swap(&mut new.bytes, &mut old.bytes);
            std::mem::swap(&mut new.list, &mut old.list);
            old.ascii = new.ascii;
            new.bytes.clear();
            new.list.clear();
            rebuild(old, new);
        });
    }

    /// Lends the running part a state of its own, such as a buffer or a cache. It usually lasts
    /// from one text to the next, and each thread has another.
    pub fn with_scratch<S: Any + Default + Send + Sync>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut S),
    ) {
        let (key, states) = (self.scratch_key, &mut self.scratch.0);
        let index = states.iter().position(|(of, state)| *of == key && state.is::<S>());
        let kept = index.and_then(|index| states.swap_remove(index).1.downcast().ok());
        let mut state: Box<S> = kept.unwrap_or_default();
        work(self, &mut state);
        self.scratch.0.truncate(MAX_SCRATCH - 1);
        self.scratch.0.push((key, state));
    }

    /// Lends a second set of buffers, which holds anything.
    pub(crate) fn with_spare(&mut self, work: impl FnOnce(&mut Self, &mut Self)) {
        let mut spare = self.spare.take().unwrap_or_default();
        (spare.scratch_key, spare.bounds) = (self.scratch_key, self.bounds);
        work(self, &mut spare);
        if spare.is_cut() {
            self.bounds = spare.bounds;
        }
        self.spare = Some(spare);
    }

    pub(crate) fn start(&mut self, text: &str) {
        self.list.clear();
        self.bytes.clear();
        self.bytes.extend_from_slice(&[0; PADDING_BEFORE]);
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.extend_from_slice(&[0; PADDING_AFTER]);
        self.ascii = text.is_ascii();
    }

    /// Adds the bytes `span` of the text, at the next position.
    pub(crate) fn push_span(&mut self, span: Range<usize>) {
        self.push_of_text(Token::of_text(span, self.list.len() + 1));
    }

    /// Cuts each term down to the range of it that `keep` gives, without copying.
    pub(crate) fn trim(&mut self, keep: impl Fn(&[u8]) -> Range<usize>) {
        for token in &mut self.list {
            let kept = keep(&self.bytes[token.term()]);
            token.term_end = token.term_start + kept.end;
            token.term_start += kept.start;
        }
    }

    /// Keeps the tokens that `keep` accepts, given all the bytes and the term's place in them.
    pub(crate) fn retain_at(&mut self, mut keep: impl FnMut(&[u8], Range<usize>) -> bool) {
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
    pub(crate) fn rewrite_non_ascii(
        &mut self,
        rewrite: impl Fn(&[u8], &mut Vec<char>, &mut Vec<u8>),
    ) {
        if !self.ascii {
            self.rewrite_where(|bytes, term| !is_ascii_at(bytes, term), rewrite);
        }
    }

    /// The same for the terms that `applies` to, given all the bytes and the term's place in them.
    /// `rewrite` must keep ASCII as ASCII.
    pub(crate) fn rewrite_where(
        &mut self,
        applies: impl Fn(&[u8], Range<usize>) -> bool,
        rewrite: impl Fn(&[u8], &mut Vec<char>, &mut Vec<u8>),
    ) {
        for token in &mut self.list {
            if applies(&self.bytes, token.term()) {
                self.rewritten.clear();
                rewrite(&self.bytes[token.term()], &mut self.chars, &mut self.rewritten);
                token.term_start = self.bytes.len();
                self.bytes.extend_from_slice(&self.rewritten);
                token.term_end = self.bytes.len();
            }
        }
    }

    /// Replaces each token with those that `replace` makes of its characters.
    pub(crate) fn replace_each(
        &mut self,
        mut replace: impl FnMut(Token, &mut Vec<char>, &mut Replacements<'_>),
    ) {
        std::mem::swap(&mut self.list, &mut self.previous_list);
        self.list.clear();
        let written = self.bytes.len();
        for &token in &self.previous_list {
            let term = &self.bytes[token.term()];
            self.chars.clear();
            if self.ascii {
                self.chars.extend(term.iter().copied().map(char::from));
            } else {
                self.chars.extend(lossy_chars(term));
            }
            let (bytes, list, bounds) = (&mut self.bytes, &mut self.list, &mut self.bounds);
            let mut replacements = Replacements { bytes, list, bounds, left_out: token };
            replace(token, &mut self.chars, &mut replacements);
            if replacements.is_cut() {
                break;
            }
        }
        self.ascii = self.ascii && self.bytes[written..].is_ascii();
    }
}

/// Takes the tokens that a filter makes.
pub(crate) struct Replacements<'a> {
    bytes: &'a mut Vec<u8>,
    list: &'a mut Vec<Token>,
    bounds: &'a mut Option<Bounds>,
    /// Stands in for a token that there is no room for.
    left_out: Token,
}

impl Replacements<'_> {
    /// See [`Tokens::is_cut`].
    pub(crate) fn is_cut(&self) -> bool {
        self.bounds.is_some_and(|bounds| bounds.are_exceeded)
    }

    /// Adds `term` with the position and the span of `original`.
    pub(crate) fn push(&mut self, original: Token, term: &[char]) -> &mut Token {
        let term_start = self.bytes.len();
        if !has_room(self.bounds, self.list.len() + 1, term_start + term.len()) {
            return &mut self.left_out;
        }
        push_chars(self.bytes, term.iter().copied());
        self.list.push_mut(Token { term_start, term_end: self.bytes.len(), ..original })
    }
}
