//! `zap convert`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use zap::{RoaringBitmap, Version};
use zap_convert::{Input, Target};

use super::fractions::FractionArgs;
use super::releases::warn_of_older;
use super::rewriting::{Rewriting, advise, report_lost};
use super::{combining, parse_version, upside_down};
use crate::destination::{Destination, report_written};
use crate::source::{Source, unknown_field};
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
    /// A segment, an index (an upside_down one becomes scorch), or a file of another format
    path: PathBuf,

    #[command(flatten)]
    destination: Destination,

    /// The format to write [default: zap for an index; else that which the name of OUT implies, else that of the input]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Kind>,

    /// The ZAP version to write, from 11 to 17 [default: that of the input, else 17]
    #[arg(long, value_name = "N", value_parser = parse_version)]
    format_version: Option<Version>,

    #[command(flatten)]
    rewriting: Rewriting,

    #[command(flatten)]
    fraction: FractionArgs,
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

/// Warns if `output`, an index directory or a segment, has a name that stands for another format.
pub(super) fn warn_of_name(output: &Path) {
    let (format, command) = match output.extension().and_then(|extension| extension.to_str()) {
        Some("index") => ("a seq-db fraction", "convert --to seqdb"),
        Some("data") => ("an M3 data file", "convert --to m3"),
        Some("bolt") => ("a bolt segment", "convert --to bolt"),
        Some("bleve") if !output.is_dir() => ("an index directory", "join"),
        _ => return,
    };
    let actual = if output.is_dir() { "a Bleve index directory" } else { "a ZAP segment" };
    terminal::warn(format_args!(
        "{} is {actual}, not {format}; `zap {command}` makes one of it",
        output.display()
    ));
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
        self.destination.refuse_if_empty(source.is_empty())?;
        let (input, own_kind) = match &source {
            Source::Segment(segment) => (Input::Zap(segment), Kind::Zap),
            Source::Bolt(segment) => (Input::Bolt(segment), Kind::Bolt),
            Source::M3(files) => (Input::M3(files), Kind::M3),
            Source::SeqDb(files) => (Input::SeqDb(files), Kind::Seqdb),
            Source::Index(index) => return self.convert_index(index, output),
            Source::UpsideDown(index) => {
                ensure!(
                    self.to.is_none_or(|kind| kind == Kind::Zap) && !self.fraction.are_given(),
                    "{0}: make a scorch index of this first, with `zap convert {0} -o NEW`",
                    self.path.display()
                );
                return upside_down::convert(index, self.format_version, &self.rewriting, output);
            }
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
        ensure!(
            !self.fraction.are_given() || kind == Kind::Seqdb && own_kind != Kind::Seqdb,
            "--time-field and --text-fields are only for --to seqdb, from another format"
        );
        Ok(match kind {
            Kind::Zap => Target::Zap(self.format_version.unwrap_or(Version::LATEST).into()),
            Kind::Bolt => Target::Bolt,
            Kind::M3 => Target::M3,
            Kind::Seqdb => Target::SeqDb,
        })
    }

    fn convert_index(&self, index: &zap_index::Index, output: &Path) -> Result<()> {
        if self.to.is_some_and(|kind| kind != Kind::Zap) || self.fraction.are_given() {
            let target = self.target(Kind::Zap, output)?;
            let segment = combining::as_one_segment(index, &self.rewriting)?;
            return self.change_format(Input::Zap(&segment), target, output);
        }
        combining::rewrite(index, combining::JOINED, self.format_version, &self.rewriting, output)
    }

    fn change_version(&self, segment: &zap::Segment, output: &Path) -> Result<()> {
        let merge = zap::Merge::new().add(segment, &RoaringBitmap::new()).keep_duplicate_ids();
        let version = self.format_version.unwrap_or(segment.version());
        let renumbering = self.rewriting.write(merge.format(version), output)?;
        warn_of_name(output);
        report_written(output, renumbering.doc_count());
        Ok(())
    }

    fn change_format(&self, input: Input<'_>, target: Target, output: &Path) -> Result<()> {
        ensure!(
            !self.rewriting.plain_dates,
            "--plain-dates is only for ZAP to ZAP; give it to a conversion of its own"
        );
        let companions = target.companions(output)?;
        for path in companions.iter().map(PathBuf::as_path).chain([output]) {
            self.destination.check(path, &input.paths())?;
        }
        let converted = match target {
            Target::SeqDb => self.fraction.convert(input, self.rewriting.allowed(), output),
            _ => zap_convert::convert(input, target, self.rewriting.allowed(), output),
        };
        let converted = converted.map_err(|error| match error {
            zap_convert::Error::Segment(error) => advise(error),
            zap_convert::Error::UnknownField { name, known, .. } => {
                unknown_field(&name, known.iter())
            }
            other => anyhow::Error::from(other),
        })?;
        report_lost(converted.lost);
        if let Target::Zap(_) = target {
            warn_of_older(output);
            warn_of_name(output);
        }
        report_written(output, converted.doc_count);
        if let Some(companion) = companions.first() {
            terminal::note(format_args!("Wrote {} beside it", companion.display()));
        }
        Ok(())
    }
}
