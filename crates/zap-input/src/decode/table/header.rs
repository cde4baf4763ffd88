//! The names of a table's columns, and whether a row fits them.

use std::collections::HashSet;
use std::io::BufRead;

use super::comments::{has_values, is_comment, is_rule};
use super::layout::Layout;
use super::options::ID;
use super::rows::{Row, Rows};
use crate::Problem;
use crate::decode::{HEAD, Result, Settings, Warn};
use crate::values::{date, excerpt, is_value};

pub(super) struct Header {
    /// The names as they are written, which may be empty or repeated.
    written: Vec<String>,
    /// The distinct keys that records get.
    names: Vec<String>,
    /// A row needs a cell for each column up to the last that is named.
    min_cells: usize,
    id_column: Option<usize>,
    /// The id's column is not called as the options say, so its cell must be given as `_id` too.
    copies_id: bool,
    is_in_file: bool,
    allows_short_rows: bool,
    follows_comments: bool,
    /// The line that it is on, if it is in the file.
    line: u64,
}

impl Header {
    pub(super) fn read(
        rows: &mut Rows<impl BufRead>,
        layout: &Layout,
        settings: &Settings,
        warn: &Warn,
    ) -> Result<Self> {
        let is_in_file = settings.table.columns.is_empty();
        let (mut written, mut row) = (settings.table.columns.clone(), Row::default());
        if is_in_file && rows.read(&mut row)? {
            if let Some(rival) = layout.rival_header {
                return Err(Problem::Ambiguous(format!(
                    "the header may be line {rival} or line {}; say which with --header-line",
                    row.line
                )));
            }
            check_names(&row, settings.table.header_line.is_some(), warn)?;
            let name = |cell: &str| cell.split_whitespace().collect::<Vec<_>>().join(" ");
            written = row.cells().map(name).collect();
        }
        let follows_comments = layout.comments.lines > 0;
        if !is_in_file && follows_comments {
            warn("the comments above the first record are skipped".into());
        } else if layout.comments.is_header_doubtful && layout.title_rows == 0 {
            warn(format!(
                "line {} is taken as the header, though it starts like a comment; if it is one, \
                 pass --header-line {}",
                row.line,
                row.line + 1
            ));
        } else if layout.title_rows > 0 || follows_comments {
            warn(format!(
                "line {} is taken as the header and the text above it is skipped; \
                 --header-line names another",
                row.line
            ));
        }

        let mut names = distinct_names(&written);
        let in_other_case = id_in_other_case(&names, settings);
        // The column keeps its name if the user knows it by that.
        let copies_id =
            in_other_case.is_some_and(|(at, _)| !settings.may_be_undeclared(&names[at]));
        if let Some((at, wanted)) = in_other_case.filter(|_| !copies_id) {
            names[at] = wanted.into();
        }
        let position = |wanted: &str| names.iter().position(|name| name == wanted);
        let id_column = position(ID).or_else(|| position(settings.id_field.as_ref()?));
        let id_column = id_column.or(in_other_case.map(|(at, _)| at));
        if let (Some(wanted), None, false) = (&settings.id_field, id_column, names.is_empty()) {
            return Err(Problem::MissingColumn(format!(
                "there is no column {wanted:?} for --id-field; the columns are {names:?}"
            )));
        }
        for wanted in settings.table.text_columns.iter().filter(|name| position(name).is_none()) {
            warn(format!("there is no column {wanted:?} for --text-columns"));
        }
        let min_cells = written.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        let allows_short_rows = settings.table.allow_short_rows;
        Ok(Self {
            written,
            names,
            min_cells,
            id_column,
            copies_id,
            is_in_file,
            allows_short_rows,
            follows_comments,
            line: row.line,
        })
    }

    pub(super) fn names(&self) -> &[String] {
        &self.names
    }

    pub(super) fn is_in_file(&self) -> bool {
        self.is_in_file
    }

