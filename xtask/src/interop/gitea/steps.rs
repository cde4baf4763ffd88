//! What `zap` does to an index while Gitea is stopped.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::results::Caveats;
use super::{Index, Session};

/// Changes one index in Gitea's folder, and returns the changes in content that were announced.
type Step = fn(&Session, Index) -> Result<Caveats>;

/// Each step works on what the one before has left, so those that lose data come last.
pub(super) const STEPS: &[(&str, Step)] = &[
    ("delete", delete),
    ("compact", |session, index| rewrite(session, index, "compact INDEX")),
    ("convert to 15", |session, index| {
        rewrite(session, index, "convert INDEX --format-version 15")
    }),
    ("convert to 16", |session, index| {
        rewrite(session, index, "convert INDEX --format-version 16")
    }),
    ("merge", |session, index| rewrite(session, index, "merge INDEX EMPTY")),
    ("join", |session, index| rewrite(session, index, "join EMPTY INDEX")),
    ("repair of no damage", |session, index| rewrite(session, index, "repair INDEX")),
    ("repair of an overwritten footer", repair_overwritten_footer),
    ("repair of an overwritten record", repair_overwritten_record),
    ("repair of a cut root.bolt", repair_cut_root),
    ("repair of a cut segment", repair_cut_segment),
];

/// Deletes every third document in place, in the files that Gitea itself wrote.
fn delete(session: &Session, index: Index) -> Result<Caveats> {
    let all = ids(&session.zap(&format!("export {}", index.path()))?)?;
    let deleted: BTreeSet<_> = all.into_iter().step_by(3).collect();
    ensure!(!deleted.is_empty(), "there is nothing to delete");
    let arguments = Vec::from_iter(deleted.iter().map(String::as_str)).join(" ");
    session.zap(&format!("delete {} {arguments}", index.path()))?;
    Ok(Caveats { deleted, ..Caveats::default() })
}

/// A rewrite that must change no search result.
fn rewrite(session: &Session, index: Index, command: &str) -> Result<Caveats> {
    replace(session, index, command).map(|_| Caveats::default())
}

fn repair_overwritten_footer(session: &Session, index: Index) -> Result<Caveats> {
    damage(session, &largest_segment(session, index)?, |bytes| {
        let footer = bytes.len() - 16;
        bytes[footer..].fill(0);
    })?;
    repair(session, index, "").map(|_| Caveats::default())
}

/// Gitea panics on a hit in the code index that has no stored values, so the advice matters.
fn repair_overwritten_record(session: &Session, index: Index) -> Result<Caveats> {
    damage(session, &largest_segment(session, index)?, |bytes| bytes[..8].fill(0xff))?;
    let mut notes = repair(session, index, "")?;
    notes.retain(|note| note.text.contains("index this document again"));
    let ids: BTreeSet<_> = notes.into_iter().filter_map(|note| note.id).collect();
    Ok(Caveats { affected: ids.clone(), to_index_again: ids, ..Caveats::default() })
}

/// The mapping is gone, and Gitea's searches fail without the analyzers that it defines.
fn repair_cut_root(session: &Session, index: Index) -> Result<Caveats> {
    damage(session, &format!("{}/store/root.bolt", index.path()), |bytes| bytes.truncate(100))?;
    let notes = repair(session, index, " --mapping EMPTY")?;
    let deletions_lost = notes.iter().any(|note| note.text.contains("deleted documents"));
    Ok(Caveats { deletions_lost, ..Caveats::default() })
}

/// The terms are gone, and cannot be made again: the issue index stores no text, and the code
/// index has a token filter of Gitea's own.
fn repair_cut_segment(session: &Session, index: Index) -> Result<Caveats> {
    let segment = largest_segment(session, index)?;
    let records = session.zap(&format!("export {segment}"))?;
    damage(session, &segment, |bytes| bytes.truncate(bytes.len() / 2))?;
    let notes = repair(session, index, "")?;
    let is_reported =
        notes.iter().any(|note| note.effect == "lost" && note.file.as_ref() == Some(&segment));
    ensure!(is_reported, "the repair reports no loss in {segment}");
    Ok(Caveats { affected: ids(&records)?, ..Caveats::default() })
}

/// The ids in an export.
fn ids(records: &str) -> Result<BTreeSet<String>> {
    let id = |line: &str| Ok(line.parse::<Value>()?["_id"].as_str().context("no id")?.to_owned());
    records.lines().map(id).collect()
}

/// The path of the index's largest segment.
fn largest_segment(session: &Session, index: Index) -> Result<String> {
    let info: Value = session.zap(&format!("info {} --json", index.path()))?.parse()?;
    let segments = info["segments"].as_array().into_iter().flatten();
    let largest = segments.max_by_key(|segment| segment["bytes"].as_u64());
    let name = largest.and_then(|segment| segment["file"].as_str()).context("no segment")?;
    Ok(format!("{}/store/{name}", index.path()))
}

fn damage(session: &Session, file: &str, change: fn(&mut Vec<u8>)) -> Result<()> {
    let path = session.directory.join(file);
    let mut bytes = fs::read(&path)?;
    change(&mut bytes);
    Ok(fs::write(path, bytes)?)
}

/// One line of a repair's report.
#[derive(Deserialize)]
struct Note {
    effect: String,
    file: Option<String>,
    id: Option<String>,
    text: String,
}

/// Repairs a damaged index, and returns what is reported as lost or uncertain.
fn repair(session: &Session, index: Index, options: &str) -> Result<Vec<Note>> {
    #[derive(Deserialize)]
    struct Report {
        notes: Vec<Note>,
    }
    let printed = replace(session, index, &format!("repair INDEX --json{options}"))?;
    let Report { mut notes } = serde_json::from_str(&printed)?;
    ensure!(!notes.is_empty(), "the repair saw no damage");
    notes.retain(|note| note.effect != "mended");
    Ok(notes)
}

/// Runs `command`, renames its output into the place of `index`, and returns what it printed.
/// In the command, `INDEX` stands for that index and `EMPTY` for the empty one that Gitea made.
fn replace(session: &Session, index: Index, command: &str) -> Result<String> {
    let command = command.replace("INDEX", &index.path()).replace("EMPTY", &index.empty_path());
    let printed = session.zap(&format!("{command} -o output.bleve"))?;
    let at = |path: &str| session.directory.join(path);
    keep_for_inspection(&at(&index.path()), &at(&format!("input-{}", index.name())))?;
    fs::rename(at("output.bleve"), at(&index.path()))?;
    Ok(printed)
}

fn keep_for_inspection(input: &Path, kept: &Path) -> Result<()> {
    if kept.exists() {
        fs::remove_dir_all(kept)?;
    }
    Ok(fs::rename(input, kept)?)
}
