//! The names of a table's columns, and whether a row fits them.

use std::collections::HashSet;
use std::io::BufRead;

use anyhow::{Result, bail};

use super::super::{HEAD, Settings, Warn};
use super::column::{excerpt, is_value};
use super::layout::Layout;
use super::rows::{Row, Rows};

pub(super) const ID: &str = "_id";

pub(super) struct Header {
    /// As they are written, which may be empty or the same twice.
    written: Vec<String>,
    names: Vec<String>,
    /// A row needs a cell for each column up to the last that is named.
    min_cells: usize,
    id_column: Option<usize>,
    is_in_file: bool,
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
                bail!(
                    "the header may be line {rival} or line {}; say which with --header-line",
                    row.line
                );
            }
            check_names(&row, settings.table.header_line.is_some())?;
            let name = |cell: &str| cell.split_whitespace().collect::<Vec<_>>().join(" ");
            written = row.cells().map(name).collect();
        }
        if layout.title_rows > 0 {
            warn(format!(
                "line {} is taken as the header and the text above it is skipped; \
                 --header-line names another",
                row.line
            ));
        }

        let names = distinct_names(&written);
        let position = |wanted: &str| names.iter().position(|name| name == wanted);
        let id_column = position(ID).or_else(|| position(settings.id_field.as_ref()?));
        if let (Some(wanted), None, false) = (&settings.id_field, id_column, names.is_empty()) {
            bail!("there is no column {wanted:?} for --id-field; the columns are {names:?}");
        }
        for wanted in settings.table.text_columns.iter().filter(|name| position(name).is_none()) {
            warn(format!("there is no column {wanted:?} for --text-columns"));
        }
        let min_cells = written.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        Ok(Self { written, names, min_cells, id_column, is_in_file })
    }

    pub(super) fn names(&self) -> &[String] {
        &self.names
    }

    pub(super) fn is_in_file(&self) -> bool {
        self.is_in_file
    }

    /// Says why `row` is no record.
    pub(super) fn check(&self, row: &Row) -> Result<(), String> {
        if let Some(fault) = row.fault {
            return Err(fault.into());
        }
        let (cells, columns) = (row.cells().len(), self.names.len());
        if cells < self.min_cells || row.cells().skip(columns).any(|cell| !cell.is_empty()) {
            let noun = if cells == 1 { "cell" } else { "cells" };
            return Err(format!("the row has {cells} {noun}, but the header has {columns}"));
        }
        let mut pairs = row.cells().zip(&self.written);
        if columns > 1 && pairs.all(|(cell, name)| cell.trim_start_matches('\u{feff}') == name) {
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
            if !written.eq_ignore_ascii_case(name) && is_used(index) {
                let number = index + 1;
                warn(format!("column {number} has no name of its own, so it is called {name:?}"));
            }
        }
    }
}

/// A table without a header would otherwise lose its first record.
fn check_names(row: &Row, is_confirmed: bool) -> Result<()> {
    let line = row.line;
    if let Some(fault) = row.fault {
        bail!("in the header at line {line}, {fault}; name that with --encoding");
    }
    if row.cells().map(str::len).sum::<usize>() > HEAD {
        bail!("line {line} is too long for a header");
    }
    let values: Vec<_> = row.cells().filter(|cell| is_value(cell)).collect();
    let is_year = |cell: &&str| matches!(cell.parse(), Ok(1900..2100));
    let are_years = values.len() > 1 && values.iter().all(is_year);
    match values.first() {
        Some(value) if !is_confirmed && !are_years => bail!(
            "line {line} may not be a header, as it holds {:?}; pass --header-line with the \
             header's line, or --columns with names if there is none",
            excerpt(value)
        ),
        _ => Ok(()),
    }
}

/// Of members with one key only the last would count, so each column gets a key of its own.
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
