//! The walk over every page, and the deep check that builds on it.

use zap_codec::{DecodeError, Problem};

use crate::meta::{self, Meta, NO_FREELIST};
use crate::page::{FREELIST, MAX_DEPTH, Node, Pages, SECTION, TOO_DEEP, USED_TWICE};
use crate::{Bolt, Bucket, Entry};

const MAX_FINDINGS: usize = 100;

/// Room for branches in each of many nested buckets.
const MAX_WALK_DEPTH: usize = 4 * MAX_DEPTH;

impl<'a> Bolt<'a> {
    /// Checks both meta pages, every page of the tree and the freelist, and returns at most 100
    /// findings. Keys must be in order and where their branches say, and each page must be used
    /// or free, exactly once.
    ///
    /// Values have no checksum, so a change within one goes unnoticed.
    pub fn check(&self) -> Vec<DecodeError> {
        let mut walk = Walk::new(self.root.pages, MAX_FINDINGS, |_, _| {});
        walk.findings.extend(self.damaged_meta());
        walk.bucket(&self.root);
        if self.meta.freelist != NO_FREELIST {
            walk.attempt(|walk| walk.freelist(&self.meta));
            // Other damage cuts pages off as well, which is no news.
            if walk.findings.is_empty() {
                walk.report_lost_pages();
            }
        }
        walk.findings
    }

    /// Calls `visit` with every entry of every bucket, and the keys of the buckets around it.
    /// A bucket comes just before its content. No page is entered twice.
    pub fn walk(&self, visit: impl FnMut(&[&'a [u8]], Entry<'a>)) -> Result<(), DecodeError> {
        let mut walk = Walk::new(self.root.pages, 1, visit);
        walk.bucket(&self.root);
        walk.findings.pop().map_or(Ok(()), Err)
    }

    /// The lowest page that the tree uses.
    pub(crate) fn first_tree_page(&self) -> Result<u64, DecodeError> {
        let mut walk = Walk::new(self.root.pages, 1, |_, _| {});
        walk.bucket(&self.root);
        let mut used = (0..).zip(&walk.is_claimed).skip(2).filter(|(_, is_claimed)| **is_claimed);
        let first = used.next().map_or(self.meta.root, |(id, _)| id);
        walk.findings.pop().map_or(Ok(first), Err)
    }

    /// The page that was passed over may have been the newer, so its damage matters.
    fn damaged_meta(&self) -> Option<DecodeError> {
        let file = self.root.pages.bytes;
        let [first, second] = Meta::read_both(file);
        first.err().or(second.err().filter(|_| !meta::second_is_unused(file, self.meta.page_size)))
    }
}

/// The keys that a page may hold.
#[derive(Clone, Copy, Default)]
struct KeyRange<'a> {
    from: &'a [u8],
    below: Option<&'a [u8]>,
}

struct Walk<'a, V> {
    pages: Pages<'a>,
    is_claimed: Vec<bool>,
    path: Vec<&'a [u8]>,
    /// The pages above the current one, through all buckets. It bounds the recursion.
    depth: usize,
    visit: V,
    findings: Vec<DecodeError>,
    max_findings: usize,
}

impl<'a, V: FnMut(&[&'a [u8]], Entry<'a>)> Walk<'a, V> {
    fn new(pages: Pages<'a>, max_findings: usize, visit: V) -> Self {
        let is_claimed = (0..pages.count()).map(|id| id < 2).collect();
        let (path, findings) = (Vec::new(), Vec::new());
        Self { pages, is_claimed, path, depth: 0, visit, findings, max_findings }
    }

    /// Runs `step` and notes its failure, unless there are findings enough.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<(), DecodeError>) {
        if self.findings.len() < self.max_findings
            && let Err(error) = step(self)
            && self.findings.len() < self.max_findings
        {
            self.findings.push(error);
        }
    }

    fn claim(&mut self, first: u64, span: u64) -> Result<(), DecodeError> {
        let (end, limit) = (first.saturating_add(span), self.pages.count());
        if end > limit {
            let problem = Problem::OutOfRange { what: "a page id", found: end - 1, limit };
            return Err(DecodeError::new(SECTION, self.pages.offset(first), problem));
        }
        for id in first..end {
            if std::mem::replace(&mut self.is_claimed[id as usize], true) {
                return Err(DecodeError::new(SECTION, self.pages.offset(id), USED_TWICE));
            }
        }
        Ok(())
    }

    fn bucket(&mut self, bucket: &Bucket<'a>) {
        self.attempt(|walk| walk.node(bucket, &bucket.root, KeyRange::default()));
    }

    fn node(
        &mut self,
        bucket: &Bucket<'a>,
        node: &Node<'a>,
        range: KeyRange<'a>,
    ) -> Result<(), DecodeError> {
        if self.depth == MAX_WALK_DEPTH {
            return Err(node.error(TOO_DEEP));
        }
        if !node.is_inline() {
            self.claim(node.header.id, node.header.span())?;
        }
        check_keys(node, range)?;
        self.depth += 1;
        for index in 0..node.len() {
            self.attempt(|walk| walk.element(bucket, node, index, range));
        }
        self.depth -= 1;
        Ok(())
    }

    fn element(
        &mut self,
        bucket: &Bucket<'a>,
        node: &Node<'a>,
        index: usize,
        range: KeyRange<'a>,
    ) -> Result<(), DecodeError> {
        if node.is_leaf() {
            return bucket.entry_at(node, index)?.map_or(Ok(()), |entry| self.entry(entry));
        }
        let below = if index + 1 < node.len() { Some(node.key(index + 1)?) } else { range.below };
        let range = KeyRange { from: node.key(index)?, below };
        self.node(bucket, &self.pages.child(node, index)?, range)
    }

    fn entry(&mut self, entry: Entry<'a>) -> Result<(), DecodeError> {
        (self.visit)(&self.path, entry);
        if let Some(inner) = entry.bucket()? {
            self.path.push(entry.key());
            self.bucket(&inner);
            self.path.pop();
        }
        Ok(())
    }

    fn freelist(&mut self, meta: &Meta) -> Result<(), DecodeError> {
        let named_at = self.pages.offset(meta.transaction % 2);
        let (header, mut ids) = self.pages.page(meta.freelist, named_at)?;
        if header.kind != FREELIST {
            return Err(ids.error(Problem::Invalid("expected the freelist page")));
        }
        self.claim(header.id, header.span())?;
        // A count too large for the header comes before the ids.
        let count = if header.count == u16::MAX { ids.u64_le()? } else { header.count.into() };
        (0..count).try_for_each(|_| self.claim(ids.u64_le()?, 1))
    }

    fn report_lost_pages(&mut self) {
        let lost = (0..).zip(&self.is_claimed).filter(|(_, is_claimed)| !**is_claimed);
        self.findings.extend(lost.take(self.max_findings).map(|(id, _)| {
            let problem = Problem::Invalid("a page is neither used nor free");
            DecodeError::new(SECTION, self.pages.offset(id), problem)
        }));
    }
}

fn check_keys(node: &Node<'_>, range: KeyRange<'_>) -> Result<(), DecodeError> {
    let mut previous: &[u8] = &[];
    for index in 0..node.len() {
        let key = node.key(index)?;
        if key <= previous {
            return Err(node.error(Problem::Unordered("keys")));
        }
        if key < range.from || range.below.is_some_and(|limit| key >= limit) {
            return Err(node.error(Problem::Invalid("a key lies outside its branch's range")));
        }
        previous = key;
    }
    Ok(())
}
