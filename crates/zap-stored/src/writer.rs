//! Encoding records, and writing them with their index.

use std::io::{self, Write};

use zap_codec::snappy::Compressor;
use zap_codec::{CountingWriter, DecodeError, FieldId, varint};

use crate::value::Entry;
use crate::{Record, StoredValue};

/// Encodes one record at a time into a buffer of its own, so that threads can each have one.
#[derive(Debug, Default)]
pub struct RecordEncoder {
    metadata: Vec<u8>,
    data: Vec<u8>,
    compressor: Compressor,
    record: Vec<u8>,
}

impl RecordEncoder {
    /// The record of a document. Bleve lists `values` by field id, and the id is not among them.
    ///
    /// Fails only if the values are too large for a Snappy block.
    pub fn encode<'v>(
        &mut self,
        id: &[u8],
        values: impl IntoIterator<Item = StoredValue<'v>>,
    ) -> io::Result<&[u8]> {
        self.start(id);
        self.data.clear();
        for value in values {
            value.write(&mut self.metadata, &mut self.data);
        }
        let block = self.compressor.compress(&self.data)?;
        Ok(assemble(&mut self.record, &self.metadata, id, block))
    }

    /// `record` with its field ids replaced. Its values are copied still compressed.
    pub fn renumber(
        &mut self,
        record: &Record<'_>,
        new_id: impl Fn(FieldId) -> FieldId,
    ) -> Result<&[u8], DecodeError> {
        self.start(record.id());
        for entry in record.entries() {
            let entry = entry?;
            Entry { field: new_id(entry.field), ..entry }.write(&mut self.metadata);
        }
        Ok(assemble(&mut self.record, &self.metadata, record.id(), record.block.rest()))
    }

    fn start(&mut self, id: &[u8]) {
        self.metadata.clear();
        varint::push(&mut self.metadata, id.len() as u64);
    }
}

fn assemble<'r>(record: &'r mut Vec<u8>, metadata: &[u8], id: &[u8], block: &[u8]) -> &'r [u8] {
    record.clear();
    varint::push(record, metadata.len() as u64);
    varint::push(record, (id.len() + block.len()) as u64);
    for part in [metadata, id, block] {
        record.extend_from_slice(part);
    }
    record
}

/// Writes encoded records back to back, then their index.
#[derive(Debug, Default)]
pub struct StoredWriter {
    addresses: Vec<u64>,
}

impl StoredWriter {
    /// Writes the next document's record.
    pub fn add<W: Write>(&mut self, out: &mut CountingWriter<W>, record: &[u8]) -> io::Result<()> {
        self.addresses.push(out.offset());
        out.write_all(record)
    }

    /// How many bytes of the index it holds.
    pub fn memory(&self) -> usize {
        size_of_val(&self.addresses[..])
    }

    /// Moves the index so far to `aside`. The index then starts with those bytes, which the caller
    /// writes just before [`finish`](Self::finish).
    pub fn set_aside(&mut self, aside: &mut impl Write) -> io::Result<()> {
        self.addresses.drain(..).try_for_each(|address| aside.write_all(&address.to_be_bytes()))
    }

    /// Writes the index and returns its address.
    pub fn finish<W: Write>(self, out: &mut CountingWriter<W>) -> io::Result<u64> {
        let index = out.offset();
        for address in self.addresses {
            out.write_all(&address.to_be_bytes())?;
        }
        Ok(index)
    }
}
