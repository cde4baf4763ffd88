//! Bleve opens, searches and updates the repair of each kind of damaged index.

use std::fs;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::Session;
use super::indexes::{Scores, copy_sample, go_search, same_answers, scores};
use crate::accidents::{ACCIDENTS, Accident};
use crate::workspace;

pub(super) fn check(session: &Session) -> Result<()> {
    copy_sample(session)?;
    fs::write(session.directory.join("change.jsonl"), "{\"_id\":\"added\",\"body\":\"nozen\"}\n")?;
    for accident in ACCIDENTS {
        repair(session, accident).context(accident.name)?;
    }

    // Bleve crashes on the first of these, and its merge loses the stored values of the second.
    for (name, query, total) in
        [("chunk-offsets", "body:edge", 2400), ("understated-options", "note:note", 9)]
    {
        let faulty = format!("{name}-v17.zap");
        fs::copy(workspace::testdata("faulty").join(&faulty), session.directory.join(&faulty))?;
        session.zap(&format!("join {faulty} -o {name}"))?;
        session.zap(&format!("repair {name} -o repaired --force"))?;
        fs::write(session.directory.join("queries.txt"), query)?;
        let answer: Value = go_search(session, "repaired")?.parse()?;
        ensure!(answer["total"] == total, "{name}: Go finds {}", answer["total"]);
        survives_merge(session).context(name)?;
    }
    Ok(())
}

fn repair(session: &Session, accident: &Accident) -> Result<()> {
    accident
        .befall(&session.directory.join("sample.bleve"), &session.directory.join(accident.name))?;
    session.zap(&format!("repair {} -o repaired --force", accident.name))?;
    let found = go_search(session, "repaired")?;
    ensure!(scores(&found)?.len() > 50, "Go finds next to nothing");
    if accident.documents == 84 && accident.name != "segment-hole" {
        same_answers(session, &go_search(session, "sample.bleve")?, &found, Scores::OfWords)?;
    }
    let count = survives_merge(session)?;
    ensure!(count == accident.documents, "it has {count} documents");
    Ok(())
}

/// Has Go add a document and merge all segments, and returns the number of the others.
fn survives_merge(session: &Session) -> Result<usize> {
    let before = session.zap("export repaired")?;
    let report: Value = session.go("index -update -merge -o repaired change.jsonl")?.parse()?;
    let after = session.zap("export repaired")?;
    ensure!(before.lines().all(|line| after.contains(line)), "Go's merge changed a document");
    ensure!(report["documents"] == before.lines().count() + 1, "Go counts {report}");
    Ok(before.lines().count())
}
