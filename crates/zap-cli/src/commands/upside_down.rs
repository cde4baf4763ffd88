//! `zap convert` of an `upside_down` index.

use std::path::Path;

use anyhow::Result;
use zap::Version;
use zap_index::UpsideDownIndex;
use zap_upside_down::ToZap;

use super::combining::LONE_SEGMENT;
use super::releases::warn_of_older;
use super::rewriting::{Rewriting, advise, report_lost};
use crate::destination::{names_segment, report_written};
use crate::terminal::{self, Progress};

/// Writes a scorch index, or one segment if that is what `output` names.
pub(super) fn convert(
    index: &UpsideDownIndex,
    version: Option<Version>,
    rewriting: &Rewriting,
    output: &Path,
) -> Result<()> {
    let settings = ToZap::new(version.unwrap_or(Version::LATEST));
    let settings = settings.allow_loss(rewriting.allowed()).plain_dates(rewriting.plain_dates);
    let progress = Progress::new();
    let observe = |done, total| progress.show("Converting", done, Some(total));
    let converted = match names_segment(output) {
        true => index.convert_to_segment(settings, output, observe),
        false => index.convert(settings, output, observe),
    };
    progress.finish();
    let converted = converted.map_err(|error| match error {
        zap_index::Error::Segment(error) => advise(error),
        other => other.into(),
    })?;
    report_lost(converted.lost);
    warn_of_older(output);
    terminal::summed_up(&converted.notes).for_each(|(_, line)| terminal::warn(line));
    if names_segment(output) {
        terminal::warn(LONE_SEGMENT);
    }
    report_written(output, converted.doc_count);
    Ok(())
}
