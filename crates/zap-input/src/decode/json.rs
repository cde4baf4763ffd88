//! Cutting JSON of any layout into records: an array's elements, or values one after another.
//!
//! Only strings and brackets are followed here; the mapper checks the rest. Where those do not
//! pair up, nobody can tell where the next record starts, so that error cannot be skipped.

use std::io::{BufRead, BufReader};

use serde::de::IgnoredAny;

use super::{Block, HEAD, Result, Stream, lines};
use crate::Problem;

/// Whether the JSON that starts with `head` is JSON Lines, even if its first record is bad.
pub(super) fn is_one_record_a_line(head: &[u8]) -> bool {
    let is_cut = head.len() >= HEAD;
    if is_valid_across_lines(lines::after_comments(head), is_cut) {
        return false;
    }
    let lines = lines::split(head).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let lines = lines.filter(|line| !lines::is_comment(line));
    let mut lines = lines.skip_while(|line| !matches!(line[0], b'{' | b'['));
    let Some(first) = lines.next() else { return true };
    let second_line = lines.next();
    let second = second_line.map(|line| line[0]);
    if first[0] == b'[' {
        return first.ends_with(b"]") && second == Some(b'{');
    }
    let mut values = serde_json::Deserializer::from_slice(first).into_iter::<IgnoredAny>();
    if let Some(Ok(_)) = values.next() {
        return !matches!(first[values.byte_offset()..].trim_ascii_start(), [b'{' | b',', ..]);
    }
    match second {
        None => true,
        Some(b'"' | b'}' | b',') => false,
        Some(b'{') => {
            let is_element = |line: &[u8]| line[0] != b'{' || line.ends_with(b",");
            !first.ends_with(b"[") || !second_line.into_iter().chain(lines).any(is_element)
        }
        Some(_) => !first.ends_with(b"[") && !first.ends_with(b"{"),
    }
}

/// Whether `head` is valid JSON as far as it goes, and a value in it spans lines.
fn is_valid_across_lines(head: &[u8], is_cut: bool) -> bool {
    let mut values = serde_json::Deserializer::from_slice(head).into_iter::<IgnoredAny>();
    let spans_lines = |value: &[u8]| memchr::memchr(b'\n', value.trim_ascii()).is_some();
    let (mut start, mut has_spanned) = (0, false);
    while let Some(value) = values.next() {
        match value {
            Ok(_) => has_spanned |= spans_lines(&head[start..values.byte_offset()]),
            Err(error) if is_cut && error.is_eof() => {
                return has_spanned || spans_lines(&head[start..]);
            }
            Err(_) => return false,
        }
        start = values.byte_offset();
    }
    has_spanned
}

pub(super) struct JsonReader {
    text: BufReader<Stream>,
    max_record: usize,
    line: u64,
    /// How many bytes of the current line have been consumed.
    indent: usize,
    is_in_array: bool,
    follows_value: bool,
}

impl JsonReader {
    pub(super) fn new(text: Stream, max_record: usize) -> Self {
        let text = BufReader::with_capacity(64 << 10, text);
        Self { text, max_record, line: 1, indent: 0, is_in_array: false, follows_value: false }
    }

    pub(super) fn next(&mut self, size: usize) -> Result<Option<Block>> {
        let mut block = Block::default();
        while block.size() < size && self.find_record()? {
            self.read_value(&mut block, if self.is_in_array { b",]" } else { b"" })?;
            self.follows_value = true;
        }
        Ok((block.size() > 0).then_some(block))
    }

    /// Moves to the start of the next record, if there is one.
    fn find_record(&mut self) -> Result<bool> {
        loop {
            let Some(byte) = self.peek()? else {
                if self.is_in_array {
                    return Err(Problem::Malformed(format!(
                        "the file ends at line {} without the ] of its array",
                        self.line
                    )));
                }
                return Ok(false);
            };
            match byte {
                b',' if self.follows_value => self.follows_value = false,
                b'[' if !self.is_in_array => (self.is_in_array, self.follows_value) = (true, false),
                b']' if self.is_in_array => (self.is_in_array, self.follows_value) = (false, true),
                _ if self.is_in_array && self.follows_value => return Err(self.expected(", or ]")),
                _ => return Ok(true),
            }
            self.advance(1);
        }
    }

