//! Random queries find the same in an index that Bleve built, whoever searches it.

pub(super) mod operations;
pub(super) mod queries;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Session;
use crate::process;

const QUERIES: usize = 400;
const LIMIT: usize = 25;
const CORPUS_RECORDS: usize = 20_000;
/// The relative difference that rounding may leave between two scores.
const TOLERANCE: f64 = 1e-9;

pub(super) fn check(session: &Session) -> Result<()> {
    let mut rng = Rng::with_seed(session.options.seed);
    let records = operations::records(&mut rng);
    let with_synonyms = operations::with_synonyms(&records, &mut rng);
    let mut cases = vec![
        ("default", json!({}), 17, &records),
        ("default-v11", json!({}), 11, &records),
        ("analysed", operations::analysed_mapping(), 15, &records),
        ("nested", operations::nested_mapping(), 17, &records),
        ("synonyms", operations::synonym_mapping(), 17, &with_synonyms),
    ];
    let corpus =
        session.options.corpus.as_deref().map(|path| corpus(path, &mut rng)).transpose()?;
    cases.extend(corpus.iter().map(|corpus| ("corpus", json!({}), 17, corpus)));

    for (name, mut mapping, version, operations) in cases {
        for model in ["tf-idf", "bm25"] {
            mapping["scoring_model"] = model.into();
            let case = Case { session, name: format!("{name}-{model}") };
            case.build(&mapping, version, operations)?;
            case.compare(&queries::random(operations, QUERIES, &mut rng))?;
        }
    }
    Ok(())
}

/// The start of a corpus, with some of it deleted again.
fn corpus(path: &Path, rng: &mut Rng) -> Result<Vec<Value>> {
    let text = fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let records = text.lines().take(CORPUS_RECORDS).map(serde_json::from_str);
    let mut records: Vec<Value> = records.collect::<Result<_, _>>()?;
    let deleted = records.iter().filter(|record| record["_id"].is_string() && rng.u8(..20) == 0);
    let deletions = deleted.map(|record| json!({ "_id": record["_id"], "_delete": true }));
    records.extend(deletions.collect::<Vec<_>>());
    Ok(records)
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Answer {
    Found { total: u64, hits: Vec<Hit> },
    Refused { error: String },
}

#[derive(Debug, Deserialize)]
struct Hit {
    id: String,
    score: f64,
}

/// One index and its files.
struct Case<'a> {
    session: &'a Session<'a>,
    name: String,
}

impl Case<'_> {
    fn write(&self, extension: &str, lines: &[impl ToString]) -> Result<String> {
        let name = format!("{}.{extension}", self.name);
        let text: String = lines.iter().map(|line| line.to_string() + "\n").collect();
        fs::write(self.session.directory.join(&name), text)?;
        Ok(name)
    }

    fn command(&self, program: &Path, subcommand: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.session.directory).arg(subcommand);
        command
    }

    fn build(&self, mapping: &Value, version: u32, operations: &[Value]) -> Result<()> {
        let mut index = self.command(self.session.go.path(), "index");
        index.args(["-o", &self.name, "-mapping", &self.write("mapping.json", &[mapping])?]);
        index.args([format!("-version={version}"), format!("-batch={}", operations.len() / 4)]);
        process::run(index.arg(self.write("jsonl", operations)?)).map(drop)
    }

    fn compare(&self, queries: &[String]) -> Result<()> {
        let mut search = self.command(self.session.go.path(), "search");
        search.args([&format!("-limit={LIMIT}"), &self.name, &self.write("txt", queries)?]);
        let output = String::from_utf8(process::run(&mut search)?)?;
        ensure!(output.lines().count() == queries.len(), "Go did not answer each query");

        let (mut with_hits, mut refused) = (0, 0);
        for (query, line) in queries.iter().zip(output.lines()) {
            let (theirs, ours) = (serde_json::from_str(line)?, self.our_answer(query)?);
            agree(&theirs, &ours).with_context(|| format!("{}: the query {query}", self.name))?;
            with_hits += usize::from(matches!(ours, Answer::Found { total: 1.., .. }));
            refused += usize::from(matches!(ours, Answer::Refused { .. }));
        }
        let (name, all) = (&self.name, queries.len());
        println!(
            "search: {name}: {all} queries agree; {with_hits} have hits, {refused} are refused"
        );
        ensure!(with_hits > all / 3, "{name}: too few queries have hits to show much");
        Ok(())
    }

    fn our_answer(&self, query: &str) -> Result<Answer> {
        let mut search = self.command(self.session.zap.path(), "search");
        search.args(["--json", &format!("--limit={LIMIT}"), "--", &self.name, query]);
        let output = search.output()?;
        let error = String::from_utf8_lossy(&output.stderr).into_owned();
        match output.status.code() {
            Some(0) => Ok(serde_json::from_slice(&output.stdout)?),
            Some(2) if error.contains("query at column") => Ok(Answer::Refused { error }),
            _ => bail!("{search:?} failed ({}):\n{error}", output.status),
        }
    }
}

fn agree(theirs: &Answer, ours: &Answer) -> Result<()> {
    match (theirs, ours) {
        (Answer::Refused { .. }, Answer::Refused { .. }) => Ok(()),
        (Answer::Refused { error }, _) => bail!("only Go refuses it: {error}"),
        (_, Answer::Refused { error }) => bail!("only we refuse it: {error}"),
        (Answer::Found { total, hits }, Answer::Found { total: our_total, hits: our_hits }) => {
            ensure!(total == our_total, "Go finds {total} documents, and we {our_total}");
            ensure!(hits.len() == our_hits.len(), "Go lists {hits:?}, and we {our_hits:?}");
            same_ranking(hits, our_hits)
        }
    }
}

/// Bleve adds up many terms in no fixed order, so scores that tie but for rounding may swap.
fn same_ranking(theirs: &[Hit], ours: &[Hit]) -> Result<()> {
    let in_order = |a: &Hit, b: &Hit| (b.score, &a.id) < (a.score, &b.id);
    ensure!(ours.is_sorted_by(in_order), "our hits are out of order: {ours:?}");
    let is_near = |a: &Hit, b: &Hit| (a.score - b.score).abs() <= TOLERANCE * a.score.abs();
    for (rank, (their, our)) in theirs.iter().zip(ours).enumerate() {
        // Only a hit that ties with the last one may be missing from a list that was cut.
        let last = theirs.last().filter(|_| theirs.len() == LIMIT);
        let same = theirs.iter().find(|hit| hit.id == our.id).or(last);
        ensure!(
            is_near(their, our) && same.is_some_and(|same| is_near(same, our)),
            "hit {rank} is {their:?} for Go, and {our:?} for us"
        );
    }
    Ok(())
}
