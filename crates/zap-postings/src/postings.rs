//! Walking a term's documents together with their frequencies and locations.

use roaring::RoaringBitmap;
use zap_codec::{ChunkTable, Cursor, DecodeError, DocNum, PostingsLayout, Problem, Section};

use crate::frequencies::{self, Entry};
use crate::{Docs, Hit, Locations, Norm, PostingsList};

pub(crate) const SURPLUS_FREQUENCIES: &str = "there are more frequencies than documents";
const MISSING_LOCATIONS: &str = "a hit has locations, but its term has none";

/// A term's hits in ascending order. Locations cost nothing until they are asked for.
#[derive(Clone, Debug)]
pub struct Postings<'a> {
    docs: Docs<'a>,
    layout: PostingsLayout,
    /// The documents that each chunk spans, and the first one past the current chunk.
    span: u32,
    chunk_end: u64,
    /// What is left of the current chunk of frequencies.
    frequencies: Cursor<'a>,
    /// How much of it was left before the current hit, if that has locations.
    located: Option<u64>,
    /// A place in the chunk of frequencies, and the same hit's place among the locations.
    trailing_frequencies: Cursor<'a>,
    trailing_locations: Option<Cursor<'a>>,
    /// The bytes that this hit takes at each, if its locations have been given out.
    trailing_lengths: [u64; 2],
    source: Source<'a>,
    location_stream: Option<Cursor<'a>>,
    location_table: Option<ChunkTable<'a>>,
}

#[derive(Clone, Debug)]
enum Source<'a> {
    OneHit { norm: u32 },
    Chunks(ChunkTable<'a>),
}

impl<'a> Postings<'a> {
    #[inline]
    pub(crate) fn new(list: &PostingsList<'a>) -> Result<Self, DecodeError> {
        let nothing = Cursor::new(&[], Section::FREQUENCIES);
        Ok(Self {
            docs: list.docs(),
            layout: list.layout,
            span: list.layout.chunks.span(list.len(), list.layout.doc_count).get(),
            chunk_end: 0,
            frequencies: nothing,
            located: None,
            trailing_frequencies: nothing,
            trailing_locations: None,
            trailing_lengths: [0; 2],
            source: match list.one_hit {
                Some((_, norm)) => Source::OneHit { norm },
                None => Source::Chunks(ChunkTable::leading(list.frequency_stream()?)?),
            },
            location_stream: list.location_stream()?,
            location_table: None,
        })
    }

    /// Leaves out the documents in `excluded`, such as deleted ones.
    #[inline]
    pub fn excluding(mut self, excluded: &'a RoaringBitmap) -> Self {
        self.docs = self.docs.excluding(excluded);
        self
    }

    /// The next hit.
    #[expect(clippy::should_implement_trait, reason = "locations() belongs to the current hit")]
    #[inline(always)]
    pub fn next(&mut self) -> Result<Option<Hit>, DecodeError> {
        while let Some(doc) = self.docs.next_listed()? {
            let entry = if u64::from(doc) < self.chunk_end {
                self.read_entry()?
            } else {
                self.read_first_entry(doc)?
            };
            if !self.docs.is_excluded(doc) {
                let norm = Norm::decode(entry.norm, self.layout.norms);
                return Ok(Some(Hit { doc: DocNum(doc), freq: entry.freq, norm }));
            }
        }
        self.located = None;
        self.frequencies.expect_end(SURPLUS_FREQUENCIES).map(|()| None)
    }

    /// The next hit, together with its locations.
    #[inline(always)]
    pub fn next_with_locations(&mut self) -> Result<Option<(Hit, Locations<'a>)>, DecodeError> {
        self.next()?.map(|hit| Ok((hit, self.locations()?))).transpose()
    }

    /// The next hit whose document is not below `target`. Chunks on the way are not read.
    #[inline]
    pub fn advance(&mut self, target: DocNum) -> Result<Option<Hit>, DecodeError> {
        self.located = None;
        if target.0 >= self.layout.doc_count || matches!(self.source, Source::OneHit { .. }) {
            self.docs.skip_below(target.0.into())?;
            self.frequencies.take(self.frequencies.remaining())?;
            if target.0 >= self.layout.doc_count {
                self.chunk_end = u64::MAX; // A later, lower target must not open a chunk.
            }
            return self.next();
        }
        if u64::from(target.0) >= self.chunk_end {
            self.docs.skip_below((target.0 - target.0 % self.span).into())?;
            self.open_chunk(target.0)?;
        }
        let skipped = self.docs.skip_below(target.0.into())?;
        frequencies::skip(&mut self.frequencies, skipped, self.layout.norms)?;
        self.next()
    }

    /// The locations of the hit that [`next`](Self::next) or [`advance`](Self::advance) last gave.
    #[inline(always)]
    pub fn locations(&mut self) -> Result<Locations<'a>, DecodeError> {
        let field_count = self.layout.field_count;
        let Some(hit_start) = self.located else {
            return Ok(Locations::new(Cursor::new(&[], Section::LOCATIONS), field_count));
        };
        // Working on a copy keeps it in registers; reading back what was just stored would stall.
        let mut locations = match self.trailing_locations {
            Some(locations) => locations,
            None => self.open_locations()?,
        };
        let mut frequencies = self.trailing_frequencies;
        if frequencies.remaining() > hit_start {
            frequencies.take(self.trailing_lengths[0])?;
            locations.take(self.trailing_lengths[1])?;
        }
        while frequencies.remaining() > hit_start {
            if Entry::read(&mut frequencies, self.layout.norms)?.has_locations {
                locations.prefixed()?;
            }
        }
        let mut after = locations;
        let found = Locations::prefixed(&mut after, field_count)?;
        (self.trailing_frequencies, self.trailing_locations) = (frequencies, Some(locations));
        self.trailing_lengths =
            [hit_start - self.frequencies.remaining(), locations.remaining() - after.remaining()];
        Ok(found)
    }

    #[inline(always)]
    fn read_entry(&mut self) -> Result<Entry, DecodeError> {
        let start = self.frequencies.remaining();
        let entry = Entry::read(&mut self.frequencies, self.layout.norms)?;
        self.located = entry.has_locations.then_some(start);
        Ok(entry)
    }

    fn read_first_entry(&mut self, doc: u32) -> Result<Entry, DecodeError> {
        if let Source::OneHit { norm } = self.source {
            return Ok(Entry { freq: 1, has_locations: false, norm });
        }
        self.frequencies.expect_end(SURPLUS_FREQUENCIES)?;
        self.open_chunk(doc)?;
        self.read_entry()
    }

    #[inline]
    fn open_chunk(&mut self, doc: u32) -> Result<(), DecodeError> {
        if let Source::Chunks(table) = &mut self.source {
            let chunk = u64::from(doc / self.span);
            self.frequencies = table.chunk(chunk)?;
            self.chunk_end = (chunk + 1) * u64::from(self.span);
            (self.trailing_frequencies, self.trailing_locations) = (self.frequencies, None);
            (self.trailing_lengths, self.located) = ([0; 2], None);
        }
        Ok(())
    }

    fn open_locations(&mut self) -> Result<Cursor<'a>, DecodeError> {
        let table = match (&mut self.location_table, self.location_stream) {
            (Some(table), _) => table,
            (unread, Some(stream)) => unread.insert(ChunkTable::leading(stream)?),
            (None, None) => {
                return Err(self.frequencies.error(Problem::Invalid(MISSING_LOCATIONS)));
            }
        };
        table.chunk(self.chunk_end / u64::from(self.span) - 1)
    }
}
