//! Each document's terms in one field, as sorts and facets read them.
//!
//! A [`Column`] numbers its distinct terms in ascending order, so that comparing or counting terms
//! is comparing or counting those ordinals. A [`ColumnReader`] gives the ordinals of a block of
//! hits, from a column of the whole segment in the [`ColumnCache`] or from one made for that block.

mod cache;
mod column;
mod reader;

pub(crate) use self::cache::ColumnCache;
pub(crate) use self::column::{TermList, View, is_whole_number, whole_number};
pub(crate) use self::reader::{ColumnReader, HitDocs};
