//! Keeping other formats' field names clear of those that mean something in a segment.
//!
//! `_id` becomes `__id`, `__id` becomes `___id`, and so on; the way back undoes it.

use std::borrow::Cow;

pub(crate) const ID: &[u8] = b"_id";
/// Holds an M3 document's postings id where that is not its number in the segment.
pub(crate) const POSTINGS_ID: &[u8] = b"_postings_id";
/// Holds the text of a seq-db document. It is only stored, so tokens can share its name.
pub(crate) const SOURCE: &[u8] = b"_source";
/// seq-db's field whose one empty token every document has.
pub(crate) const ALL: &[u8] = b"_all_";
/// seq-db's field whose tokens are the names of a document's other fields.
pub(crate) const EXISTS: &[u8] = b"_exists_";

pub(crate) fn into_zap(name: &[u8]) -> Cow<'_, [u8]> {
    if is_reserved(name) { [b"_", name].concat().into() } else { name.into() }
}

pub(crate) fn out_of_zap(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"_").filter(|rest| is_reserved(rest)).unwrap_or(name)
}

fn is_reserved(name: &[u8]) -> bool {
    let mut prefixes =
        [ID, POSTINGS_ID].into_iter().filter_map(|reserved| name.strip_suffix(reserved));
    prefixes.any(|prefix| prefix.iter().all(|&byte| byte == b'_'))
}
