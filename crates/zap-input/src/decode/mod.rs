//! Turns a stream of bytes, as people save them, into JSON records.
//!
//! Nothing here uses the rest of the program, so that a fuzz target can include this directory.

mod block;
mod json;
mod lines;
mod table;
mod text;

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use encoding_rs::Encoding;

pub(crate) use self::block::{Block, Record};
use self::json::JsonReader;
pub(crate) use self::lines::LineReader;
use self::table::TableReader;
pub(crate) use self::table::{ColumnType, TableOptions};
pub(crate) use self::text::{NOT_UTF8, open_text};

pub(crate) type Stream = Box<dyn Read + Send>;

/// Is told of every guess that changes how a file is read.
pub(crate) type Warn = Arc<dyn Fn(String) + Send + Sync>;

/// How much of a text is looked at to tell its format.
const HEAD: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// One JSON object a line
    Jsonl,
    /// An array of objects, or objects one after another, laid out in any way
    Json,
    /// A table with commas, semicolons, tabs or bars between its cells
    Csv,
    /// A table with tabs between its cells
    Tsv,
}

/// What the user has settled. Whatever is unset is worked out from the content.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) format: Option<Format>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) table: TableOptions,
    /// The column that holds ids, if there is no `_id`.
    pub(crate) id_field: Option<String>,
    /// The types that a mapping expects, by column name.
    pub(crate) declared: BTreeMap<String, ColumnType>,
    /// A longer record is refused before it fills memory.
    pub(crate) max_record: usize,
    /// Where a large table waits while its columns' types are found.
    pub(crate) temp_dir: PathBuf,
}

/// The records of one file.
pub(crate) struct Decoder(Reader);

enum Reader {
    Lines(LineReader),
    Json(JsonReader),
    Table(Box<TableReader>),
}

impl Decoder {
    /// `named` is the format that the file's name suggests.
    pub(crate) fn new(
        bytes: Stream,
        named: Option<Format>,
        settings: &Settings,
        warn: Warn,
    ) -> Result<Self> {
        let (head, text) = peek(open_text(bytes, settings.encoding, warn.clone())?, HEAD)?;
        let format = settings.format.unwrap_or_else(|| detect_format(&head, named));
        Ok(Self(match format {
            Format::Jsonl => Reader::Lines(LineReader::new(text, settings.max_record)),
            Format::Json => Reader::Json(JsonReader::new(text, settings.max_record)),
            Format::Csv | Format::Tsv => {
                let is_certain = settings.format.or(named).is_some();
                let layout = table::Layout::detect(&head, &settings.table, format);
                if !is_certain && !layout.has_columns() {
                    bail!(
                        "this is neither JSON nor a table; \
                         if it is a table of one column, pass --input-format csv"
                    );
                }
                Reader::Table(Box::new(TableReader::new(text, layout, settings, warn)?))
            }
        }))
    }

    /// The records in about `size` more bytes, which may be none.
    pub(crate) fn next(&mut self, size: usize) -> Result<Option<Block>> {
        match &mut self.0 {
            Reader::Lines(reader) => reader.next(size),
            Reader::Json(reader) => reader.next(size),
            Reader::Table(reader) => reader.next(size),
        }
    }

    /// How much of the work on the bytes read so far is done, from 0 to 1.
    pub(crate) fn share_done(&self) -> f64 {
        match &self.0 {
            Reader::Table(reader) => reader.share_done(),
            _ => 1.0,
        }
    }
}

fn detect_format(head: &[u8], named: Option<Format>) -> Format {
    let start = head.trim_ascii_start();
    let is_object = |line: &[u8]| line.trim_ascii_start().starts_with(b"{\"");
    let is_json = match named {
        Some(Format::Json | Format::Jsonl) => true,
        Some(Format::Csv | Format::Tsv) => is_object(start),
        None => {
            matches!(start.first(), None | Some(b'{' | b'['))
                || lines::split(start).take(10).any(is_object)
        }
    };
    match is_json {
        true if json::is_one_record_a_line(head) => Format::Jsonl,
        true => Format::Json,
        false => Format::Csv,
    }
}

/// Up to `len` bytes from the start of `stream`, and the stream with those bytes put back.
fn peek(mut stream: Stream, len: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    stream.by_ref().take(len as u64).read_to_end(&mut head)?;
    // A terminal would wait for a second end of file.
    let rest = if head.len() < len { Box::new(io::empty()) } else { stream };
    Ok((head.clone(), Box::new(io::Cursor::new(head).chain(rest))))
}

fn too_long(line: u64, limit: usize) -> anyhow::Error {
    anyhow::anyhow!(
        "the record at line {line} is longer than {} MiB; if that is right, raise --memory",
        limit >> 20
    )
}
