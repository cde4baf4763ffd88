//! Bleve numbers new segments on from the highest file in `store`, and its backup takes a name to
//! mean the same file for ever. So a repair that lost the last segments must reserve their ids.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};

use super::{Application, Outcome};

pub(super) fn check(application: &Application) -> Outcome {
    ("last-segments-lost".to_owned(), lose_last_segments(application))
}

fn lose_last_segments(application: &Application) -> Result<()> {
    application.copy("live", "lost/input")?;
    let [] = application.run("lost/input write=10-13 backup=lost/backup")?;
    let used = application.segments("lost/backup")?;
    for segment in used.iter().rev().take(3) {
        fs::remove_file(application.path("lost/input").join(segment))?;
    }
    application.session.zap("repair lost/input -o lost/output")?;
    application.verify("lost/output")?;
    let kept = application.segments("lost/output")?;
    let marker = kept.last().filter(|&last| Some(last) > used.last()).context("no marker")?;
    application.copy("lost/output", "lost/unmarked")?;
    fs::remove_file(application.path("lost/unmarked").join(marker))?;

    let reused =
        |index| -> Result<BTreeSet<_>> { Ok(&(&application.segments(index)? - &kept) & &used) };
    let [] = application.run("lost/unmarked write=14-15")?;
    ensure!(!reused("lost/unmarked")?.is_empty(), "Bleve needs no marker here");

    let [written] = application.run("lost/output write=14-15 survey backup=lost/backup")?;
    let reused = reused("lost/output")?;
    ensure!(reused.is_empty(), "Bleve has used these names again: {reused:?}");
    ensure!(!application.path("lost/output").join(marker).exists(), "Bleve has kept the marker");
    application.survey("lost/backup")?.ensure_is(&written).context("in the backup")?;
    application.verify("lost/backup")
}
