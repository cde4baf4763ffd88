//! Consecutive records of one file in one buffer, each with its line.

use std::io::{self, Read, Write};
use std::ops::Range;

/// What a block's records were in their file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Source {
    Lines,
    #[default]
    Json,
    Table,
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub(crate) bytes: Vec<u8>,
    spans: Vec<Span>,
    pub(crate) source: Source,
    /// Keys whose values are text even where they read as dates.
    pub(crate) text_keys: Vec<String>,
}

#[derive(Debug)]
struct Span {
    /// The part of the block's bytes that holds the record or, if it is bad, the reason.
    range: Range<usize>,
    is_bad: bool,
    line: u64,
    indent: usize,
}

#[derive(Debug)]
pub(crate) struct RawRecord<'a> {
    /// The JSON, not yet checked, or why there is none.
    pub(crate) json: Result<&'a [u8], &'a str>,
    /// The line on which it starts, from 1.
    pub(crate) line: u64,
    /// The bytes before it on that line.
    indent: usize,
}

impl Block {
    pub(crate) fn records(&self) -> impl ExactSizeIterator<Item = RawRecord<'_>> {
        self.spans.iter().map(|span| {
            let bytes = &self.bytes[span.range.clone()];
            let json =
                if span.is_bad { Err(str::from_utf8(bytes).unwrap_or("")) } else { Ok(bytes) };
            RawRecord { json, line: span.line, indent: span.indent }
        })
    }

    pub(crate) fn is_json(&self) -> bool {
        self.source != Source::Table
    }

    /// Writes the records to `file`, and frees their memory.
    pub(crate) fn move_to(&mut self, file: &mut impl Write) -> io::Result<()> {
        let (bytes, spans) = (std::mem::take(&mut self.bytes), std::mem::take(&mut self.spans));
        let words = spans.iter().flat_map(|Span { range, is_bad, line, indent }| {
            [range.start as u64, range.end as u64, u64::from(*is_bad), *line, *indent as u64]
        });
        for part in [words.flat_map(u64::to_le_bytes).collect(), bytes] {
            file.write_all(&(part.len() as u64).to_le_bytes())?;
            file.write_all(&part)?;
        }
        Ok(())
    }

    /// Undoes [`move_to`](Self::move_to).
    pub(crate) fn read_back(&mut self, file: &mut impl Read) -> io::Result<()> {
        let mut read_part = || {
            let mut len = [0; 8];
            file.read_exact(&mut len)?;
            let mut part = vec![0; u64::from_le_bytes(len) as usize];
            file.read_exact(&mut part).map(|()| part)
        };
        let words = read_part()?;
        self.bytes = read_part()?;
        let span = |words: &[[u8; 8]; 5]| {
            let [start, end, is_bad, line, indent] = words.map(u64::from_le_bytes);
            let range = start as usize..end as usize;
            Span { range, is_bad: is_bad != 0, line, indent: indent as usize }
        };
        self.spans = words.as_chunks().0.as_chunks().0.iter().map(span).collect();
        Ok(())
    }

    /// Adds a member to the last record, if that is an object at the end of the block's bytes.
    pub(super) fn add_member(&mut self, key: &str, json: &[u8]) {
        let Some(span) = self.spans.last_mut().filter(|span| !span.is_bad) else { return };
        if self.bytes.pop_if(|last| *last == b'}').is_some() {
            let comma = if self.bytes.trim_ascii_end().ends_with(b"{") { "" } else { "," };
            self.bytes.extend([format!("{comma}{key:?}:").as_bytes(), json, b"}"].concat());
            span.range.end = self.bytes.len();
        }
    }

    /// The bytes of memory that the block uses.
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

impl RawRecord<'_> {
    /// Translates a byte position in the record into a line and column of the file, all from 1.
    pub(crate) fn locate(&self, column: usize) -> (u64, usize) {
        let json = self.json.unwrap_or_default();
        let before = &json[..column.saturating_sub(1).min(json.len())];
        let line = self.line + memchr::memchr_iter(b'\n', before).count() as u64;
        (line, memchr::memrchr(b'\n', before).map_or(self.indent + column, |end| column - end - 1))
    }
}
