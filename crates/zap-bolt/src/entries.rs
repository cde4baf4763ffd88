//! Ordered iteration over one bucket.

use std::fmt;
use std::iter::FusedIterator;

use zap_codec::{DecodeError, Problem};

use crate::page::{MAX_DEPTH, Node, TOO_DEEP, USED_TWICE};
use crate::{Bucket, Entry};

/// The entries of a bucket. Keys strictly ascend, and nothing follows an error.
#[derive(Clone)]
pub struct Entries<'a> {
    bucket: Bucket<'a>,
    /// The branches above `leaf`, each with the child that was taken.
    branches: Vec<(Node<'a>, usize)>,
    leaf: Node<'a>,
    next_index: usize,
    previous_key: &'a [u8],
    /// To enter more pages than the file has is to enter one twice.
    pages_left: u64,
    state: State,
}

#[derive(Clone)]
enum State {
    Reading,
    Failed(DecodeError),
    Done,
}

impl<'a> Entries<'a> {
    pub(crate) fn new(bucket: Bucket<'a>, from: &[u8]) -> Self {
        let mut entries = Self {
            bucket,
            branches: Vec::new(),
            leaf: bucket.root,
            next_index: 0,
            previous_key: &[],
            pages_left: bucket.pages.count(),
            state: State::Reading,
        };
        if let Err(error) = entries.descend(bucket.root, from) {
            entries.state = State::Failed(error);
        }
        entries
    }

    /// Goes down from `node` to the place of the key `from`.
    fn descend(&mut self, mut node: Node<'a>, from: &[u8]) -> Result<(), DecodeError> {
        loop {
            let index = if from.is_empty() { 0 } else { node.search(from)? };
            if node.is_leaf() {
                (self.leaf, self.next_index) = (node, index);
                return Ok(());
            }
            node = self.enter(node, index)?;
        }
    }

    fn enter(&mut self, branch: Node<'a>, index: usize) -> Result<Node<'a>, DecodeError> {
        if self.branches.len() == MAX_DEPTH {
            return Err(branch.error(TOO_DEEP));
        }
        self.branches.push((branch, index));
        let child = self.bucket.pages.child(&branch, index)?;
        let left = self.pages_left.checked_sub(child.header.span());
        self.pages_left = left.ok_or_else(|| child.error(USED_TWICE))?;
        Ok(child)
    }

    /// Moves to the start of the next leaf, if there is one.
    fn next_leaf(&mut self) -> Result<bool, DecodeError> {
        while let Some((branch, index)) = self.branches.pop() {
            if index + 1 < branch.len() {
                let child = self.enter(branch, index + 1)?;
                return self.descend(child, &[]).map(|()| true);
            }
        }
        Ok(false)
    }

    fn advance(&mut self) -> Result<Option<Entry<'a>>, DecodeError> {
        loop {
            if let Some(entry) = self.bucket.entry_at(&self.leaf, self.next_index)? {
                if entry.key() <= self.previous_key {
                    return Err(self.leaf.error(Problem::Unordered("keys")));
                }
                self.next_index += 1;
                self.previous_key = entry.key();
                return Ok(Some(entry));
            }
            if !self.next_leaf()? {
                return Ok(None);
            }
        }
    }
}

impl<'a> Iterator for Entries<'a> {
    type Item = Result<Entry<'a>, DecodeError>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = match &self.state {
            State::Reading => self.advance().transpose(),
            State::Failed(error) => Some(Err(error.clone())),
            State::Done => None,
        };
        if !matches!(next, Some(Ok(_))) {
            self.state = State::Done;
        }
        next
    }
}

impl FusedIterator for Entries<'_> {}

impl fmt::Debug for Entries<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entries").field("bucket", &self.bucket).finish_non_exhaustive()
    }
}
