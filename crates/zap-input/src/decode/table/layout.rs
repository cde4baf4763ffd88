//! Finding a table's delimiter, and the line on which it starts, from its first rows.

use std::cmp::Reverse;
use std::io::BufRead;

use super::comments::Comments;
use super::rows::{Row, Rows};
use crate::decode::{Format, HEAD, Result, Settings, lines};

/// The candidates, from the rarest within cells to the commonest. A tie goes to the earlier.
const DELIMITERS: [u8; 4] = *b"\t;,|";
const SAMPLED_ROWS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(super) delimiter: u8,
    has_quoting: bool,
    /// The table starts here, or after blank lines from here.
    first_line: u64,
    pub(super) comments: Comments,
    /// How many rows above the table were taken for its title.
    pub(super) title_rows: usize,
    /// The line of a row in that title which could as well be the header.
    pub(super) rival_header: Option<u64>,
    /// How well the delimiter fits: a score for the sampled rows that have the commonest number of
    /// cells, and then that number.
    fit: (usize, usize),
}

impl Layout {
    pub(crate) fn detect(head: &[u8], settings: &Settings, format: Format) -> Self {
        let options = &settings.table;
        // Excel takes a first line such as `sep=;` to name the delimiter.
        let announced = match lines::split(head).next().unwrap_or_default() {
            [b's', b'e', b'p', b'=', byte, ..] | [b'"', b's', b'e', b'p', b'=', byte, b'"'] => {
                Some(*byte).filter(u8::is_ascii)
            }
            _ => None,
        };
        let first_line = options.header_line.unwrap_or(if announced.is_some() { 2 } else { 1 });
        let known = options.delimiter.or((format == Format::Tsv).then_some(b'\t')).or(announced);
        let with = |delimiter| {
            let has_quoting = !options.no_quoting;
            let mut layout = Self {
                delimiter,
                has_quoting,
                first_line,
                comments: Comments::default(),
                title_rows: 0,
                rival_header: None,
                fit: (0, 1),
            };
            if options.header_line.is_none() {
                layout.skip_comments(head, settings);
            }
            layout.measure(head, options.header_line.is_none() && options.columns.is_empty());
            layout
        };
        let best = || {
            let layouts = DELIMITERS.into_iter().map(with).filter(Self::has_columns);
            layouts.min_by_key(|layout| Reverse(layout.fit)).unwrap_or_else(|| with(b','))
        };
        known.map_or_else(best, with)
    }

    pub(crate) fn has_columns(&self) -> bool {
        self.fit.1 > 1
    }

    /// The rows of `text`, from the header on.
    pub(super) fn rows<R: BufRead>(&self, text: R, max_row: usize) -> Result<Rows<R>> {
        let mut rows = Rows::new(text, self.delimiter, self.has_quoting, max_row);
        rows.skip_to(self.first_line)?;
        Ok(rows)
    }

    fn skip_comments(&mut self, head: &[u8], settings: &Settings) {
        let above =
            lines::split(head).take(self.first_line as usize - 1).map(|line| line.len() + 1);
        let text = head.get(above.sum()..).unwrap_or_default();
        let after = |lines| Self { first_line: self.first_line + lines, ..*self }.sample(head);
        self.comments = Comments::find(text, self.delimiter, settings, after);
        self.first_line += self.comments.lines;
    }

    fn measure(&mut self, head: &[u8], may_have_title: bool) {
        let sample = self.sample(head);
        let widths = || sample.iter().map(|row| row.cells().len());
        let count = |width| widths().filter(|&other| other == width).count();
        // Titles and notes have one cell, so they count only if the first row has no more.
        let starts_wide = widths().next().is_some_and(|width| width > 1);
        let last_is_wide = widths().next_back().is_some_and(|width| width > 1);
        let is_table = |&width: &usize| {
            let count = count(width);
            width > 1 && (starts_wide || count * 2 >= sample.len() || last_is_wide && count > 1)
        };
        // Later rows weigh more, as a long title may outnumber a short table.
        let weight =
            |width| (1..).zip(widths()).filter(|row| row.1 == width).map(|row| row.0).sum();
        let fits = widths().filter(is_table).map(|width| (weight(width), width));
        let Some(fit) = fits.max() else { return };
        self.fit = fit;
        if may_have_title {
            self.title_rows = title_rows(&sample, fit.1);
            self.first_line = sample[self.title_rows].line;
            self.rival_header = rival_header(&sample, self.title_rows);
        }
    }

    /// The first rows, up to any that cannot be read or that the head may have cut short.
    fn sample(&self, head: &[u8]) -> Vec<Row> {
        let (mut sample, mut row) = (Vec::new(), Row::default());
        let Ok(mut rows) = self.rows(head, HEAD) else { return sample };
        while sample.len() < SAMPLED_ROWS && rows.read(&mut row).unwrap_or(false) {
            if rows.position() < HEAD as u64 || sample.is_empty() {
                sample.push(row.clone());
            }
        }
        sample
    }
}

/// The number of rows above the header, in a table whose rows have `width` cells.
///
/// A header names nearly every column. A row above it fills at most half of them, or fills fewer
/// than the header and is set off from it by an empty row.
fn title_rows(sample: &[Row], width: usize) -> usize {
    let filled: Vec<_> = sample.iter().map(Row::filled).collect();
    let usual = sample.iter().filter(|row| row.cells().len() == width);
    let full = usual.map(Row::filled).max().unwrap_or(0);
    let is_unnamed_index = |row: &Row| full == 2 && row.cells().next() == Some("");
    let is_sparse = |index: usize| filled[index] * 2 <= full && !is_unnamed_index(&sample[index]);
    let is_set_off = |index: usize| {
        follows_gap(sample, index)
            && filled[..index].iter().all(|&above| above < filled[index].min(full))
    };
    let start = (1..sample.len() - 1).rfind(|&index| is_set_off(index)).unwrap_or(0);
    (start..sample.len() - 1).find(|&index| !is_sparse(index)).unwrap_or(0)
}

fn follows_gap(sample: &[Row], index: usize) -> bool {
    let above = &sample[index - 1];
    let lines: usize = above.cells().map(|cell| cell.matches('\n').count()).sum();
    sample[index].line > above.line + lines as u64 + 1
}

/// The line of a row in the title that names every column which half of the records fill.
///
/// A table with notes beside a few rows looks like that: the first such row seems to be the header.
fn rival_header(sample: &[Row], header: usize) -> Option<u64> {
    let start = (1..=header).rfind(|&index| follows_gap(sample, index)).unwrap_or(0);
    let records = &sample[header + 1..];
    let is_rival = |row: &&Row| {
        let is_named = |record: &&Row| {
            let names = row.cells().chain(std::iter::repeat(""));
            record.cells().zip(names).all(|(cell, name)| cell.is_empty() || !name.is_empty())
        };
        records.iter().filter(is_named).count() * 2 >= records.len()
    };
    sample[start..header].iter().find(is_rival).map(|row| row.line)
}
