//! Telling comment lines from a header or a record that starts like one.

use super::rows::{Row, Rows};
use crate::decode::{HEAD, Settings, lines};
use crate::values::is_value;

/// What a comment can start with. Paths and dashes are common in cells, so those need a space.
const MARKS: [&str; 3] = ["#", "// ", "-- "];
/// A header is looked for in this many lines at each end of a run of marked lines.
const EXAMINED: usize = 20;

/// What the marked lines at the top of a table are.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Comments {
    /// How many lines to pass over.
    pub(super) lines: u64,
    /// The line after them is taken for the header, though it could be one more comment.
    pub(super) is_header_doubtful: bool,
}

impl Comments {
    /// `sample` gives the first rows after a number of lines.
    pub(super) fn find(
        text: &[u8],
        delimiter: u8,
        settings: &Settings,
        sample: impl Fn(u64) -> Vec<Row>,
    ) -> Self {
        let filled =
            (0..).zip(lines::split(text)).filter(|(_, line)| !line.trim_ascii().is_empty());
        let is_marked = |line: &[u8]| MARKS.iter().any(|mark| line.starts_with(mark.as_bytes()));
        let mut marked =
            Vec::from_iter(filled.take_while(|(_, line)| is_marked(line.trim_ascii())));
        if marked.len() > 2 * EXAMINED {
            marked.drain(EXAMINED..marked.len() - EXAMINED);
        }
        let marked: Vec<_> =
            marked.into_iter().map(|(index, line)| (index, cells(line, delimiter))).collect();
        let Some((last, last_row)) = marked.last() else { return Self::default() };
        let up_to = |lines| Self { lines, is_header_doubtful: false };
        if !settings.table.columns.is_empty() {
            let first_record = marked.iter().find(|(_, row)| !is_comment(row));
            return up_to(first_record.map_or(last + 1, |(index, _)| *index));
        }
        let rows = sample(last + 1);
        let Some(next) = rows.first() else { return Self::default() };
        let may_head = |row: &Row| {
            let fits = |record: &&Row| {
                let is_covered =
                    settings.table.allow_short_rows || width(row) <= record.cells().len();
                is_covered && width(record) <= row.cells().len()
            };
            // The next row may be a bad record.
            fits(&next) || rows.iter().filter(fits).count() * 2 > rows.len()
        };
        let has_id = |row: &Row| row.cells().any(|cell| settings.id_field.as_deref() == Some(cell));
        let is_next_header = is_header(&rows);
        let is_next_certain = is_next_header && rows[1..].iter().any(has_values);
        for (index, row) in &marked {
            let has_hash_column = row.filled() > 1 && row.cells().next() == Some("#");
            if has_hash_column || may_head(row) && has_id(row) && !has_id(next) {
                return up_to(*index);
            }
            if may_head(row) && !is_comment(row) && !is_next_certain {
                return Self { lines: *index, is_header_doubtful: is_next_header };
            }
        }
        // Some programs write the header itself as a comment.
        if may_head(last_row) && !is_next_header {
            return Self { lines: *last, is_header_doubtful: true };
        }
        up_to(last + 1)
    }
}

/// Whether `row` reads like a comment, and unlike `#id`, `#12` or `#ff0000`.
pub(super) fn is_comment(row: &Row) -> bool {
    let Some(first) = row.cells().next().filter(|_| !row.starts_quoted) else { return false };
    match first.strip_prefix('#') {
        Some("") => row.filled() == 1,
        Some(text) => text.starts_with([' ', '#', '!']) || text.contains([':', '=']),
        None => MARKS.iter().any(|mark| first.starts_with(mark)),
    }
}

/// Whether `row` is only a line of dashes, as Markdown and database clients draw under a header.
pub(super) fn is_rule(row: &Row) -> bool {
    let is_drawn = |cell: &str| cell.chars().all(|c| matches!(c, '-' | ':' | '+'));
    !row.starts_quoted && row.cells().all(is_drawn) && row.cells().any(|cell| cell.contains("---"))
}

/// The cells of one line, whose quotes need not pair up.
fn cells(line: &[u8], delimiter: u8) -> Row {
    let mut row = Row::default();
    let is_read = [true, false].into_iter().any(|has_quoting| {
        Rows::new(line, delimiter, has_quoting, HEAD).read(&mut row).unwrap_or(false)
    });
    if is_read { row } else { Row::default() }
}

/// Whether the first of `rows` could name the columns of the others.
fn is_header(rows: &[Row]) -> bool {
    let [first, records @ ..] = rows else { return false };
    let is_used = |column: usize| {
        records.iter().any(|record| record.cells().nth(column).is_some_and(|it| !it.is_empty()))
    };
    !records.is_empty()
        && !has_values(first)
        && !first.cells().enumerate().skip(1).any(|(at, name)| name.is_empty() && is_used(at))
        && !records.iter().any(|record| record.cells().eq(first.cells()))
}

/// The number of cells up to the last that is filled.
fn width(row: &Row) -> usize {
    (1..).zip(row.cells()).filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |(count, _)| count)
}

pub(super) fn has_values(row: &Row) -> bool {
    row.cells().any(is_value)
}
