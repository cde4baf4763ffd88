//! Cutting a term's hits into chunks, and placing the list in a file.

use std::io::{self, Write};

use zap_codec::{CountingWriter, Cursor, Section, varint};

use crate::frequencies::Entry;
use crate::hit::pack_one_hit;
use crate::list::absent_address;
use crate::{PostingsEncoder, bitmap};

/// Lists that are encoded but have no address yet, so that any thread can prepare them.
#[derive(Clone, Debug, Default)]
pub struct EncodedLists {
    bytes: Vec<u8>,
    lists: Vec<Encoded>,
}

#[derive(Clone, Copy, Debug)]
enum Encoded {
    OneHit(u64),
    /// Offsets into the bytes. `absent` is the address to give empty locations.
    Parts {
        frequencies: usize,
        locations: usize,
        bitmap: usize,
        end: usize,
        absent: u64,
    },
}

impl EncodedLists {
    /// No lists, and room for `bytes` of them.
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(bytes), lists: Vec::new() }
    }

    /// Writes the lists in the order in which they were added, giving each one's dictionary value.
    pub fn write<'s, W: Write>(
        &'s self,
        out: &'s mut CountingWriter<W>,
    ) -> impl Iterator<Item = io::Result<u64>> + 's {
        self.lists.iter().map(|list| list.write(&self.bytes, out))
    }
}

impl Encoded {
    #[inline]
    fn write<W: Write>(self, bytes: &[u8], out: &mut CountingWriter<W>) -> io::Result<u64> {
        match self {
            Self::OneHit(value) => Ok(value),
            Self::Parts { frequencies, locations, bitmap, end, absent } => {
                let start = out.offset();
                out.write_all(&bytes[frequencies..bitmap])?;
                let record = out.offset();
                out.varint(start)?;
                out.varint(if locations == bitmap {
                    absent
                } else {
                    start + (locations - frequencies) as u64
                })?;
                out.prefixed(&bytes[bitmap..end]).map(|()| record)
            }
        }
    }
}

impl PostingsEncoder {
    /// Ends the term: writes its list and returns its dictionary value, or `None` if it had no hits.
    #[inline]
    pub fn write<W: Write>(&mut self, out: &mut CountingWriter<W>) -> io::Result<Option<u64>> {
        let mut bytes = std::mem::take(&mut self.scratch);
        bytes.clear();
        let value = self.encode(&mut bytes).map(|list| list.write(&bytes, out));
        self.scratch = bytes;
        value.transpose()
    }

    /// Ends the term by adding its list to `lists`. False, and nothing added, if it had no hits.
    #[inline]
    pub fn finish_into(&mut self, lists: &mut EncodedLists) -> bool {
        self.encode(&mut lists.bytes).map(|list| lists.lists.push(list)).is_some()
    }

    fn encode(&mut self, out: &mut Vec<u8>) -> Option<Encoded> {
        if self.docs.is_empty() {
            return None;
        }
        let list = self.one_hit().map(Encoded::OneHit).unwrap_or_else(|| {
            let absent = absent_address(self.layout.absent);
            let frequencies = out.len();
            self.push_stream(0, &self.frequencies, out);
            let locations = out.len();
            if self.has_locations() || absent.is_none() {
                self.push_stream(1, &self.locations, out);
            }
            let bitmap = out.len();
            bitmap::write(&self.docs, out);
            Encoded::Parts {
                frequencies,
                locations,
                bitmap,
                end: out.len(),
                absent: absent.unwrap_or(0),
            }
        });
        self.clear();
        Some(list)
    }

    #[inline]
    fn one_hit(&self) -> Option<u64> {
        let (&[doc], false) = (&self.docs[..], self.has_locations()) else { return None };
        let mut stream = Cursor::new(&self.frequencies, Section::FREQUENCIES);
        let entry = Entry::read(&mut stream, self.layout.norms).ok()?;
        pack_one_hit(doc, entry.norm).filter(|_| entry.freq == 1)
    }

    #[inline]
    fn push_stream(&self, stream: usize, payload: &[u8], out: &mut Vec<u8>) {
        let doc_count = self.layout.doc_count;
        let span = self.layout.chunks.span(self.docs.len() as u32, doc_count).get();
        let chunk_count = if span >= doc_count { 1 } else { doc_count.div_ceil(span) };
        varint::push(out, chunk_count.into());
        let mut hits = 0;
        for next_chunk in 1..chunk_count {
            hits += self.docs[hits..].partition_point(|&doc| doc < next_chunk * span);
            let end = self.starts.get(hits).map_or(payload.len(), |starts| starts[stream]);
            varint::push(out, end as u64);
        }
        varint::push(out, payload.len() as u64);
        out.extend_from_slice(payload);
    }
}
