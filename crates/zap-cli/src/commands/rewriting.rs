//! The flags of the commands that rewrite content, and what they say of a loss.

use std::path::Path;

use anyhow::Result;
use zap::Loss;

use super::releases::warn_of_older;
use crate::terminal::{self, Progress};

/// A kind of content that `--drop` can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Droppable {
    /// Nested documents, before version 17 and in bolt and M3; in seq-db, their depth
    Nested,
    /// Thesauri, before version 16
    Synonyms,
    /// Vector indexes
    Vectors,
    /// Sections of types that this release does not know; before version 17, those of geoshape_v2 fields
    UnknownSections,
    /// Locations beyond a hit's frequency, before version 15; the last digits of unusual norms, from 15; in bolt, locations that do not match frequencies; in seq-db, frequencies, norms and locations
    HitDetails,
    /// Doc values, which only ZAP has
    DocValues,
    /// In M3, the terms that are not just the stored values; in an upside_down index, those of rows that contradict each other
    Terms,
    /// In M3, the types and array positions of stored values; in seq-db, types that JSON lacks
    ValueDetails,
    /// All of these
    All,
}

const LOSSES: [(Droppable, Loss); 8] = [
    (Droppable::Nested, Loss::NESTED),
    (Droppable::Synonyms, Loss::SYNONYMS),
    (Droppable::Vectors, Loss::VECTORS),
    (Droppable::UnknownSections, Loss::UNKNOWN_SECTIONS),
    (Droppable::HitDetails, Loss::HIT_DETAILS),
    (Droppable::DocValues, Loss::DOC_VALUES),
    (Droppable::Terms, Loss::TERMS),
    (Droppable::ValueDetails, Loss::VALUE_DETAILS),
];

/// How content is rewritten.
#[derive(Debug, clap::Args)]
pub(super) struct Rewriting {
    /// Drop these kinds of content where the output cannot hold them, instead of refusing
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    drop: Vec<Droppable>,

    /// Store dates without their layouts, which Bleve misreads before 2.3.10
    #[arg(long)]
    pub(super) plain_dates: bool,

    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl Rewriting {
    pub(super) fn allowed(&self) -> Loss {
        let is_named = |kind| self.drop.contains(kind) || self.drop.contains(&Droppable::All);
        LOSSES.iter().filter(|(kind, _)| is_named(kind)).map(|(_, loss)| *loss).collect()
    }

    pub(super) fn configure(&self, merge: zap::Merge, progress: &Progress) -> zap::Merge {
        let merge = merge.threads(self.threads.unwrap_or(0)).allow_loss(self.allowed());
        merge.plain_dates(self.plain_dates).on_progress(progress.observer("Writing"))
    }

    /// Runs `merge` with these settings and a progress bar, and says what it dropped.
    pub(super) fn write(&self, merge: zap::Merge, output: &Path) -> Result<zap::Renumbering> {
        let progress = Progress::new();
        let merge = self.configure(merge, &progress);
        let written = merge.losses().and_then(|lost| Ok((lost, merge.write_to_path(output)?)));
        progress.finish();
        let (lost, renumbering) = written.map_err(advise)?;
        report_lost(lost);
        report_lost_shapes(lost, &merge);
        warn_of_older(output);
        Ok(renumbering)
    }
}

pub(super) fn report_lost(lost: Loss) {
    if !lost.is_empty() {
        terminal::warn(format_args!("dropped: {lost}"));
    }
}

/// Says what follows if the shapes of the inputs of `merge` are among what was `lost`.
pub(super) fn report_lost_shapes(lost: Loss, merge: &zap::Merge) {
    if lost.contains(Loss::UNKNOWN_SECTIONS) {
        for field in merge.lost_shape_fields() {
            terminal::warn(format_args!(
                "the geo shapes of field {field:?} are gone, so a geometry_v2 query on it will \
                 crash the application. If it makes such queries, let it build a new index"
            ));
        }
    }
}

/// Adds the flag that settles a refusal to lose content.
pub(super) fn advise(error: zap::Error) -> anyhow::Error {
    let zap::Error::WouldLose { loss, .. } = error.root() else { return error.into() };
    let kinds = LOSSES.iter().filter(|(_, known)| loss.contains(*known));
    let names = kinds.filter_map(|(kind, _)| {
        Some(clap::ValueEnum::to_possible_value(kind)?.get_name().to_owned())
    });
    let names = names.collect::<Vec<_>>().join(",");
    terminal::with_line(error, format!("Pass --drop {names} to go on without them."))
}
