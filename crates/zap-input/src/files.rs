//! Finding and opening the files that arguments name.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use walkdir::{DirEntry, WalkDir};

use super::decode::{Format, Stream, Warn};
use crate::destination::is_index;
use crate::terminal;

const EXTENSIONS: [(&str, Format); 5] = [
    ("jsonl", Format::Jsonl),
    ("ndjson", Format::Jsonl),
    ("json", Format::Json),
    ("csv", Format::Csv),
    ("tsv", Format::Tsv),
];

/// `paths`, with each folder replaced by the files of records in it, but for `mapping`.
pub(super) fn expand(paths: &[PathBuf], mapping: Option<&Path>) -> Result<Vec<PathBuf>> {
    let mapping = mapping.and_then(|path| fs::canonicalize(path).ok());
    let mut files = Vec::new();
    for path in paths {
        if is_stdin(path) || !fs::metadata(path).with_context(|| name_of(path))?.is_dir() {
            files.push(path.clone());
        } else {
            files.extend(files_in(path, mapping.as_deref()).with_context(|| name_of(path))?);
        }
    }
    Ok(files)
}

/// At any depth, by name. Hidden files and indexes, such as an earlier output, are passed over.
fn files_in(folder: &Path, mapping: Option<&Path>) -> Result<Vec<PathBuf>> {
    if is_index(folder) {
        bail!("this is an index; for its records, use `zap export`");
    }
    let is_visited = |entry: &DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_index(entry.path()))
    };
    let (mut files, mut others) = (Vec::new(), Vec::new());
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_visited) {
        let entry = entry?;
        let is_mapping =
            mapping.is_some() && fs::canonicalize(entry.path()).ok().as_deref() == mapping;
        if entry.file_type().is_dir() || is_mapping {
            continue;
        }
        let has_records = entry.file_type().is_file() && named_format(entry.path()).is_some();
        if has_records { &mut files } else { &mut others }.push(entry.into_path());
    }
    if files.is_empty() {
        bail!("no file here ends in .jsonl, .ndjson, .json, .csv or .tsv; name the files instead");
    }
    if let Some(first) = others.first() {
        let count = terminal::count(others.len() as u64, "file");
        warn_about(folder)(format!("left out {count} of other kinds, such as {}", first.display()));
    }
    Ok(files)
}

/// The format that a file's name suggests.
pub(super) fn named_format(path: &Path) -> Option<Format> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
    EXTENSIONS.iter().find(|(known, _)| *known == extension).map(|&(_, format)| format)
}

/// The bytes that `paths` hold, if all are regular files.
pub(super) fn total_size(paths: &[PathBuf]) -> Option<u64> {
    let size = |path: &PathBuf| {
        let file = fs::metadata(path).ok().filter(|file| file.is_file() && !is_stdin(path))?;
        Some(file.len())
    };
    paths.iter().map(size).sum()
}

pub(super) fn open(path: &Path) -> io::Result<Stream> {
    if !is_stdin(path) {
        return Ok(Box::new(File::open(path)?));
    }
    if io::stdin().is_terminal() {
        terminal::note("Reading what is typed, up to an end of file");
    }
    Ok(Box::new(io::stdin()))
}

pub(super) fn name_of(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub(super) fn warn_about(path: &Path) -> Warn {
    let name = name_of(path);
    Arc::new(move |text| terminal::warn(format_args!("{name}: {text}")))
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}
