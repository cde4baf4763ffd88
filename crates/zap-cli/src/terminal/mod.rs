//! Everything that reaches a person: messages, results and progress.

mod progress;
mod table;
mod text;

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anstyle::{AnsiColor, Style};

pub(crate) use self::progress::{Progress, clear_progress, while_printing, while_working};
pub(crate) use self::table::{Align, Table};
pub(crate) use self::text::{Escaped, count, size};

pub(crate) const HEADING: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// Standard output for data, which has no styles.
pub(crate) fn data_out() -> impl Write {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Standard output for people. Styles are dropped unless it is a terminal and `NO_COLOR` is unset.
pub(crate) fn styled_out() -> impl Write {
    BufWriter::new(anstream::stdout().lock())
}

/// Writes one line of JSON, with the control characters that JSON allows raw escaped too.
pub(crate) fn json_line(out: &mut dyn Write, json: &[u8]) -> io::Result<()> {
    let mut copied = 0;
    for index in memchr::memchr2_iter(0x7f, 0xc2, json) {
        let (code, len) = match json[index..] {
            [0x7f, ..] => (0x7f, 1),
            [_, code @ 0x80..0xa0, ..] => (code, 2),
            _ => continue,
        };
        out.write_all(&json[copied..index])?;
        write!(out, "\\u{code:04x}")?;
        copied = index + len;
    }
    out.write_all(&json[copied..])?;
    out.write_all(b"\n")
}

/// A string, or `{"hex":"00ff"}` for bytes that are not UTF-8.
pub(crate) fn bytes_to_json(bytes: &[u8]) -> serde_json::Value {
    zap_analysis::values::to_json(zap::ValueType::TEXT, bytes)
}

/// Prints `value` as one line of JSON.
pub(crate) fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let mut out = data_out();
    json_line(&mut out, &serde_json::to_vec(value)?)?;
    Ok(out.flush()?)
}

pub(crate) fn error(error: &anyhow::Error) {
    message(BAD, "error: ", format_args!("{error:#}"));
}

pub(crate) fn warn(text: impl Display) {
    message(DOUBTFUL, "warning: ", text);
}

/// Says what was done, on standard error.
pub(crate) fn note(text: impl Display) {
    message(Style::new(), "", text);
}

/// Messages quote names from files, so they are escaped, all but their line breaks.
fn message(style: Style, label: &str, text: impl Display) {
    let lines: Vec<_> =
        text.to_string().lines().map(|line| Escaped::message(line).to_string()).collect();
    // There is nowhere to report a failure to report.
    progress::suspend(|| {
        writeln!(anstream::stderr(), "{style}{label}{style:#}{}", lines.join("\n")).ok();
    });
}
