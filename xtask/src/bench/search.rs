//! The best ten hits and the total, for query strings and for JSON requests.

use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use zap_search::{Query, Request, Searcher};

use super::queries::{self, queries};
use super::reads::{self, ROUNDS};
use super::report::{Figures, Outcome};
use super::rows::Row;
use super::setup::{PARTS, Setup};
use super::usage::{self, Usage};
use crate::process;

const LIMIT: usize = 10;
/// Tantivy splits a few words that Bleve does not, so its totals differ a little.
const TANTIVY_TOLERANCE: f64 = 0.05;

/// What a searching program prints for each query.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Answer {
    pub(crate) total: u64,
    #[serde(default)]
    hits: Vec<Scored>,
    /// The terms of its facet, each as `term count`.
    #[serde(default)]
    facet: Vec<String>,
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

    /// Checks that both lists have the same totals, ids, scores and facets.
    pub(crate) fn check_same(left: &[Self], right: &[Self]) -> Result<()> {
        ensure!(left.len() == right.len(), "there are {} and {} answers", left.len(), right.len());
        let is_near =
            |(a, b): (&Scored, &Scored)| a.id == b.id && (a.score / b.score - 1.0).abs() < 1e-6;
        for (line, (left, right)) in (1..).zip(left.iter().zip(right)) {
            let is_same = (left.total, left.hits.len()) == (right.total, right.hits.len())
                && left.facet == right.facet
                && left.hits.iter().zip(&right.hits).all(is_near);
            ensure!(is_same, "query {line} has two answers:\n{left:?}\n{right:?}");
        }
        Ok(())
    }
}

/// Compares `row`, which has the queries of the row `search`.
pub(super) fn compare(setup: &Setup, row: Row, search: Row) -> Result<Outcome> {
    let (index, segments) =
        if row == search { (setup.index()?, 1) } else { (setup.aged_index()?, PARTS) };
    let (queries, rounds) = (queries(setup, search)?, format!("-rounds={ROUNDS}"));
    let (ours, zap) = answers(usage::measure(reads::command(row, &index)?.arg(&queries))?)?;
    let (theirs, go) =
        answers(usage::measure(setup.go("search").arg(rounds).arg(index).arg(&queries))?)?;
    Answer::check_same(&ours, &theirs)?;

    let index = setup.file(&format!("corpus-{segments}.tantivy"), |path| {
        let mut command = setup.tantivy("prepare")?;
        process::run(command.arg(setup.records(1)?).arg(segments.to_string()).arg(path)).map(drop)
    })?;
    let (way, queries) = queries::for_tantivy(setup, search)?;
    let (theirs, tantivy) =
        answers(usage::measure(setup.tantivy("search")?.arg(way).arg(queries).arg(index))?)?;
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
pub(super) fn answer_all(index: &Path, queries: &Path) -> Result<()> {
    let index = zap::index::Index::open(index)?;
    let (mapping, parts) = (index.mapping()?, index.segments().iter());
    let searcher = Searcher::new(&mapping, parts.map(|part| (part.segment(), part.deleted())))?;
    for line in fs::read_to_string(queries)?.lines() {
        let answer = if line.starts_with('{') { answer_request } else { answer_query };
        println!("{}", serde_json::to_string(&answer(&searcher, line).context(line.to_owned())?)?);
    }
    Ok(())
}

fn answer_query(searcher: &Searcher<'_>, query: &str) -> Result<Answer> {
    let (results, seconds) = time(|| Ok(searcher.search(&Query::parse(query)?, LIMIT)?))?;
    let hits = results.hits.iter();
    let hits =
        hits.map(|hit| Scored { id: String::from_utf8_lossy(hit.id).into(), score: hit.score });
    Ok(Answer { total: results.total, hits: hits.collect(), facet: Vec::new(), seconds })
}

fn answer_request(searcher: &Searcher<'_>, request: &str) -> Result<Answer> {
    let (results, seconds) =
        time(|| Ok(searcher.answer(&Request::from_json(request.as_bytes())?)?))?;
    let terms = results.facets.values().flat_map(|facet| &facet.terms);
    let facet = terms.map(|it| format!("{} {}", it.term, it.count)).collect();
    let hits = results.hits.into_iter().map(|hit| Scored { id: hit.id, score: hit.score });
    Ok(Answer { total: results.total, hits: hits.collect(), facet, seconds })
}

/// The result of a first search, and the least time that it takes after that.
fn time<T>(search: impl Fn() -> Result<T>) -> Result<(T, f64)> {
    let (results, mut seconds) = (search()?, f64::INFINITY);
    for _ in 0..ROUNDS {
        let start = Instant::now();
        black_box(search()?);
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    Ok((results, seconds))
}
