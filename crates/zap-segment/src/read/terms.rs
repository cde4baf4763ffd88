//! Walking a field's terms with their postings lists.

use std::fmt;
use std::ops::RangeBounds;

use zap_codec::{DecodeError, Problem, Section};
use zap_dictionary::{AlwaysMatch, Automaton, Entries};
use zap_postings::PostingsList;

use crate::fs::prefetch;
use crate::read::segment::Opened;

/// A field's terms in ascending order. Each term is lent until the next call.
pub struct Terms<'a, A: Automaton = AlwaysMatch> {
    segment: &'a Opened,
    entries: Entries<'a, A>,
    last_address: u64,
}

impl<'a, A: Automaton> Terms<'a, A> {
    pub(crate) fn new(segment: &'a Opened, entries: Entries<'a, A>) -> Self {
        Self { segment, entries, last_address: 0 }
    }

    /// Keeps to the terms within `range`, such as `"a".."c"`, and starts again from its first.
    pub fn range<T: AsRef<[u8]>>(self, range: impl RangeBounds<T>) -> Self {
        Self::new(self.segment, self.entries.range(range))
    }

    /// Keeps to the terms that start with `prefix`, and starts again from the first.
    pub fn prefix(self, prefix: impl AsRef<[u8]>) -> Self {
        Self::new(self.segment, self.entries.prefix(prefix))
    }

    /// The next term and its postings list. After an error the walk can go on with later terms.
    #[expect(clippy::should_implement_trait, reason = "an Iterator cannot lend its items")]
    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<(&[u8], PostingsList<'a>)>, DecodeError> {
        let Some(value) = self.next_value()? else { return Ok(None) };
        // Lists lie in the order of their terms, and most are short, so the next ones are here.
        for line in 4..8 {
            prefetch(self.segment.data(), value.wrapping_add(64 * line));
        }
        let list = PostingsList::read(self.segment.data(), value, self.segment.layout)?;
        Ok(Some((self.entries.term(), list)))
    }

    /// The term that was last reached, also if its postings list gave an error.
    #[inline]
    pub fn term(&self) -> &[u8] {
        self.entries.term()
    }

    #[inline]
    pub(crate) fn next_value(&mut self) -> Result<Option<u64>, DecodeError> {
        let Some((_, value)) = self.entries.next()? else { return Ok(None) };
        // Terms that could share a list would let a small file take very long to read.
        if let Some(address) = PostingsList::address(value)
            && std::mem::replace(&mut self.last_address, address) >= address
        {
            let problem = Problem::Unordered("the addresses of the postings lists");
            return Err(DecodeError::new(Section::POSTINGS, address, problem));
        }
        Ok(Some(value))
    }
}

impl<A: Automaton> fmt::Debug for Terms<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(f)
    }
}
