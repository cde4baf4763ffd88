//! Compares zap-analysis with Bleve: each analyzer part on many texts, and mappings on records.

#[path = "../../../crates/zap-analysis/tests/support/describe.rs"]
mod describe;
mod parts;
mod texts;

use std::fs::{self, File};
use std::io::BufRead;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde_json::{Value, json};
use zap_analysis::Mapping;

use super::Session;
use crate::{process, programs};

/// The inputs of zap-analysis's own tests, which the generated ones here add to.
macro_rules! test_data {
    ($name:literal) => {
        include_str!(concat!("../../../crates/zap-analysis/tests/data/", $name))
    };
}

const BUILT_IN: [&str; 4] = ["standard", "simple", "keyword", "en"];
/// Between them, these use every tokenizer and every filter.
const FOR_CORPUS: [&str; 7] = ["en", "simple", "keyword", "code", "ngram", "front", "stop"];
/// The texts that a corpus record holds.
const CORPUS_KEY: &str = "body";

pub(super) fn check(session: &Session) -> Result<()> {
    let program = programs::build_go("./analyze", "go-analyze")?;
    let go = Go { program: &program, work_dir: &session.directory };
    let mut random = Random(Rng::with_seed(session.options.seed));

    parts::check(&go, &mut random)?;

    let mut texts = parse_lines(test_data!("texts.jsonl"))?;
    texts.extend(every_character().into_iter().map(Value::from));
    texts.extend((0..30_000).map(|_| Value::from(random.text())));
    let definitions: Value = serde_json::from_str(test_data!("analyzers.mapping.json"))?;
    let custom = definitions["analysis"]["analyzers"].as_object().context("no analyzers")?;
    go.compare_tokens(BUILT_IN.into_iter().chain(custom.keys().map(String::as_str)), &texts)?;

    let mut records = test_data!("records.jsonl").to_owned();
    records.extend((0..10_000).map(|_| format!("{}\n", random.record())));
    go.compare_documents(test_data!("default.mapping.json"), &records)?;
    go.compare_documents(test_data!("fields.mapping.json"), &records)?;
    let issues: String = (0..3000).map(|_| format!("{}\n", random.issue())).collect();
    go.compare_documents(test_data!("issues.mapping.json"), &issues)?;

    if let Some(corpus) = &session.options.corpus {
        let records = fs::read_to_string(corpus).with_context(|| corpus.display().to_string())?;
        let mut texts = parse_lines(&records)?;
        texts.iter_mut().for_each(|record| *record = record[CORPUS_KEY].take());
        go.compare_tokens(FOR_CORPUS, &texts)?;
        go.compare_documents(test_data!("default.mapping.json"), &records)?;
    }
    Ok(())
}

fn parse_lines(lines: &str) -> Result<Vec<Value>> {
    Ok(lines.lines().map(serde_json::from_str).collect::<Result<_, _>>()?)
}

struct Go<'a> {
    program: &'a Path,
    work_dir: &'a Path,
}

