//! Bleve takes an index that we wrote for its own, in this release and in old ones.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::Session;
use crate::accidents::copy_index;
use crate::{description, process, programs, workspace};

pub(super) fn check(session: &Session) -> Result<()> {
    copy_sample(session)?;
    let records = session.zap("export sample.bleve")?;
    fs::write(session.directory.join("records.jsonl"), &records)?;
    description::save(&changes(&records)?, &session.directory.join("changes.jsonl"))?;

    for version in [17, 16, 15, 11] {
        let (theirs, ours) = (format!("go-v{version}"), format!("ours-v{version}"));
        session.go(&format!("index -version={version} -o {theirs} records.jsonl"))?;
        session.zap(&format!("build records.jsonl -o {ours} --format-version={version}"))?;
        same_index(session, &theirs, &ours, Scores::All)?;
        // Each run reopens the index.
        for (step, scores) in [("-batch=7", Scores::OfWords), ("-batch=20 -merge", Scores::All)] {
            for index in [&theirs, &ours] {
                session.go(&format!("index -update {step} -o {index} changes.jsonl"))?;
            }
            same_index(session, &theirs, &ours, scores).with_context(|| format!("after {step}"))?;
        }
        let info: Value = session.zap(&format!("info {ours} --json"))?.parse()?;
        let found = (&info["version"], info["segments"].as_array().map(Vec::len));
        ensure!(found == (&json!(version), Some(1)), "Bleve's merge of {ours} gave {found:?}");
    }

    for (command, scores) in [
        ("compact sample.bleve", Scores::OfWords),
        ("merge sample.bleve sample.bleve", Scores::OfWords),
        ("join sample.bleve", Scores::All),
    ] {
        session.zap(&format!("{command} -o rewritten --force"))?;
        same_index(session, "sample.bleve", "rewritten", scores).context(command)?;
    }
    changed_mapping(session).context("a change of mapping")?;
    unequal_types(session).context("a field that only one type stores")?;
    old_releases(session)
}

fn static_type(fields: &[(&str, bool)]) -> Value {
    let properties = fields.iter().map(|&(name, store)| {
        (
            name,
            json!({"dynamic": false, "fields": [{"type": "text", "index": true, "store": store}]}),
        )
    });
    json!({"dynamic": false, "properties": properties.collect::<Value>()})
}

/// Bleve removes a field from the mapping of an index that we built.
fn changed_mapping(session: &Session) -> Result<()> {
    let save = |name, value| description::save(&[value], &session.directory.join(name));
    let mapping = |fields: &[(&str, bool)]| {
        json!({
            "default_mapping": static_type(fields),
            "index_dynamic": false, "store_dynamic": false, "docvalues_dynamic": false,
        })
    };
    save("both.json", mapping(&[("a", true), ("b", true)]))?;
    save("one.json", mapping(&[("a", true)]))?;
    save("old.jsonl", json!({"_id": "1", "a": "kept", "b": "removed"}))?;
    // Bleve's next batch would forget what was removed, in its own indexes too.
    fs::write(session.directory.join("nothing.jsonl"), "")?;
    session.zap("build old.jsonl --mapping both.json -o changed")?;
    session.go("index -update -mapping one.json -o changed nothing.jsonl")?;
    session.zap("merge changed -o changed.zap")?;
    let export = session.zap("export changed.zap")?;
    ensure!(export.contains("kept") && !export.contains("removed"), "it has {export}");
    Ok(())
}

/// Go's merge keeps the stored values of an index that we converted to version 17.
fn unequal_types(session: &Session) -> Result<()> {
    let types = json!({"t": static_type(&[("a", true)]), "u": static_type(&[("a", false)])});
    let records = ["t", "u"].map(|name| json!({"_id": name, "_type": name, "a": "whale"}));
    description::save(&[json!({"types": types})], &session.directory.join("types.json"))?;
    description::save(&records, &session.directory.join("typed.jsonl"))?;
    session.go("index -version=15 -batch=1 -mapping types.json -o typed typed.jsonl")?;
    session.zap("convert typed -o typed-v17 --format-version=17")?;
    session.go("index -update -merge -o typed-v17 nothing.jsonl")?;
    let info: Value = session.zap("info typed-v17 --json")?.parse()?;
    ensure!(info["segments"].as_array().map(Vec::len) == Some(1), "Go did not merge");
    let record = session.zap("get typed-v17 t")?;
    ensure!(record.contains("whale"), "only {record} is left");
    Ok(())
}

