//! The user's own files: records to index, mappings, and lists of ids.

mod batches;
mod declared;
mod decode;
mod files;
mod tally;

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use encoding_rs::Encoding;
use zap_analysis::Mapping;

pub(crate) use self::batches::{Input, Records};
use self::decode::{Format, LineReader, NOT_UTF8, Settings, Stream, TableOptions};
use self::files::{name_of, warn_about};
pub(crate) use self::tally::Tally;

/// The longest mapping or id, and the longest record under a small memory budget.
const MAX_TEXT: usize = 64 << 20;

/// The records to read, and how to read them.
#[derive(Debug, clap::Args)]
pub(crate) struct InputArgs {
    /// Files or folders of JSON Lines, JSON, CSV or TSV, gzipped or not; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub(crate) paths: Vec<PathBuf>,

    /// The format of every input [default: detected]
    #[arg(long, value_name = "FORMAT", help_heading = "Input")]
    input_format: Option<Format>,

    /// The encoding of inputs without a byte-order mark, such as windows-1251 or shift_jis
    /// [default: UTF-8, else Windows-1252]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = "Input")]
    encoding: Option<&'static Encoding>,

    /// Skip and count bad records, instead of stopping at the first
    #[arg(long, alias = "skip-bad", help_heading = "Input")]
    skip_bad_records: bool,

    #[command(flatten)]
    table: TableOptions,
}

/// What reading needs to know of the build that it feeds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Purpose<'a> {
    pub(crate) mapping: &'a Mapping,
    /// It is no input, even if it lies in an input's folder.
    pub(crate) mapping_file: Option<&'a Path>,
    pub(crate) id_field: Option<&'a str>,
    pub(crate) memory: usize,
    pub(crate) temp_dir: &'a Path,
}

impl InputArgs {
    /// Finds the files, so that a missing one is reported before any work is done.
    pub(crate) fn open(&self, purpose: Purpose<'_>) -> Result<Input> {
        let settings = Settings {
            format: self.input_format,
            encoding: self.encoding,
            table: self.table.clone(),
            id_field: purpose.id_field.map(str::to_owned),
            declared: declared::column_types(purpose.mapping)?,
            max_record: (purpose.memory / 2).max(MAX_TEXT),
            temp_dir: purpose.temp_dir.into(),
        };
        let files = files::expand(&self.paths, purpose.mapping_file)?;
        Ok(Input { files, settings, skips_bad_records: self.skip_bad_records })
    }
}

fn parse_encoding(name: &str) -> Result<&'static Encoding> {
    let label = match name.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "latin-1" => "latin1",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .context("expected a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis")
}

pub(crate) fn read_mapping(path: &Path) -> Result<Mapping> {
    let read = || {
        let mut json = Vec::new();
        if open_text(path)?.take(MAX_TEXT as u64).read_to_end(&mut json)? == MAX_TEXT {
            bail!("this is too long for a mapping");
        }
        if let Err(error) = str::from_utf8(&json) {
            let line = 1 + memchr::memchr_iter(b'\n', &json[..error.valid_up_to()]).count();
            bail!("line {line}: {NOT_UTF8}; save the file as UTF-8");
        }
        let mapping = Mapping::from_json(&json)?;
        if let keys @ [_, ..] = &mapping.unknown_keys()[..] {
            warn_about(path)(format!("these keys mean nothing in a Bleve mapping: {keys:?}"));
        }
        Ok(mapping)
    };
    read().with_context(|| name_of(path))
}

/// Whether the name is that of a file of records, such as `books.csv`.
pub(crate) fn names_records(path: &Path) -> bool {
    files::named_format(path).is_some()
}

/// The distinct ids in a file that has one a line.
pub(crate) fn read_ids(path: &Path) -> Result<Vec<Vec<u8>>> {
    let read = || {
        let mut lines = LineReader::new(open_text(path)?, MAX_TEXT);
        let (mut ids, mut seen) = (Vec::new(), HashSet::new());
        while let Some(block) = lines.next(1 << 20)? {
            for line in block.records() {
                let Some(id) = line.json.ok().filter(|id| str::from_utf8(id).is_ok()) else {
                    bail!("line {}: {NOT_UTF8}; save the file as UTF-8", line.line);
                };
                if seen.insert(id.to_vec()) {
                    ids.push(id.to_vec());
                }
            }
        }
        Ok(ids)
    };
    read().with_context(|| name_of(path))
}

fn open_text(path: &Path) -> Result<Stream> {
    decode::open_text(files::open(path)?, None, warn_about(path))
}
