//! Texts to try a part on: GLib's messages in its language, invented words, and random Unicode.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Random;
use crate::{process, workspace};

/// Bleve's codes, and the locales whose messages serve. GLib has no Sorani, so Persian stands in.
const LOCALES: &str = "ar bg ca cjk:ja,ko,zh_CN ckb:fa cs da de el en:en_GB es eu fa fi fr ga gl \
    hi hr hu hy id in:bn,gu,hi,kn,ml,or,pa,ta,te it nl no:nb pl pt ro ru sv tr";
/// The languages of `stemmer_snowball`.
const NAMES: [(&str, &str); 6] = [
    ("english", "en"),
    ("french", "fr"),
    ("norwegian", "no"),
    ("russian", "ru"),
    ("spanish", "es"),
    ("swedish", "sv"),
];
const MARKUP: [&str; 3] = [
    "<p class=\"a\">Fish &amp; <b>chips</b></p><br/> 1 < 2 > 0 <!-- x -->",
    "Mail ann@example.org, @ann or #zap: https://example.org/a?b=c (www.example.org/d_(e)).",
    "می\u{200c}خواهم ﬁn Æon ｶﾞｷﾞﾊﾟ ＡＢＣ１２３ /usr/share/doc",
];

/// Where the Go modules lie.
pub(super) struct Sources {
    bleve: PathBuf,
    snowball: PathBuf,
    /// A few messages in each language.
    mixture: Vec<String>,
}

impl Sources {
    pub(super) fn find() -> Result<Self> {
        let mut mixture = Vec::from(MARKUP.map(String::from));
        for (_, locales) in languages() {
            mixture.extend(messages(locales)?.into_iter().step_by(30));
        }
        let (bleve, snowball) = (module("bleve/v2")?, module("snowball")?);
        Ok(Self { bleve, snowball, mixture })
    }

    pub(super) fn polish_table(&self) -> PathBuf {
        self.bleve.join("analysis/lang/pl/stempel/pl/stemmer_20000.tbl")
    }

    /// Texts for `subject`, which is a part's name or a language's.
    pub(super) fn texts(&self, subject: &str, random: &mut Random) -> Result<Vec<String>> {
        let named = NAMES.iter().find(|(name, _)| *name == subject);
        let words = named.map_or(subject, |(_, code)| code).split('_');
        let language = languages().find(|(code, _)| words.clone().any(|word| word == *code));
        let mut texts = match language {
            Some((_, locales)) => messages(locales)?,
            None => self.mixture.clone(),
        };
        let real = texts.len();
        let is_list = subject.starts_with("stop_") || subject.starts_with("articles_");
        if let Some((code, _)) = language.filter(|_| !is_list) {
            let folder = match named {
                Some((name, _)) => self.snowball.join(name),
                None => self.bleve.join("analysis/lang").join(code),
            };
            let inventor = Inventor::new(&texts, affixes(&folder)?);
            texts.extend((0..1500).map(|_| inventor.text(random)));
        }
        let count = if is_list { 200 } else { 1000 };
        texts.extend((0..count).map(|_| random.text()));
        if uses_rust_stemmers(subject) {
            // A documented difference: the crate takes only UTF-8. The real texts keep their `İ`.
            texts[real..].iter_mut().for_each(|text| text.retain(|c| !garbles_in_lower_case(c)));
        }
        Ok(texts)
    }
}

fn uses_rust_stemmers(subject: &str) -> bool {
    let analyzers = ["da", "fi", "hu", "nl", "no", "ro", "ru", "sv", "tr"];
    subject.ends_with("_snowball") || analyzers.contains(&subject)
}

/// Whether Bleve's `to_lower` leaves stray bytes after it.
fn garbles_in_lower_case(letter: char) -> bool {
    letter.to_lowercase().next().is_some_and(|lower| lower.len_utf8() < letter.len_utf8())
}

fn languages() -> impl Iterator<Item = (&'static str, &'static str)> {
    LOCALES.split(' ').map(|entry| entry.split_once(':').unwrap_or((entry, entry)))
}

