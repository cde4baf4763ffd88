//! Markdown's fences, which come along when records are copied from a chat or a page of notes.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use super::{Format, Stream, lines};

/// Lines are read in pieces of this length, and a longer one is no fence.
const PIECE: u64 = 4096;

/// The fence that `head` starts with.
pub(super) fn opening(head: &[u8]) -> Option<&[u8]> {
    let line = lines::split(head.trim_ascii_start()).next()?.trim_ascii();
    language(line).map(|_| line)
}

/// The format that a fence names.
pub(super) fn named_format(fence: &[u8]) -> Option<Format> {
    crate::files::format_called(str::from_utf8(language(fence)?).ok()?)
}

/// What follows the marks of `line`, if it is a fence.
fn language(line: &[u8]) -> Option<&[u8]> {
    let mark = line.first().filter(|mark| b"`~".contains(mark))?;
    let marks = line.iter().take_while(|byte| *byte == mark).count();
    let language = line[marks..].trim_ascii();
    let is_name =
        language.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-+/._".contains(byte));
    (marks >= 3 && is_name).then_some(language)
}

/// A text with blank lines in place of its fences, so that lines keep their numbers.
pub(super) struct Unfenced {
    text: BufReader<Stream>,
    is_open: bool,
    is_at_line_start: bool,
    ready: Cursor<Vec<u8>>,
}

impl Unfenced {
    pub(super) fn new(text: Stream) -> Self {
        let (text, ready) = (BufReader::new(text), Cursor::default());
        Self { text, is_open: false, is_at_line_start: true, ready }
    }

    /// Appends a piece of a line, and gives it trimmed if it starts the line.
    fn read_piece<'a>(&mut self, bytes: &'a mut Vec<u8>) -> io::Result<Option<&'a [u8]>> {
        let (start, starts_line) = (bytes.len(), self.is_at_line_start);
        self.text.by_ref().take(PIECE).read_until(b'\n', bytes)?;
        self.is_at_line_start = bytes.ends_with(b"\n");
        Ok(starts_line.then(|| bytes[start..].trim_ascii()))
    }

    /// A quoted cell may hold a fence, so one closes only before the end or the next block.
    fn closes_block(&mut self, bytes: &mut Vec<u8>) -> io::Result<bool> {
        while !self.text.fill_buf()?.is_empty() && bytes.len() < PIECE as usize {
            match self.read_piece(bytes)? {
                Some([]) => {}
                line => return Ok(line.and_then(language).is_some()),
            }
        }
        Ok(self.text.fill_buf()?.is_empty())
    }
}

impl Read for Unfenced {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.ready.read(buffer)?;
        if len > 0 {
            return Ok(len);
        }
        let mut bytes = Vec::new();
        let is_fence = self.read_piece(&mut bytes)?.and_then(language).is_some();
        if is_fence && (!self.is_open || self.closes_block(&mut bytes)?) {
            bytes.retain(|&byte| byte == b'\n');
            self.is_open = true;
        }
        self.ready = Cursor::new(bytes);
        self.ready.read(buffer)
    }
}
