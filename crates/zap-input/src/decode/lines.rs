//! Cutting a text into its lines.

use std::io::Read;

use anyhow::Result;

use super::text::UTF8_BOM;
use super::{Block, Stream, too_long};

/// Makes a record of each line that is not blank.
pub(crate) struct LineReader {
    text: Stream,
    max_line: usize,
    /// The start of a line that the last block did not finish.
    carried: Vec<u8>,
    next_line: u64,
    has_ended: bool,
}

impl LineReader {
    pub(crate) fn new(text: Stream, max_line: usize) -> Self {
        Self { text, max_line, carried: Vec::new(), next_line: 1, has_ended: false }
    }

    /// About `size` bytes of whole lines.
    pub(crate) fn next(&mut self, size: usize) -> Result<Option<Block>> {
        let bytes = self.read_lines(size)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        let (mut block, mut start) = (Block::default(), 0);
        for line in split(bytes.strip_suffix(b"\n").unwrap_or(&bytes)) {
            let end = start + line.len();
            // Files that were joined end to end have their marks in the middle.
            let line = line.strip_prefix(UTF8_BOM).unwrap_or(line);
            if !line.trim_ascii_start().is_empty() {
                block.mark(end - line.len()..end, self.next_line, 0);
            }
            (start, self.next_line) = (end + 1, self.next_line + 1);
        }
        block.bytes = bytes;
        Ok(Some(block))
    }

    fn read_lines(&mut self, size: usize) -> Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.carried);
        while !self.has_ended {
            let start = bytes.len();
            if start > self.max_line {
                return Err(too_long(self.next_line, self.max_line));
            }
            bytes.reserve(size);
            self.has_ended = self.text.by_ref().take(size as u64).read_to_end(&mut bytes)? < size;
            if let Some(last) = memchr::memrchr(b'\n', &bytes[start..]).filter(|_| !self.has_ended)
            {
                self.carried = bytes.split_off(start + last + 1);
                break;
            }
        }
        Ok(bytes)
    }
}

/// The lines of `bytes`, without their line feeds.
pub(super) fn split(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', bytes).chain([bytes.len()]);
    ends.map(move |end| &bytes[std::mem::replace(&mut start, end + 1)..end])
}