fn module(name: &str) -> Result<PathBuf> {
    let mut go = Command::new("go");
    go.current_dir(workspace::root().join("xtask/reference"));
    go.args(["list", "-m", "-f", "{{.Dir}}", &format!("github.com/blevesearch/{name}")]);
    Ok(String::from_utf8(process::run(&mut go)?)?.trim().into())
}

/// GLib's messages in the locales, which commas separate.
fn messages(locales: &str) -> Result<Vec<String>> {
    let mut all = Vec::new();
    for locale in locales.split(',') {
        let path = format!("/usr/share/locale/{locale}/LC_MESSAGES/glib20.mo");
        let file = fs::read(&path)
            .with_context(|| format!("cannot read {path}: install the package libglib2.0-data"))?;
        all.extend(translations(&file).with_context(|| format!("{path} is damaged"))?);
    }
    ensure!(!all.is_empty(), "there are no messages for {locales}");
    Ok(all)
}

/// The translated strings of a little-endian gettext catalogue. The first is its header.
fn translations(file: &[u8]) -> Option<Vec<String>> {
    let number = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
    let (count, table) = (number(8)?, number(16)?);
    let translation = |index: usize| {
        let (length, start) = (number(table + 8 * index)?, number(table + 8 * index + 4)?);
        Some(String::from_utf8_lossy(file.get(start..start + length)?).replace('\0', " "))
    };
    (1..count).map(translation).collect()
}

/// The quoted words in Go's source of a language. Real text never reaches many of its rules.
fn affixes(folder: &Path) -> Result<Vec<String>> {
    let mut found = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if !name.ends_with(".go") || name.ends_with("_test.go") || name.starts_with("stop_") {
            continue;
        }
        let source = fs::read_to_string(&path)?;
        let lines = source.lines().filter(|line| !line.contains('/'));
        let quoted = lines.flat_map(|line| line.split(['"', '`', '\'']).skip(1).step_by(2));
        let is_separator = |c: char| c.is_ascii() && !c.is_ascii_alphabetic();
        found.extend(quoted.flat_map(|text| text.split(is_separator)).map(String::from));
    }
    // Bleve's result for this Croatian ending depends on the order of a Go map.
    found.remove("teticima");
    // Go's French stemmer logs this word.
    found.remove("voudrion");
    Ok(found.into_iter().collect())
}

/// Makes up words from the pieces of a language.
struct Inventor {
    words: Vec<Vec<char>>,
    affixes: Vec<String>,
}

impl Inventor {
    fn new(texts: &[String], affixes: Vec<String>) -> Self {
        let words = texts.iter().flat_map(|text| text.split_whitespace());
        Self { words: words.map(|word| word.chars().collect()).collect(), affixes }
    }

    fn text(&self, random: &mut Random) -> String {
        let mut text = String::new();
        for _ in 0..8 {
            let word = &self.words[random.below(self.words.len())];
            text.extend(&word[..random.below(word.len() + 1)]);
            for _ in 0..1 + random.below(3) {
                self.add_piece(&mut text, word[0], random);
            }
            text.push(' ');
        }
        text
    }

    fn add_piece(&self, text: &mut String, like: char, random: &mut Random) {
        match random.below(10) {
            0..6 if !self.affixes.is_empty() => {
                text.push_str(&self.affixes[random.below(self.affixes.len())]);
            }
            6 => text.push(random.pick("aeiouy'’s\u{200c}\u{200d}".chars())),
            7 | 8 => {
                let block = block(like);
                let mut letter = || char::from_u32(block.start + random.below(block.len()) as u32);
                text.extend([letter(), letter()].into_iter().flatten());
            }
            _ => {
                let word = &self.words[random.below(self.words.len())];
                text.extend(&word[random.below(word.len())..]);
            }
        }
    }
}

/// Code points that are used along with `letter`.
fn block(letter: char) -> Range<u32> {
    match u32::from(letter) {
        ..0x250 => 0xdf..0x100,
        0x600..0x700 => 0x620..0x6d6,
        0x4e00..0xa000 => 0xff5c..0xffa1,
        code => code & !0x7f..(code | 0x7f) + 1,
    }
}
