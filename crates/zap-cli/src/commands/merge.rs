//! `zap merge`.

use std::path::PathBuf;

use anyhow::Result;
use zap::{RoaringBitmap, Segment, Version};

use super::shared::{Rewriting, parse_version, report_written};
use crate::destination::Destination;
use crate::{input, source, terminal};

/// Join segments in order, without deleted documents
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  zap merge old.zap new.zap -o all.zap --delete-ids gone.txt\n\n\
Of two documents with one id the later stays."
)]
pub(super) struct Merge {
    /// Segments of any versions
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    destination: Destination,

    /// The ZAP version to write, from 11 to 17 [default: the newest among the inputs]
    #[arg(long, value_name = "N", value_parser = parse_version)]
    format_version: Option<Version>,

    /// A file of ids to leave out, one a line
    #[arg(long, value_name = "FILE")]
    delete_ids: Option<PathBuf>,

    #[command(flatten)]
    rewriting: Rewriting,
}

impl Merge {
    pub(super) fn run(self) -> Result<()> {
        let read: Vec<_> = self.inputs.iter().chain(&self.delete_ids).collect();
        let output = self.destination.checked(&read)?;
        let ids = self.delete_ids.as_deref().map(input::read_ids).transpose()?.unwrap_or_default();
        let mut is_found = vec![false; ids.len()];

        let mut merge = zap::Merge::new();
        for path in &self.inputs {
            let segment = Segment::open(path)?;
            let deleted = holders(&segment, &ids, &mut is_found)
                .map_err(|error| source::name_file(error, path))?;
            merge = merge.add(&segment, &deleted);
        }
        if let Some(version) = self.format_version {
            merge = merge.format(version);
        }
        let renumbering = self.rewriting.write(merge, output)?;

        let mut missing = ids.iter().zip(is_found).filter(|(_, is_found)| !is_found);
        if let Some((first, _)) = missing.next() {
            let count = terminal::count(missing.count() as u64 + 1, "id");
            terminal::warn(format_args!(
                "no input has {count} to delete, such as {:?}",
                String::from_utf8_lossy(first)
            ));
        }
        report_written(output, renumbering.doc_count());
        Ok(())
    }
}

/// Every document that has one of `ids`.
fn holders(segment: &Segment, ids: &[Vec<u8>], is_found: &mut [bool]) -> Result<RoaringBitmap> {
    let mut holders = RoaringBitmap::new();
    for (id, is_found) in ids.iter().zip(is_found) {
        for doc in segment.find_all(id)? {
            holders.insert(doc.0);
            *is_found = true;
        }
    }
    Ok(holders)
}
