//! Some records of one file, each with its place.

use std::ops::Range;

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub(super) bytes: Vec<u8>,
    spans: Vec<Span>,
    /// Keys whose values are text even where they read as dates.
    pub(crate) text_keys: Vec<String>,
}

#[derive(Debug)]
struct Span {
    /// Holds the record or, if it is bad, the reason.
    range: Range<usize>,
    is_bad: bool,
    line: u64,
    indent: usize,
}

#[derive(Debug)]
pub(crate) struct Record<'a> {
    /// The JSON, not yet checked, or why there is none.
    pub(crate) json: Result<&'a [u8], &'a str>,
    /// The line on which it starts, from 1.
    pub(crate) line: u64,
    /// The bytes before it on that line.
    indent: usize,
}

impl Block {
    pub(crate) fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        self.spans.iter().map(|span| {
            let bytes = &self.bytes[span.range.clone()];
            let json =
                if span.is_bad { Err(str::from_utf8(bytes).unwrap_or("")) } else { Ok(bytes) };
            Record { json, line: span.line, indent: span.indent }
        })
    }

    /// The memory in use.
    pub(super) fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.spans[..])
    }

    /// Makes a record of bytes that the block already has.
    pub(super) fn mark(&mut self, range: Range<usize>, line: u64, indent: usize) {
        self.spans.push(Span { range, is_bad: false, line, indent });
    }

    pub(super) fn push_bad(&mut self, reason: &str, line: u64) {
        let range = self.bytes.len()..self.bytes.len() + reason.len();
        self.bytes.extend_from_slice(reason.as_bytes());
        self.spans.push(Span { range, is_bad: true, line, indent: 0 });
    }
}

impl Record<'_> {
    /// The line and column in the file of the record's byte number `column`. All count from 1.
    pub(crate) fn locate(&self, column: usize) -> (u64, usize) {
        let json = self.json.unwrap_or_default();
        let before = &json[..column.saturating_sub(1).min(json.len())];
        let line = self.line + memchr::memchr_iter(b'\n', before).count() as u64;
        (line, memchr::memrchr(b'\n', before).map_or(self.indent + column, |end| column - end - 1))
    }
}
