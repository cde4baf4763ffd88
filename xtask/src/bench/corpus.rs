//! The corpus: the GNU Collaborative International Dictionary of English, one record an entry.
//! For other languages there are collections of quotations.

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
    pub(super) length: usize,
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

/// A file of the program `fortune`, and the Debian package that has it.
#[derive(Clone, Copy)]
pub(super) struct Fortunes {
    file: &'static str,
    pub(super) package: &'static str,
}

pub(super) const GERMAN: Fortunes = Fortunes { file: "de/zitate", package: "fortunes-de" };
pub(super) const CHINESE: Fortunes = Fortunes { file: "chinese", package: "fortunes-zh" };

impl Fortunes {
    /// An entry for each text, without its colours. Its first word is its headword.
    pub(super) fn read(self) -> Result<Vec<Entry>> {
        let path = Path::new("/usr/share/games/fortunes").join(self.file);
        let coloured = fs::read_to_string(&path).with_context(|| {
            format!("cannot read {}: install the package {}", path.display(), self.package)
        })?;
        let mut pieces = coloured.split("\x1b[");
        let mut text = pieces.next().unwrap_or_default().to_owned();
        text.extend(pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest)));
        let entry = |text: &str| {
            let words: Vec<_> = text.split_whitespace().collect();
            Some(Entry {
                word: (*words.first()?).to_owned(),
                body: words.join(" "),
                length: text.len(),
            })
        };
        Ok(text.split("\n%\n").filter_map(entry).collect())
    }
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
