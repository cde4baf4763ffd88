//! `zap repair`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anstyle::Style;
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use zap::fs::PendingDir;
use zap::{Effect, Note};
use zap_index::IndexRepair;

use crate::destination::{Destination, names_segment, report_written};
use crate::input;
use crate::source::Source;
use crate::terminal::{self, BAD, DOUBTFUL, Escaped};

/// Write a sound copy of a damaged segment or index, and say what was lost
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap repair books.bleve -o repaired.bleve\n\n\
Stop the application first, and do not start it on a damaged index: Bleve deletes the segments \
that it cannot account for.")]
pub(super) struct Repair {
    /// A segment or an index. It is not changed
    path: PathBuf,

    #[command(flatten)]
    destination: Destination,

    /// A mapping, or an index to take it from, in case the index's own is lost [default: Bleve's default mapping]
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,

    /// Print one JSON object, in which long lists are whole
    #[arg(long)]
    json: bool,
}

impl Repair {
    pub(super) fn run(self) -> Result<()> {
        let read: Vec<_> = [&self.path].into_iter().chain(&self.mapping).collect();
        let output = self.destination.checked(&read)?;
        let (documents, notes) = terminal::while_working("Repairing", || {
            if self.destination.has_content() { self.replace(output) } else { self.write(output) }
        })?;
        report_written(output, documents);
        if self.json { terminal::print_json(&to_json(documents, &notes)) } else { print(&notes) }
    }

    fn write(&self, output: &Path) -> Result<(u64, Vec<Note>)> {
        if self.path.is_dir() { self.index(output) } else { self.segment(output) }
    }

    /// Only the repair can tell whether any document is saved, so it is first written aside.
    fn replace(&self, output: &Path) -> Result<(u64, Vec<Note>)> {
        let shown = || output.display().to_string();
        let scratch = PendingDir::create(output).with_context(shown)?;
        let name = output.file_name().unwrap_or_default();
        let repaired = self.write(&scratch.path().join(name));
        let (documents, notes) = repaired.with_context(|| format!("{} is unchanged", shown()))?;
        self.destination.refuse_if_empty(documents == 0)?;
        self.destination.check(output, &[&self.path])?;
        scratch.publish_entry(name).with_context(shown)?;
        Ok((documents, notes))
    }

    fn index(&self, output: &Path) -> Result<(u64, Vec<Note>)> {
        ensure!(
            !names_segment(output),
            "{}: the repair of an index is an index, and this names a segment",
            output.display()
        );
        let mut repair = IndexRepair::new(&self.path);
        if let Some(path) = &self.mapping {
            repair = repair.mapping(input::read_mapping(path)?);
        }
        let repaired = repair.write_to_path(output)?;
        Ok((repaired.doc_count, repaired.notes))
    }

    fn segment(&self, output: &Path) -> Result<(u64, Vec<Note>)> {
        let shown = self.path.display();
        ensure!(
            self.mapping.is_none(),
            "{shown}: a lone segment has no mapping; leave out --mapping"
        );
        zap_convert::seqdb::refuse_newer(&self.path)?;
        if Source::open(&self.path).is_ok_and(|source| !matches!(source, Source::Segment(_))) {
            bail!("{shown}: only ZAP segments and Bleve indexes can be repaired");
        }
        let repaired = match zap::Repair::open(&self.path)?.write_to_path(output) {
            Err(error) if matches!(error.root(), zap::Error::NotASegment { .. }) => {
                return Err(terminal::with_line(error, "There is nothing in it to save."));
            }
            repaired => repaired?,
        };
        if repaired.is_stored_only {
            terminal::warn(
                "searches find nothing in the copy; `zap export` it and `zap build` that",
            );
        }
        Ok((repaired.doc_count.into(), repaired.notes))
    }
}

fn label(effect: Effect) -> (Style, &'static str) {
    match effect {
        Effect::Mended => (Style::new(), "mended"),
        Effect::Lost => (BAD, "lost"),
        _ => (DOUBTFUL, "uncertain"),
    }
}

fn print(notes: &[Note]) -> Result<()> {
    let mut out = terminal::styled_out();
    for (effect, line) in terminal::summed_up(notes) {
        let (style, label) = label(effect);
        writeln!(out, "{style}{label}:{style:#} {}", Escaped::message(&line))?;
    }
    let verdict = match notes.iter().map(|note| note.effect).max() {
        None => "There was no damage, and nothing was lost.",
        Some(Effect::Mended) => "Nothing was lost.",
        Some(Effect::Lost) => "The copy lacks what is listed as lost.",
        Some(_) => "The copy can be used, but is not known to be whole.",
    };
    writeln!(out, "{verdict}")?;
    Ok(out.flush()?)
}

fn to_json(documents: u64, notes: &[Note]) -> Value {
    let described = notes.iter().map(|note| {
        json!({
            "effect": label(note.effect).1,
            "file": note.file.as_ref().map(|file| file.to_string_lossy()),
            "id": note.id.as_deref().map(terminal::bytes_to_json),
            "text": note.text,
        })
    });
    let is_whole = notes.iter().all(|note| note.effect == Effect::Mended);
    json!({"documents": documents, "whole": is_whole, "notes": described.collect::<Value>()})
}