impl Go<'_> {
    fn compare_tokens<'a>(
        &self,
        analyzers: impl IntoIterator<Item = &'a str>,
        texts: &[Value],
    ) -> Result<()> {
        let lines: String = texts.iter().map(|text| format!("{text}\n")).collect();
        let mapping = self.prepare(test_data!("analyzers.mapping.json"), &lines)?;
        for name in analyzers {
            let mut analyzer = mapping.analyzer_named(name)?;
            self.check_lines(&["tokens", "mapping.json", name], texts.iter(), |text, theirs| {
                let ours = describe::tokens(&mut analyzer, text.as_str().context("not a text")?);
                ensure!(ours == theirs, "{name} differs on {text}\n  Go: {theirs}\n zap: {ours}");
                Ok(())
            })?;
            println!("analysis: analyzer {name}: {} texts agree with Bleve", texts.len());
        }
        Ok(())
    }

    fn compare_documents(&self, mapping: &str, records: &str) -> Result<()> {
        let mut mapper = self.prepare(mapping, records)?.mapper()?;
        let mut document = zap::Document::default();
        let numbered = records.lines().zip(1..);
        self.check_lines(&["documents", "mapping.json"], numbered, |(record, number), theirs| {
            mapper.map_json(record.as_bytes(), number, &mut document)?;
            let (ours, theirs) = (describe::document(&document), theirs.parse::<Value>()?);
            ensure!(ours == theirs, "mapping differs on {record}\n  Go: {theirs}\n zap: {ours}");
            Ok(())
        })?;
        println!("analysis: mapping: {} records agree with Bleve", records.lines().count());
        Ok(())
    }

    /// Writes Go's input. Go gets the mapping as we write it, so that is checked as well.
    fn prepare(&self, mapping: &str, input: &str) -> Result<Mapping> {
        let mapping = Mapping::from_json(mapping.as_bytes())?;
        fs::write(self.work_dir.join("mapping.json"), mapping.to_json())?;
        fs::write(self.work_dir.join("input.jsonl"), input)?;
        Ok(mapping)
    }

    /// Runs Go, and gives `check` each input with the line that Go printed for it.
    fn check_lines<T>(
        &self,
        arguments: &[&str],
        mut inputs: impl Iterator<Item = T>,
        mut check: impl FnMut(T, &str) -> Result<()>,
    ) -> Result<()> {
        let mut command = Command::new(self.program);
        command.args(arguments).current_dir(self.work_dir);
        command.stdin(File::open(self.work_dir.join("input.jsonl"))?);
        let mut lines = process::stream(&mut command)?.lines();
        inputs.try_for_each(|input| check(input, &lines.next().context("Go stopped early")??))?;
        ensure!(lines.next().transpose()?.is_none(), "Go printed more lines than it was given");
        Ok(())
    }
}

/// Each character of the planes that have any, alone and between a capital and a mark.
fn every_character() -> Vec<String> {
    let characters: Vec<_> = ('\0'..'\u{34000}').chain('\u{e0000}'..'\u{e0200}').collect();
    let surround = |c: &char| format!("{c} A{c}\u{323}b ");
    characters.chunks(16).map(|chunk| chunk.iter().map(surround).collect()).collect()
}

/// One or more characters of each class that some tokenizer or filter tells apart.
const ALPHABET: &str = "aesySAKZ019_.,:;'\"’-[&\n\r\t   éÉßİȺΣσ\u{212a}ǅאבアｶー々あ東가각㈀٣²·\
    \u{301}\u{323}\u{344}\u{ad}\u{200d}\u{302e}\u{ff9e}\u{85}\u{3000}\u{fffd}🇫🙂";
/// What stemmers and stop lists look for.
const WORD_PARTS: &str = "a e y yy b l ll s t w é hop at bl iz ed eed ing sses ies ational tional \
    enci izer bli alli eli ousli ization ator alism iveness aliti biliti logi icate ative ical ful \
    ness ance er ement ion ou ate ive Y 's them selves the";
/// What the `html` filter and the `web` tokenizer look for.
const MARKUP: &str = "< </ > /> <a <p> <!-- id= x=\"1\" y='>' \" ' = / http:// mailto: www. a.example \
    a.com/ ( ) (x) @ # jo . - _ [1.2.3.4] [1.2.3.x: ] \\ \"a\" \u{212a} A é » ? 4 \u{200c} \t \n";
const DATES: [&str; 11] = [
    "2024-02-29T23:59:59.123456789+24:60",
    "1677-09-21T00:12:43.145224192Z",
    "2262-04-11T23:47:16.854775807",
    "1999-12-31 01:02:03",
    "2000-01-31 10:20:30 -0730",
    "1900-02-28",
    "29/02/2024 12:30AM",
    "Thu Feb  1 23:59:59.120 +0100 69",
    "Thu Dec 31 3:00:00,000 Z 68",
    "Friday, March 1 2024 01:2:3 pm -05",
    "20240301010203,5+01:02:03",
];
const ADDRESSES: [&str; 4] = ["192.0.2.10", "2001:db8::1", "::ffff:192.0.2.1", "1:2:3:4:5:6:7::"];
const PLACES: [&str; 3] = ["48.8584, 2.2945", "-90,180", "u4pruydqqvj"];

