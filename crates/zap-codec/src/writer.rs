//! The output side: one writer that knows its offset and its checksum.

use std::fmt;
use std::io::{self, Write};

use varint_rs::VarintWriter;

/// Large enough to amortise system calls, small enough to be checksummed while still in cache.
const BUFFER_LEN: usize = 256 << 10;

/// A buffered writer that tracks how many bytes it took and their IEEE CRC-32.
///
/// Dropping it discards buffered bytes; end with [`finish`](Self::finish).
pub struct CountingWriter<W> {
    inner: W,
    buffer: Vec<u8>,
    /// The count and the checksum of the bytes that have left the buffer.
    drained: u64,
    crc: crc32fast::Hasher,
}

impl<W: Write> CountingWriter<W> {
    /// Starts at offset 0.
    pub fn new(inner: W) -> Self {
        Self { inner, buffer: Vec::new(), drained: 0, crc: crc32fast::Hasher::new() }
    }

    /// The offset that the next byte will have.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.drained + self.buffer.len() as u64
    }

    /// The CRC-32 of every byte so far.
    pub fn crc(&self) -> u32 {
        let mut crc = self.crc.clone();
        crc.update(&self.buffer);
        crc.finalize()
    }

    /// Writes an unsigned varint.
    #[inline]
    pub fn varint(&mut self, value: u64) -> io::Result<()> {
        if self.buffer.len() >= BUFFER_LEN {
            self.drain()?;
        }
        // It comes a byte at a time, which a plain vector takes much faster.
        self.buffer.write_u64_varint(value)
    }

    /// Writes the length of `bytes` as a varint, then `bytes`.
    #[inline]
    pub fn prefixed(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.varint(bytes.len() as u64)?;
        self.write_all(bytes)
    }

    /// Flushes, and returns the wrapped writer.
    pub fn finish(mut self) -> io::Result<W> {
        self.flush()?;
        Ok(self.inner)
    }

    fn drain(&mut self) -> io::Result<()> {
        self.inner.write_all(&self.buffer)?;
        self.crc.update(&self.buffer);
        self.drained += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }

    #[cold]
    fn write_overflowing(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.drain()?;
        if bytes.len() < BUFFER_LEN {
            self.buffer.extend_from_slice(bytes);
        } else {
            self.inner.write_all(bytes)?;
            self.crc.update(bytes);
            self.drained += bytes.len() as u64;
        }
        Ok(())
    }
}

impl<W: Write> Write for CountingWriter<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.buffer.len() + bytes.len() > BUFFER_LEN {
            return self.write_overflowing(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.drain()?;
        self.inner.flush()
    }
}

impl<W: Write> fmt::Debug for CountingWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CountingWriter").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
