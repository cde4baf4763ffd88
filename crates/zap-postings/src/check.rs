//! Decoding all of a list, to find damage that a reader would pass by.

use zap_codec::{ChunkTable, Cursor, DecodeError, DocNum, NormEncoding, Problem, Section};

use crate::frequencies::Entry;
use crate::postings::SURPLUS_FREQUENCIES;
use crate::{Locations, PostingsList};

impl PostingsList<'_> {
    /// Decodes every hit and location, and checks that the bitmap, the chunk tables and both
    /// streams agree. `visit` gets each document.
    #[inline]
    pub fn check(&self, mut visit: impl FnMut(DocNum)) -> Result<(), DecodeError> {
        let mut docs = self.docs();
        if self.one_hit.is_some() {
            return docs.next().map(|doc| doc.into_iter().for_each(visit));
        }
        let stream = self.frequency_stream()?;
        let mut frequencies = Chunks::new(Some(stream), stream)?;
        let no_locations = Cursor::with_base(&[], stream.offset(), Section::LOCATIONS);
        let mut locations = Chunks::new(self.location_stream()?, no_locations)?;

        let span = u64::from(self.layout.chunks.span(self.len(), self.layout.doc_count).get());
        let (mut chunk_end, mut count) = (0, 0);
        while let Some(doc) = docs.next_listed()?.map(DocNum) {
            if u64::from(doc.0) >= chunk_end {
                let chunk = u64::from(doc.0) / span;
                frequencies.open(chunk, SURPLUS_FREQUENCIES)?;
                locations.open(chunk, SURPLUS_LOCATIONS)?;
                chunk_end = (chunk + 1) * span;
            }
            if frequencies.current.is_empty() {
                return Err(frequencies.current.error(Problem::Invalid(MISSING_FREQUENCIES)));
            }
            let entry = Entry::read(&mut frequencies.current, self.layout.norms)?;
            if entry.has_locations {
                self.check_locations(&mut locations.current, entry.freq)?;
            }
            visit(doc);
            count += 1;
        }
        frequencies.finish(SURPLUS_FREQUENCIES)?;
        locations.finish(SURPLUS_LOCATIONS)?;
        if count != self.len().into() {
            let (what, found) = ("the bitmap's count of documents", self.len().into());
            return Err(stream.error(Problem::Mismatch { what, expected: count, found }));
        }
        Ok(())
    }

    #[inline(always)]
    fn check_locations(&self, stream: &mut Cursor<'_>, freq: u32) -> Result<(), DecodeError> {
        let (locations, mut count) = (Locations::prefixed(stream, self.layout.field_count)?, 0u64);
        for location in locations.clone() {
            location?;
            count += 1;
        }
        // Go's readers of these versions make room for as many as the frequency says.
        if self.layout.norms == NormEncoding::Factor && count > freq.into() {
            return Err(
                locations.error(Problem::Invalid("a hit has more locations than occurrences"))
            );
        }
        Ok(())
    }
}

const MISSING_FREQUENCIES: &str = "the bitmap has more documents than there are frequencies";
const SURPLUS_LOCATIONS: &str = "there are locations that belong to no hit";

/// A stream whose chunks must be read to their ends, with no bytes between them.
struct Chunks<'a> {
    table: Option<ChunkTable<'a>>,
    current: Cursor<'a>,
}

impl<'a> Chunks<'a> {
    #[inline(always)]
    fn new(stream: Option<Cursor<'a>>, absent: Cursor<'a>) -> Result<Self, DecodeError> {
        let table = stream.map(ChunkTable::leading).transpose()?;
        let current = table.as_ref().map_or(absent, ChunkTable::payload).split(0)?;
        Ok(Self { table, current })
    }

    #[inline(always)]
    fn open(&mut self, chunk: u64, surplus: &'static str) -> Result<(), DecodeError> {
        let Some(table) = &mut self.table else { return Ok(()) };
        let next = table.chunk(chunk)?;
        self.expect_at(next.offset(), surplus)?;
        self.current = next;
        Ok(())
    }

    #[inline]
    fn finish(&self, surplus: &'static str) -> Result<(), DecodeError> {
        let Some(payload) = self.table.as_ref().map(ChunkTable::payload) else { return Ok(()) };
        self.expect_at(payload.offset() + payload.remaining(), surplus)
    }

    #[inline]
    fn expect_at(&self, offset: u64, surplus: &'static str) -> Result<(), DecodeError> {
        match self.current.offset() == offset {
            true => Ok(()),
            false => Err(self.current.error(Problem::Invalid(surplus))),
        }
    }
}
