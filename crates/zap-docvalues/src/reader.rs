//! Reading a column, by document or as a scan.

use std::ops::Range;

use zap_codec::{
    ChunkTable, Cursor, DecodeError, DocNum, DocValuesLayout, Problem, Section, snappy,
};

use crate::DocTerms;
use crate::terms::SEPARATOR;

const TRAILER_LEN: u64 = 16;

/// One field's doc values. It keeps the chunk that it last decompressed.
#[derive(Clone, Debug)]
pub struct DocValues<'a> {
    layout: DocValuesLayout,
    payload: Cursor<'a>,
    chunk_ends: Vec<u64>,
    loaded: Option<u32>,
    /// The loaded chunk's documents, each with the end of its terms.
    entries: Vec<(u32, usize)>,
    /// Its terms: in the file if they are not compressed, else in `buffer`.
    in_place: &'a [u8],
    buffer: Vec<u8>,
    /// The least document that a scan may give next, and a guess at its place in `entries`.
    next_doc: u64,
    next_entry: usize,
}

impl<'a> DocValues<'a> {
    /// Opens the column that fills `extent` of `file`.
    pub fn read(
        file: &'a [u8],
        extent: Range<u64>,
        layout: DocValuesLayout,
    ) -> Result<Self, DecodeError> {
        let mut trailer = Cursor::between(file, extent.start, extent.end, Section::DOC_VALUES)?;
        let mut table = trailer.split(trailer.remaining().saturating_sub(TRAILER_LEN))?;
        let sizes = trailer;
        let (table_len, count) = (trailer.u64_be()?, trailer.u64_be()?);
        let payload_len = table.remaining().checked_sub(table_len).ok_or_else(|| {
            let (what, limit) = ("the chunk table's size", table.remaining() + 1);
            sizes.error(Problem::OutOfRange { what, found: table_len, limit })
        })?;
        let payload = table.split(payload_len)?;
        ChunkTable::detached(count, table, payload)?;
        let expected = layout.doc_count.div_ceil(layout.docs_per_chunk()).into();
        if count != expected && layout.doc_count > 0 {
            return Err(sizes.error(Problem::Mismatch {
                what: "the chunk count",
                expected,
                found: count,
            }));
        }
        Ok(Self {
            layout,
            payload,
            chunk_ends: (0..expected).map(|_| table.varint()).collect::<Result<_, _>>()?,
            loaded: None,
            entries: Vec::new(),
            in_place: &[],
            buffer: Vec::new(),
            next_doc: 0,
            next_entry: 0,
        })
    }

