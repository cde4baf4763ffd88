//! The text files that accompany records: mappings, and lists of ids.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use zap_analysis::Mapping;

use crate::decode::{self, LineReader, NOT_UTF8, Stream, Warn};
use crate::warning::Listener;
use crate::{Problem, Result, Warning, files};

/// The longest mapping or id.
const MAX_TEXT: usize = 64 << 20;

/// Reads a Bleve mapping from a JSON file, or from standard input for `-`.
///
/// `on_warning` hears of a guessed encoding, and of keys that Bleve would ignore.
pub fn read_mapping(
    path: impl AsRef<Path>,
    on_warning: impl Fn(Warning) + Send + Sync + 'static,
) -> Result<Mapping> {
    let path = path.as_ref();
    parse_mapping(path, &Listener::new(on_warning).about(path)).map_err(|it| it.in_file(path))
}

/// Reads the distinct ids, in order, of a file that has one a line; `-` is standard input.
///
/// Blank lines are ignored, and spaces around an id are kept. `on_warning` hears of a guessed
/// encoding.
pub fn read_ids(
    path: impl AsRef<Path>,
    on_warning: impl Fn(Warning) + Send + Sync + 'static,
) -> Result<Vec<Vec<u8>>> {
    let path = path.as_ref();
    parse_ids(path, &Listener::new(on_warning).about(path)).map_err(|it| it.in_file(path))
}

fn parse_mapping(path: &Path, warn: &Warn) -> Result<Mapping, Problem> {
    let mut json = Vec::new();
    if open_text(path, warn)?.take(MAX_TEXT as u64).read_to_end(&mut json)? == MAX_TEXT {
        return Err(Problem::Unsupported("this is too long for a mapping".into()));
    }
    if let Err(error) = str::from_utf8(&json) {
        let line_ends = memchr::memchr_iter(b'\n', &json[..error.valid_up_to()]).count();
        return Err(not_utf8(line_ends as u64 + 1));
    }
    let mapping = Mapping::from_json(&json).map_err(|error| Problem::Mapping(error.into()))?;
    if let keys @ [_, ..] = &mapping.unknown_keys()[..] {
        warn(format!("these keys mean nothing in a Bleve mapping: {keys:?}"));
    }
    Ok(mapping)
}

fn parse_ids(path: &Path, warn: &Warn) -> Result<Vec<Vec<u8>>, Problem> {
    let mut lines = LineReader::new(open_text(path, warn)?, MAX_TEXT);
    let (mut ids, mut seen) = (Vec::new(), HashSet::new());
    while let Some(block) = lines.next(1 << 20)? {
        for line in block.records() {
            let id = line.json.ok().filter(|id| str::from_utf8(id).is_ok());
            let id = id.ok_or_else(|| not_utf8(line.line))?;
            if seen.insert(id.to_vec()) {
                ids.push(id.to_vec());
            }
        }
    }
    Ok(ids)
}

fn open_text(path: &Path, warn: &Warn) -> Result<Stream, Problem> {
    decode::open_text(files::open(path)?, None, warn.clone())
}

fn not_utf8(line: u64) -> Problem {
    Problem::Malformed(format!("line {line}: {NOT_UTF8}; save the file as UTF-8"))
}