    /// Skips white space and comments, and gives the byte after them.
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.text.fill_buf()? {
                [b' ' | b'\t' | b'\n', ..] => self.advance(1),
                // The second slash may not be in the buffer yet, and no value starts with one.
                rest if lines::is_comment(rest) || rest == b"/" => {
                    self.text.skip_until(b'\n')?;
                    (self.line, self.indent) = (self.line + 1, 0);
                }
                rest => return Ok(rest.first().copied()),
            }
        }
    }

    pub(super) fn line(&self) -> u64 {
        self.line
    }

    pub(super) fn expect(&mut self, mark: u8) -> Result<()> {
        if self.peek()? != Some(mark) {
            return Err(self.expected(&char::from(mark).to_string()));
        }
        self.advance(1);
        Ok(())
    }

    pub(super) fn expected(&self, what: &str) -> Problem {
        let (line, column) = (self.line, self.indent + 1);
        Problem::Malformed(format!("invalid JSON at line {line}, column {column}: expected {what}"))
    }

    /// Makes a record of the value that starts here. One without brackets or quotes ends with its
    /// line, or at one of `separators`.
    pub(super) fn read_value(
        &mut self,
        block: &mut Block,
        separators: &'static [u8],
    ) -> Result<()> {
        let (start, line, indent) = (block.bytes.len(), self.line, self.indent);
        let mut scan = Scan { separators, ..Scan::default() };
        loop {
            let bytes = self.text.fill_buf()?;
            let end = if bytes.is_empty() { Some(scan.finish()) } else { scan.feed(bytes) };
            let len = end.map_or(bytes.len(), |(len, _)| len);
            block.bytes.extend_from_slice(&bytes[..len]);
            self.advance(len);
            match end {
                Some((_, Ok(()))) => break,
                Some((_, Err(problem))) => {
                    return Err(Problem::Malformed(format!(
                        "invalid JSON in the record that starts at line {line}: {problem} at line {}",
                        self.line
                    )));
                }
                None if block.bytes.len() - start > self.max_record => {
                    return Err(Problem::TooLong { line, limit: self.max_record });
                }
                None => {}
            }
        }
        block.mark(start..block.bytes.len(), line, indent);
        Ok(())
    }

    pub(super) fn advance(&mut self, len: usize) {
        let mut line_start = None;
        for end in memchr::memchr_iter(b'\n', &self.text.buffer()[..len]) {
            (self.line, line_start) = (self.line + 1, Some(end + 1));
        }
        self.indent = line_start.map_or(self.indent.saturating_add(len), |start| len - start);
        self.text.consume(len);
    }
}

/// The offset at which a value ends in the bytes last scanned, and any syntax error there.
type End = (usize, Result<(), &'static str>);

/// Looks for the end of one value.
#[derive(Default)]
struct Scan {
    separators: &'static [u8],
    /// The stack of closing brackets that are still expected.
    closers: Vec<u8>,
    is_in_string: bool,
    is_escaped: bool,
    /// The value is no object, array or string, so it runs to the next separator.
    is_bare: bool,
}

impl Scan {
    fn feed(&mut self, bytes: &[u8]) -> Option<End> {
        let mut at = 0;
        while at < bytes.len() {
            if self.is_in_string && !self.is_escaped {
                at += memchr::memchr3(b'"', b'\\', b'\n', &bytes[at..])?;
            }
            match bytes[at] {
                b'\n' if self.is_bare => return Some((at, Ok(()))),
                byte if self.is_bare && self.separators.contains(&byte) => {
                    return Some((at, Ok(())));
                }
                _ if self.is_bare => {}
                b'\n' if self.is_in_string => return Some((at, Err("a string is not closed"))),
                _ if self.is_escaped => self.is_escaped = false,
                b'\\' if self.is_in_string => self.is_escaped = true,
                b'"' => self.is_in_string = !self.is_in_string,
                b'{' => self.closers.push(b'}'),
                b'[' => self.closers.push(b']'),
                _ if self.closers.is_empty() => self.is_bare = true,
                closer @ (b'}' | b']') if self.closers.pop() != Some(closer) => {
                    return Some((at, Err("the brackets do not match")));
                }
                _ => {}
            }
            at += 1;
            if self.closers.is_empty() && !self.is_in_string && !self.is_bare {
                return Some((at, Ok(())));
            }
        }
        None
    }

    fn finish(&self) -> End {
        (0, if self.is_bare { Ok(()) } else { Err("it is still open where the file ends") })
    }
}
