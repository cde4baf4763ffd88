//! The user's own files: records to index, mappings, and lists of ids.

mod lines;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use zap_analysis::Mapping;

use self::lines::LineReader;

/// JSON records, one a line, from one input.
#[derive(Debug)]
pub(crate) struct Block {
    /// The input's name, for messages.
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    first_line: u64,
    first_number: u64,
}

#[derive(Debug)]
pub(crate) struct Record<'a> {
    pub(crate) json: &'a [u8],
    /// Its line in its file, and its place among all records; both from 1.
    pub(crate) line: u64,
    pub(crate) number: u64,
}

impl Block {
    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let lines = lines::split(&self.bytes).zip(self.first_line..);
        let filled = lines.filter(|(json, _)| !json.trim_ascii_start().is_empty());
        filled.zip(self.first_number..).map(|((json, line), number)| Record { json, line, number })
    }
}

/// The records of all `paths`, in order and in blocks of about `block_size` bytes.
pub(crate) fn blocks(
    paths: &[PathBuf],
    block_size: usize,
) -> impl Iterator<Item = Result<Block>> + Send {
    let (mut paths, mut current) = (paths.iter(), None);
    let mut next_number = 1;
    let mut next = move || loop {
        let (name, reader) = match &mut current {
            Some(current) => current,
            None => match paths.next() {
                Some(path) => current.insert((name_of(path), LineReader::new(open(path)?))),
                None => return Ok(None),
            },
        };
        match reader.next(block_size).with_context(|| name.clone())? {
            Some((first_line, bytes)) => {
                let block =
                    Block { name: name.clone(), bytes, first_line, first_number: next_number };
                next_number += block.records().count() as u64;
                return Ok(Some(block));
            }
            None => current = None,
        }
    };
    std::iter::from_fn(move || next().transpose())
}

/// The bytes that `paths` hold, if all are files.
pub(crate) fn total_size(paths: &[PathBuf]) -> Option<u64> {
    paths
        .iter()
        .map(|path| fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| file.len()))
        .sum()
}

pub(crate) fn read_mapping(path: &Path) -> Result<Mapping> {
    Mapping::from_json(&read_text(path)?).with_context(|| name_of(path))
}

/// The ids in a file that has one a line.
pub(crate) fn read_ids(path: &Path) -> Result<Vec<Vec<u8>>> {
    let text = read_text(path)?;
    let ids = lines::split(&text).map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    Ok(ids.filter(|id| !id.is_empty()).map(<[u8]>::to_vec).collect())
}

fn read_text(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).with_context(|| name_of(path))?;
    Ok(bytes)
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).with_context(|| name_of(path))?))
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}
