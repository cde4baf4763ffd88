//! `zap verify`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};
use zap::{Fault, Finding, Report};
use zap_convert::Input;
use zap_index::UpsideDownIndex;

use super::Answer;
use crate::source::Source;
use crate::terminal::{self, BAD, DOUBTFUL, Escaped, HEADING, Progress, SHOWN_OF_A_LIST};

const BEYOND_REPAIR: [Fault; 2] = [Fault::Structure, Fault::TooManyFields];

/// Decode and cross-check everything, and say what is damaged
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap verify books.bleve\n\n\
The exit code is 1 if there is damage. Warnings alone leave it 0.")]
pub(super) struct Verify {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    /// Check only structure and checksums
    #[arg(long)]
    quick: bool,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl Verify {
    pub(super) fn run(self) -> Result<Answer> {
        let progress = Progress::new();
        let bar = progress.clone();
        let settings = zap::Verify::new().quick(self.quick).threads(self.threads.unwrap_or(0));
        let settings =
            settings.on_progress(move |it| bar.show("Checking", it.done, Some(it.total)));
        let report = match UpsideDownIndex::is_at(&self.path) {
            true => {
                let observe = |done, total| progress.show("Checking", done, Some(total));
                UpsideDownIndex::verify(&self.path, self.quick, observe).map_err(Into::into)
            }
            false => check(&self.path, &settings),
        };
        progress.finish();

        let report = report?;
        let has_checksum = has_checksum(&self.path);
        let printed = match self.json {
            true => terminal::print_json(&to_json(&report, has_checksum)),
            false => self.print(&report, has_checksum).map_err(Into::into),
        };
        // A reader that has seen enough must not turn damage into success.
        if report.is_sound() { printed.map(|()| Answer::Yes) } else { Ok(Answer::No) }
    }

    fn print(&self, report: &Report, has_checksum: bool) -> io::Result<()> {
        let mut out = terminal::styled_out();
        for (fault, count) in report.counts() {
            let (style, label) =
                if fault.is_damage() { (BAD, "damage") } else { (DOUBTFUL, "warning") };
            let findings = report.findings().iter().filter(|finding| finding.fault == fault);
            for finding in findings.take(SHOWN_OF_A_LIST) {
                writeln!(
                    out,
                    "{style}{label}:{style:#} {}",
                    Escaped::message(&finding.to_string())
                )?;
            }
            if let Some(more @ 1..) = count.checked_sub(SHOWN_OF_A_LIST as u64) {
                writeln!(out, "{style}{label}:{style:#} {more} more of this kind")?;
            }
            writeln!(out, "  {}\n  {}\n", fault.meaning(), fault.advice())?;
        }

        let path = self.path.to_string_lossy();
        let path = Escaped::message(&path);
        let damage: u64 = report.counts().filter(|it| it.0.is_damage()).map(|it| it.1).sum();
        write!(out, "{HEADING}{path}{HEADING:#}: ")?;
        match damage {
            0 if !has_checksum => {
                let verdict = if self.quick { "no damage to its structure" } else { "sound" };
                writeln!(out, "{verdict}, but no checksum covers its content")
            }
            0 if self.quick => writeln!(out, "no damage to its structure and checksums"),
            0 => writeln!(out, "sound"),
            _ if report.counts().all(|(fault, _)| BEYOND_REPAIR.contains(&fault)) => {
                writeln!(out, "damaged, with {}", terminal::count(damage, "finding"))
            }
            _ => writeln!(
                out,
                "damaged, with {}. For a sound copy, run: zap repair {path} -o OUT",
                terminal::count(damage, "finding")
            ),
        }?;
        out.flush()
    }
}

fn check(path: &Path, settings: &zap::Verify) -> Result<Report> {
    if path.is_dir() {
        return Ok(zap_index::verify(path, settings)?);
    }
    match Source::open(path) {
        Ok(Source::Index(_) | Source::UpsideDown(_)) => Ok(zap_index::verify(path, settings)?),
        Ok(Source::Segment(segment)) => Ok(settings.segment(&segment)),
        Ok(Source::Bolt(segment)) => Ok(Input::Bolt(&segment).verify(settings)),
        Ok(Source::M3(files)) => Ok(Input::M3(&files).verify(settings)),
        Ok(Source::SeqDb(files)) => Ok(Input::SeqDb(&files).verify(settings)),
        Err(error) => match error.downcast_ref().filter(|it| is_damage(it, path)) {
            Some(damage) => Ok([Finding::opening(damage)].into_iter().collect()),
            None => Err(error),
        },
    }
}

fn has_checksum(path: &Path) -> bool {
    match path.is_file().then(|| Source::open(path)) {
        Some(Ok(Source::Bolt(segment))) => Input::Bolt(&segment).has_checksum(),
        Some(Ok(Source::M3(files))) => Input::M3(&files).has_checksum(),
        Some(Ok(Source::SeqDb(files))) => Input::SeqDb(&files).has_checksum(),
        _ => !UpsideDownIndex::is_at(path),
    }
}

/// A file that does not open is a damaged segment if its name or its remains say that it was one.
fn is_damage(error: &zap::Error, path: &Path) -> bool {
    match error.root() {
        zap::Error::NotASegment { cause, .. } => {
            crate::destination::names_segment(path) || cause.was_segment()
        }
        error => matches!(error, zap::Error::Damaged(_)),
    }
}

fn to_json(report: &Report, has_checksum: bool) -> Value {
    let findings = report.findings().iter().map(|finding| {
        let Finding { fault, problem, file, section, field, term, doc, offset, .. } = finding;
        json!({
            "severity": if fault.is_damage() { "damage" } else { "warning" },
            "kind": fault.name(),
            "file": file.as_ref().map(|file| file.to_string_lossy()),
            "section": section.map(|section| section.to_string()),
            "field": field,
            "term": term.as_deref().map(terminal::bytes_to_json),
            "doc": doc.map(|doc| doc.0),
            "offset": offset,
            "problem": problem,
            "meaning": fault.meaning(),
            "advice": fault.advice(),
        })
    });
    let counts = report.counts().map(|(fault, count)| (fault.name(), count));
    json!({
        "sound": report.is_sound(),
        "has_checksum": has_checksum,
        "counts": counts.collect::<Value>(),
        "findings": findings.collect::<Value>(),
    })
}
