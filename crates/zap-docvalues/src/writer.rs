//! Encoding chunks, on any thread, and writing them as a column.

use std::io::{self, Read, Write};
use std::ops::Range;

use zap_codec::snappy::Compressor;
use zap_codec::{CountingWriter, DocNum, DocValuesLayout, varint};

use crate::DocTerms;
use crate::terms::SEPARATOR;

/// Whole chunks that are ready for a [`DocValuesWriter`].
#[derive(Clone, Debug, Default)]
pub struct EncodedChunks {
    bytes: Vec<u8>,
    /// Each chunk's number and size.
    chunks: Vec<(u32, usize)>,
    /// Where in `bytes` something was set aside, and its size.
    gaps: Vec<(usize, usize)>,
}

/// Snappy compresses each stretch of this size on its own.
const SNAPPY_STRETCH: usize = 64 << 10;

/// Encodes documents, in ascending order, into chunks.
///
/// A column can be shared out among several encoders, at multiples of
/// [`docs_per_chunk`](DocValuesLayout::docs_per_chunk).
#[derive(Debug)]
pub struct ChunkEncoder {
    layout: DocValuesLayout,
    last_doc: Option<u32>,
    /// The open chunk.
    doc_count: u64,
    header: Vec<u8>,
    data: Vec<u8>,
    /// How many bytes before `data` have been set aside, and what they were encoded into.
    aside_len: usize,
    aside_encoded_len: usize,
    compressor: Compressor,
    done: EncodedChunks,
}

impl ChunkEncoder {
    /// An encoder with no documents yet.
    pub fn new(layout: DocValuesLayout) -> Self {
        Self {
            layout,
            last_doc: None,
            doc_count: 0,
            header: Vec::new(),
            data: Vec::new(),
            aside_len: 0,
            aside_encoded_len: 0,
            compressor: Compressor::default(),
            done: EncodedChunks::default(),
        }
    }

    /// Adds a document's terms. Bleve gives them sorted and distinct.
    #[inline]
    pub fn add<'t>(
        &mut self,
        doc: DocNum,
        terms: impl IntoIterator<Item = &'t [u8]>,
    ) -> io::Result<()> {
        self.add_with(doc, |data| {
            for term in terms {
                data.extend_from_slice(term);
                data.push(SEPARATOR);
            }
        })
    }

    /// Adds all the terms that a document has in another column, without splitting them.
    #[inline]
    pub fn copy(&mut self, doc: DocNum, terms: &DocTerms<'_>) -> io::Result<()> {
        self.add_with(doc, |data| data.extend_from_slice(terms.bytes))
    }

    /// How many bytes of terms it holds for the open chunk.
    pub fn memory(&self) -> usize {
        self.data.len()
    }

    /// Encodes most of the open chunk into `aside`, which [`DocValuesWriter::add_with_aside`] takes
    /// back. The column's bytes are the same.
    pub fn set_aside(&mut self, aside: &mut impl Write) -> io::Result<()> {
        let mut stretches = self.data.chunks_exact(SNAPPY_STRETCH);
        for stretch in &mut stretches {
            let encoded = match self.layout.compressed {
                true => without_length(self.compressor.compress(stretch)?),
                false => stretch,
            };
            aside.write_all(encoded)?;
            self.aside_len += stretch.len();
            self.aside_encoded_len += encoded.len();
        }
        self.data = stretches.remainder().to_vec();
        Ok(())
    }

    /// Takes the chunks that no later document can join.
    pub fn take_complete(&mut self) -> EncodedChunks {
        std::mem::take(&mut self.done)
    }

    /// Ends the open chunk, and returns all that has not been taken.
    pub fn finish(mut self) -> io::Result<EncodedChunks> {
        self.close_chunk().map(|()| self.done)
    }

    #[inline]
    fn add_with(&mut self, doc: DocNum, fill: impl FnOnce(&mut Vec<u8>)) -> io::Result<()> {
        if doc.0 >= self.layout.doc_count || self.last_doc >= Some(doc.0) {
            return Err(out_of_order());
        }
        let span = self.layout.docs_per_chunk();
        if self.last_doc.is_some_and(|last| last / span != doc.0 / span) {
            self.close_chunk()?;
        }
        self.last_doc = Some(doc.0);
        let start = self.data.len();
        fill(&mut self.data);
        if self.data.len() > start {
            self.doc_count += 1;
            varint::push(&mut self.header, doc.0.into());
            varint::push(&mut self.header, (self.aside_len + self.data.len()) as u64);
        }
        Ok(())
    }

    fn close_chunk(&mut self) -> io::Result<()> {
        let Some(last_doc) = self.last_doc.filter(|_| self.doc_count > 0) else { return Ok(()) };
        let bytes = &mut self.done.bytes;
        let start = bytes.len();
        if self.layout.span.is_some() {
            varint::push(bytes, self.doc_count);
            bytes.extend_from_slice(&self.header);
        }
        let mut encoded = &self.data[..];
        if self.layout.compressed {
            let len = u32::try_from(self.aside_len + self.data.len())
                .map_err(|_| io::Error::other("a chunk of doc values must be under 4 GiB"))?;
            varint::push(bytes, len.into());
            encoded = without_length(self.compressor.compress(&self.data)?);
        }
        if self.aside_encoded_len > 0 {
            self.done.gaps.push((bytes.len(), self.aside_encoded_len));
        }
        bytes.extend_from_slice(encoded);
        let len = bytes.len() - start + self.aside_encoded_len;
        self.done.chunks.push((last_doc / self.layout.docs_per_chunk(), len));
        (self.doc_count, self.aside_len, self.aside_encoded_len) = (0, 0, 0);
        self.header.clear();
        self.data.clear();
        Ok(())
    }
}

