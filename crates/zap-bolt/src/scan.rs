//! Finding the leaves of a file whose meta pages or branches are destroyed.

use crate::Bucket;
use crate::meta::{self, Meta};
use crate::page::{BRANCH, FREELIST, LEAF, Pages};

/// Every leaf page in `bytes` whose first entry can be read, in file order, each as a bucket of
/// its own. The buckets within it open if their pages survive.
///
/// Bolt does not clear the pages that it frees, so the leaves come from any transaction, and a
/// page that an old leaf refers to may since have been reused for something else.
pub fn scan(bytes: &[u8]) -> impl Iterator<Item = Bucket<'_>> {
    let pages = Pages { bytes, size: page_size(bytes) };
    (2..pages.count())
        .filter_map(move |id| pages.node(id, 0).ok())
        .filter(|node| node.is_leaf() && node.len() > 0 && node.item(0).is_ok())
        .map(move |leaf| Bucket::outermost(pages, leaf))
}

/// What a meta page says, or else the size at which the most pages state their own place.
fn page_size(bytes: &[u8]) -> u32 {
    let stated = Meta::read_both(bytes).into_iter().flatten().map(|meta| meta.page_size).next();
    let guess =
        || meta::usual_page_sizes().max_by_key(|&size| sound_headers(Pages { bytes, size }));
    stated.or_else(guess).unwrap_or(crate::layout::DEFAULT_PAGE_SIZE)
}

fn sound_headers(pages: Pages<'_>) -> usize {
    let headers = (2..pages.count()).filter_map(|id| pages.page(id, 0).ok());
    headers.filter(|(header, _)| matches!(header.kind, BRANCH | LEAF | FREELIST)).count()
}
