//! What we write from the newest release's index reads right in an older release, or the command
//! says what to run.

use std::fs;

use anyhow::{Context, Result, ensure};

use super::{Application, History, Outcome, Release, Session, Survey};

pub(super) fn check(session: &Session, releases: &[Release]) -> Result<Vec<Outcome>> {
    let on = |name| {
        let release = releases.iter().find(|release| release.name == name);
        Application::new(session, "older", release.context("no such release")?, "files")
    };
    let (newest, oldest, first_of_17) = (on("2.6.3")?, on("2.3.7")?, on("2.6.0")?);
    let expected = History::write(&newest)?.late;
    fs::write(newest.path("records.jsonl"), newest.session.zap("export live")?)?;
    // The dates of this one still have their layouts.
    newest.session.zap("convert live -o v15 --format-version=15")?;

    let mut outcomes = Vec::new();
    for (name, input) in [
        ("build", "records.jsonl"),
        ("convert", "live"),
        ("compact", "v15"),
        ("merge", "v15"),
        ("join", "v15"),
    ] {
        let version = if input == "v15" { "" } else { " --format-version=15" };
        let outcome = dates(&oldest, name, &format!("{name} {input}{version}"), &expected);
        outcomes.push((format!("{name} for 2.3.7"), outcome));
    }
    for (name, command) in [("convert", "convert live --format-version=17"), ("join", "join live")]
    {
        let outcome = sections(&first_of_17, name, command, &expected);
        outcomes.push((format!("{name} for 2.6.0"), outcome));
    }
    Ok(outcomes)
}

/// Bleve before 2.3.10 takes the layout after a stored date for a part of it.
fn dates(reader: &Application, name: &str, command: &str, expected: &Survey) -> Result<()> {
    let said = reader.zap_says(&format!("{command} -o {name}-layouts"))?;
    ensure!(said.contains("--plain-dates"), "no warning names --plain-dates: {said}");

    let output = format!("{name}-plain");
    let said = reader.zap_says(&format!("{command} -o {output} --plain-dates"))?;
    ensure!(!said.contains("--plain-dates"), "it still warns: {said}");
    // A new index has the stored values, and none of the application's other things.
    let compared = if name == "build" {
        let file = "rupture_meta.json";
        fs::copy(reader.path("live").join(file), reader.path(&output).join(file))?;
        "document "
    } else {
        ""
    };
    reader.survey(&output)?.only(compared).ensure_is(&expected.only(compared))
}

/// Bleve 2.6.0 panics on a type of section that the segments of later releases list.
fn sections(reader: &Application, name: &str, command: &str, expected: &Survey) -> Result<()> {
    let output = format!("{name}-17");
    let said = reader.zap_says(&format!("{command} -o {output}"))?;
    let survey = reader.survey(&output).or_else(|error| {
        let advises = said.contains(reader.release.name) && said.contains("compact");
        ensure!(advises, "no warning says what to run: {error:#}");
        reader.session.zap(&format!("compact {output} -o {output}-compact"))?;
        reader.survey(&format!("{output}-compact"))
    })?;
    survey.ensure_is(expected)
}
