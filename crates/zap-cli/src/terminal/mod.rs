//! Everything that reaches a person: messages, results and progress.

mod json;
mod lists;
mod messages;
mod progress;
mod table;
mod text;

use std::io::{self, BufWriter, IsTerminal, Write};

use anstyle::{AnsiColor, Style};

use self::json::Guarded;
pub(crate) use self::json::{Streamed, json_line, serialize_line};
pub(crate) use self::lists::{SHOWN_OF_A_LIST, summed_up};
pub(crate) use self::messages::{error, note, warn, with_line};
pub(crate) use self::progress::{Progress, clear_progress, while_printing, while_working};
pub(crate) use self::table::{Align, Table};
pub(crate) use self::text::{Escaped, count, size};

pub(crate) const HEADING: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// Standard output for data, which has no styles.
pub(crate) fn data_out() -> impl Write {
    let out = io::stdout().lock();
    let out: Box<dyn Write> =
        if out.is_terminal() { Box::new(Guarded::new(out)) } else { Box::new(out) };
    BufWriter::with_capacity(1 << 16, out)
}

/// Standard output for people. Styles are dropped unless it is a terminal and `NO_COLOR` is unset.
pub(crate) fn styled_out() -> impl Write {
    BufWriter::new(anstream::stdout().lock())
}

/// A string, or `{"hex":"00ff"}` for bytes that are not UTF-8.
pub(crate) fn bytes_to_json(bytes: &[u8]) -> serde_json::Value {
    zap_analysis::values::to_json(zap::ValueType::TEXT, bytes)
}

/// Prints `value` as one line of JSON.
pub(crate) fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let mut out = data_out();
    serialize_line(&mut out, value)?;
    Ok(out.flush()?)
}

/// A value for people: escaped, and a string without its quotation marks.
pub(crate) fn plain(value: &serde_json::Value) -> String {
    match value.as_str() {
        Some(text) => Escaped::new(text).to_string(),
        None => Escaped::message(&value.to_string()).to_string(),
    }
}
