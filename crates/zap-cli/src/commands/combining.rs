//! What `merge`, `join`, `compact` and `convert` share when they make one index of others.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use zap::Version;
use zap_index::{Combine, Combined, Index};

use super::convert::warn_of_name;
use super::parse_version;
use super::releases::warn_of_older;
use super::rewriting::{Rewriting, advise, report_lost, report_lost_shapes};
use crate::destination::{Destination, names_segment, report_written};
use crate::input;
use crate::source::Source;
use crate::terminal::{self, Progress};

pub(super) const LONE_SEGMENT: &str =
    "a lone segment has no mapping, no internal values and no side files";

/// Several inputs, and what is to become of them.
#[derive(Debug, clap::Args)]
pub(super) struct Inputs {
    /// Segments and indexes, of any versions
    #[arg(required = true, value_name = "INPUT")]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    destination: Destination,

    /// The ZAP version to write, from 11 to 17 [default: the newest among the inputs]
    #[arg(long, value_name = "N", value_parser = parse_version)]
    format_version: Option<Version>,

    /// A file of ids to leave out, one a line
    #[arg(long, value_name = "FILE")]
    delete_ids: Option<PathBuf>,

    /// The mapping that the segments were built with, or an index that has it [default: that of
    /// the indexes among the inputs, else Bleve's default]
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,

    #[command(flatten)]
    pub(super) rewriting: Rewriting,
}

impl Inputs {
    /// Opens the inputs, and returns them with the output's path.
    pub(super) fn open(&self) -> Result<(Combine, &Path)> {
        let read: Vec<_> = self.paths.iter().chain(&self.delete_ids).chain(&self.mapping).collect();
        let output = self.destination.checked(&read)?;
        let mut combine = Combine::new();
        let mut is_empty = true;
        for path in &self.paths {
            let source = Source::open_for_segments(path)?;
            is_empty = is_empty && source.is_empty();
            match source {
                Source::Segment(segment) => combine.add_segment(&segment),
                Source::Index(index) => combine.add_index(&index)?,
                _ => bail!(
                    "{}: make a segment of this first, with `zap convert --to zap`",
                    path.display()
                ),
            }
        }
        self.destination.refuse_if_empty(is_empty)?;
        if let Some(path) = &self.mapping {
            combine.set_mapping(&input::read_mapping(path)?, path)?;
        }
        self.format_version.inspect(|&version| combine.set_version(version));
        if let Some(path) = &self.delete_ids {
            delete(&mut combine, &input::read_ids(path)?)?;
        }
        Ok((combine, output))
    }

    pub(super) fn has_index(&self) -> bool {
        self.paths.iter().any(|path| path.is_dir())
    }
}

fn delete(combine: &mut Combine, ids: &[Vec<u8>]) -> Result<()> {
    let mut missing = Vec::new();
    for id in ids {
        // Spaces around an id are padding, unless a document's id has them too.
        let unpadded = id.trim_ascii();
        if !(combine.delete(id)? || unpadded != id && combine.delete(unpadded)?) {
            missing.push(id);
        }
    }
    if let Some(first) = missing.first() {
        let (count, first) =
            (terminal::count(missing.len() as u64, "id"), String::from_utf8_lossy(first));
        terminal::warn(format_args!("no input has {count} to delete, such as {first:?}"));
    }
    Ok(())
}

/// Writes one segment of all live documents.
pub(super) fn write_segment(combine: &Combine, rewriting: &Rewriting, output: &Path) -> Result<()> {
    let renumbering = rewriting.write(combine.to_merge(), output)?;
    report_superseded(renumbering.superseded_count());
    warn_of_name(output);
    report_written(output, renumbering.doc_count());
    Ok(())
}

/// All live documents of `index` in memory, on the way to a format that has no indexes.
pub(super) fn as_one_segment(index: &Index, rewriting: &Rewriting) -> Result<zap::Segment> {
    let (mut combine, mut bytes, progress) = (Combine::new(), Vec::new(), Progress::new());
    combine.add_index(index)?;
    let merge = rewriting.configure(combine.to_merge(), &progress);
    let written = merge.losses().and_then(|lost| Ok((lost, merge.write_to(&mut bytes)?)));
    progress.finish();
    let (lost, renumbering) = written.map_err(advise)?;
    report_lost(lost);
    report_superseded(renumbering.superseded_count());
    terminal::warn(
        "the output has no place for the index's mapping, internal values and side files",
    );
    Ok(zap::Segment::from_bytes(bytes)?)
}

fn report_superseded(count: u64) {
    if count > 0 {
        terminal::warn(format_args!(
            "{} replaced by a later one with the same id. Each build numbers records that have \
             no id from 1; give those to one `zap build`, or use its --id-field",
            terminal::count(count, "document")
        ));
    }
}

/// A way of [`Combine`] to write an index.
pub(super) type Method = fn(&Combine, &Path) -> zap_index::Result<Combined>;
pub(super) const MERGED: Method = |combine, output| combine.write_merged(output);
pub(super) const JOINED: Method = |combine, output| combine.write_joined(output);

/// Writes an index, or one segment if that is what `output` names.
pub(super) fn write(
    mut combine: Combine,
    method: Method,
    rewriting: &Rewriting,
    output: &Path,
) -> Result<()> {
    if names_segment(output) {
        write_segment(&combine, rewriting, output)?;
        terminal::warn(LONE_SEGMENT);
        return Ok(());
    }
    let progress = Progress::new();
    combine.set_merge(rewriting.configure(zap::Merge::new(), &progress));
    let combined = method(&combine, output);
    progress.finish();
    let combined = combined.map_err(|error| match error {
        zap_index::Error::Segment(error) => advise(error),
        other => other.into(),
    })?;
    report_lost(combined.lost);
    report_lost_shapes(combined.lost, &combine.to_merge());
    warn_of_older(output);
    report_superseded(combined.superseded_count);
    for key in &combined.replaced_internals {
        let key = String::from_utf8_lossy(key);
        terminal::warn(format_args!(
            "the inputs differ in the internal value {key:?}; the last stays"
        ));
    }
    terminal::summed_up(&combined.notes).for_each(|(_, line)| terminal::warn(line));
    warn_of_name(output);
    report_written(output, combined.doc_count);
    Ok(())
}

/// Writes `index` again by `method`, in another version if one is given.
pub(super) fn rewrite(
    index: &Index,
    method: Method,
    version: Option<Version>,
    rewriting: &Rewriting,
    output: &Path,
) -> Result<()> {
    let mut combine = Combine::new();
    combine.add_index(index)?;
    version.inspect(|&version| combine.set_version(version));
    write(combine, method, rewriting, output)
}
