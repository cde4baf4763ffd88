//! The flags for reading the user's files, and the messages about them. `zap-input` does the work.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use zap::SegmentBuilder;
use zap_analysis::{Mapper, Mapping, ValueLoss};
use zap_input::{DateOrder, Decimal, Encoding, Format, Input, Options, Summary, TableOptions};
pub(crate) use zap_input::{is_stdin, names_records};

use crate::terminal::{self, Progress};

/// The records to read, and how to read them.
#[derive(Debug, clap::Args)]
pub(crate) struct InputArgs {
    /// Files or folders of JSON Lines, JSON, CSV or TSV, gzipped or not; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub(crate) paths: Vec<PathBuf>,

    /// The format of every input [default: detected]
    #[arg(long, value_name = "FORMAT", help_heading = "Input")]
    input_format: Option<FormatArg>,

    /// The encoding of inputs without a byte-order mark, such as windows-1251 or shift_jis
    /// [default: UTF-8, else Windows-1252]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = "Input")]
    encoding: Option<Encoding>,

    /// The key or dotted path of the records in JSON such as {"total":2,"data":[...]}
    #[arg(long, value_name = "PATH", help_heading = "Input")]
    unwrap: Option<String>,

    /// Read JSON values such as "12.5" and "31 Jan 2024" as a table's cells are read, and take
    /// numbers such as milliseconds since 1970 where the mapping expects a date
    #[arg(long, help_heading = "Input")]
    coerce: bool,

    /// Skip and count bad records, instead of stopping at the first
    #[arg(long, alias = "skip-bad", help_heading = "Input")]
    skip_bad_records: bool,

    #[command(flatten)]
    table: TableArgs,
}

/// The flags that settle what a table leaves open.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Tables")]
struct TableArgs {
    /// The character between cells, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<u8>,

    /// The line that names the columns; those above it are skipped [default: detected]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    header_line: Option<u64>,

    /// The columns' names, for a table without a header
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "header_line")]
    columns: Vec<String>,

    /// Columns, or JSON fields under --coerce, that stay text, whatever they hold
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    text_columns: Vec<String>,

    /// The decimal mark; it also coerces numbers in JSON [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalArg>,

    /// The order of day, month and year in dates such as 01/02/2024; it also coerces dates in
    /// JSON [default: detected]
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrderArg>,

    /// Quotation marks are ordinary characters
    #[arg(long)]
    no_quoting: bool,

    /// A row may lack its last cells, which then count as empty
    #[arg(long)]
    allow_short_rows: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum FormatArg {
    /// One JSON object a line
    Jsonl,
    /// An array of objects, or objects one after another, laid out in any way
    Json,
    /// A table with commas, semicolons, tabs or bars between its cells
    Csv,
    /// A table with tabs between its cells
    Tsv,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum DecimalArg {
    /// 1,234.5
    #[value(alias = ".")]
    Point,
    /// 1.234,5
    #[value(alias = ",")]
    Comma,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum DateOrderArg {
    /// 31/01/2024
    Dmy,
    /// 01/31/2024
    Mdy,
    /// 24/01/31
    Ymd,
}

impl InputArgs {
    /// Finds the files, to be read with these flags on top of the command's own `options`.
    pub(crate) fn open(&self, options: Options, id_field: Option<&str>) -> Result<Input> {
        let mut options = options
            .table(self.table.options())
            .coerce(self.coerce)
            .skip_bad_records(self.skip_bad_records)
            .on_warning(terminal::warn);
        if let Some(format) = self.input_format {
            options = options.format(match format {
                FormatArg::Jsonl => Format::Jsonl,
                FormatArg::Json => Format::Json,
                FormatArg::Csv => Format::Csv,
                FormatArg::Tsv => Format::Tsv,
            });
        }
        if let Some(encoding) = self.encoding {
            options = options.encoding(encoding);
        }
        if let Some(path) = &self.unwrap {
            options = options.unwrap_at(path);
        }
        if let Some(name) = id_field {
            options = options.id_field(name);
        }
        options.open(&self.paths).map_err(advise)
    }
}

impl TableArgs {
    fn options(&self) -> TableOptions {
        let mut table = TableOptions::default();
        table.delimiter = self.delimiter;
        table.header_line = self.header_line;
        table.columns.clone_from(&self.columns);
        table.text_columns.clone_from(&self.text_columns);
        table.decimal = self.decimal.map(|mark| match mark {
            DecimalArg::Point => Decimal::Point,
            DecimalArg::Comma => Decimal::Comma,
        });
        table.date_order = self.date_order.map(|order| match order {
            DateOrderArg::Dmy => DateOrder::Dmy,
            DateOrderArg::Mdy => DateOrder::Mdy,
            DateOrderArg::Ymd => DateOrder::Ymd,
        });
        table.no_quoting = self.no_quoting;
        table.allow_short_rows = self.allow_short_rows;
        table
    }
}

fn parse_encoding(name: &str) -> Result<Encoding> {
    Encoding::named(name)
        .context("expected a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis")
}

fn parse_delimiter(text: &str) -> Result<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => bail!("expected one ASCII character, or `tab`"),
    }
}

