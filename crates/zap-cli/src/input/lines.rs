//! Cutting a stream into blocks of whole lines.

use std::io::Read;

use anyhow::{Result, bail};

/// A stream without line breaks is refused before it fills memory.
const MAX_LINE: usize = 1 << 30;

pub(super) struct LineReader {
    stream: Box<dyn Read + Send>,
    /// The start of a line that the last block did not finish.
    carried: Vec<u8>,
    next_line: u64,
    has_ended: bool,
}

impl LineReader {
    pub(super) fn new(stream: Box<dyn Read + Send>) -> Self {
        Self { stream, carried: Vec::new(), next_line: 1, has_ended: false }
    }

    /// About `size` bytes of whole lines, and the number of the first.
    pub(super) fn next(&mut self, size: usize) -> Result<Option<(u64, Vec<u8>)>> {
        let mut bytes = std::mem::take(&mut self.carried);
        while !self.has_ended {
            let start = bytes.len();
            bytes.reserve(size);
            // A failed stream is not read again.
            self.has_ended = true;
            if start > MAX_LINE {
                bail!("line {} is longer than 1 GiB", self.next_line);
            }
            self.has_ended = self.stream.by_ref().take(size as u64).read_to_end(&mut bytes)? < size;
            if let Some(last) = memchr::memrchr(b'\n', &bytes[start..]).filter(|_| !self.has_ended)
            {
                self.carried = bytes.split_off(start + last + 1);
                break;
            }
        }
        let first_line = self.next_line;
        self.next_line += memchr::memchr_iter(b'\n', &bytes).count() as u64;
        Ok((!bytes.is_empty()).then_some((first_line, bytes)))
    }
}

/// The lines of `bytes`, without their line feeds.
pub(super) fn split(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', bytes).chain([bytes.len()]);
    ends.map(move |end| &bytes[std::mem::replace(&mut start, end + 1)..end])
}
