//! Encoding a list that is too long to hold in memory.

use std::io::{self, Write};

use roaring::RoaringBitmap;
use zap_codec::{CountingWriter, PostingsLayout, varint};

use crate::list::absent_address;
use crate::{PostingsEncoder, bitmap};

/// One term's list, whose frequencies and locations wait in two stores `S`, such as files.
///
/// It gives the bytes that a [`PostingsEncoder`] gives, and holds about a bit for each document.
#[derive(Debug)]
pub struct LongList<S> {
    layout: PostingsLayout,
    expected: u32,
    span: u32,
    chunk_count: u32,
    /// How many chunks' ends are in the tables.
    ended: u32,
    docs: RoaringBitmap,
    streams: [Stream<S>; 2],
}

#[derive(Debug)]
struct Stream<S> {
    table: Vec<u8>,
    payload: S,
    len: u64,
}

impl<S: Write> LongList<S> {
    /// Starts a list that will have exactly `hits` hits, which must be at least two.
    pub fn new(layout: PostingsLayout, hits: u32, stores: [S; 2]) -> Self {
        let span = layout.chunks.span(hits, layout.doc_count).get();
        let chunk_count = layout.doc_count.div_ceil(span);
        let streams = stores.map(|payload| Stream { table: Vec::new(), payload, len: 0 });
        let docs = RoaringBitmap::new();
        Self { layout, expected: hits, span, chunk_count, ended: 0, docs, streams }
    }

    /// Moves the hits of `encoder` to the end of the list.
    pub fn take_from(&mut self, encoder: &mut PostingsEncoder) -> io::Result<()> {
        self.docs.append(encoder.docs.iter().copied()).map_err(|_| unexpected_hits())?;
        for (doc, starts) in encoder.docs.iter().zip(&encoder.starts) {
            self.end_chunks(doc / self.span, *starts);
        }
        for (stream, bytes) in
            self.streams.iter_mut().zip([&encoder.frequencies, &encoder.locations])
        {
            stream.payload.write_all(bytes)?;
            stream.len += bytes.len() as u64;
        }
        encoder.clear();
        Ok(())
    }

    /// Writes the list and returns its dictionary value. `copy` writes all that a store was given.
    pub fn write<W: Write>(
        mut self,
        out: &mut CountingWriter<W>,
        mut copy: impl FnMut(S, &mut CountingWriter<W>) -> io::Result<()>,
    ) -> io::Result<u64> {
        if self.docs.len() != u64::from(self.expected) || self.expected < 2 {
            return Err(unexpected_hits());
        }
        self.end_chunks(self.chunk_count, [0; 2]);
        let mut write = |stream: Stream<S>| {
            let address = out.offset();
            out.varint(self.chunk_count.into())?;
            out.write_all(&stream.table)?;
            copy(stream.payload, out).map(|()| address)
        };
        let [frequencies, locations] = self.streams;
        let frequencies = write(frequencies)?;
        let absent = absent_address(self.layout.absent).filter(|_| locations.len == 0);
        let locations = absent.map_or_else(|| write(locations), Ok)?;

        let mut bytes = Vec::new();
        if self.docs.len() > bitmap::MAX_ARRAY_LEN as u64 {
            self.docs.optimize();
            self.docs.serialize_into(&mut bytes)?;
        } else {
            bitmap::write(&Vec::from_iter(&self.docs), &mut bytes);
        }
        let record = out.offset();
        out.varint(frequencies)?;
        out.varint(locations)?;
        out.prefixed(&bytes).map(|()| record)
    }

    /// Ends each chunk before `chunk`, so many bytes past what the streams have.
    fn end_chunks(&mut self, chunk: u32, beyond: [usize; 2]) {
        for _ in std::mem::replace(&mut self.ended, chunk)..chunk {
            for (stream, beyond) in self.streams.iter_mut().zip(beyond) {
                varint::push(&mut stream.table, stream.len + beyond as u64);
            }
        }
    }
}

impl PostingsEncoder {
    /// About how many bytes the term's hits take.
    #[inline]
    pub fn memory(&self) -> usize {
        let per_hit = size_of_val(&self.docs[..]) + size_of_val(&self.starts[..]);
        per_hit + self.frequencies.len() + self.locations.len()
    }
}

fn unexpected_hits() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, "a long list's hits are not those announced")
}
