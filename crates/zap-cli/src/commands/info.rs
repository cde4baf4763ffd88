//! `zap info`.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::PathBuf;

use anstyle::AnsiColor;
use anyhow::Result;
use indicatif::HumanCount;
use serde_json::Value;

use crate::source::{self, FieldInfo, Info};
use crate::terminal::Align::{Left, Right};
use crate::terminal::{self, Escaped, FAINT, HEADING, SHOWN_OF_A_LIST, Table};

/// Show format, version, documents, fields, and where the bytes go
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap info books.bleve")]
pub(super) struct ShowInfo {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

const BAR_WIDTH: usize = 24;
/// Sections differ in texture as well as colour, for those who see no colour. The largest is solid.
const INKS: [(AnsiColor, &str); 6] = [
    (AnsiColor::Green, "█"),
    (AnsiColor::Yellow, "▒"),
    (AnsiColor::Magenta, "░"),
    (AnsiColor::Cyan, "▓"),
    (AnsiColor::Blue, "▄"),
    (AnsiColor::Red, "▚"),
];
/// These are shown by their first letters, and others in words.
const USUAL_OPTIONS: [&str; 4] = ["indexed", "stored", "term_vectors", "doc_values"];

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
        section_table(&info).write(&mut out)?;
        field_table(&info).write(&mut out)?;
        if info.fields.iter().any(|field| field.options.is_some()) {
            let legend = USUAL_OPTIONS.map(|option| format!("{} {}", &option[..1], words(option)));
            writeln!(out, "{FAINT}Options: {}{FAINT:#}", legend.join(", "))?;
        }
        for (name, items) in info.details.iter().filter(|(_, value)| is_table(value)) {
            detail_table(name, items).write(&mut out)?;
        }
        Ok(out.flush()?)
    }
}

fn write_facts(out: &mut impl Write, info: &Info) -> io::Result<()> {
    let common =
        [("size", terminal::size(info.bytes).into()), ("documents", info.documents.into())];
    let facts = || common.iter().chain(&info.details).filter(|(_, value)| !is_table(value));
    let width = facts().map(|fact| fact.0.len()).max().unwrap_or(0);
    for (name, value) in facts() {
        let mut label = words(name);
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        for item in items.iter().take(SHOWN_OF_A_LIST) {
            writeln!(out, "  {:width$}  {}", std::mem::take(&mut label), describe(name, item))?;
        }
        if let Some(more @ 1..) = items.len().checked_sub(SHOWN_OF_A_LIST) {
            writeln!(out, "  {:width$}  and {more} more", "")?;
        }
    }
    Ok(())
}

fn is_table(value: &Value) -> bool {
    value[0].is_object()
}

/// A row for each of `items`, which are objects. What names them comes before their numbers.
fn detail_table(name: &str, items: &Value) -> Table {
    let mut columns: Vec<_> = items[0].as_object().into_iter().flatten().collect();
    columns.sort_by_key(|(_, value)| value.is_number());
    let align = |value: &Value| if value.is_number() { Right } else { Left };
    let headings = columns.iter().enumerate().map(|(index, (key, value))| match index {
        0 => (format!("{}: {}", words(name), words(key)), align(value)),
        _ => (words(key), align(value)),
    });
    let mut table = Table::new(headings);
    for item in items.as_array().into_iter().flatten() {
        table.push(columns.iter().map(|(key, _)| describe(key, &item[key])));
    }
    table
}

fn describe(name: &str, value: &Value) -> String {
    match (value, value.as_u64()) {
        (_, Some(bytes)) if name.ends_with("bytes") => terminal::size(bytes),
        (_, Some(count)) if name.ends_with("documents") => HumanCount(count).to_string(),
        (Value::String(text), _) => Escaped::message(text).to_string(),
        (other, _) => Escaped::message(&other.to_string()).to_string(),
    }
}

fn section_table(info: &Info) -> Table {
    let mut table = Table::new([("section", Left), ("size", Right), ("share", Right), ("", Left)]);
    let largest = info.sections.iter().map(|section| section.1).max().unwrap_or(0);
    for &(name, bytes) in &info.sections {
        let bar = bar(&[(name, bytes)], largest, info);
        table.push([words(name), terminal::size(bytes), share(bytes, info), bar]);
    }
    table
}

fn field_table(info: &Info) -> Table {
    let mut table = Table::new([
        ("field", Left),
        ("terms", Right),
        ("size", Right),
        ("share", Right),
        ("", Left),
        ("", Left),
    ]);
    let largest = info.fields.iter().map(|field| field.bytes).max().unwrap_or(0);
    for field in &info.fields {
        table.push([
            if field.name.is_empty() {
                "\"\"".into()
            } else {
                Escaped::new(&field.name).to_string()
            },
            HumanCount(field.terms).to_string(),
            terminal::size(field.bytes),
            share(field.bytes, info),
            bar(&field.sections, largest, info),
            notes(field),
        ]);
    }
    table
}

fn notes(field: &FieldInfo) -> String {
    let letters = field.options.iter().map(|options| {
        let has = |usual| options.iter().any(|option| option == usual);
        USUAL_OPTIONS.map(|usual| if has(usual) { &usual[..1] } else { "-" }).concat()
    });
    let others = field.options.iter().flatten().filter(|it| !USUAL_OPTIONS.contains(&it.as_str()));
    let unknown =
        field.unknown_sections.iter().map(|kind| format!("unknown section of type {kind}"));
    let vectors = field.vectors.iter().map(ToString::to_string);
    let notes: Vec<_> =
        letters.chain(others.map(|option| words(option))).chain(vectors).chain(unknown).collect();
    if notes.is_empty() { String::new() } else { format!("{FAINT}{}{FAINT:#}", notes.join(", ")) }
}

fn words(snake_case: &str) -> String {
    snake_case.replace('_', " ")
}

fn share(bytes: u64, info: &Info) -> String {
    format!("{:.1}%", 100.0 * bytes as f64 / info.bytes.max(1) as f64)
}

/// Each section in its ink, on a scale where `full` bytes fill the bar.
fn bar(sections: &[(&str, u64)], full: u64, info: &Info) -> String {
    let mut by_size = info.sections.clone();
    by_size.sort_by_key(|section| Reverse(section.1));
    let (mut drawn, mut cells, mut bytes) = (String::new(), 0, 0u64);
    for (name, size) in sections {
        bytes = bytes.saturating_add(*size);
        let end =
            ((bytes as f64 / full.max(1) as f64).min(1.0) * BAR_WIDTH as f64).round() as usize;
        if end > cells {
            let place = by_size.iter().position(|section| section.0 == *name);
            let (colour, texture) = INKS[place.unwrap_or(0) % INKS.len()];
            let style = colour.on_default();
            drawn += &format!("{style}{}{style:#}", texture.repeat(end - cells));
            cells = end;
        }
    }
    drawn
}
