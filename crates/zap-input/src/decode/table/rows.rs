//! Splitting a table's text into rows and cells.
//!
//! This drives the `csv` project's parser cell by cell. Its own reader would let a stray quote
//! swallow the rest of the file without a word, and takes no space before a quote.

use std::io::BufRead;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use crate::Problem;
use crate::decode::{NOT_UTF8, Result};

/// The most cells in a row, since no segment can have more fields.
const MAX_CELLS: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    /// The line on which it starts, from 1.
    pub(super) line: u64,
    /// Why its cells cannot be trusted.
    pub(super) fault: Option<&'static str>,
    /// Whether it starts with a quotation mark, as no comment does.
    pub(super) starts_quoted: bool,
    text: String,
    ends: Vec<usize>,
}

impl Row {
    pub(super) fn cells(&self) -> impl ExactSizeIterator<Item = &str> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.text[std::mem::replace(&mut start, end)..end])
    }

    /// The number of cells that are not empty.
    pub(super) fn filled(&self) -> usize {
        self.cells().filter(|cell| !cell.is_empty()).count()
    }

    /// Spaces around a cell are padding, unless they are in its quotes.
    fn push(&mut self, cell: &[u8], is_quoted: bool) {
        let text = String::from_utf8_lossy(cell);
        if matches!(text, std::borrow::Cow::Owned(_)) {
            self.fault = Some(NOT_UTF8);
        }
        let trimmed = text.trim();
        self.text.push_str(if is_quoted && !trimmed.is_empty() { &text } else { trimmed });
        self.ends.push(self.text.len());
    }
}

pub(super) struct Rows<R> {
    text: R,
    parser: Reader,
    delimiter: u8,
    has_quoting: bool,
    max_row: usize,
    line: u64,
    position: u64,
    /// The current cell as it is written, and without its quotes.
    written: Vec<u8>,
    unquoted: Vec<u8>,
}

impl<R: BufRead> Rows<R> {
    pub(super) fn new(text: R, delimiter: u8, has_quoting: bool, max_row: usize) -> Self {
        let parser = ReaderBuilder::new().delimiter(delimiter).quoting(has_quoting).build();
        let (written, unquoted) = Default::default();
        let (line, position) = (1, 0);
        Self { text, parser, delimiter, has_quoting, max_row, line, position, written, unquoted }
    }

    pub(super) fn text(&mut self) -> &mut R {
        &mut self.text
    }

    /// How many bytes have been consumed.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Passes over whatever is above `line`.
    pub(super) fn skip_to(&mut self, line: u64) -> Result<()> {
        while self.line < line {
            match self.text.skip_until(b'\n')? {
                0 => break,
                len => (self.line, self.position) = (self.line + 1, self.position + len as u64),
            }
        }
        Ok(())
    }

    /// Reads the next row that is not empty. False at the end of the text.
    pub(super) fn read(&mut self, row: &mut Row) -> Result<bool> {
        while self.skip_padding(true)? {
            (row.line, row.fault) = (self.line, None);
            row.starts_quoted = self.text.fill_buf()?.starts_with(b"\"");
            row.text.clear();
            row.ends.clear();
            while !self.read_cell(row)? {
                if row.ends.len() >= MAX_CELLS {
                    return Err(Problem::Malformed(format!(
                        "line {} has more than {MAX_CELLS} cells",
                        row.line
                    )));
                }
                self.skip_padding(false)?;
            }
            if !row.text.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Skips spaces, and line feeds too if `and_lines`. False at the end of the text.
    fn skip_padding(&mut self, and_lines: bool) -> Result<bool> {
        loop {
            match self.text.fill_buf()?.first() {
                Some(b' ') if self.delimiter != b' ' => {}
                Some(b'\n') if and_lines => self.line += 1,
                next => return Ok(next.is_some()),
            }
            self.text.consume(1);
            self.position += 1;
        }
    }

    /// Adds a cell to `row`, and tells whether it was the last.
    fn read_cell(&mut self, row: &mut Row) -> Result<bool> {
        let first_line = self.line;
        let is_last = self.parse_cell(row)?;
        let written = &self.written[..];
        if !self.has_quoting || !written.starts_with(b"\"") {
            row.push(&self.unquoted, false);
            return Ok(is_last);
        }

        let quotes = |bytes| memchr::memchr_iter(b'"', bytes).count();
        let unpadded = written.trim_ascii_end();
        if unpadded.ends_with(b"\"") && quotes(written) == 2 + 2 * quotes(&self.unquoted) {
            let padding = written.len() - unpadded.len();
            row.push(&self.unquoted[..self.unquoted.len().saturating_sub(padding)], true);
        } else if unpadded.contains(&b'\n') || quotes(written) == 1 {
            return Err(Problem::Malformed(format!(
                "the quote that opens a cell at line {first_line} is not closed at that cell's \
                 end; if quotes are ordinary characters here, pass --no-quoting"
            )));
        } else {
            // It only starts with a quotation, as in: "Hello," she said
            row.push(written, false);
        }
        Ok(is_last)
    }

    fn parse_cell(&mut self, row: &Row) -> Result<bool> {
        self.written.clear();
        self.unquoted.clear();
        let mut buffer = [0; 256];
        loop {
            let input = self.text.fill_buf()?;
            let (result, read, len) = self.parser.read_field(input, &mut buffer);
            self.written.extend_from_slice(&input[..read]);
            self.unquoted.extend_from_slice(&buffer[..len]);
            self.line += memchr::memchr_iter(b'\n', &input[..read]).count() as u64;
            self.position += read as u64;
            self.text.consume(read);
            match result {
                ReadFieldResult::End => return Ok(true),
                ReadFieldResult::Field { record_end } => {
                    // Drops the delimiter or line feed after the cell; at the end there is none.
                    self.written.truncate(self.written.len() - read.min(1));
                    return Ok(record_end);
                }
                _ if row.text.len() + self.written.len() > self.max_row => {
                    return Err(Problem::TooLong { line: row.line, limit: self.max_row });
                }
                _ => {}
            }
        }
    }
}