/// A Snappy block after the varint that it starts with.
fn without_length(block: &[u8]) -> &[u8] {
    &block[block.iter().take_while(|&&byte| byte >= 0x80).count() + 1..]
}

/// Writes one column: its chunks in order, then their table.
#[derive(Debug)]
pub struct DocValuesWriter {
    start: u64,
    chunk_count: u32,
    /// The encoded ends of the first `listed` chunks.
    table: Vec<u8>,
    listed: u32,
    payload_len: u64,
}

impl DocValuesWriter {
    /// Starts a column at the present offset of `out`.
    pub fn new<W: Write>(layout: DocValuesLayout, out: &CountingWriter<W>) -> Self {
        let chunk_count = layout.doc_count.div_ceil(layout.docs_per_chunk());
        Self { start: out.offset(), chunk_count, table: Vec::new(), listed: 0, payload_len: 0 }
    }

    /// Writes chunks, which must come after all so far.
    pub fn add<W: Write>(
        &mut self,
        out: &mut CountingWriter<W>,
        encoded: &EncodedChunks,
    ) -> io::Result<()> {
        self.add_with_aside(out, encoded, io::empty())
    }

    /// The same for chunks of which a part was [set aside](ChunkEncoder::set_aside).
    pub fn add_with_aside<W: Write>(
        &mut self,
        out: &mut CountingWriter<W>,
        encoded: &EncodedChunks,
        mut aside: impl Read,
    ) -> io::Result<()> {
        for &(chunk, len) in &encoded.chunks {
            if chunk < self.listed || chunk >= self.chunk_count {
                return Err(out_of_order());
            }
            self.list_up_to(chunk);
            self.payload_len += len as u64;
            self.list_up_to(chunk + 1);
        }
        let mut written = 0;
        for &(at, len) in &encoded.gaps {
            out.write_all(&encoded.bytes[std::mem::replace(&mut written, at)..at])?;
            if io::copy(&mut aside.by_ref().take(len as u64), out)? != len as u64 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        out.write_all(&encoded.bytes[written..])
    }

    /// Writes the table, and returns the extent of the column.
    pub fn finish<W: Write>(mut self, out: &mut CountingWriter<W>) -> io::Result<Range<u64>> {
        self.list_up_to(self.chunk_count);
        out.write_all(&self.table)?;
        out.write_all(&(self.table.len() as u64).to_be_bytes())?;
        out.write_all(&u64::from(self.chunk_count).to_be_bytes())?;
        Ok(self.start..out.offset())
    }

    fn list_up_to(&mut self, chunk: u32) {
        for _ in std::mem::replace(&mut self.listed, chunk)..chunk {
            varint::push(&mut self.table, self.payload_len);
        }
    }
}

fn out_of_order() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, "doc values are out of order or out of range")
}
