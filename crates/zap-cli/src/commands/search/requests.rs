//! `zap search --request`: Bleve's JSON in, Bleve's JSON out.

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use zap_search::Request;

use super::indexes::Indexes;
use crate::{input, terminal};

/// Prints a line for each request in `path` as soon as it is read, so a program can take turns with us.
pub(super) fn answer_all(indexes: &Indexes<'_>, path: &Path) -> Result<()> {
    let name = if zap_input::is_stdin(path) { "standard input".as_ref() } else { path }.display();
    let stream = serde_json::Deserializer::from_reader(open(path).context(name.to_string())?);
    let (mut out, mut count) = (terminal::data_out(), 0_u64);
    for json in stream.into_iter() {
        count += 1;
        answer(indexes, json, &mut out).with_context(|| format!("{name}: request {count}"))?;
        out.flush()?;
    }
    ensure!(count > 0, "{name}: there is no request in it");
    Ok(())
}

fn open(path: &Path) -> io::Result<impl BufRead> {
    const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
    input::announce_typing(path);
    let mut reader: Box<dyn BufRead> = match zap_input::is_stdin(path) {
        true => Box::new(io::stdin().lock()),
        false => Box::new(BufReader::new(File::open(path)?)),
    };
    if reader.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
        reader.consume(BYTE_ORDER_MARK.len());
    }
    Ok(reader)
}

fn answer(
    indexes: &Indexes<'_>,
    json: serde_json::Result<Value>,
    out: &mut impl Write,
) -> Result<()> {
    let request = Request::from_json_value(&json?)?;
    let (results, hits) = indexes.answer(&request)?;
    // Finding reasons takes further searches, which a script should not pay for.
    if results.total == 0 && io::stderr().is_terminal() {
        indexes.warn_of_unknown_fields(request.query().fields());
        indexes.give_hints(request.query());
    }
    Ok(terminal::serialize_line(out, &results.with_hits(terminal::Streamed::new(hits)))?)
}
