//! JSON search requests get the same whole results from Bleve and from us.

mod acceptance;
mod answers;
mod corpus;
mod difference;
mod faults;
mod options;
mod queries;
pub(super) mod shapes;
mod shrink;
pub(super) mod upside_down;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Result, ensure};
use fastrand::Rng;
use serde_json::Value;

use self::answers::{Indexes, Verdict};
use super::Session;

/// How many of the differing requests on one set of indexes are shrunk and printed.
const EXAMPLES: usize = 3;

pub(super) fn check(session: &Session) -> Result<()> {
    let mut differing = acceptance::check(session)?;
    let mut rng = Rng::with_seed(session.options.seed);
    for case in corpus::cases(&mut rng) {
        for model in ["tf-idf", "bm25"] {
            let indexes = build(session, &case, model)?;
            let count = session.options.requests;
            let mut requests: Vec<_> =
                (0..count).map(|_| options::request(&case, &mut rng)).collect();
            requests.extend(options::fused(&requests));
            differing += compare(&indexes, &requests)?;
        }
    }
    ensure!(
        differing == 0,
        "{differing} requests differ; the files are in {:?}",
        session.directory
    );
    Ok(())
}

fn write_lines(session: &Session, name: &str, lines: &[Value]) -> Result<()> {
    let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
    Ok(fs::write(session.directory.join(name), text)?)
}

/// Has Bleve write the indexes of `case`, each with four segments.
fn build<'a>(session: &'a Session, case: &corpus::Case, model: &str) -> Result<Indexes<'a>> {
    let mut names = Vec::new();
    for part in &case.parts {
        let name = format!("{}-v{}-{model}", case.name, part.version);
        let mut mapping = part.mapping.clone();
        mapping["scoring_model"] = model.into();
        write_lines(session, &format!("{name}.mapping.json"), &[mapping])?;
        write_lines(session, &format!("{name}.jsonl"), &part.operations)?;
        let (version, batch) = (part.version, part.operations.len().div_ceil(4));
        session.go(&format!(
            "index -o {name} -mapping {name}.mapping.json -version {version} -batch {batch} {name}.jsonl"
        ))?;
        names.push(name);
    }
    let has_synonyms = case.parts.iter().any(|it| it.mapping["default_synonym_source"].is_string());
    Ok(Indexes { session, names, has_synonyms })
}

/// Prints how the answers to `requests` compare, and returns how many differ.
fn compare(indexes: &Indexes, requests: &[Value]) -> Result<usize> {
    let verdicts = indexes.judge(requests)?;
    let mut counts = BTreeMap::<&str, usize>::new();
    verdicts.iter().for_each(|verdict| *counts.entry(verdict.label()).or_default() += 1);
    let counts: Vec<_> = counts.iter().map(|(label, count)| format!("{label}: {count}")).collect();
    println!("requests: {}: {}", indexes.names.join(" "), counts.join("; "));

    let mut differing: Vec<_> = (requests.iter().zip(&verdicts))
        .filter_map(|(request, verdict)| Some((request, verdict.difference()?)))
        .collect();
    differing.sort_by_cached_key(|(request, _)| request.to_string().len());
    let mut kinds = BTreeSet::new();
    let examples = differing.iter().filter(|(_, difference)| kinds.insert(difference.kind()));
    for (request, difference) in examples.take(EXAMPLES) {
        let (request, difference) = shrink::smallest(indexes, request, difference)?;
        println!("    {request}\n        {difference}");
    }
    let with_hits = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::SameHits)).count();
    ensure!(with_hits + differing.len() > requests.len() / 3, "too few have hits to show much");
    Ok(differing.len())
}
