//! Text in, tokens out: one tokenizer, then filters that each pass over all the tokens.

mod camel_case;
mod filter;
mod lowercase;
mod normalize;
mod pattern;
mod porter;
mod stop;
mod tokenizer;
mod tokens;
mod words;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use filter::{Filter, GramAnchor};
pub(crate) use normalize::Form;
pub(crate) use pattern::compile_pattern;
pub use pattern::translate_go_regex;
pub(crate) use stop::{ENGLISH_STOP_WORDS, StopWords};
pub(crate) use tokenizer::Tokenizer;
pub(crate) use tokens::Tokens;

/// Splits text into terms. Get one from [`Mapping`](crate::Mapping).
///
/// It owns its buffers, so give each thread a clone.
///
/// ```
/// let mut analyzer = zap_analysis::Mapping::default().analyzer_named("en")?;
/// let mut tokens = Vec::new();
/// analyzer.analyze("The whale's flukes", |term, position, span| {
///     tokens.push((term.to_vec(), position, span));
/// });
/// assert_eq!(tokens, [(b"whale".to_vec(), 2, 4..11), (b"fluke".to_vec(), 3, 12..18)]);
/// # Ok::<(), zap_analysis::MappingError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Analyzer {
    pipeline: Arc<Pipeline>,
    tokens: Tokens,
}

impl Analyzer {
    pub(crate) fn new(pipeline: Pipeline) -> Self {
        Self { pipeline: Arc::new(pipeline), tokens: Tokens::default() }
    }

    /// Calls `emit` with each token's term, its position from 1, and its span in bytes.
    ///
    /// As in Bleve, a term need not be UTF-8, and after the `camelCase` filter a span need not lie
    /// on character boundaries or within `text`. Spans wrap around beyond 4 GiB.
    pub fn analyze(&mut self, text: &str, emit: impl FnMut(&[u8], u32, Range<u32>)) {
        self.pipeline.run(text, &mut self.tokens);
        self.tokens.for_each(emit);
    }
}

/// The unchanging part of an analyzer.
#[derive(Debug)]
pub(crate) struct Pipeline {
    pub(crate) tokenizer: Tokenizer,
    pub(crate) filters: Vec<Filter>,
}

impl Pipeline {
    /// Replaces `tokens` with those of `text`.
    pub(crate) fn run(&self, text: &str, tokens: &mut Tokens) {
        tokens.start(text);
        self.tokenizer.split(text, tokens);
        for filter in &self.filters {
            filter.apply(tokens);
        }
    }
}
