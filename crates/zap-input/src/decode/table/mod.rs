//! Turns the rows of a CSV or TSV file into JSON records.
//!
//! A column has a type only if all its cells do, so the text is read twice: once to survey the
//! columns while a copy is made, and then from that copy.

mod column;
mod comments;
mod header;
mod layout;
mod options;
mod rows;
mod twins;

use std::io::{self, BufReader, Read, Seek, Write};

use tempfile::SpooledTempFile;

use self::column::Survey;
use self::header::Header;
pub(super) use self::layout::Layout;
pub(crate) use self::options::ID;
pub use self::options::TableOptions;
use self::rows::{Row, Rows};
use super::{Block, Result, Settings, Source, Stream, Warn};
use crate::values::stamp::Stamp;
use crate::values::{self, Reading};

/// The copy of what is read twice moves from memory to a temporary file at this size.
pub(crate) const COPY_IN_MEMORY: usize = 4 << 20;
/// About how much of the time the first of two passes takes.
pub(crate) const SURVEY_SHARE: f64 = 0.2;

pub(super) struct TableReader {
    layout: Layout,
    settings: Settings,
    warn: Warn,
    header: Header,
    pass: Pass,
    comments: Counted,
    short_rows: Counted,
}

/// How many rows are of some kind, and the line of the first.
#[derive(Default)]
struct Counted(Option<(u64, u64)>);

impl Counted {
    fn add(&mut self, row: &Row) {
        self.0.get_or_insert((0, row.line)).0 += 1;
    }

    fn report(&self, what: &str, warn: &Warn) {
        match self.0 {
            Some((1, line)) => warn(format!("line {line} {what}")),
            Some((count, line)) => warn(format!("line {line}, the first of {count}, {what}")),
            None => {}
        }
    }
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
        let names = header.names();
        let columns = names.iter().map(|name| Survey::new(name, names.len(), settings)).collect();
        let pass = Pass::Survey { rows, columns, last: Row::default() };
        let (comments, short_rows) = Default::default();
        Ok(Self { layout, settings: settings.clone(), warn, header, pass, comments, short_rows })
    }

    /// The next block. During the first pass they are empty, and serve only to show progress.
    pub(super) fn next(&mut self, size: usize) -> Result<Option<Block>> {
        let (mut row, mut block) = (Row::default(), Block::default());
        block.source = Source::Table;
        match &mut self.pass {
            Pass::Survey { rows, columns, last } => {
                let end = rows.position() + size as u64;
                while rows.position() < end {
                    if !rows.read(&mut row)? {
                        self.start_converting()?;
                        break;
                    }
                    if self.header.is_comment(&row) {
                        self.comments.add(&row);
                    } else if self.header.check(&row).is_ok() {
                        if self.header.is_short(&row) {
                            self.short_rows.add(&row);
                        }
                        let cells = columns.iter_mut().zip(row.cells());
                        cells.for_each(|(column, cell)| column.add(cell, row.line));
                        std::mem::swap(last, &mut row);
                    }
                }
                Ok(Some(block))
            }
            Pass::Convert { rows, readings, .. } => {
                while block.size() < size && rows.read(&mut row)? {
                    if !self.header.is_comment(&row) {
                        push_record(
                            &row,
                            &self.header,
                            readings,
                            self.settings.coerces_all,
                            &mut block,
                        );
                    }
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
        self.comments.report("is skipped as a comment", &self.warn);
        self.short_rows.report("lacks its last cells, which count as empty", &self.warn);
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

fn push_record(
    row: &Row,
    header: &Header,
    readings: &[Reading],
    reads_stamps: bool,
    block: &mut Block,
) {
    let start = block.bytes.len();
    match header
        .check(row)
        .and_then(|()| write_object(row, header, readings, reads_stamps, &mut block.bytes))
    {
        Ok(()) => block.mark(start..block.bytes.len(), row.line, 0),
        Err(reason) => {
            block.bytes.truncate(start);
            block.push_bad(&reason, row.line);
        }
    }
}

/// Appends `row` as a JSON object, without its empty cells.
fn write_object(
    row: &Row,
    header: &Header,
    readings: &[Reading],
    reads_stamps: bool,
    json: &mut Vec<u8>,
) -> Result<(), String> {
    json.push(b'{');
    let cells = header.names().iter().zip(readings).zip(row.cells());
    let cells = cells.map(|((name, reading), cell)| (name.as_str(), *reading, cell));
    let id = header.copied_id(row).map(|cell| (ID, Reading::Text, cell));
    let filled = id.into_iter().chain(cells).filter(|&(_, reading, cell)| {
        !cell.is_empty() && (reading == Reading::Text || !values::is_missing(cell.trim()))
    });
    for (index, (name, reading, cell)) in filled.enumerate() {
        if index > 0 {
            json.push(b',');
        }
        Reading::Text.write(name, json);
        json.push(b':');
        if reading.write(cell, json) {
            continue;
        }
        let advice = match Stamp::parse(cell.trim()).filter(|_| matches!(reading, Reading::Date(_)))
        {
            Some(Stamp { date, .. }) if reads_stamps => {
                Reading::Text.write(&date, json);
                continue;
            }
            Some(Stamp { date, meaning }) => {
                format!("; it is probably {meaning}, and --coerce reads it as {date}")
            }
            None => String::new(),
        };
        let (expected, cell) = (reading.noun(), values::excerpt(cell));
        return Err(format!(
            "the mapping expects {expected} in column {name:?}, not {cell:?}{advice}"
        ));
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
