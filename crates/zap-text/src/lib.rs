//! Text in, tokens out, with the terms, positions and offsets of Bleve 2.6.3.
//!
//! An [`Analyzer`] passes a text through each [`CharFilter`], cuts it up with a [`Tokenizer`], then
//! passes the tokens through each [`TokenFilter`]. A [`Registry`] holds such parts by name: Bleve's,
//! and those that an application adds.
//!
//! ```
//! use zap_text::{Registry, Tokens};
//!
//! let mut registry = Registry::default();
//! registry.add_token_filter("no_fish", |tokens: &mut Tokens| tokens.retain(|term| term != b"cod"));
//! registry.add_analyzer("mammals", &[], "unicode", &["to_lower", "no_fish", "stemmer_porter"]);
//!
//! let mut tokens = Vec::new();
//! registry.analyzer("mammals")?.analyze("Cod, Whales", |term, position, span| {
//!     tokens.push((term.to_vec(), position, span));
//! });
//! assert_eq!(tokens, [(b"whale".to_vec(), 2, 5..11)]);
//! # Ok::<(), zap_text::PartError>(())
//! ```
//!
//! Without the default feature `languages`, English is the only language.

#![forbid(unsafe_code)]

mod analyzer;
mod ascii;
mod char_filters;
pub mod date;
mod filters;
mod lang;
mod pattern;
mod registry;
pub mod seqdb;
mod term_cache;
mod token_map;
mod tokenizers;
mod tokens;
mod unicode;

pub use analyzer::{Analyzer, CharFilter, Pipeline, TokenFilter, Tokenizer};
pub use pattern::{Pattern, PatternBudget, PatternError, translate_go_regex};
pub use registry::{Catalog, CompiledPatterns, Definition, Definitions, Part, PartError, Registry};
pub use token_map::TokenMap;
pub use tokens::{Token, TokenKind, Tokens};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
