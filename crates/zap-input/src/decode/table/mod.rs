//! Turns the rows of a CSV or TSV file into JSON records.
//!
//! A column has a type only if all its cells do, so the text is read twice: once to survey the
//! columns while a copy is made, and then from that copy.

mod column;
mod date;
mod header;
mod layout;
mod number;
mod rows;

use std::io::{self, BufReader, Read, Seek, Write};

use anyhow::{Result, anyhow};
use tempfile::SpooledTempFile;

pub(crate) use self::column::ColumnType;
use self::column::{Reading, Survey};
use self::date::DateOrder;
use self::header::Header;
pub(super) use self::layout::Layout;
use self::number::Decimal;
use self::rows::{Row, Rows};
use super::{Block, Settings, Stream, Warn};

/// A longer table is copied to a file.
const COPY_IN_MEMORY: usize = 4 << 20;
/// About how much of a table's time its survey takes.
const SURVEY_SHARE: f64 = 0.2;

/// The flags that settle what a table leaves open.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Tables")]
pub(crate) struct TableOptions {
    /// The character between cells, or `tab` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = parse_delimiter)]
    delimiter: Option<u8>,

    /// The line that names the columns; those above it are skipped [default: detected]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    header_line: Option<u64>,

    /// The columns' names, for a table without a header
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "header_line")]
    columns: Vec<String>,

    /// Columns that stay text, whatever they hold
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    text_columns: Vec<String>,

    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,

    /// The order of day, month and year in dates such as 01/02/2024 [default: detected]
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,

    /// Quotation marks are ordinary characters
    #[arg(long)]
    no_quoting: bool,
}

fn parse_delimiter(text: &str) -> Result<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(anyhow!("expected one ASCII character, or `tab`")),
    }
}

pub(super) struct TableReader {
    layout: Layout,
    settings: Settings,
    warn: Warn,
    header: Header,
    pass: Pass,
}

enum Pass {
    Survey { rows: Rows<BufReader<Copying>>, columns: Vec<Survey>, last: Row },
    Convert { rows: Rows<BufReader<SpooledTempFile>>, readings: Vec<Reading>, len: u64 },
}

impl TableReader {
    pub(super) fn new(
        text: Stream,
        layout: Layout,
        settings: &Settings,
        warn: Warn,
    ) -> Result<Self> {
        let copy = tempfile::spooled_tempfile_in(COPY_IN_MEMORY, &settings.temp_dir);
        let mut rows = layout.rows(buffered(Copying { text, copy }), settings.max_record)?;
        let header = Header::read(&mut rows, &layout, settings, &warn)?;
        let columns = header.names().iter().map(|name| Survey::new(name, settings)).collect();
        let pass = Pass::Survey { rows, columns, last: Row::default() };
        Ok(Self { layout, settings: settings.clone(), warn, header, pass })
    }

    /// Blocks are empty while the survey lasts.
    pub(super) fn next(&mut self, size: usize) -> Result<Option<Block>> {
        let (mut row, mut block) = (Row::default(), Block::default());
        match &mut self.pass {
            Pass::Survey { rows, columns, last } => {
                let end = rows.position() + size as u64;
                while rows.position() < end {
                    if !rows.read(&mut row)? {
                        self.start_converting()?;
                        break;
                    }
                    if self.header.check(&row).is_ok() {
                        let cells = columns.iter_mut().zip(row.cells());
                        cells.for_each(|(column, cell)| column.add(cell, row.line));
                        std::mem::swap(last, &mut row);
                    }
                }
                Ok(Some(block))
            }
            Pass::Convert { rows, readings, .. } => {
                while block.size() < size && rows.read(&mut row)? {
                    push_record(&row, &self.header, readings, &mut block);
                }
                let columns = self.header.names().iter().zip(readings);
                let text = columns.filter(|(_, reading)| **reading == Reading::Text);
                block.text_keys = text.map(|(name, _)| name.clone()).collect();
                Ok((block.size() > 0).then_some(block))
            }
        }
    }

    pub(super) fn share_done(&self) -> f64 {
        match &self.pass {
            Pass::Survey { .. } => SURVEY_SHARE,
            Pass::Convert { rows, len, .. } => {
                SURVEY_SHARE + (1.0 - SURVEY_SHARE) * rows.position() as f64 / (*len).max(1) as f64
            }
        }
    }

    fn start_converting(&mut self) -> Result<()> {
        let Pass::Survey { rows, columns, last } = &mut self.pass else { return Ok(()) };
        let readings = column::decide(columns, self.layout.delimiter, &self.warn)?;
        self.header.report_made_up_names(|index| columns[index].is_used(), &self.warn);
        if is_total(last) {
            let line = last.line;
            (self.warn)(format!("line {line} looks like a row of totals, but is indexed too"));
        }

        let len = rows.position();
        let copy = &mut rows.text().get_mut().copy;
        let mut copy = std::mem::replace(copy, SpooledTempFile::new(0));
        copy.rewind()?;
        let mut rows = self.layout.rows(buffered(copy), self.settings.max_record)?;
        if self.header.is_in_file() {
            rows.read(&mut Row::default())?;
        }
        self.pass = Pass::Convert { rows, readings, len };
        Ok(())
    }
}

fn push_record(row: &Row, header: &Header, readings: &[Reading], block: &mut Block) {
    let start = block.bytes.len();
    match header.check(row).and_then(|()| write_object(row, header, readings, &mut block.bytes)) {
        Ok(()) => block.mark(start..block.bytes.len(), row.line, 0),
        Err(reason) => {
            block.bytes.truncate(start);
            block.push_bad(&reason, row.line);
        }
    }
}

/// An empty cell gives no member.
fn write_object(
    row: &Row,
    header: &Header,
    readings: &[Reading],
    json: &mut Vec<u8>,
) -> Result<(), String> {
    json.push(b'{');
    let cells = header.names().iter().zip(readings).zip(row.cells());
    for (index, ((name, reading), cell)) in cells.filter(|(_, cell)| !cell.is_empty()).enumerate() {
        if index > 0 {
            json.push(b',');
        }
        Reading::Text.write(name, json);
        json.push(b':');
        if !reading.write(cell, json) {
            let (expected, cell) = (reading.noun(), column::excerpt(cell));
            return Err(format!("the mapping expects {expected} in column {name:?}, not {cell:?}"));
        }
    }
    json.push(b'}');
    Ok(())
}

fn is_total(row: &Row) -> bool {
    let label = row.cells().find(|cell| !cell.is_empty()).unwrap_or("").trim_end_matches(':');
    ["total", "totals", "grand total", "sum"].iter().any(|word| label.eq_ignore_ascii_case(word))
}

fn buffered<R: Read>(text: R) -> BufReader<R> {
    BufReader::with_capacity(64 << 10, text)
}

/// Keeps what is read, as a pipe cannot be read twice and a file may change.
struct Copying {
    text: Stream,
    copy: SpooledTempFile,
}

impl Read for Copying {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.text.read(buffer)?;
        self.copy.write_all(&buffer[..len]).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot make a temporary copy: {error}"))
        })?;
        Ok(len)
    }
}
