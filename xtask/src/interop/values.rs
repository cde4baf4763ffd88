//! Compares date parsers with Bleve's on random formats and texts, and the terms of `s2` points.

#[path = "../../../crates/zap-analysis/tests/support/dates.rs"]
mod dates;

use std::fs::{self, File};
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde_json::{Value, json};
use zap::ValueType;
use zap_analysis::values::to_json;

use super::Session;
use crate::{process, programs};

const PARSERS: usize = 3000;
const TEXTS_EACH: usize = 16;
const POINTS: usize = 20_000;

/// Each type of parser that takes formats, and the column of [`PARTS`] that spells them.
const STYLES: [(&str, usize); 4] =
    [("flexiblego", 0), ("sanitizedgo", 0), ("percentstyle", 1), ("isostyle", 2)];
const TIMESTAMPS: [&str; 4] = ["unix_sec", "unix_milli", "unix_micro", "unix_nano"];

/// A part of a format in each notation, then texts for it, the first of them valid. Where a notation
/// has no such part, the column holds something for it to refuse or to take oddly.
const PARTS: [[&str; 4]; 36] = [
    ["2006", "%Y", "yyyy", "2024|1999|2000|1900|1677|2262|0000"],
    ["06", "%y", "uu", "24|68|69|00|-5|+1"],
    ["_2006", "_%Y", "YYYYY", "_2024|02024"],
    ["01", "%m", "MM", "02|01|12|13|00"],
    ["1", "%o", "M", "2|1|12|03"],
    ["Jan", "%b", "MMM", "Feb|jan|DEC"],
    ["January", "%B", "MMMM", "February|may|Dec"],
    ["02", "%d", "dd", "01|29|31|13|00|45"],
    ["2", "%e", "d", "1|9|29|31"],
    ["_2", "_%e", "_d", " 1|1|29|  2"],
    ["002", "00%e", "'002'", "032|060|001|365|366|000|60"],
    ["__2", "__%e", "DDD", " 32|  1|60|366|   1"],
    ["Mon", "%a", "EE", "Thu|sun"],
    ["Monday", "%A", "EEEE", "Friday|MONDAY"],
    ["15", "%H", "HH", "23|00|7|12|24"],
    ["03", "%I", "hh", "12|01|00|13"],
    ["3", "%l", "K", "12|1|0"],
    ["04", "%M", "mm", "30|00|59|60"],
    ["4", "%i", "m", "5|45"],
    ["05", "%S", "ss", "07|59|60|01.5|02,1234567891"],
    ["5", "%s", "s", "7|30|1.25"],
    [".000", ".%f", ".SSS", ".120|,999|.12|.+12|.-00"],
    [",0", ",0", ",S", ",5|.0|.+|,-"],
    [".99", ".%N", ".SSSSSSSSS", ".123456789|.5||.000"],
    [".0000000000", "%f", ".SSSSSSSSSS", ".1234567891|999999"],
    ["PM", "%p", "a", "PM|AM|pm"],
    ["pm", "%P", "aa", "am|pm"],
    ["MST", "%Z", "zzz", "CET|UTC|GMT|GMT+3|GMT-24|CEST|ChST|MeST|WITA|ABCD|ACWST|+03|-3|+0100"],
    ["Z0700", "%z", "XX", "+0530|Z|-0800|+2460|+2500"],
    ["Z07:00", "%z:M", "XXX", "-03:30|Z|+14:00"],
    ["Z07", "%zH", "X", "+01|Z|-24"],
    ["Z070000", "%zS", "XXXX", "+010203|Z|-000001"],
    ["Z07:00:00", "%z:S", "XXXXX", "-01:02:03|+24:60:60"],
    ["-0700", "-0700", "xx", "+0100|-0045|Z"],
    ["-07:00:00", "%j", "xxxxx", "+05:45:30|-00:00:01"],
    ["-07", "%%-07", "x", "-11|%+02"],
];
const SEPARATORS: [&str; 14] =
    [" ", " ", " ", "  ", "-", "/", ":", ".", ", ", "", "", "T", "é", "'"];

pub(super) fn check(session: &Session) -> Result<()> {
    let mut rng = Rng::with_seed(session.options.seed);
    let go = Go { program: programs::build_go("./dates", "go-dates")?, session };
    let trials: Vec<_> = (0..PARSERS).map(|_| trial(&mut rng)).collect();
    let answers = go.dates(&trials)?;
    for (trial, theirs) in trials.iter().zip(&answers) {
        let ours = dates::describe(trial);
        ensure!(ours == *theirs, "dates differ on {trial}\n  Go: {theirs}\n zap: {ours}");
    }
    let refused = answers.iter().filter(|answer| answer.is_null()).count();
    let count = answers.iter().flat_map(instants).count();
    ensure!(count > PARSERS, "only {count} of the texts are dates");
    println!("analysis: {PARSERS} date parsers agree with Bleve: {refused} refused, {count} dates");
    check_s2(session, &mut rng)?;
    check_exports(&go, &trials, &answers)
}

/// Bleve must read each exported date as the instant that it stored for the original.
fn check_exports(go: &Go<'_>, trials: &[Value], answers: &[Value]) -> Result<()> {
    let exported = |trial: &Value| {
        let stored = dates::stored(trial).into_iter().flatten().flatten();
        let texts: Vec<_> = stored.map(|date| to_json(ValueType::DATE, &date)).collect();
        json!({"parser": trial["parser"], "texts": texts})
    };
    let exports: Vec<_> = trials.iter().map(exported).collect();
    let again = go.dates(&exports)?;
    let misread: Vec<_> = (0..trials.len())
        .filter(|&index| !instants(&again[index]).eq(instants(&answers[index])))
        .map(|index| format!("{} exports as {}", trials[index], exports[index]["texts"]))
        .collect();
    ensure!(misread.is_empty(), "Bleve misreads these exports:\n{}", misread.join("\n"));
    println!("analysis: Bleve reads every exported date back");
    Ok(())
}

