//! Cutting JSON of any layout into records: an array's elements, or values one after another.
//!
//! Only strings and brackets are followed here; the mapper checks the rest. Where those do not
//! pair up, nobody can tell where the next record starts, so that error cannot be skipped.

use std::io::{BufRead, BufReader};

use anyhow::{Result, bail};
use serde::de::IgnoredAny;

use super::{Block, Stream, lines, too_long};

/// Whether the JSON that starts with `head` is JSON Lines, even if its first record is bad.
pub(super) fn is_one_record_a_line(head: &[u8]) -> bool {
    let lines = lines::split(head).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let mut lines = lines.skip_while(|line| !matches!(line[0], b'{' | b'['));
    let Some(first) = lines.next() else { return true };
    let second = lines.next().map(|line| line[0]);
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
        Some(b'{') => !first.ends_with(b"["),
        Some(_) => !first.ends_with(b"[") && !first.ends_with(b"{"),
    }
}

pub(super) struct JsonReader {
    text: BufReader<Stream>,
    max_record: usize,
    line: u64,
    /// The bytes of this line that are behind.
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
            self.read_record(&mut block)?;
        }
        Ok((block.size() > 0).then_some(block))
    }

    /// Moves to the start of the next record, if there is one.
    fn find_record(&mut self) -> Result<bool> {
        loop {
            let Some(&byte) = self.text.fill_buf()?.first() else {
                if self.is_in_array {
                    bail!("the file ends at line {} without the ] of its array", self.line);
                }
                return Ok(false);
            };
            match byte {
                b' ' | b'\t' | b'\n' => {}
                b',' if self.follows_value => self.follows_value = false,
                b'[' if !self.is_in_array => (self.is_in_array, self.follows_value) = (true, false),
                b']' if self.is_in_array => (self.is_in_array, self.follows_value) = (false, true),
                _ if self.is_in_array && self.follows_value => {
                    let (line, column) = (self.line, self.indent + 1);
                    bail!("invalid JSON at line {line}, column {column}: expected , or ]")
                }
                _ => return Ok(true),
            }
            self.advance(1);
        }
    }

    fn read_record(&mut self, block: &mut Block) -> Result<()> {
        let (start, line, indent) = (block.bytes.len(), self.line, self.indent);
        let mut scan = Scan { is_in_array: self.is_in_array, ..Scan::default() };
        loop {
            let bytes = self.text.fill_buf()?;
            let end = if bytes.is_empty() { Some(scan.finish()) } else { scan.feed(bytes) };
            let len = end.map_or(bytes.len(), |(len, _)| len);
            block.bytes.extend_from_slice(&bytes[..len]);
            self.advance(len);
            match end {
                Some((_, Ok(()))) => break,
                Some((_, Err(problem))) => bail!(
                    "invalid JSON in the record that starts at line {line}: {problem} at line {}",
                    self.line
                ),
                None if block.bytes.len() - start > self.max_record => {
                    return Err(too_long(line, self.max_record));
                }
                None => {}
            }
        }
        block.mark(start..block.bytes.len(), line, indent);
        self.follows_value = true;
        Ok(())
    }

    fn advance(&mut self, len: usize) {
        let mut line_start = None;
        for end in memchr::memchr_iter(b'\n', &self.text.buffer()[..len]) {
            (self.line, line_start) = (self.line + 1, Some(end + 1));
        }
        self.indent = line_start.map_or(self.indent.saturating_add(len), |start| len - start);
        self.text.consume(len);
    }
}

/// How many more bytes a value has, and whether it ends well.
type End = (usize, Result<(), &'static str>);

/// Looks for the end of one value.
#[derive(Default)]
struct Scan {
    is_in_array: bool,
    /// The brackets that have yet to come.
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
                b',' | b']' if self.is_bare && self.is_in_array => return Some((at, Ok(()))),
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
