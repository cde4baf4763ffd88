//! `zap convert`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use zap::{RoaringBitmap, Version};
use zap_convert::{Input, Target};

use super::rewriting::{Rewriting, advise, report_lost};
use super::{combining, parse_version};
use crate::destination::{Destination, report_written};
use crate::source::Source;
use crate::{input, terminal};

/// Change the format or the version, keeping the content
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  zap convert books.zap -o books-v15.zap --format-version 15\n  \
zap convert books.zap -o books.data --to m3 --drop all\n\n\
For m3, OUT is NAME.data, and NAME.idx is written beside it.\n\
For seqdb, OUT is NAME.index, and NAME.sdocs is written beside it."
)]
pub(super) struct Convert {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    #[command(flatten)]
    destination: Destination,

    /// The format to write [default: that which the name of OUT implies, else that of the input]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Kind>,

    /// The ZAP version to write, from 11 to 17 [default: that of the input, else 17]
    #[arg(long, value_name = "N", value_parser = parse_version)]
    format_version: Option<Version>,

    #[command(flatten)]
    rewriting: Rewriting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    Zap,
    Bolt,
    M3,
    Seqdb,
}

impl Kind {
    fn named_by(output: &Path) -> Option<Self> {
        match output.extension().and_then(|extension| extension.to_str()) {
            Some("zap") => Some(Self::Zap),
            Some("bolt") => Some(Self::Bolt),
            Some("index") => Some(Self::Seqdb),
            _ => zap_m3::index_path(output).map(|_| Self::M3),
        }
    }
}

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let output = self.destination.checked(&[&self.path])?;
        ensure!(
            self.to.is_some() || !input::names_records(output),
            "{}: a conversion does not give records; `zap export` prints them as JSON Lines",
            output.display()
        );
        let source = Source::open(&self.path)?;
        let (input, own_kind) = match &source {
            Source::Segment(segment) => (Input::Zap(segment), Kind::Zap),
            Source::Bolt(segment) => (Input::Bolt(segment), Kind::Bolt),
            Source::M3(files) => (Input::M3(files), Kind::M3),
            Source::SeqDb(files) => (Input::SeqDb(files), Kind::Seqdb),
            Source::Index(index) => return self.convert_index(index, output),
        };
        match (input, self.target(own_kind, output)?) {
            // Only this way has threads and a progress bar.
            (Input::Zap(segment), Target::Zap(_)) => self.change_version(segment, output),
            (_, target) => self.change_format(input, target, output),
        }
    }

    fn target(&self, own_kind: Kind, output: &Path) -> Result<Target> {
        let asked = self.to.or(self.format_version.map(|_| Kind::Zap));
        let kind = asked.or_else(|| Kind::named_by(output)).unwrap_or(own_kind);
        ensure!(
            kind == Kind::Zap || self.format_version.is_none(),
            "--format-version is only for --to zap"
        );
        Ok(match kind {
            Kind::Zap => Target::Zap(self.format_version.unwrap_or(Version::LATEST).into()),
            Kind::Bolt => Target::Bolt,
            Kind::M3 => Target::M3,
            Kind::Seqdb => Target::SeqDb,
        })
    }

    fn convert_index(&self, index: &zap_index::Index, output: &Path) -> Result<()> {
        if self.to.is_some_and(|kind| kind != Kind::Zap) {
            bail!(
                "{0}: make one segment of this first, with `zap convert {0} -o NAME.zap`",
                self.path.display()
            );
        }
        combining::rewrite(index, combining::JOINED, self.format_version, &self.rewriting, output)
    }

    fn change_version(&self, segment: &zap::Segment, output: &Path) -> Result<()> {
        let merge = zap::Merge::new().add(segment, &RoaringBitmap::new()).keep_duplicate_ids();
        let version = self.format_version.unwrap_or(segment.version());
        let renumbering = self.rewriting.write(merge.format(version), output)?;
        report_written(output, renumbering.doc_count());
        Ok(())
    }

    fn change_format(&self, input: Input<'_>, target: Target, output: &Path) -> Result<()> {
        let companions = target.companions(output)?;
        for path in companions.iter().map(PathBuf::as_path).chain([output]) {
            self.destination.check(path, &input.paths())?;
        }
        let converted = zap_convert::convert(input, target, self.rewriting.allowed(), output);
        let converted = converted.map_err(|error| match error {
            zap_convert::Error::Segment(error) => advise(error),
            other => anyhow::Error::from(other),
        })?;
        report_lost(converted.lost);
        report_written(output, converted.doc_count);
        if let Some(companion) = companions.first() {
            terminal::note(format_args!("Wrote {} beside it", companion.display()));
        }
        Ok(())
    }
}
