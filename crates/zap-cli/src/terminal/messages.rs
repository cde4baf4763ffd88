//! Errors, warnings and notes, on standard error.
//!
//! They quote names from files and arguments, so all control characters are escaped, line breaks
//! too. Only [`with_line`] starts another line.

use std::fmt::{self, Display};
use std::io::Write;

use anstyle::Style;

use super::{BAD, DOUBTFUL, Escaped, progress};

/// An error's text, and lines to print below it.
#[derive(Debug)]
struct WithLines {
    text: String,
    lines: Vec<String>,
}

impl Display for WithLines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for WithLines {}

/// Adds a line below an error, such as advice.
pub(crate) fn with_line(error: impl Into<anyhow::Error>, line: impl Into<String>) -> anyhow::Error {
    let error = error.into();
    let lines = [lines_below(&error), &[line.into()]].concat();
    WithLines { text: format!("{error:#}"), lines }.into()
}

fn lines_below(error: &anyhow::Error) -> &[String] {
    error.downcast_ref().map_or(&[], |error: &WithLines| &error.lines)
}

pub(crate) fn error(error: &anyhow::Error) {
    message(BAD, "error: ", format_args!("{error:#}"));
    lines_below(error).iter().for_each(note);
}

pub(crate) fn warn(text: impl Display) {
    message(DOUBTFUL, "warning: ", text);
}

/// Says what was done.
pub(crate) fn note(text: impl Display) {
    message(Style::new(), "", text);
}

fn message(style: Style, label: &str, text: impl Display) {
    let text = text.to_string();
    // There is nowhere to report a failure to report.
    progress::suspend(|| {
        writeln!(anstream::stderr(), "{style}{label}{style:#}{}", Escaped::message(&text)).ok();
    });
}