/// Puts `sample.bleve` and `queries.txt` in the session's directory.
pub(super) fn copy_sample(session: &Session) -> Result<()> {
    copy_index(&workspace::testdata("bleve/v17.bleve"), &session.directory.join("sample.bleve"))?;
    fs::copy(workspace::testdata("bleve/queries.txt"), session.directory.join("queries.txt"))?;
    Ok(())
}

/// Deletes a third of the records, gives another third new ids too, and changes the rest.
fn changes(records: &str) -> Result<Vec<Value>> {
    let change = |(number, line): (usize, &str)| {
        let mut record: Value = line.parse()?;
        match number % 3 {
            0 => record = json!({"_id": record["_id"], "_delete": true}),
            1 => record["_id"] = json!(format!("new-{number}")),
            _ => record["title"] = json!("nozen van"),
        }
        Ok(record)
    };
    records.lines().enumerate().map(change).collect()
}

fn old_releases(session: &Session) -> Result<()> {
    // Fuzzy matches were scored differently then.
    let queries = fs::read_to_string(session.directory.join("queries.txt"))?;
    let queries: String = queries.split_inclusive('\n').filter(|it| !it.contains('~')).collect();
    fs::write(session.directory.join("queries.txt"), queries)?;
    let expected = go_search(session, "sample.bleve")?;
    for (release, tag, version) in [("2.3.10", "v2", 15), ("1.0.14", "v1", 11)] {
        let program = programs::build_old_go(tag)?;
        for (command, scores) in
            [("convert sample.bleve", Scores::All), ("build records.jsonl", Scores::OfWords)]
        {
            session.zap(&format!("{command} -o old --force --format-version={version}"))?;
            let mut search = Command::new(&program);
            search.current_dir(&session.directory).args(["old", "queries.txt"]);
            let found = String::from_utf8(process::run(&mut search)?)?;
            same_answers(session, &expected, &found, scores)
                .with_context(|| format!("Bleve {release}, {command}"))?;
        }
    }
    Ok(())
}

/// Go finds the same in both, and so do we.
fn same_index(session: &Session, theirs: &str, ours: &str, scores: Scores) -> Result<()> {
    same_answers(session, &go_search(session, theirs)?, &go_search(session, ours)?, scores)
        .with_context(|| format!("Go searches {ours} unlike {theirs}"))?;
    let [expected, found] = [theirs, ours].map(|index| {
        session.zap(&format!("verify {index}"))?;
        let export = session.zap(&format!("export {index}"))?;
        anyhow::Ok(export.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>())
    });
    ensure!(expected? == found?, "{ours} exports unlike {theirs}");
    Ok(())
}

pub(super) fn go_search(session: &Session, index: &str) -> Result<String> {
    session.go(&format!("search -limit=1000 {index} queries.txt"))
}

/// Which scores must be equal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scores {
    All,
    /// A pattern or a range scores by the number of terms that it covers, and that includes the
    /// terms of deleted documents. So these differ when only one index still holds those.
    OfWords,
}

/// The same documents for each query, with the same scores but for rounding.
pub(super) fn same_answers(
    session: &Session,
    expected: &str,
    found: &str,
    compared: Scores,
) -> Result<()> {
    let queries = fs::read_to_string(session.directory.join("queries.txt"))?;
    let queries: Vec<_> = queries.lines().collect();
    let (expected, found) = (scores(expected)?, scores(found)?);
    ensure!(expected.len() > 100, "the queries find too little to show much");
    ensure!(expected.keys().eq(found.keys()), "{} hits, not {}", found.len(), expected.len());
    for ((query, id), (expected, found)) in
        expected.keys().zip(expected.values().zip(found.values()))
    {
        let query = queries[*query];
        let is_compared = compared == Scores::All || !query.contains(['*', '~', '/', '<', '>']);
        let is_near = (expected - found).abs() < 1e-9;
        ensure!(is_near || !is_compared, "{query}: {id} scores {found}, not {expected}");
    }
    Ok(())
}

/// Each hit's score, by the query's place and the id.
pub(super) fn scores(answers: &str) -> Result<BTreeMap<(usize, String), f64>> {
    let mut scores = BTreeMap::new();
    for (query, line) in answers.lines().enumerate() {
        let answer: Value = line.parse()?;
        for hit in answer["hits"].as_array().with_context(|| format!("Go answered {line}"))? {
            scores
                .insert((query, hit["id"].to_string()), hit["score"].as_f64().context("no score")?);
        }
    }
    Ok(scores)
}
