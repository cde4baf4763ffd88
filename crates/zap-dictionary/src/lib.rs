//! Term dictionaries: sorted maps from byte strings to `u64`, in vellum's FST format, version 1.
//!
//! ```text
//! | version 1 | type 0 | nodes ... | term count | root address |      little-endian u64s
//!
//! A node's address is that of its last byte, and it is read backwards from there:
//!
//! one transition, to the node just before   [input] 11cccccc          c: index of a common input
//! one transition     [output] delta  sizes  [input] 10cccccc
//! any other          [final output] outputs.. deltas.. inputs.. sizes [count] 0fnnnnnn
//! ```
//!
//! A term's value is the sum of the outputs along its path. Reading is in place and checked:
//! damaged bytes give a [`DecodeError`], never a panic.
//!
//! ```
//! use zap_dictionary::{Dictionary, DictionaryWriter};
//!
//! let mut writer = DictionaryWriter::new();
//! writer.insert(b"whale", 7)?;
//! writer.insert(b"wharf", 9)?;
//! let bytes = writer.finish();
//!
//! let dictionary = Dictionary::new(&bytes)?;
//! assert_eq!(dictionary.get(b"whale")?, Some(7));
//!
//! let mut terms = dictionary.entries().prefix(b"whar");
//! assert_eq!(terms.next()?, Some((&b"wharf"[..], 9)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

#[cfg(feature = "automata")]
mod automata;
mod entries;
mod node;
mod reader;
mod registry;
mod writer;

#[cfg(feature = "automata")]
pub use automata::{Fuzzy, PatternError, Regex};
pub use entries::Entries;
pub use fst::Automaton;
pub use fst::automaton::AlwaysMatch;
pub use reader::Dictionary;
pub use writer::{DictionaryWriter, OrderError};
pub use zap_codec::{Cursor, DecodeError, Problem, Section};
