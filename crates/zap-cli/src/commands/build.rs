//! `zap build`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use zap::{Batch, SegmentBuilder, Version};
use zap_analysis::{Mapper, Mapping};
use zap_index::IndexWriter;

use super::parse_version;
use crate::destination::{Destination, directory_of, names_segment, report_written};
use crate::input::{self, Input, InputArgs, Purpose, Records, Tally};
use crate::terminal::{self, Progress};

/// Index records into a Bleve index, or into one segment
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  zap build books.jsonl -o books.bleve\n\n\
An OUT that ends in .zap is one segment; any other is an index directory.")]
pub(super) struct Build {
    #[command(flatten)]
    destination: Destination,

    /// The ZAP version to write, from 11 to 17
    #[arg(long, value_name = "N", default_value = "17", value_parser = parse_version)]
    format_version: Version,

    /// A Bleve index mapping, as JSON [default: Bleve's default mapping]
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,

    /// The key that holds the id of records without _id [default: their number, from 1]
    #[arg(long, value_name = "NAME")]
    id_field: Option<String>,

    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// About how much memory to use; the rest goes to a temporary file beside OUT
    #[arg(long, value_name = "SIZE", default_value = "512MiB", value_parser = parse_size)]
    memory: usize,

    #[command(flatten)]
    input: InputArgs,
}

/// Larger blocks mean fewer runs to merge, but these still sort within the cache.
const MAX_BLOCK: usize = 4 << 20;
/// A block of text takes about this many times its size while it is inverted.
const BLOCK_GROWTH: usize = 16;

impl Build {
    pub(super) fn run(self) -> Result<()> {
        let read: Vec<_> = self.input.paths.iter().chain(&self.mapping).collect();
        let output = self.destination.checked(&read)?;
        let mapping = self.mapping.as_deref().map(input::read_mapping).transpose()?;
        let mapping = mapping.unwrap_or_default();
        let mapper = self.mapper(&mapping, output)?;
        // Started first, so that a place where we cannot write is found before the work is done.
        let create = || IndexWriter::create(output, self.format_version, &mapping);
        let index = (!names_segment(output)).then(create).transpose()?;
        let input = self.input.open(Purpose {
            mapping: &mapping,
            mapping_file: self.mapping.as_deref(),
            id_field: self.id_field.as_deref(),
            memory: self.memory,
            temp_dir: directory_of(output),
        })?;

        let progress = Progress::new();
        let mut builder = SegmentBuilder::new(self.format_version)
            .threads(self.threads.unwrap_or(0))
            .memory(self.memory)
            .temp_dir(directory_of(output))
            .on_progress(progress.observer("Writing"));
        let added = self.add_records(&input, &mut builder, &mapper, &progress)?;
        let written = match index {
            None => builder.write_to_path(output)?,
            Some(mut index) => {
                let written = index.write_segment(|path| builder.write_to_path(path))?;
                index.publish().map(|()| written)?
            }
        };
        progress.finish();

        if added > written.into() {
            let replaced = terminal::count(added - u64::from(written), "document");
            terminal::warn(format_args!("{replaced} replaced by a later record with the same id"));
        }
        report_written(output, written);
        Ok(())
    }

    fn mapper(&self, mapping: &Mapping, output: &Path) -> Result<Mapper> {
        let source = || self.mapping.clone().unwrap_or_default().display().to_string();
        let mapper = mapping.mapper().with_context(source)?;
        // A lone segment does not carry the mapping, so Bleve never sees its unused parts.
        if !names_segment(output) {
            mapping.validate().with_context(source)?;
        }
        Ok(match &self.id_field {
            Some(name) => mapper.id_field(name),
            None => mapper,
        })
    }

    /// Returns the number of documents added, nested ones included.
    fn add_records(
        &self,
        input: &Input,
        builder: &mut SegmentBuilder,
        mapper: &Mapper,
        progress: &Progress,
    ) -> Result<u64> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.threads.filter(|&threads| threads > 0).unwrap_or_else(cores);
        let block_size = (self.memory / 2 / threads / BLOCK_GROWTH).clamp(16 << 10, MAX_BLOCK);

        let (total, mut tally) = (input.size(), Tally::default());
        let fill = |records: Result<Records<'_>>, batch: &mut Batch| records?.add_to(batch, mapper);
        builder.add_batches(input.records(block_size), fill, |added| {
            tally.add(added);
            progress.show("Indexing", tally.bytes_done, total);
            anyhow::Ok(())
        })?;
        tally.report(self.mapping.is_some());
        Ok(tally.documents)
    }
}

/// Takes `512MiB`, `1.5G`, `200MB` or a number of bytes. A bare letter is a power of 1024.
fn parse_size(text: &str) -> Result<usize> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let expected = || anyhow!("expected a size such as 512MiB or 2GiB");
    let number: f64 = number.trim().parse().map_err(|_| expected())?;
    let unit = unit.to_ascii_lowercase();
    let factor = match unit.as_bytes() {
        [] | b"b" => 1.0,
        [prefix, suffix @ ..] => {
            let power = b"kmgt".iter().position(|letter| letter == prefix).ok_or_else(expected)?;
            let base: f64 = match suffix {
                [] | b"ib" => 1024.0,
                b"b" => 1000.0,
                _ => return Err(expected()),
            };
            base.powi(power as i32 + 1)
        }
    };
    if number * factor < 1024.0 {
        bail!("that is less than a kilobyte; give a unit, as in 512MiB");
    }
    Ok((number * factor) as usize)
}
