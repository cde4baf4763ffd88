//! Finding and opening the files that paths name.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::decode::{Format, Stream};
use crate::warning::Listener;
use crate::{Problem, Result};

const EXTENSIONS: [(&str, Format); 5] = [
    ("jsonl", Format::Jsonl),
    ("ndjson", Format::Jsonl),
    ("json", Format::Json),
    ("csv", Format::Csv),
    ("tsv", Format::Tsv),
];

/// `paths`, with each folder replaced by the files of records in it that are not `excluded`.
pub(super) fn expand(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    excluded: &[PathBuf],
    listener: &Listener,
) -> Result<Vec<PathBuf>> {
    let excluded: Vec<_> = excluded.iter().filter_map(|it| fs::canonicalize(it).ok()).collect();
    let files_at = |path: &Path| {
        if is_stdin(path) || !fs::metadata(path)?.is_dir() {
            return Ok(vec![path.to_owned()]);
        }
        files_in(path, &excluded, listener)
    };
    let mut files = Vec::new();
    for path in paths {
        files.extend(files_at(path.as_ref()).map_err(|it| it.in_file(path.as_ref()))?);
    }
    Ok(files)
}

/// The files of records at any depth, sorted by name. Hidden files are passed over, and so are
/// indexes, which may be earlier outputs.
fn files_in(
    folder: &Path,
    excluded: &[PathBuf],
    listener: &Listener,
) -> Result<Vec<PathBuf>, Problem> {
    if is_index(folder) {
        return Err(Problem::Unsupported(
            "this is an index; for its records, use `zap export`".into(),
        ));
    }
    let is_visited = |entry: &DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || entry.file_type().is_dir() && is_index(entry.path()))
    };
    let (mut files, mut others) = (Vec::new(), Vec::new());
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    for entry in walk.into_iter().filter_entry(is_visited) {
        let entry = entry.map_err(io::Error::other)?;
        let is_excluded = !excluded.is_empty()
            && fs::canonicalize(entry.path()).is_ok_and(|path| excluded.contains(&path));
        if entry.file_type().is_dir() || is_excluded {
            continue;
        }
        let has_records = entry.file_type().is_file() && named_format(entry.path()).is_some();
        if has_records { &mut files } else { &mut others }.push(entry.into_path());
    }
    if files.is_empty() {
        return Err(Problem::Unsupported(
            "no file here ends in .jsonl, .ndjson, .json, .csv or .tsv; name the files instead"
                .into(),
        ));
    }
    if let Some(first) = others.first() {
        let (count, first) = (count_files(others.len()), first.display());
        listener.about(folder)(format!("left out {count} of other kinds, such as {first}"));
    }
    Ok(files)
}

fn is_index(folder: &Path) -> bool {
    folder.join("index_meta.json").exists() || folder.join("store/root.bolt").exists()
}

/// `1 file`, or `1,200 files`.
fn count_files(count: usize) -> String {
    let mut digits = count.to_string();
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|at| digits.insert(at, ','));
    format!("{digits} file{}", if count == 1 { "" } else { "s" })
}

/// Whether `path` is named like a file of records: it ends in `.jsonl`, `.ndjson`, `.json`, `.csv`
/// or `.tsv`, with or without `.gz`.
pub fn names_records(path: &Path) -> bool {
    named_format(path).is_some()
}

/// The format that a file's name suggests.
pub(super) fn named_format(path: &Path) -> Option<Format> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
    format_called(extension)
}

/// The format that has the extension `name`.
pub(super) fn format_called(name: &str) -> Option<Format> {
    EXTENSIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, format)| format)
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
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// Whether `path` is `-`, which stands for standard input.
pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}
