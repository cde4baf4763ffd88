//! Walking a term's documents together with their frequencies and locations.

use fearless_simd::{Level, Simd, dispatch};
use roaring::RoaringBitmap;
use zap_codec::{ChunkTable, Cursor, DecodeError, DocNum, PostingsLayout, Problem, Section};

use crate::block::FULL;
use crate::frequencies::{self, Entry};
use crate::{Block, Docs, Hit, Locations, Norm, PostingsList};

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
    /// Whether the current hit has locations.
    is_located: bool,
    /// The chunk's locations, once some were asked for. They trail behind its frequencies.
    locations: Option<Cursor<'a>>,
    /// By how many hits with locations they trail, the current one included.
    locations_behind: u64,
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
    #[inline(always)]
    pub(crate) fn new(list: &PostingsList<'a>) -> Result<Self, DecodeError> {
        let nothing = Cursor::new(&[], Section::FREQUENCIES);
        Ok(Self {
            docs: list.docs(),
            layout: list.layout,
            span: list.layout.chunks.span(list.len(), list.layout.doc_count).get(),
            chunk_end: 0,
            frequencies: nothing,
            is_located: false,
            locations: None,
            locations_behind: 0,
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
        self.is_located = false;
        self.frequencies.expect_end(SURPLUS_FREQUENCIES).map(|()| None)
    }

    /// Replaces what `block` has by the next hits, without locations. False if there are none.
    ///
    /// For all but the shortest lists this is several times as fast as [`next`](Self::next).
    #[inline(always)]
    pub fn next_block(&mut self, block: &mut Block) -> Result<bool, DecodeError> {
        (block.len, block.encoding) = (0, self.layout.norms);
        while self.docs.is_short
            && block.len < FULL
            && let Some(hit) = self.next()?
        {
            block.push(hit);
        }
        self.is_located = false;
        if self.docs.is_short {
            return Ok(block.len > 0);
        }
        loop {
            dispatch!(Level::new(), simd => self.read_block(simd, block))
                .inspect_err(|_| block.len = 0)?;
            if self.docs.settle(block) {
                return Ok(block.len > 0);
            }
        }
    }

    #[inline(always)]
    fn read_block<S: Simd>(&mut self, simd: S, block: &mut Block) -> Result<(), DecodeError> {
        self.docs.list_block(simd, block)?;
        if block.len == 0 {
            return self.frequencies.expect_end(SURPLUS_FREQUENCIES);
        }
        let mut start = 0;
        while let docs @ &[first, .., last] | docs @ &[first @ last] = &block.docs()[start..] {
            if u64::from(first) >= self.chunk_end {
                self.frequencies.expect_end(SURPLUS_FREQUENCIES)?;
                self.open_chunk(first)?;
            }
            let is_within = |&doc: &u32| u64::from(doc) < self.chunk_end;
            let end =
                start + if is_within(&last) { docs.len() } else { docs.partition_point(is_within) };
            self.locations_behind +=
                frequencies::read_block(simd, &mut self.frequencies, block, start..end)?;
            start = end;
        }
        Ok(())
    }

    /// Replaces `hits` by those of `docs`, and `locations` by theirs, and moves past the last.
    ///
    /// `docs` must ascend, lie ahead and all be in the list, as after [`Probe`](crate::Probe).
    /// Otherwise the hits mean nothing.
    pub fn pick(
        &mut self,
        docs: &[u32],
        hits: &mut Vec<Hit>,
        mut locations: Option<&mut Vec<Locations<'a>>>,
    ) -> Result<(), DecodeError> {
        hits.clear();
        hits.reserve(docs.len());
        locations.iter_mut().for_each(|locations| {
            locations.clear();
            locations.reserve(docs.len());
        });
        while let rest @ &[first, ..] = &docs[hits.len()..] {
            if let Source::OneHit { norm } = self.source {
                self.advance(DocNum(first))?;
                hits.push(Hit {
                    doc: DocNum(first),
                    freq: 1,
                    norm: Norm::decode(norm, self.layout.norms),
                });
                locations
                    .as_mut()
                    .map(|all| self.locations().map(|it| all.push(it)))
                    .transpose()?;
            } else {
                dispatch!(Level::new(), simd => self.pick_in_chunk(simd, rest, hits, locations.as_deref_mut()))?;
            }
        }
        Ok(())
    }

    /// Picks some of `docs`, at least the first. Counting in the bitmap gives their ranks in the chunk.
    #[inline(always)]
    fn pick_in_chunk<S: Simd>(
        &mut self,
        simd: S,
        docs: &[u32],
        hits: &mut Vec<Hit>,
        mut locations: Option<&mut Vec<Locations<'a>>>,
    ) -> Result<(), DecodeError> {
        self.enter_chunk_of(simd, docs[0])?;
        let (mut ranks, mut rank, mut count) = ([0; 64], 0, 0);
        while count < ranks.len()
            && let Some(&doc) = docs.get(count).filter(|&&doc| u64::from(doc) < self.chunk_end)
        {
            rank += self.docs.skip_below(simd, doc.into())?;
            ranks[count] = rank;
            count += 1;
        }
        self.docs.next_listed()?;

        let (mut stream, norms) = (self.frequencies, self.layout.norms);
        let (mut docs, mut counted) = (docs.iter(), 0);
        frequencies::pick(
            simd,
            &mut stream,
            &ranks[..count],
            norms,
            #[inline(always)]
            |entry, located| {
                let (doc, norm) =
                    (DocNum(docs.next().copied().unwrap_or(0)), Norm::decode(entry.norm, norms));
                hits.push(Hit { doc, freq: entry.freq, norm });
                self.locations_behind += located - std::mem::replace(&mut counted, located);
                self.is_located = entry.has_locations;
                if let Some(locations) = &mut locations {
                    locations.push(self.locations()?);
                }
                Ok(())
            },
        )?;
        self.frequencies = stream;
        Ok(())
    }

    /// The next hit, together with its locations.
    #[inline(always)]
    pub fn next_with_locations(&mut self) -> Result<Option<(Hit, Locations<'a>)>, DecodeError> {
        self.next()?.map(|hit| Ok((hit, self.locations()?))).transpose()
    }

    /// The next hit whose document is not below `target`. Chunks on the way are not read.
    pub fn advance(&mut self, target: DocNum) -> Result<Option<Hit>, DecodeError> {
        dispatch!(Level::new(), simd => self.skip_to(simd, target))
    }

    #[inline(always)]
    fn skip_to<S: Simd>(&mut self, simd: S, target: DocNum) -> Result<Option<Hit>, DecodeError> {
        self.is_located = false;
        if target.0 >= self.layout.doc_count || matches!(self.source, Source::OneHit { .. }) {
            self.docs.skip_below(simd, target.0.into())?;
            self.frequencies.take(self.frequencies.remaining())?;
            if target.0 >= self.layout.doc_count {
                self.chunk_end = u64::MAX; // A later, lower target must not open a chunk.
            }
        } else {
            self.enter_chunk_of(simd, target.0)?;
            let skipped = self.docs.skip_below(simd, target.0.into())?;
            self.locations_behind +=
                frequencies::skip(simd, &mut self.frequencies, skipped, self.layout.norms)?;
        }
        self.next()
    }

    /// The locations of the hit that [`next`](Self::next) or [`advance`](Self::advance) last gave.
    #[inline(always)]
    pub fn locations(&mut self) -> Result<Locations<'a>, DecodeError> {
        let field_count = self.layout.field_count;
        if !self.is_located {
            return Ok(Locations::new(Cursor::new(&[], Section::LOCATIONS), field_count));
        }
        // Working on a copy keeps it in registers; reading back what was just stored would stall.
        let mut locations = match self.locations {
            Some(locations) => locations,
            None => self.open_locations()?,
        };
        Locations::skip_hits(&mut locations, self.locations_behind - 1)?;
        (self.locations, self.locations_behind) = (Some(locations), 1);
        Locations::prefixed(&mut locations, field_count)
    }

    #[inline(always)]
    fn read_entry(&mut self) -> Result<Entry, DecodeError> {
        let entry = Entry::read(&mut self.frequencies, self.layout.norms)?;
        self.is_located = entry.has_locations;
        self.locations_behind += u64::from(entry.has_locations);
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

    /// Jumps to the start of the chunk that has `doc`, unless it is there or past it.
    #[inline(always)]
    fn enter_chunk_of<S: Simd>(&mut self, simd: S, doc: u32) -> Result<(), DecodeError> {
        if u64::from(doc) >= self.chunk_end {
            self.docs.skip_below(simd, (doc - doc % self.span).into())?;
            self.open_chunk(doc)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn open_chunk(&mut self, doc: u32) -> Result<(), DecodeError> {
        if let Source::Chunks(table) = &mut self.source {
            let chunk = u64::from(doc / self.span);
            self.frequencies = table.chunk(chunk)?;
            self.chunk_end = (chunk + 1) * u64::from(self.span);
            (self.is_located, self.locations, self.locations_behind) = (false, None, 0);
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