struct Random(Rng);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0.u32(..limit as u32) as usize
    }

    fn pick<T>(&mut self, mut choices: impl Iterator<Item = T> + Clone) -> T {
        let index = self.below(choices.clone().count());
        choices.nth(index).expect("the index is below the count")
    }

    fn text(&mut self) -> String {
        let style = self.below(9);
        let piece = |random: &mut Self| match style {
            0 => char::from_u32(random.below(0x3400) as u32).into_iter().collect(),
            1 | 2 => random.pick(WORD_PARTS.split(' ').chain([" "; 20])).to_owned(),
            3 => random.pick(ALPHABET.chars().take_while(char::is_ascii)).to_string().repeat(2),
            4 => random.pick(ALPHABET.chars()).to_string().repeat(1 + random.below(6).pow(2)),
            5 => random.pick(MARKUP.split(' ').chain([" "; 6])).to_owned(),
            _ => random.pick(ALPHABET.chars()).to_string(),
        };
        (0..self.below(if style == 4 { 6 } else { 40 })).map(|_| piece(self)).collect()
    }

    /// One of `samples`, with up to two bytes inserted, replaced or removed.
    fn near(&mut self, samples: &[&str]) -> String {
        let mut text = self.pick(samples.iter()).to_string();
        for _ in 0..self.below(3) {
            let at = self.below(text.len());
            let new = self.pick("01234569 .,:-+ZT".split_inclusive(|_| true).chain([""; 3]));
            text.replace_range(at..at + self.below(2), new);
        }
        text
    }

    fn number(&mut self) -> f64 {
        (self.below(4_000_000) as f64 - 2e6) * 10_f64.powi(self.below(4).pow(3) as i32 - 5)
    }

    /// Arrays go three deep at most: beyond that, Bleve gives elements wrong positions.
    fn value(&mut self, depth: usize) -> Value {
        const KEYS: [&str; 10] =
            ["name", "born", "more", "parts", "lon", "lng", "lat", "what", "", "é"];
        match self.below(if depth == 0 { 5 } else { 9 }) {
            0 => Value::Null,
            1 => json!(self.below(2) == 0),
            2 => json!(self.number()),
            3 => json!(self.text()),
            4 => json!(self.near(&DATES)),
            5 | 6 => (0..self.below(4)).map(|_| self.value(depth - 1)).collect(),
            _ => (0..self.below(4))
                .map(|_| (self.pick(KEYS.into_iter()), self.value(depth - 1)))
                .collect(),
        }
    }

    /// A record for an index like Gitea's, which takes one type and no other.
    fn issue(&mut self) -> Value {
        json!({
            "_type": self.pick(["other"].into_iter().chain(["issueIndexerDocType"; 9])),
            "id": self.below(1000),
            "title": self.text(),
            "comments": [self.text(), self.text()],
            "is_closed": self.below(2) == 0,
            "label_ids": [self.below(9), self.below(1 << 30)],
        })
    }

    fn record(&mut self) -> Value {
        let mut record = json!({
            "seen": self.near(&DATES[..6]),
            "day": self.near(&DATES[6..]),
            "ip": self.near(&ADDRESSES),
            "at": [self.near(&PLACES), [self.number(), self.number()]],
            "meta": { "kind": self.pick(["hidden", "strict"].into_iter().chain(["other"; 18])) },
        });
        let keys = ["title", "rank", "open", "at", "note", "secret", "author", "items", "extra"];
        for _ in 0..3 {
            record[self.pick(keys.into_iter())] = self.value(3);
        }
        record
    }
}