    /// The terms of `doc`, which may be none.
    #[inline]
    pub fn get(&mut self, doc: DocNum) -> Result<DocTerms<'_>, DecodeError> {
        if doc.0 >= self.layout.doc_count {
            return Ok(DocTerms::default());
        }
        self.load(doc.0 / self.layout.docs_per_chunk())?;
        let found = self.entries.binary_search_by_key(&doc.0, |entry| entry.0);
        Ok(found.map(|entry| self.terms(entry)).unwrap_or_default())
    }

    /// The first document after `doc` that may have terms, judged without decoding another chunk.
    #[inline]
    pub fn candidate_after(&self, doc: DocNum) -> DocNum {
        let (span, next) = (self.layout.docs_per_chunk(), doc.0.saturating_add(1));
        let chunk = doc.0 / span;
        if self.loaded != Some(chunk) {
            return DocNum(next);
        }
        let later = self.entries.get(self.entries.partition_point(|entry| entry.0 < next));
        DocNum(
            later.map_or_else(|| self.filled_chunk_from(chunk + 1).saturating_mul(span), |it| it.0),
        )
    }

    /// The first chunk from `chunk` on that has bytes, or else the number of chunks.
    fn filled_chunk_from(&self, chunk: u32) -> u32 {
        let (before, rest) = self.chunk_ends.split_at(chunk as usize);
        let start = before.last().copied().unwrap_or(0);
        match rest.first() {
            Some(&end) if end > start => chunk,
            _ => chunk + rest.partition_point(|&end| end <= start) as u32,
        }
    }

    /// Makes the scan go on from `doc`.
    pub fn seek(&mut self, doc: DocNum) {
        (self.next_doc, self.next_entry) = (doc.0.into(), usize::MAX);
    }

    /// The next document that has terms. After an error the scan goes on with the next chunk.
    #[expect(clippy::should_implement_trait, reason = "an Iterator cannot lend its items")]
    #[inline]
    pub fn next(&mut self) -> Result<Option<(DocNum, DocTerms<'_>)>, DecodeError> {
        while self.next_entry >= self.entries.len() {
            if self.next_doc >= self.layout.doc_count.into() {
                return Ok(None);
            }
            let (first, span) = (self.next_doc as u32, self.layout.docs_per_chunk());
            let chunk = self.filled_chunk_from(first / span);
            self.next_doc = (u64::from(chunk) + 1) * u64::from(span);
            if chunk as usize == self.chunk_ends.len() {
                return Ok(None);
            }
            self.load(chunk)?;
            self.next_entry = self.entries.partition_point(|entry| entry.0 < first);
        }
        let entry = self.next_entry;
        let doc = self.entries[entry].0;
        (self.next_doc, self.next_entry) = (u64::from(doc) + 1, entry + 1);
        Ok(Some((DocNum(doc), self.terms(entry))))
    }

    #[inline]
    fn data(&self) -> &[u8] {
        if self.layout.compressed { &self.buffer } else { self.in_place }
    }

    #[inline]
    fn terms(&self, entry: usize) -> DocTerms<'_> {
        let start = entry.checked_sub(1).map_or(0, |previous| self.entries[previous].1);
        DocTerms::new(&self.data()[start..self.entries[entry].1])
    }

    #[inline]
    fn load(&mut self, chunk: u32) -> Result<(), DecodeError> {
        if self.loaded != Some(chunk) {
            (self.loaded, self.next_entry) = (None, usize::MAX);
            self.entries.clear();
            self.decode(chunk).inspect_err(|_| self.entries.clear())?;
            self.loaded = Some(chunk);
        }
        Ok(())
    }

    fn decode(&mut self, chunk: u32) -> Result<(), DecodeError> {
        let index = chunk as usize;
        let mut cursor = self.payload.clone().split(self.chunk_ends[index])?;
        cursor.take(index.checked_sub(1).map_or(0, |previous| self.chunk_ends[previous]))?;
        if cursor.is_empty() {
            return Ok(());
        }
        let header = cursor;
        if self.layout.span.is_some() {
            self.read_header(chunk, &mut cursor)?;
        }
        let len = if self.layout.compressed {
            snappy::decompress(cursor, &mut self.buffer)?.len()
        } else {
            self.in_place = cursor.rest();
            self.in_place.len()
        };
        if self.layout.span.is_none() && len > 0 {
            self.entries.push((chunk, len));
        }

        let found = self.entries.last().map_or(0, |entry| entry.1);
        if found != len {
            let (what, expected) = ("the end of the last document's terms", len as u64);
            return Err(header.error(Problem::Mismatch { what, expected, found: found as u64 }));
        }
        let data = self.data();
        if self.entries.iter().any(|entry| data[entry.1 - 1] != SEPARATOR) {
            return Err(header.error(Problem::Invalid("a document's last term is not ended")));
        }
        Ok(())
    }

    fn read_header(&mut self, chunk: u32, cursor: &mut Cursor<'a>) -> Result<(), DecodeError> {
        let span = u64::from(self.layout.docs_per_chunk());
        let mut floor = u64::from(chunk) * span;
        let limit = (floor + span).min(self.layout.doc_count.into());
        let mut start = 0;
        for _ in 0..cursor.varint()? {
            let place = *cursor;
            let doc = cursor.varint_below(limit, "a document's number")?;
            let end = cursor.varint_u32("the end of a document's terms")? as usize;
            if doc < floor || end < start {
                return Err(place.error(Problem::Unordered("a chunk's documents")));
            }
            if end > start {
                self.entries.push((doc as u32, end));
            }
            (floor, start) = (doc + 1, end);
        }
        Ok(())
    }
}
