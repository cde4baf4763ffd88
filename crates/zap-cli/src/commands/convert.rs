//! `zap convert`.

use std::path::PathBuf;

use anyhow::Result;
use zap::{RoaringBitmap, Version};

use super::combining;
use super::shared::{Rewriting, parse_version, report_written};
use crate::destination::Destination;
use crate::source::Source;

/// Change the format or the version, keeping the content
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap convert books.zap -o books-v15.zap --format-version 15")]
pub(super) struct Convert {
    /// A segment, an index, or a file of another supported format
    path: PathBuf,

    #[command(flatten)]
    destination: Destination,

    /// The ZAP version to write, from 11 to 17 [default: that of the input, else 17]
    #[arg(long, value_name = "N", value_parser = parse_version)]
    format_version: Option<Version>,

    #[command(flatten)]
    rewriting: Rewriting,
}

impl Convert {
    pub(super) fn run(self) -> Result<()> {
        let output = self.destination.checked(&[&self.path])?;
        let segment = match Source::open(&self.path)? {
            Source::Segment(segment) => segment,
            Source::Bolt(_) => anyhow::bail!("a bolt segment cannot be converted yet"),
            Source::Index(index) => {
                return combining::rewrite(
                    &index,
                    combining::JOINED,
                    self.format_version,
                    &self.rewriting,
                    output,
                );
            }
        };
        let merge = zap::Merge::new().add(&segment, &RoaringBitmap::new()).keep_duplicate_ids();
        let version = self.format_version.unwrap_or(segment.version());
        let renumbering = self.rewriting.write(merge.format(version), output)?;
        report_written(output, renumbering.doc_count());
        Ok(())
    }
}
