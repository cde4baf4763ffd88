//! Cutting a text into its lines.

use std::io::Read;

use super::text::UTF8_BOM;
use super::{Block, Result, Source, Stream};
use crate::Problem;

/// Makes a record of each line that is not blank.
pub(crate) struct LineReader {
    text: Stream,
    max_line: usize,
    /// The start of a line that the last block did not finish.
    carried: Vec<u8>,
    next_line: u64,
    has_ended: bool,
    has_comments: bool,
}

impl LineReader {
    pub(crate) fn new(text: Stream, max_line: usize) -> Self {
        Self {
            text,
            max_line,
            carried: Vec::new(),
            next_line: 1,
            has_ended: false,
            has_comments: false,
        }
    }

    /// Passes over [comments](is_comment) too.
    pub(super) fn without_comments(self) -> Self {
        Self { has_comments: true, ..self }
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
            // Concatenated files have byte-order marks in the middle.
            let line = line.strip_prefix(UTF8_BOM).unwrap_or(line);
            let text = line.trim_ascii_start();
            if !(text.is_empty() || self.has_comments && is_comment(text)) {
                block.mark(end - line.len()..end, self.next_line, 0);
            }
            (start, self.next_line) = (end + 1, self.next_line + 1);
        }
        (block.bytes, block.source) = (bytes, Source::Lines);
        Ok(Some(block))
    }

    fn read_lines(&mut self, size: usize) -> Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.carried);
        while !self.has_ended {
            let start = bytes.len();
            if start > self.max_line {
                return Err(Problem::TooLong { line: self.next_line, limit: self.max_line });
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

/// Whether a line among JSON records, without its indentation, is a comment.
pub(super) fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b'#', ..] | [b'/', b'/', ..])
}

/// `text` from its first line that is neither blank nor a comment.
pub(super) fn after_comments(text: &[u8]) -> &[u8] {
    let mut text = text.trim_ascii_start();
    while is_comment(text) {
        text = text[memchr::memchr(b'\n', text).unwrap_or(text.len())..].trim_ascii_start();
    }
    text
}

/// The lines of `bytes`, without their line feeds.
pub(super) fn split(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', bytes).chain([bytes.len()]);
    ends.map(move |end| &bytes[std::mem::replace(&mut start, end + 1)..end])
}
