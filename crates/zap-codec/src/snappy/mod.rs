//! Raw Snappy blocks, with the stated size checked before it is trusted.

mod branchless;

use std::io;

use crate::{Cursor, DecodeError, Problem};

/// Snappy's densest element copies 64 bytes and takes 3.
const MAX_EXPANSION: u64 = 22;

/// Decompresses all of `block` into the start of `buffer`, and returns that part.
///
/// The buffer only grows, so that reusing it costs no clearing.
pub fn decompress<'b>(block: Cursor<'_>, buffer: &'b mut Vec<u8>) -> Result<&'b [u8], DecodeError> {
    let limit = block.remaining().saturating_mul(MAX_EXPANSION).min(1 << 32).min(isize::MAX as u64);
    let mut elements = block;
    let len = elements.varint_below(limit, "the uncompressed size of a Snappy block")? as usize;
    // What the fast way refuses, `snap` has the last word on.
    if len >= branchless::MIN_LEN && branchless::decompress(elements.rest(), len, buffer).is_some()
    {
        return Ok(&buffer[..len]);
    }
    if buffer.len() < len {
        buffer.resize(len, 0);
    }
    match snap::raw::Decoder::new().decompress(block.rest(), buffer) {
        Ok(written) => Ok(&buffer[..written]),
        Err(_) => Err(block.error(Problem::Invalid("a Snappy block does not decompress"))),
    }
}

/// Compresses blocks, reusing its tables and its output buffer.
#[derive(Debug)]
pub struct Compressor {
    encoder: snap::raw::Encoder,
    buffer: Vec<u8>,
}

impl Default for Compressor {
    fn default() -> Self {
        Self { encoder: snap::raw::Encoder::new(), buffer: Vec::new() }
    }
}

impl Compressor {
    /// Compresses `data`. Fails only if it is too large for one block, at about 3.4 GiB.
    pub fn compress(&mut self, data: &[u8]) -> io::Result<&[u8]> {
        let capacity = snap::raw::max_compress_len(data.len());
        if self.buffer.len() < capacity {
            self.buffer.resize(capacity, 0);
        }
        let len = self.encoder.compress(data, &mut self.buffer)?;
        Ok(&self.buffer[..len])
    }
}