/// Indexes `input` into `builder` with a progress bar, and warns of what was skipped or lost.
pub(crate) fn add_records(
    input: Input,
    builder: &mut SegmentBuilder,
    mapper: &Mapper,
    progress: &Progress,
    has_own_mapping: bool,
) -> Result<Summary> {
    input.files().iter().for_each(|path| announce_typing(path));
    let total = input.size();
    let show = |done| progress.show("Indexing", done, total);
    let summary = input.add_with_progress(builder, mapper, show).map_err(advise)?;
    // The default mapping indexes every value, so under it a bare record was simply empty.
    if has_own_mapping && summary.bare > 0 {
        let records = terminal::count(summary.bare, "record");
        terminal::warn(format_args!(
            "the mapping takes nothing but the id from {records}; check their type and keys"
        ));
    }
    summary.missed_types.iter().for_each(terminal::warn);
    report_losses(&summary);
    Ok(summary)
}

fn report_losses(summary: &Summary) {
    for (loss, lost) in &summary.losses {
        let (fate, advice) = match loss {
            ValueLoss::Rounded => ("rounded", "write it as a string to keep it"),
            ValueLoss::DateOutOfRange => ("left out", "a text field in --mapping keeps it"),
            ValueLoss::NoVector => ("left out", "check the field's `dims` in the mapping"),
            ValueLoss::NoGeoPoint => {
                ("left out", r#"write {"lon": 2.3, "lat": 48.9} in lower case, or [2.3, 48.9]"#)
            }
            ValueLoss::WrongType if summary.coercible_fields.contains(&lost.first_key) => {
                ("left out", "--coerce converts those that spell the field's type")
            }
            _ => ("left out", "check the field's type in the mapping"),
        };
        let records = terminal::count(lost.records, "record");
        let first = format!("{:?} in {}", lost.first_key, lost.first_place);
        terminal::warn(format_args!(
            "{loss} is {fate} in {records}, as in Bleve; the first is {first}; {advice}"
        ));
    }
    if summary.skipped > 0 {
        terminal::warn(format_args!("skipped {}", terminal::count(summary.skipped, "bad record")));
    }
}

/// The mapping in a file, or that of an index.
pub(crate) fn read_mapping(path: &Path) -> Result<Mapping> {
    if zap_index::UpsideDownIndex::is_at(path) {
        return Ok(zap_index::UpsideDownIndex::open(path)?.mapping()?);
    }
    if path.is_dir() {
        return Ok(zap_index::Index::open(path)?.mapping()?);
    }
    announce_typing(path);
    zap_input::read_mapping(path, terminal::warn).map_err(advise)
}

pub(crate) fn read_ids(path: &Path) -> Result<Vec<Vec<u8>>> {
    announce_typing(path);
    zap_input::read_ids(path, terminal::warn).map_err(advise)
}

/// A command that silently waits for the keyboard would seem to hang.
pub(crate) fn announce_typing(path: &Path) {
    if is_stdin(path) && io::stdin().is_terminal() {
        terminal::note("Reading what is typed, up to an end of file");
    }
}

/// Names the flag that skips a bad record. Errors of segments and indexes are unwrapped, so that
/// damage is recognised.
fn advise(error: zap_input::Error) -> anyhow::Error {
    match error {
        zap_input::Error::BadRecord { .. } => {
            anyhow!("{error} (--skip-bad-records goes on without such records)")
        }
        zap_input::Error::Segment(error) => error.into(),
        other => other.into(),
    }
}
