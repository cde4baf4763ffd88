//! Turns a stream of bytes, as people save them, into JSON records.
//!
//! `text` yields UTF-8, and then `lines`, `json` or `table` cuts that into blocks of records.

mod block;
mod elastic;
mod encoding;
mod fence;
mod json;
mod lines;
mod table;
mod text;
mod wrapped;

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::block::{Block, RawRecord, Source};
pub use self::encoding::Encoding;
use self::json::JsonReader;
pub(crate) use self::lines::LineReader;
pub use self::table::TableOptions;
use self::table::TableReader;
pub(crate) use self::table::{COPY_IN_MEMORY, ID, SURVEY_SHARE};
pub(crate) use self::text::{NOT_UTF8, open_text};
pub(crate) use self::wrapped::SOURCE;
use self::wrapped::WrappedReader;
use crate::Problem;
use crate::declared::{Declared, Expected, Properties};
use crate::fields::find_wrapper;
use crate::values::ColumnType;

type Result<T, E = Problem> = std::result::Result<T, E>;

pub(crate) type Stream = Box<dyn Read + Send>;

/// The callback for each guess that changes how a file is read.
pub(crate) type Warn = Arc<dyn Fn(String) + Send + Sync>;

/// How many bytes at the start of a file are sampled to detect its format and layout.
const HEAD: usize = 256 << 10;

/// How a file lays out its records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One JSON object a line.
    Jsonl,
    /// An array of objects, or objects one after another, laid out in any way.
    Json,
    /// A table with commas, semicolons, tabs or bars between its cells.
    Csv,
    /// A table with tabs between its cells.
    Tsv,
}

/// The options that concern decoding. Whatever is unset is detected from the content.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) format: Option<Format>,
    pub(crate) encoding: Option<&'static encoding_rs::Encoding>,
    pub(crate) table: TableOptions,
    /// The column that holds ids, if there is no `_id`.
    pub(crate) id_field: Option<String>,
    /// The types that a mapping expects.
    pub(crate) declared: Arc<Declared>,
    pub(crate) coerces_all: bool,
    /// The dotted path of the records within a JSON file's objects.
    pub(crate) wrapper: Option<String>,
    /// A longer record is refused before it fills memory.
    pub(crate) max_record: usize,
    /// Where the copy of a large table is kept between its two passes.
    pub(crate) temp_dir: PathBuf,
}

impl Settings {
    /// Whether JSON values are converted to this type.
    pub(crate) fn coerces(&self, column_type: ColumnType) -> bool {
        self.coerces_all
            || column_type == ColumnType::Date && self.table.date_order.is_some()
            || column_type == ColumnType::Number && self.table.decimal.is_some()
    }

    pub(crate) fn coerces_any(&self) -> bool {
        self.coerces(ColumnType::Date) || self.coerces(ColumnType::Number)
    }

    /// What is expected of the JSON value at `path`, unless it is to stay as it is.
    pub(crate) fn expected(&self, properties: &Properties, path: &str) -> Option<Expected> {
        let expected = properties.expected(path).filter(|_| !self.keeps_text(path))?;
        (expected != Expected::Anything || self.id_field.as_deref() != Some(path))
            .then_some(expected)
    }

    /// Whether the field `name` of a document is one whose type follows from its values.
    pub(crate) fn may_be_undeclared(&self, name: &str) -> bool {
        let is_id = self.id_field.as_deref() == Some(name);
        !is_id && !self.keeps_text(name) && !self.declared.names.contains(name)
    }

    fn keeps_text(&self, name: &str) -> bool {
        name == ID || self.table.text_columns.iter().any(|text| text == name)
    }
}

/// Reads the records of one file, in any format.
pub(crate) struct Decoder {
    reader: Reader,
    /// The path of what may be the true records, if the file is one object and the mapping does not
    /// expect them there.
    pub(crate) wrapper: Option<String>,
}

enum Reader {
    Lines(LineReader),
    Json(JsonReader),
    Wrapped(WrappedReader),
    Table(Box<TableReader>),
}

impl Decoder {
    /// `named` is the format that the file's name suggests.
    pub(crate) fn new(
        bytes: Stream,
        mut named: Option<Format>,
        settings: &Settings,
        warn: Warn,
    ) -> Result<Self> {
        let (mut head, mut text) = peek(open_text(bytes, settings.encoding, warn.clone())?, HEAD)?;
        if let Some(opening) = fence::opening(&head) {
            named = fence::named_format(opening).or(named);
            (head, text) = peek(Box::new(fence::Unfenced::new(text)), HEAD)?;
        }
        let format = settings.format.unwrap_or_else(|| detect_format(&head, named));
        let reader = match format {
            Format::Jsonl | Format::Json if let Some(path) = &settings.wrapper => Reader::Wrapped(
                WrappedReader::new(JsonReader::new(text, settings.max_record), path),
            ),
            Format::Jsonl => {
                Reader::Lines(LineReader::new(text, settings.max_record).without_comments())
            }
            Format::Json => Reader::Json(JsonReader::new(text, settings.max_record)),
            Format::Csv | Format::Tsv => {
                let is_certain = settings.format.or(named).is_some();
                let layout = table::Layout::detect(&head, settings, format);
                if !is_certain && !layout.has_columns() {
                    return Err(Problem::Unsupported(String::from(
                        "this is neither JSON nor a table; \
                         if it is a table of one column, pass --input-format csv",
                    )));
                }
                if settings.wrapper.is_some() {
                    warn("this is a table, so --unwrap does not apply to it".into());
                }
                Reader::Table(Box::new(TableReader::new(text, layout, settings, warn.clone())?))
            }
        };
        let json = lines::after_comments(&head);
        if matches!(reader, Reader::Lines(_) | Reader::Json(_))
            && let Some(text) = elastic::warning(json, &settings.declared)
        {
            warn(text.into());
        }
        let may_be_one_record = match reader {
            // A first line that is cut short would seem to wrap the lines after it.
            Reader::Lines(_) => !json.trim_ascii().contains(&b'\n'),
            Reader::Json(_) => true,
            Reader::Wrapped(_) | Reader::Table(_) => false,
        };
        let wrapper = may_be_one_record.then(|| find_wrapper(json, settings.id_field.as_deref()));
        Ok(Self { reader, wrapper: wrapper.flatten().filter(|path| !settings.declared.has(path)) })
    }

    /// The records in about the next `size` bytes. A block may be empty; `None` is the end.
    pub(crate) fn next(&mut self, size: usize) -> Result<Option<Block>> {
        match &mut self.reader {
            Reader::Lines(reader) => reader.next(size),
            Reader::Json(reader) => reader.next(size),
            Reader::Wrapped(reader) => reader.next(size),
            Reader::Table(reader) => reader.next(size),
        }
    }

    /// The share, from 0 to 1, of the bytes read that counts as progress. A table is read twice.
    pub(crate) fn share_done(&self) -> f64 {
        match &self.reader {
            Reader::Table(reader) => reader.share_done(),
            _ => 1.0,
        }
    }
}

fn detect_format(head: &[u8], named: Option<Format>) -> Format {
    // A table may consist of rows that start with `#`.
    let start = Some(lines::after_comments(head)).filter(|start| !start.is_empty());
    let start = start.unwrap_or(head.trim_ascii_start());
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
