//! The corpus: the GNU Collaborative International Dictionary of English, one record an entry.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result};
use flate2::read::GzDecoder;

const TEXT: &str = "/usr/share/dictd/gcide.dict.dz";
const INDEX: &str = "/usr/share/dictd/gcide.index";
const HOW_TO_GET: &str = "the corpus is missing: install the package dict-gcide";

/// One entry of the dictionary.
pub(crate) struct Entry {
    word: String,
    /// Its text, with single spaces.
    pub(super) body: String,
    /// The bytes that it takes in the dictionary.
    length: usize,
}

/// The first `limit` entries, in the order of the text. Each has the first headword listed for it.
pub(super) fn read(limit: usize) -> Result<Vec<Entry>> {
    let mut text = Vec::new();
    GzDecoder::new(File::open(TEXT).context(HOW_TO_GET)?).read_to_end(&mut text).context(TEXT)?;
    let index = fs::read(INDEX).context(HOW_TO_GET)?;
    let index = String::from_utf8_lossy(&index);

    let mut headwords = BTreeMap::new();
    for line in index.lines() {
        let (word, place) = parse_line(line).with_context(|| format!("{INDEX}: {line:?}"))?;
        headwords.entry(place).or_insert(word);
    }
    let entry = |((start, length), word): ((usize, usize), &str)| {
        let body = text.get(start..start + length).context("an entry lies outside the text")?;
        let body = String::from_utf8_lossy(body).split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(Entry { word: word.to_owned(), body, length })
    };
    headwords.into_iter().take(limit).map(entry).collect()
}

/// A headword, and the start and length of its entry.
fn parse_line(line: &str) -> Option<(&str, (usize, usize))> {
    const DIGITS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let number = |text: &str| {
        text.chars().try_fold(0, |value, digit| Some(value * 64 + DIGITS.find(digit)?))
    };
    let mut columns = line.split('\t');
    Some((columns.next()?, (number(columns.next()?)?, number(columns.next()?)?)))
}

/// The id of the record numbered `number`.
pub(super) fn id(number: usize) -> String {
    format!("e{number:06}")
}

/// Writes numbered entries as JSON Lines.
pub(super) fn save<'e>(
    entries: impl IntoIterator<Item = (usize, &'e Entry)>,
    path: &Path,
) -> Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    for (number, Entry { word, body, length }) in entries {
        let (id, word, body) =
            (id(number), serde_json::to_string(word)?, serde_json::to_string(body)?);
        writeln!(out, r#"{{"_id": "{id}", "word": {word}, "body": {body}, "length": {length}}}"#)?;
    }
    // Synced, so that writing it back does not slow a measurement down.
    Ok(out.into_inner()?.sync_all()?)
}