    /// The cell of `row` that must be given as `_id` too.
    pub(super) fn copied_id<'a>(&self, row: &'a Row) -> Option<&'a str> {
        row.cells().nth(self.id_column.filter(|_| self.copies_id)?)
    }

    /// Whether `row` is a comment. One that has as many cells as a record is that only if the table
    /// starts with comments, and it holds no number or date. A rule under the header counts too.
    pub(super) fn is_comment(&self, row: &Row) -> bool {
        if self.is_in_file && row.line == self.line + 1 && is_rule(row) {
            return true;
        }
        is_comment(row)
            && (self.is_short(row)
                || self.is_long(row)
                || self.follows_comments && !has_values(row))
    }

    pub(super) fn is_short(&self, row: &Row) -> bool {
        row.cells().len() < self.min_cells
    }

    fn is_long(&self, row: &Row) -> bool {
        row.cells().skip(self.names.len()).any(|cell| !cell.is_empty())
    }

    /// Checks that `row` is a record, or gives the reason why it is bad.
    pub(super) fn check(&self, row: &Row) -> Result<(), String> {
        if let Some(fault) = row.fault {
            return Err(fault.into());
        }
        let (cells, columns) = (row.cells().len(), self.names.len());
        let is_short = self.is_short(row);
        if is_short && !self.allows_short_rows || self.is_long(row) {
            let noun = if cells == 1 { "cell" } else { "cells" };
            let advice =
                if is_short { "; if the others are empty, pass --allow-short-rows" } else { "" };
            return Err(format!(
                "the row has {cells} {noun}, but the header has {columns}{advice}"
            ));
        }
        let mut pairs = row.cells().zip(&self.written);
        if columns > 1
            && !is_short
            && pairs.all(|(cell, name)| cell.trim_start_matches('\u{feff}') == name)
        {
            return Err("the row repeats the header".into());
        }
        match self.id_column {
            Some(id) if row.cells().nth(id).is_none_or(str::is_empty) => {
                Err(format!("the row has no id in column {:?}", self.names[id]))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn report_made_up_names(&self, is_used: impl Fn(usize) -> bool, warn: &Warn) {
        for (index, (written, name)) in self.written.iter().zip(&self.names).enumerate() {
            if written.to_lowercase() != name.to_lowercase() && is_used(index) {
                let number = index + 1;
                warn(format!("column {number} has no name of its own, so it is called {name:?}"));
            }
        }
    }
}

/// The one column whose name differs from `--id-field` in case alone, and that name, if no column
/// has the id otherwise.
fn id_in_other_case<'a>(names: &[String], settings: &'a Settings) -> Option<(usize, &'a str)> {
    let wanted = settings.id_field.as_deref()?;
    let is_found = names.iter().any(|name| name == ID || name == wanted);
    let mut alike =
        (0..names.len()).filter(|&at| names[at].to_lowercase() == wanted.to_lowercase());
    alike.next().filter(|_| !is_found && alike.next().is_none()).map(|at| (at, wanted))
}

/// Refuses a header that looks like data, as a table without one would lose its first record.
fn check_names(row: &Row, is_confirmed: bool, warn: &Warn) -> Result<()> {
    let line = row.line;
    if let Some(fault) = row.fault {
        return Err(Problem::Malformed(format!(
            "in the header at line {line}, {fault}; name that with --encoding"
        )));
    }
    if row.cells().map(str::len).sum::<usize>() > HEAD {
        return Err(Problem::Malformed(format!("line {line} is too long for a header")));
    }
    let values: Vec<_> = row.cells().filter(|cell| is_value(cell)).collect();
    let is_year = |cell: &&str| matches!(cell.parse(), Ok(1900..2100));
    let are_years = values.len() > 1 && values.iter().all(is_year);
    let Some(value) = values.first().filter(|_| !is_confirmed && !are_years) else { return Ok(()) };
    let doubt = format!(
        "line {line} may not be a header, as it holds {:?}; pass --header-line with the header's \
         line, or --columns with names if there is none",
        excerpt(value)
    );
    // Earlier releases took these for names, and what they built must still build.
    if values.iter().all(|value| date::is_unusual(value)) {
        warn(doubt);
        return Ok(());
    }
    Err(Problem::Ambiguous(doubt))
}

/// Gives each column a key of its own, as of duplicate JSON keys only the last is indexed.
fn distinct_names(written: &[String]) -> Vec<String> {
    let reserved: HashSet<_> = written.iter().map(String::as_str).collect();
    let mut taken = HashSet::new();
    let distinct = |(number, written): (usize, &String)| {
        let mut name = match written.as_str() {
            "" => format!("column_{number}"),
            name if name.eq_ignore_ascii_case(ID) && !reserved.contains(ID) => ID.into(),
            name => name.into(),
        };
        while taken.contains(&name) || name != *written && reserved.contains(name.as_str()) {
            name = format!("{name}_{number}");
        }
        taken.insert(name.clone());
        name
    };
    (1..).zip(written).map(distinct).collect()
}
