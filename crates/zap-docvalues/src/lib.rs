//! Doc values: for one field, each document's terms, as sorting and facets need them.
//!
//! ```text
//! column  | chunk | chunk | ... | end of each chunk | table size, u64 | chunk count, u64 |
//! chunk   | documents | document, end of its terms | ... | Snappy block of the terms |
//! terms   | term | 0xff | term | 0xff | ...
//! ```
//!
//! In version 17 a field can leave out the compression, or give each document a chunk that is
//! only its terms. A term that contains `0xff` reads back as two, in Bleve too.
//!
//! ```
//! use zap_docvalues::{CountingWriter, DocNum, DocValuesLayout};
//! use zap_docvalues::{ChunkEncoder, DocValues, DocValuesWriter};
//!
//! let layout = DocValuesLayout::new(10);
//! let mut encoder = ChunkEncoder::new(layout);
//! encoder.add(DocNum(3), [&b"sea"[..], b"whale"])?;
//!
//! let mut out = CountingWriter::new(Vec::new());
//! let mut writer = DocValuesWriter::new(layout, &out);
//! writer.add(&mut out, &encoder.finish()?)?;
//! let extent = writer.finish(&mut out)?;
//! let file = out.finish()?;
//!
//! let mut column = DocValues::read(&file, extent, layout)?;
//! assert_eq!(column.get(DocNum(3))?.last(), Some(&b"whale"[..]));
//! assert_eq!(column.get(DocNum(4))?.count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod reader;
mod terms;
mod writer;

pub use reader::DocValues;
pub use terms::DocTerms;
pub use writer::{ChunkEncoder, DocValuesWriter, EncodedChunks};
pub use zap_codec::{CountingWriter, DecodeError, DocNum, DocValuesLayout, Problem, Section};
