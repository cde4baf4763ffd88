//! The best ten hits and the total, for queries made of neighbouring words of the corpus.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use zap::{RoaringBitmap, Segment};
use zap_analysis::Mapping;
use zap_search::{Query, Searcher};

use super::reads::{self, ROUNDS, pick};
use super::report::{Figures, Outcome};
use super::rows::Row;
use super::setup::{Setup, is_plain};
use super::usage::{self, Usage};
use super::writes;

const QUERIES: usize = 200;
const LIMIT: usize = 10;
/// Tantivy splits a few words that Bleve does not, so its totals differ a little.
const TANTIVY_TOLERANCE: f64 = 0.05;

/// What a searching program prints for each query.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Answer {
    pub(crate) total: u64,
    #[serde(default)]
    hits: Vec<Scored>,
    /// The best of its rounds.
    #[serde(default)]
    seconds: f64,
}

#[derive(Debug, Deserialize, Serialize)]
struct Scored {
    id: String,
    score: f64,
}

impl Answer {
    pub(crate) fn read_all(printed: &[u8]) -> Result<Vec<Self>> {
        Ok(serde_json::Deserializer::from_slice(printed).into_iter().collect::<Result<_, _>>()?)
    }

    /// Checks that both lists have the same totals, ids and scores.
    pub(crate) fn check_same(left: &[Self], right: &[Self]) -> Result<()> {
        ensure!(left.len() == right.len(), "there are {} and {} answers", left.len(), right.len());
        let is_near =
            |(a, b): (&Scored, &Scored)| a.id == b.id && (a.score / b.score - 1.0).abs() < 1e-6;
        for (line, (left, right)) in (1..).zip(left.iter().zip(right)) {
            let is_same = (left.total, left.hits.len()) == (right.total, right.hits.len())
                && left.hits.iter().zip(&right.hits).all(is_near);
            ensure!(is_same, "query {line} has two answers:\n{left:?}\n{right:?}");
        }
        Ok(())
    }
}

/// The file of a row's queries. Words are as likely to be in them as they are in the text.
pub(crate) fn queries(setup: &Setup, row: Row) -> Result<PathBuf> {
    setup.file(&format!("{}.txt", row.name()), |path| {
        let stop_words = fs::read_to_string(setup.stop_words()?)?;
        let is_indexed =
            |word: &&str| is_plain(word) && stop_words.lines().all(|stop| stop != *word);
        let words: Vec<_> = setup.entries.iter().flat_map(|entry| entry.body.split(' ')).collect();
        let pairs = (0..words.len() as u64)
            .filter_map(|n| words[pick(n, words.len() as u64)..].first_chunk())
            .filter(|pair| pair.iter().all(is_indexed));
        let query = |[first, second]: &[&str; 2]| match row {
            Row::SearchAnd => format!("+body:{first} +body:{second}\n"),
            Row::SearchOr => format!("body:{first} body:{second}\n"),
            Row::SearchPhrase => format!("body:\"{first} {second}\"\n"),
            _ => format!("body:{first}\n"),
        };
        Ok(fs::write(path, pairs.take(QUERIES).map(query).collect::<String>())?)
    })
}

pub(super) fn compare(setup: &Setup, row: Row) -> Result<Outcome> {
    let queries = queries(setup, row)?;
    let rounds = format!("-rounds={ROUNDS}");
    let (ours, zap) = answers(usage::measure(reads::command(setup, row)?.arg(&queries))?)?;
    let (theirs, go) =
        answers(usage::measure(setup.go("search").arg(rounds).arg(setup.index()?).arg(&queries))?)?;
    Answer::check_same(&ours, &theirs)?;

    let index = setup.file("corpus.tantivy", |path| {
        usage::measure(&mut writes::tantivy_build(setup, 1, path)?).map(drop)
    })?;
    let (theirs, tantivy) =
        answers(usage::measure(setup.tantivy("search")?.arg(&queries).arg(index))?)?;
    let [ours, theirs] =
        [ours, theirs].map(|all| all.iter().map(|one| one.total as f64).sum::<f64>());
    ensure!(
        (theirs / ours - 1.0).abs() < TANTIVY_TOLERANCE,
        "we have {ours} hits, tantivy {theirs}"
    );
    Ok(Outcome { zap, go, tantivy: Some(tantivy) })
}

/// What a program answered, and its mean time for a query.
fn answers(usage: Usage) -> Result<(Vec<Answer>, Figures)> {
    let answers = Answer::read_all(&usage.output)?;
    ensure!(!answers.is_empty(), "there are no queries; use more records");
    let seconds = answers.iter().map(|answer| answer.seconds).sum::<f64>() / answers.len() as f64;
    Ok((answers, Figures { seconds, memory: usage.resident, size: None }))
}

/// Our side: prints an answer for each line of `queries`.
pub(super) fn answer_all(segment: &Segment, queries: &Path) -> Result<()> {
    let (mapping, deleted) = (Mapping::default(), RoaringBitmap::new());
    let searcher = Searcher::new(&mapping, [(segment, &deleted)])?;
    for query in fs::read_to_string(queries)?.lines() {
        let search = || anyhow::Ok(searcher.search(&Query::parse(query)?, LIMIT)?);
        let results = search().with_context(|| query.to_owned())?;
        let mut seconds = f64::INFINITY;
        for _ in 0..ROUNDS {
            let start = Instant::now();
            black_box(search()?);
            seconds = seconds.min(start.elapsed().as_secs_f64());
        }
        let hits = results.hits.iter();
        let hits =
            hits.map(|hit| Scored { id: String::from_utf8_lossy(hit.id).into(), score: hit.score });
        let answer = Answer { total: results.total, hits: hits.collect(), seconds };
        println!("{}", serde_json::to_string(&answer)?);
    }
    Ok(())
}
