//! A copy of a running index has `root.bolt` from one moment and segments from another.
//! Its repair keeps the documents.

use std::fs;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::{Application, History, Outcome, Survey};

const ROOT: &str = "store/root.bolt";

pub(super) fn check(application: &Application, history: &History) -> Result<Vec<Outcome>> {
    application.copy("live", "merging")?;
    let [merged] = application.run("merging merge write=10-10 copy=merged survey")?;
    let History { early, late } = history;
    let unchanged = early.shared_with(late);
    let newest = application.segments("merged")?.pop_last().context("it has no segment")?;

    // Each has the copy that gives root.bolt, the one that gives the other files with its survey,
    // a segment that arrived too, and the documents to be kept.
    let cases = [
        ("older-root", "early", ("late", late), None, late),
        ("root-before-merge", "early", ("merged", &merged), None, &merged),
        // This root.bolt rightly calls some documents deleted, whose successors were not copied.
        ("newer-root", "late", ("early", early), None, &unchanged),
        ("root-after-merge", "merged", ("late", late), None, late),
        ("root-and-segment-after-merge", "merged", ("late", late), Some(&newest), &merged),
    ];
    let outcomes = cases.map(|(name, root, (rest, whole), segment, kept)| {
        let outcome = || {
            let torn = format!("{name}/torn");
            application.copy(rest, &torn)?;
            let folder = application.path(&torn);
            fs::copy(application.path(root).join(ROOT), folder.join(ROOT))?;
            if let Some(segment) = segment {
                fs::copy(application.path("merged").join(segment), folder.join(segment))?;
            }
            let found = repair(application, &torn, &format!("{name}/output"), kept)?;
            found.only("file ").ensure_is(&whole.only("file "))
        };
        (name.to_owned(), outcome())
    });
    Ok(outcomes.into())
}

/// Returns what the application finds on opening the output.
fn repair(application: &Application, torn: &str, output: &str, kept: &Survey) -> Result<Survey> {
    let report: Value =
        application.session.zap(&format!("repair {torn} -o {output} --json"))?.parse()?;
    let [found, written, merged] =
        application.run(&format!("{output} survey write=11-11 survey merge survey"))?;
    let (documents, expected) = (found.only("document "), kept.only("document "));
    documents.within(&expected).ensure_is(&expected)?;
    for part in ["internal \"_mapping\"", "internal \"build_info\""] {
        found.only(part).within(kept).ensure_is(&kept.only(part))?;
    }
    ensure!(report["documents"] == documents.len(), "Go has {}: {report}", documents.len());
    // A deletion leaves no trace in the segments, so the document may be back, but not in silence.
    let is_exact = documents.len() == expected.len();
    ensure!(is_exact || report["whole"] == false, "deleted documents are back: {report}");

    merged.only("document ").ensure_is(&written.only("document ")).context("after a merge")?;
    application.verify(output)?;
    Ok(found)
}
