//! The three kinds of step from a text to its tokens, and the analyzer that runs them.

use std::fmt;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Tokens;
use crate::tokens::{Bounds, has_room};

/// Changes a text before it is cut up. As in Bleve, the tokens' spans then lie in the changed text.
///
/// Any `Fn(&str, &mut String)` is one.
pub trait CharFilter: Send + Sync + 'static {
    /// Writes the changed `text` to `out`, which is empty.
    fn filter(&self, text: &str, out: &mut String);

    /// The same, but it may stop once `out` has more than `limit` bytes, which is then of no use.
    fn filter_within(&self, text: &str, out: &mut String, limit: usize) {
        let _ = limit;
        self.filter(text, out);
    }

    /// About how many times larger a text can get. See [`TokenFilter::growth`].
    fn growth(&self) -> usize {
        1
    }
}

/// Cuts a text into tokens.
///
/// Any `Fn(&str, &mut Tokens)` is one.
pub trait Tokenizer: Send + Sync + 'static {
    /// Pushes the tokens of `text` to `tokens`, which is empty.
    fn tokenize(&self, text: &str, tokens: &mut Tokens);
}

/// Changes, drops or adds tokens. Threads share it; [`Tokens::with_scratch`] keeps state for each.
///
/// Any `Fn(&mut Tokens)` is one.
pub trait TokenFilter: Send + Sync + 'static {
    /// Passes over all the tokens of one text.
    fn filter(&self, tokens: &mut Tokens);

    /// About how many times larger the terms can get, all together. An analyzer is refused if the
    /// product over its filters could let a short text fill the memory.
    fn growth(&self) -> usize {
        1
    }
}

impl<F: Fn(&str, &mut String) + Send + Sync + 'static> CharFilter for F {
    fn filter(&self, text: &str, out: &mut String) {
        self(text, out);
    }
}

impl<F: Fn(&str, &mut Tokens) + Send + Sync + 'static> Tokenizer for F {
    fn tokenize(&self, text: &str, tokens: &mut Tokens) {
        self(text, tokens);
    }
}

impl<F: Fn(&mut Tokens) + Send + Sync + 'static> TokenFilter for F {
    fn filter(&self, tokens: &mut Tokens) {
        self(tokens);
    }
}

/// Splits text into terms.
///
/// It owns its buffers, so give each thread a clone.
#[derive(Clone, Debug)]
pub struct Analyzer {
    pipeline: Arc<Pipeline>,
    tokens: Tokens,
}

impl Analyzer {
    /// An analyzer that runs `pipeline`.
    pub fn new(pipeline: Arc<Pipeline>) -> Self {
        Self { pipeline, tokens: Tokens::default() }
    }

    /// Calls `emit` with each token's term, its position from 1, and its span in bytes.
    ///
    /// As in Bleve, a term need not be UTF-8, and after some filters a span need not lie
    /// on character boundaries or within `text`. Spans wrap around beyond 4 GiB.
    pub fn analyze(&mut self, text: &str, emit: impl FnMut(&[u8], u32, Range<u32>)) {
        self.pipeline.run(text, &mut self.tokens);
        self.tokens.for_each(emit);
    }

    /// The same within the bounds of [`Pipeline::run_bounded`]. Past them it emits nothing.
    #[must_use]
    pub fn analyze_bounded(
        &mut self,
        text: &str,
        emit: impl FnMut(&[u8], u32, Range<u32>),
    ) -> bool {
        let fits = self.pipeline.run_bounded(text, &mut self.tokens);
        self.tokens.for_each(emit);
        fits
    }
}

/// A tokenizer and its filters. It holds no buffers, so threads can share it.
pub struct Pipeline {
    char_filters: Vec<Arc<dyn CharFilter>>,
    tokenizer: Arc<dyn Tokenizer>,
    token_filters: Vec<Arc<dyn TokenFilter>>,
    /// The key of the tokenizer's scratch state. Those of the token filters follow it.
    first_key: u64,
}

impl Pipeline {
    /// The filters run in the order given.
    pub fn new(
        char_filters: Vec<Arc<dyn CharFilter>>,
        tokenizer: Arc<dyn Tokenizer>,
        token_filters: Vec<Arc<dyn TokenFilter>>,
    ) -> Self {
        static NEXT_KEY: AtomicU64 = AtomicU64::new(1);
        let first_key = NEXT_KEY.fetch_add(1 + token_filters.len() as u64, Ordering::Relaxed);
        Self { char_filters, tokenizer, token_filters, first_key }
    }

    /// Replaces `tokens` with those of `text`.
    pub fn run(&self, text: &str, tokens: &mut Tokens) {
        tokens.bounds = None;
        self.run_parts(text, tokens);
    }

    /// The same for a text that may be too much for the memory. Returns false, and leaves no
    /// tokens, as soon as a step goes past [`Tokens::MAX_BOUNDED`] or [`Tokens::MAX_BOUNDED_BYTES`].
    #[must_use]
    pub fn run_bounded(&self, text: &str, tokens: &mut Tokens) -> bool {
        let bytes = text.len().saturating_mul(4).saturating_add(Tokens::MAX_BOUNDED_BYTES);
        tokens.bounds = Some(Bounds { bytes, are_exceeded: false });
        self.run_parts(text, tokens);
        let fits = tokens.bounds.take().is_none_or(|bounds| !bounds.are_exceeded);
        if !fits {
            *tokens = Tokens::default();
        }
        fits
    }

    fn run_parts(&self, text: &str, tokens: &mut Tokens) {
        if self.char_filters.is_empty() {
            return self.run_filtered(text, tokens);
        }
        let limit = tokens.bounds.map_or(usize::MAX, |bounds| bounds.bytes);
        let [mut filtered, mut previous] = std::mem::take(&mut tokens.texts);
        for (index, filter) in self.char_filters.iter().enumerate() {
            std::mem::swap(&mut filtered, &mut previous);
            filtered.clear();
            filter.filter_within(if index == 0 { text } else { &previous }, &mut filtered, limit);
            if !has_room(&mut tokens.bounds, 0, filtered.len()) {
                return;
            }
        }
        self.run_filtered(&filtered, tokens);
        tokens.texts = [filtered, previous];
    }

    fn run_filtered(&self, text: &str, tokens: &mut Tokens) {
        tokens.start(text);
        tokens.scratch_key = self.first_key;
        self.tokenizer.tokenize(text, tokens);
        for filter in &self.token_filters {
            if tokens.is_cut() {
                return;
            }
            tokens.scratch_key += 1;
            filter.filter(tokens);
        }
    }

    /// About how many times larger than a text its terms can be.
    pub(crate) fn growth(&self) -> usize {
        let of_text = self.char_filters.iter().map(|filter| filter.growth());
        let of_terms = self.token_filters.iter().map(|filter| filter.growth());
        of_text.chain(of_terms).fold(1, |product, growth| product.saturating_mul(growth.max(1)))
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").finish_non_exhaustive()
    }
}

// Parts keep what changes in `Tokens`, so a panic leaves them as they were.
impl UnwindSafe for Pipeline {}
impl RefUnwindSafe for Pipeline {}
