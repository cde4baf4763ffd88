//! A term's documents, and their frequencies and locations chunk by chunk.

use std::num::NonZeroU32;

use zap_bolt::key;
use zap_codec::{ArrayPositions, Cursor, DecodeError, DocNum, Section};
use zap_segment::postings::{DocSet, Docs, Locations};
use zap_segment::{Hit, Norm};

use crate::BoltSegment;
use crate::schema::{self, FREQ_LIMIT, Table};

const SURPLUS_FREQUENCIES: &str = "there are more frequencies than documents";

/// All postings lists, as one field reads them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lists<'a> {
    segment: &'a BoltSegment,
    pub(crate) bitmaps: Table<'a>,
    details: Table<'a>,
    has_locations: bool,
}

impl<'a> Lists<'a> {
    pub(crate) fn new(segment: &'a BoltSegment, has_locations: bool) -> Result<Self, DecodeError> {
        let (bitmaps, details) = (segment.table(schema::BITMAPS)?, segment.table(schema::DETAILS)?);
        Ok(Self { segment, bitmaps, details, has_locations })
    }

    pub(crate) fn get(self, id: u64) -> Result<PostingsList<'a>, DecodeError> {
        let bitmap = self.bitmaps.value(&key::encode(id), "a term's bitmap is missing")?;
        let docs = DocSet::read(bitmap, self.segment.doc_count())?;
        Ok(PostingsList { lists: self, id, docs, bitmap_len: bitmap.remaining() })
    }
}

/// One term's postings, located but not yet read.
#[derive(Clone, Copy, Debug)]
pub struct PostingsList<'a> {
    lists: Lists<'a>,
    id: u64,
    docs: DocSet<'a>,
    bitmap_len: u64,
}

impl<'a> PostingsList<'a> {
    /// The number of documents.
    pub fn len(&self) -> u32 {
        self.docs.len()
    }

    /// Whether there are no documents, which no writer leaves.
    pub fn is_empty(&self) -> bool {
        self.docs.is_empty()
    }

    /// The documents alone, which is the fastest way to read.
    pub fn docs(&self) -> Docs<'a> {
        self.docs.docs()
    }

    /// The documents with their frequencies and norms, and their locations on request.
    pub fn postings(&self) -> Result<Postings<'a>, DecodeError> {
        Ok(Postings {
            docs: self.docs(),
            chunks: self.chunks()?,
            chunk_size: self.lists.segment.chunk_size(),
            field_count: self.lists.segment.field_count(),
            field_has_locations: self.lists.has_locations,
            chunk_end: 0,
            frequencies: Cursor::new(&[], Section::FREQUENCIES),
            locations: None,
            passed: 0,
            freq: 0,
        })
    }

    pub(crate) fn chunks(&self) -> Result<Table<'a>, DecodeError> {
        self.lists.details.table(&key::encode(self.id), "a term's frequencies are missing")
    }

    pub(crate) fn space(&self) -> Result<u64, DecodeError> {
        Ok(self.bitmap_len + schema::inner_value_bytes(self.chunks()?.bucket)?)
    }
}

/// A term's hits in ascending order. Locations cost nothing until they are asked for.
#[derive(Clone, Debug)]
pub struct Postings<'a> {
    docs: Docs<'a>,
    chunks: Table<'a>,
    chunk_size: NonZeroU32,
    field_count: u16,
    field_has_locations: bool,
    /// The first document past the current chunk.
    chunk_end: u64,
    /// What is left of the current chunk.
    frequencies: Cursor<'a>,
    locations: Option<Cursor<'a>>,
    /// How many of `locations` belong to earlier hits, and how many then to the current one.
    passed: u64,
    freq: u32,
}

impl<'a> Postings<'a> {
    /// The next hit.
    #[expect(clippy::should_implement_trait, reason = "locations() belongs to the current hit")]
    #[inline]
    pub fn next(&mut self) -> Result<Option<Hit>, DecodeError> {
        let doc = self.docs.next()?;
        self.read_hit(doc)
    }

    /// The next hit whose document is not below `target`. Chunks on the way are not read.
    pub fn advance(&mut self, target: DocNum) -> Result<Option<Hit>, DecodeError> {
        let chunk_start = DocNum(target.0 - target.0 % self.chunk_size);
        if u64::from(target.0) >= self.chunk_end {
            self.frequencies.take(self.frequencies.remaining())?;
        }
        let first = self.docs.advance(chunk_start)?;
        let mut hit = self.read_hit(first)?;
        while hit.is_some_and(|hit| hit.doc < target) {
            hit = self.next()?;
        }
        Ok(hit)
    }

    /// The next hit, together with its locations.
    #[inline]
    pub fn next_with_locations(&mut self) -> Result<Option<(Hit, Locations<'a>)>, DecodeError> {
        self.next()?.map(|hit| Ok((hit, self.locations()?))).transpose()
    }

    /// The locations of the hit that [`next`](Self::next) or [`advance`](Self::advance) last gave.
    #[inline]
    pub fn locations(&mut self) -> Result<Locations<'a>, DecodeError> {
        let Some(rest) = &mut self.locations else {
            return Ok(Locations::new(Cursor::new(&[], Section::LOCATIONS), self.field_count));
        };
        take_locations(rest, std::mem::take(&mut self.passed))?;
        let mut after = *rest;
        let own = take_locations(&mut after, self.freq.into())?;
        if self.frequencies.is_empty() {
            after.expect_end("there are more locations than the frequencies call for")?;
        }
        Ok(Locations::new(own, self.field_count))
    }

    #[inline]
    fn read_hit(&mut self, doc: Option<DocNum>) -> Result<Option<Hit>, DecodeError> {
        let Some(doc) = doc else {
            self.locations = None;
            return self.frequencies.expect_end(SURPLUS_FREQUENCIES).map(|()| None);
        };
        self.passed = self.passed.saturating_add(self.freq.into());
        if u64::from(doc.0) >= self.chunk_end {
            self.open_chunk(doc.0 / self.chunk_size)?;
        }
        self.freq = self.frequencies.varint_below(FREQ_LIMIT.into(), "a frequency")? as u32;
        let norm = Norm::Factor(f32::from_bits(self.frequencies.varint_u32("a norm")?));
        Ok(Some(Hit { doc, freq: self.freq, norm }))
    }

    fn open_chunk(&mut self, number: u32) -> Result<(), DecodeError> {
        self.frequencies.expect_end(SURPLUS_FREQUENCIES)?;
        let chunk = self.chunks.table(&key::encode(number.into()), "a chunk is missing")?;
        self.frequencies = chunk.value(schema::FREQUENCIES, "a chunk has no frequencies")?;
        let locations = chunk
            .of(Section::LOCATIONS)
            .value(schema::LOCATIONS, "a chunk has no key for locations")?;
        // A composite field has none for the terms of a field that keeps none.
        self.locations = (self.field_has_locations && !locations.is_empty()).then_some(locations);
        self.chunk_end = (u64::from(number) + 1) * u64::from(self.chunk_size.get());
        self.passed = 0;
        Ok(())
    }
}

/// Reads `count` locations, and returns their bytes. Nothing but a count tells where they end.
#[inline]
fn take_locations<'a>(rest: &mut Cursor<'a>, count: u64) -> Result<Cursor<'a>, DecodeError> {
    let mut start = *rest;
    for _ in 0..count {
        rest.varints(4)?;
        ArrayPositions::read(rest)?;
    }
    start.split(start.remaining() - rest.remaining())
}