fn instants(answer: &Value) -> impl Iterator<Item = i64> {
    answer.as_array().into_iter().flatten().filter_map(|date| date[0].as_i64())
}

struct Go<'a> {
    program: PathBuf,
    session: &'a Session<'a>,
}

impl Go<'_> {
    fn dates(&self, trials: &[Value]) -> Result<Vec<Value>> {
        let input = self.session.directory.join("dates.jsonl");
        fs::write(&input, trials.iter().map(|trial| format!("{trial}\n")).collect::<String>())?;
        let mut command = Command::new(&self.program);
        // Go knows the abbreviations of the zone that it runs in.
        command.env("TZ", "UTC").stdin(File::open(input)?);
        let lines = process::stream(&mut command)?.lines();
        let answers = lines.map(|line| Ok(line?.parse()?)).collect::<Result<Vec<_>>>()?;
        ensure!(answers.len() == trials.len(), "Go answered {} trials", answers.len());
        Ok(answers)
    }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.u32(..choices.len() as u32) as usize]
}

/// A parser's definition, and texts that it may take.
fn trial(rng: &mut Rng) -> Value {
    if rng.u32(..30) == 0 {
        let name = pick(rng, &TIMESTAMPS);
        let number = |rng: &mut Rng| (rng.i64(..) >> rng.u32(..64)).to_string();
        let texts: Vec<_> = (0..TEXTS_EACH).map(|_| garble(number(rng), rng)).collect();
        return json!({"parser": {"type": name}, "texts": texts});
    }
    let (style, column) = pick(rng, &STYLES);
    // Without a year, no date is within the range that can be indexed.
    let mut parts = vec![PARTS[rng.u32(..2) as usize]];
    parts.extend((0..rng.u32(..7)).map(|_| pick(rng, &PARTS)));
    rng.shuffle(&mut parts);
    let parts: Vec<_> = parts.into_iter().map(|part| (part, pick(rng, &SEPARATORS))).collect();
    let format: String = parts.iter().flat_map(|(part, after)| [part[column], after]).collect();
    let mut text = || {
        let text = parts.iter().flat_map(|(part, after)| [sample(rng, part[3]), after]).collect();
        garble(text, rng)
    };
    let texts: Vec<_> = (0..TEXTS_EACH).map(|_| text()).collect();
    json!({"parser": {"type": style, "layouts": [format]}, "texts": texts})
}

fn sample<'a>(rng: &mut Rng, samples: &'a str) -> &'a str {
    let samples: Vec<_> = samples.split('|').collect();
    if rng.bool() { samples[0] } else { pick(rng, &samples) }
}

/// One time in four, inserts, replaces or removes a character.
fn garble(text: String, rng: &mut Rng) -> String {
    let mut characters: Vec<_> = text.chars().collect();
    if rng.u32(..4) == 0 {
        let at = rng.u32(..characters.len() as u32) as usize;
        let new = pick(rng, &["", "", "0", "1", "9", " ", ".", "+", "-", "Z", "T", "é"]);
        characters.splice(at..at + usize::from(rng.bool()), new.chars());
    }
    characters.into_iter().collect()
}

/// Bleve adds a record to an empty index of ours that names the plugin, and we build the same.
fn check_s2(session: &Session, rng: &mut Rng) -> Result<()> {
    // A regular grid has the poles, the date line and the edges of the cube's faces.
    let grid = (-12..=12).flat_map(|x| (-6..=6).map(move |y| [x, y].map(|it| f64::from(it * 15))));
    let random = (0..POINTS).map(|_| [rng.f64() * 360.0 - 180.0, rng.f64() * 180.0 - 90.0]);
    let points: Vec<_> = grid.chain(random).chain([[200.0, 95.0], [-181.0, -91.0]]).collect();
    // Term vectors tie each term to its point, by the position in the array.
    let field =
        json!({"type": "geopoint", "index": true, "store": true, "include_term_vectors": true});
    let mapping = json!({"default_mapping": {"properties": {"at": {"fields": [field]}}}});
    let directory = &session.directory;
    fs::write(directory.join("s2.json"), mapping.to_string())?;
    fs::write(directory.join("points.jsonl"), json!({"_id": "all", "at": points}).to_string())?;
    fs::write(directory.join("nothing.jsonl"), "")?;

    let run = |program: &Path, arguments: &str| {
        process::run(Command::new(program).args(arguments.split(' ')).current_dir(directory))
    };
    let zap = session.zap.path();
    run(zap, "build nothing.jsonl --mapping s2.json --spatial-plugin s2 -o s2.bleve")?;
    run(session.go.path(), "index -update -o s2.bleve points.jsonl")?;
    run(zap, "build points.jsonl --mapping s2.bleve -o s2.zap")?;
    let index = zap::index::Index::open(directory.join("s2.bleve"))?;
    let theirs = index.segments().first().and_then(|part| part.segment().path());
    session.interchangeable(theirs.context("Go wrote no segment")?, &directory.join("s2.zap"))?;
    println!("analysis: {} geo points have Bleve's s2 terms", points.len());
    Ok(())
}
