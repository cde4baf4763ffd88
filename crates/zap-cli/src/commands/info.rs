//! `zap info`.

use std::io::{self, Write};
use std::path::PathBuf;

use anstyle::{AnsiColor, Style};
use anyhow::Result;
use indicatif::HumanCount;
use serde_json::Value;

use crate::source::{self, FieldInfo, Info};
use crate::terminal::{self, Escaped, FAINT, HEADING};

/// Show format, version, documents, fields, and where the bytes go
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap info books.zap")]
pub(super) struct ShowInfo {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

const BAR_WIDTH: u64 = 24;
const MAX_NAME_WIDTH: usize = 32;
const COLOURS: [AnsiColor; 6] = [
    AnsiColor::Blue,
    AnsiColor::Green,
    AnsiColor::Yellow,
    AnsiColor::Magenta,
    AnsiColor::Cyan,
    AnsiColor::Red,
];

impl ShowInfo {
    pub(super) fn run(self) -> Result<()> {
        let info = source::read(&self.path, |contents| contents.info())?;
        if self.json {
            return terminal::print_json(&info);
        }
        let mut out = terminal::styled_out();
        let version = info.version.map_or(String::new(), |version| format!(", version {version}"));
        let path = self.path.as_os_str().to_string_lossy();
        writeln!(out, "{HEADING}{}{HEADING:#}: {}{version}", Escaped::message(&path), info.title)?;
        write_facts(&mut out, &info)?;
        write_sections(&mut out, &info)?;
        write_fields(&mut out, &info)?;
        Ok(out.flush()?)
    }
}

fn write_facts(out: &mut impl Write, info: &Info) -> io::Result<()> {
    let common =
        [("size", terminal::size(info.bytes).into()), ("documents", info.documents.into())];
    let facts = || common.iter().chain(&info.details);
    let width = facts().map(|fact| fact.0.len()).max().unwrap_or(0);
    for (name, value) in facts() {
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let mut label = name.replace('_', " ");
        for item in items {
            writeln!(
                out,
                "  {:width$}  {}",
                std::mem::take(&mut label),
                Escaped::message(&describe(name, item))
            )?;
        }
    }
    Ok(())
}

fn describe(name: &str, value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => match number.as_u64() {
            Some(bytes) if name.ends_with("bytes") => terminal::size(bytes),
            Some(count) if name.ends_with("documents") => HumanCount(count).to_string(),
            _ => number.to_string(),
        },
        Value::Object(facts) => {
            let facts = facts.iter().map(|(name, value)| {
                format!("{} {}", name.replace('_', " "), describe(name, value))
            });
            facts.collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

fn write_sections(out: &mut impl Write, info: &Info) -> io::Result<()> {
    let width = info.sections.iter().map(|section| section.0.len()).max().unwrap_or(0).max(7);
    if !info.sections.is_empty() {
        writeln!(
            out,
            "\n{HEADING}{:width$}  {:>10}  {:>6}{HEADING:#}",
            "section", "size", "share"
        )?;
    }
    for section in &info.sections {
        let (name, size) = (section.0.replace('_', " "), terminal::size(section.1));
        let line = format!(
            "{name:width$}  {size:>10}  {}  {}",
            share(section.1, info),
            bar(&[*section], info).0
        );
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn write_fields(out: &mut impl Write, info: &Info) -> io::Result<()> {
    let name = |field: &FieldInfo| {
        if field.name.is_empty() { "\"\"".into() } else { Escaped::new(&field.name).to_string() }
    };
    let Some(width) = info.fields.iter().map(|field| name(field).chars().count()).max() else {
        return Ok(());
    };
    let width = width.clamp(5, MAX_NAME_WIDTH);
    let widest_bar =
        info.fields.iter().map(|field| bar(&field.sections, info).1).max().unwrap_or(0);
    writeln!(
        out,
        "\n{HEADING}{:width$}  {:>11}  {:>10}  {:>6}{HEADING:#}",
        "field", "terms", "size", "share"
    )?;
    for field in &info.fields {
        let (terms, size) = (HumanCount(field.terms).to_string(), terminal::size(field.bytes));
        let (bar, cells) = bar(&field.sections, info);
        let mut line = format!(
            "{:width$}  {terms:>11}  {size:>10}  {}  {bar}",
            name(field),
            share(field.bytes, info)
        );
        let options = field.options.iter().flatten().map(|option| option.replace('_', " "));
        let unknown =
            field.unknown_sections.iter().map(|kind| format!("unknown section of type {kind}"));
        let notes = options.chain(unknown).collect::<Vec<_>>().join(", ");
        if !notes.is_empty() {
            line += &format!("{}  {FAINT}{notes}{FAINT:#}", " ".repeat(widest_bar - cells));
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn share(bytes: u64, info: &Info) -> String {
    format!("{:5.1}%", 100.0 * bytes as f64 / info.bytes.max(1) as f64)
}

/// Each section in its colour, to the scale of the whole, and the cells that this takes.
fn bar(sections: &[(&str, u64)], info: &Info) -> (String, usize) {
    let (mut drawn, mut cells, mut bytes) = (String::new(), 0, 0u64);
    for (name, size) in sections {
        bytes = bytes.saturating_add(*size);
        let end = (bytes as f64 / info.bytes.max(1) as f64).min(1.0) * BAR_WIDTH as f64;
        let new_cells = end.round() as usize - cells;
        if new_cells > 0 {
            let place = info.sections.iter().position(|section| section.0 == *name);
            let style =
                place.map_or(Style::new(), |place| COLOURS[place % COLOURS.len()].on_default());
            drawn += &format!("{style}{}{style:#}", "█".repeat(new_cells));
            cells += new_cells;
        }
    }
    (drawn, cells)
}
