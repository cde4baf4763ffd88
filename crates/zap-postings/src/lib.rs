//! Postings: the documents that hold a term, with its frequency, norm and locations in each.
//!
//! ```text
//! list         | frequencies | locations | record |
//! record       | address of frequencies | address of locations | length | Roaring bitmap |
//! stream       | chunk count | end of each chunk | chunk | chunk | ... |
//! frequencies  | frequency << 1, + 1 if it has locations | norm | ...           for each hit
//! locations    | length | field, position, start, end, array positions | ... |  for each hit
//!
//! A dictionary maps a term to its record's address, or holds a lone hit itself:
//! one hit      | 1 | 0 | norm, 31 bits | document, 31 bits |
//! ```
//!
//! ```
//! use zap_postings::{CountingWriter, DocNum, PostingsLayout};
//! use zap_postings::{Hit, Norm, PostingsEncoder, PostingsList};
//!
//! let layout = PostingsLayout::new(1000, 2);
//! let mut encoder = PostingsEncoder::new(layout);
//! encoder.add(Hit { doc: DocNum(7), freq: 2, norm: Norm::Length(25) }, [])?;
//! encoder.add(Hit { doc: DocNum(900), freq: 1, norm: Norm::Length(4) }, [])?;
//!
//! let mut out = CountingWriter::new(Vec::new());
//! let value = encoder.write(&mut out)?.expect("there are hits");
//! let file = out.finish()?;
//!
//! let mut postings = PostingsList::read(&file, value, layout)?.postings()?;
//! let hit = postings.advance(DocNum(500))?.expect("900 comes after 500");
//! assert_eq!((hit.doc, hit.norm.factor()), (DocNum(900), 0.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod append;
mod bitmap;
mod block;
mod check;
mod doc_set;
mod docs;
mod encoder;
mod frequencies;
mod hit;
mod kernels;
mod list;
mod locations;
mod long;
mod output;
mod plain;
mod postings;
mod probe;

pub use block::Block;
pub use doc_set::DocSet;
pub use docs::Docs;
pub use encoder::{EncodeError, PostingsEncoder};
pub use hit::{Hit, Norm};
pub use list::PostingsList;
pub use locations::{Location, Locations};
pub use long::LongList;
pub use output::EncodedLists;
pub use plain::PlainList;
pub use postings::Postings;
pub use probe::{Probe, list_bits};
pub use roaring::RoaringBitmap;
pub use zap_codec::{
    AbsentStream, ArrayPositions, ChunkRule, CountingWriter, Cursor, DecodeError, DocNum, FieldId,
    NormEncoding, PostingsLayout, Problem, Section,
};
