//! Text in aligned columns.

use std::io::{self, Write};

use anstream::adapter::strip_str;
use unicode_width::UnicodeWidthStr;

use super::HEADING;

/// A longer cell pushes the rest of its own row aside, and not all other rows.
const MAX_WIDTH: usize = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Align {
    Left,
    Right,
}

/// Cells may have styles, and must already be escaped.
#[derive(Debug)]
pub(crate) struct Table {
    alignments: Vec<Align>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(columns: impl IntoIterator<Item = (impl AsRef<str>, Align)>) -> Self {
        let heading = |name: &str| match name {
            "" => String::new(),
            name => format!("{HEADING}{name}{HEADING:#}"),
        };
        let (headings, alignments) =
            columns.into_iter().map(|(name, align)| (heading(name.as_ref()), align)).unzip();
        Self { alignments, rows: vec![headings] }
    }

    pub(crate) fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// Writes an empty line and the table, unless it has no rows.
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        if self.rows.len() == 1 {
            return Ok(());
        }
        let widest = |column| {
            self.rows
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| width(cell))
                .max()
        };
        let widths: Vec<_> = (0..self.alignments.len())
            .map(|column| widest(column).unwrap_or(0).min(MAX_WIDTH))
            .collect();
        writeln!(out)?;
        for row in &self.rows {
            let mut line = String::new();
            for ((cell, align), wanted) in row.iter().zip(&self.alignments).zip(&widths) {
                let padding = " ".repeat(wanted.saturating_sub(width(cell)));
                match align {
                    _ if *wanted == 0 => {}
                    Align::Left => line += &format!("{cell}{padding}  "),
                    Align::Right => line += &format!("{padding}{cell}  "),
                }
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn width(cell: &str) -> usize {
    strip_str(cell).map(UnicodeWidthStr::width).sum()
}
