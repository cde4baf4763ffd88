//! One field of an open segment, and its terms.

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeBounds;

use roaring::RoaringBitmap;
use zap_bolt::key;
use zap_codec::{DecodeError, FieldId};
use zap_segment::dictionary::{AlwaysMatch, Automaton, Dictionary, Entries};

use crate::postings::Lists;
use crate::segment::FieldRecord;
use crate::{BoltSegment, Postings, PostingsList, schema};

/// A field's terms and postings.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    segment: &'a BoltSegment,
    id: FieldId,
    record: &'a FieldRecord,
}

/// The bytes that a field takes, without the pages around them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldSpace {
    /// The FST.
    pub dictionary: u64,
    /// Bitmaps, frequencies and locations.
    pub postings: u64,
}

impl<'a> Field<'a> {
    pub(crate) fn new(segment: &'a BoltSegment, id: FieldId, record: &'a FieldRecord) -> Self {
        Self { segment, id, record }
    }

    /// Its id within this segment.
    pub fn id(&self) -> FieldId {
        self.id
    }

    /// Its name, with any bytes that are not UTF-8 replaced.
    pub fn name(&self) -> Cow<'a, str> {
        String::from_utf8_lossy(&self.record.name)
    }

    /// Its name as the file has it.
    pub fn name_bytes(&self) -> &'a [u8] {
        &self.record.name
    }

    /// Whether its hits may have locations.
    pub fn has_locations(&self) -> bool {
        self.record.has_locations
    }

    /// The number of its terms.
    pub fn term_count(&self) -> Result<u64, DecodeError> {
        Ok(self.dictionary()?.len())
    }

    /// The hits of `term`, with frequencies and norms, and with locations on request.
    pub fn postings(&self, term: impl AsRef<[u8]>) -> Result<Option<Postings<'a>>, DecodeError> {
        self.postings_list(term)?.map(|list| list.postings()).transpose()
    }

    /// The postings list of `term`, for its length or for its documents alone.
    pub fn postings_list(
        &self,
        term: impl AsRef<[u8]>,
    ) -> Result<Option<PostingsList<'a>>, DecodeError> {
        self.dictionary()?.get(term.as_ref())?.map(|id| self.lists()?.get(id)).transpose()
    }

    /// All terms in ascending order. [`Terms`] can keep to a prefix or a range.
    pub fn terms(&self) -> Result<Terms<'a>, DecodeError> {
        self.search(AlwaysMatch)
    }

    /// The terms that `automaton` matches, such as a regular expression or a fuzzy word.
    pub fn search<A: Automaton>(&self, automaton: A) -> Result<Terms<'a, A>, DecodeError> {
        Ok(Terms::new(self.lists()?, self.dictionary()?.search(automaton)))
    }

    /// The bytes that it takes. This reads all its terms.
    pub fn space(&self) -> Result<FieldSpace, DecodeError> {
        let (mut terms, mut postings) = (self.terms()?, 0);
        while let Some((_, list)) = terms.next()? {
            postings += list.space()?;
        }
        Ok(FieldSpace { dictionary: self.dictionary()?.as_bytes().len() as u64, postings })
    }

    fn dictionary(&self) -> Result<Dictionary<'a>, DecodeError> {
        let dictionaries = self.segment.table(schema::DICTIONARIES)?;
        let key = key::encode(self.id.0.into());
        Dictionary::read(dictionaries.value(&key, "a field's dictionary is missing")?)
    }

    fn lists(&self) -> Result<Lists<'a>, DecodeError> {
        Lists::new(self.segment, self.has_locations())
    }
}

/// A field's terms in ascending order. Each term is lent until the next call.
pub struct Terms<'a, A: Automaton = AlwaysMatch> {
    lists: Lists<'a>,
    entries: Entries<'a, A>,
    /// The posting ids so far. Terms that could share a list would let a small file take very
    /// long to read.
    pub(crate) seen: RoaringBitmap,
}

impl<'a, A: Automaton> Terms<'a, A> {
    fn new(lists: Lists<'a>, entries: Entries<'a, A>) -> Self {
        Self { lists, entries, seen: RoaringBitmap::new() }
    }

    /// Keeps to the terms within `range`, such as `"a".."c"`, and starts again from its first.
    pub fn range<T: AsRef<[u8]>>(self, range: impl RangeBounds<T>) -> Self {
        Self::new(self.lists, self.entries.range(range))
    }

    /// Keeps to the terms that start with `prefix`, and starts again from the first.
    pub fn prefix(self, prefix: impl AsRef<[u8]>) -> Self {
        Self::new(self.lists, self.entries.prefix(prefix))
    }

    /// The next term and its postings list. After an error the walk can go on with later terms.
    #[expect(clippy::should_implement_trait, reason = "an Iterator cannot lend its items")]
    pub fn next(&mut self) -> Result<Option<(&[u8], PostingsList<'a>)>, DecodeError> {
        let Some((term, id)) = self.entries.next()? else { return Ok(None) };
        let list = self.lists.get(id)?;
        if !u32::try_from(id).is_ok_and(|id| self.seen.insert(id)) {
            return Err(self.lists.bitmaps.invalid(SHARED_LIST));
        }
        Ok(Some((term, list)))
    }
}

pub(crate) const SHARED_LIST: &str = "a posting id is too large or belongs to two terms";

impl<A: Automaton> fmt::Debug for Terms<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(f)
    }
}
