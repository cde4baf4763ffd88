//! The vector section of a ZAP segment: one field's vectors, in an index that FAISS also reads.
//!
//! ```text
//! v16   | all ones | all ones | optimization | count | id, document ... | length | index |
//! v17   | all ones | all ones | optimization | count | length | document ... |
//!       | type | length | index | length | binary index |       the last two only if type is 1
//! ```
//!
//! A small index is a flat array, searched exactly. A larger one is an inverted file: each vector
//! lies in the list of its nearest centroid, perhaps quantized, and a search probes a few lists.
//!
//! ```
//! use zap_vectors::{Builder, DocNum, Layout, Metric, Query, Spec, VectorIndex};
//!
//! let mut builder = Builder::new(Spec::new(2, Metric::L2));
//! builder.add(DocNum(0), &[0.0, 1.0])?;
//! builder.add(DocNum(1), &[3.0, 4.0])?;
//! let section = builder.finish(Layout::Positions).expect("it has vectors");
//!
//! let index = VectorIndex::read(&section.into(), 0, Layout::Positions, 2)?;
//! let nearest = index.search(&Query::new(&[3.0, 2.0], 1));
//! assert_eq!((nearest[0].doc, nearest[0].measure), (DocNum(1), 4.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod build;
mod codec;
mod faiss;
mod kernels;
mod parallel;
mod search;
mod section;
mod spec;

pub use build::{Builder, Unfit};
pub use search::{Neighbor, Query};
pub use section::VectorIndex;
pub use spec::{Encoding, Layout, Metric, Optimization, Spec, normalize};
#[doc(no_inline)]
pub use {
    bytes::Bytes,
    zap_codec::{DecodeError, DocNum},
};
