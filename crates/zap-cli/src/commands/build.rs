//! `zap build`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use zap::Version;
use zap_analysis::{Mapper, Mapping, SpatialPlugin};
use zap_index::{Index, IndexWriter};
use zap_input::Options;

use super::parse_version;
use super::releases::warn_of_older;
use crate::destination::{Destination, directory_of, names_segment, report_written};
use crate::input::{self, InputArgs};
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

    /// A Bleve index mapping as JSON, or an index to take it from [default: Bleve's default mapping]
    #[arg(long, value_name = "FILE")]
    mapping: Option<PathBuf>,

    /// How to index geo points [default: as the index that --mapping names does, else none]
    #[arg(long, value_name = "NAME")]
    spatial_plugin: Option<SpatialPluginArg>,

    /// The key that holds the id of records without _id [default: their number, from 1]
    #[arg(long, value_name = "NAME")]
    id_field: Option<String>,

    /// Store dates without their layouts, which Bleve misreads before 2.3.10
    #[arg(long)]
    plain_dates: bool,

    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// About how much memory to use; the rest goes to a temporary file beside OUT
    #[arg(long, value_name = "SIZE", default_value = "512MiB", value_parser = parse_size)]
    memory: usize,

    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum SpatialPluginArg {
    /// By S2 cells, as Bleve does if an index's configuration has "spatialPlugin": "s2"
    S2,
    /// As Bleve does by default
    None,
}

impl Build {
    pub(super) fn run(self) -> Result<()> {
        // The output may lie in a folder of records, so those are checked file by file below.
        let files = self.input.paths.iter().filter(|path| !path.is_dir());
        let read: Vec<_> = files.chain(&self.mapping).collect();
        let output = self.destination.checked(&read)?;
        let mapping = self.mapping.as_deref().map(input::read_mapping).transpose()?;
        let mapping = mapping.unwrap_or_default();
        let plugin = self.spatial_plugin()?;
        let mapper = self.mapper(&mapping, output)?.spatial_plugin(plugin);
        // Started first, so that a place where we cannot write is found before the work is done.
        let create = || IndexWriter::create(output, self.format_version, &mapping);
        let index = (!names_segment(output)).then(create).transpose()?;
        let options = Options::new()
            .mapping(&mapping)
            .threads(self.threads.unwrap_or(0))
            .memory(self.memory)
            .temp_dir(directory_of(output));
        let options = self.mapping.iter().fold(options, Options::exclude);
        let input = self.input.open(options, self.id_field.as_deref())?;
        self.destination.spare(input.files())?;

        let progress = Progress::new();
        let mut builder = input
            .builder(self.format_version)
            .plain_dates(self.plain_dates)
            .on_progress(progress.observer("Writing"));
        let has_mapping = self.mapping.is_some();
        let added =
            input::add_records(input, &mut builder, &mapper, &progress, has_mapping)?.documents;
        self.destination.refuse_if_empty(added == 0)?;
        let written = match index {
            None => builder.write_to_path(output)?,
            Some(mut index) => {
                plugin.into_iter().for_each(|plugin| index.set_spatial_plugin(plugin));
                let written = index.write_segment(|path| builder.write_to_path(path))?;
                index.publish().map(|()| written)?
            }
        };
        progress.finish();

        if added > written.into() {
            let replaced = terminal::count(added - u64::from(written), "document");
            terminal::warn(format_args!("{replaced} replaced by a later record with the same id"));
        }
        warn_of_older(output);
        super::convert::warn_of_name(output);
        report_written(output, written);
        Ok(())
    }

    fn spatial_plugin(&self) -> Result<Option<SpatialPlugin>> {
        Ok(match (self.spatial_plugin, &self.mapping) {
            (Some(SpatialPluginArg::S2), _) => Some(SpatialPlugin::S2),
            (None, Some(path)) if zap_index::UpsideDownIndex::is_at(path) => None,
            (None, Some(path)) if path.is_dir() => Index::open(path)?.spatial_plugin(),
            _ => None,
        })
    }

    fn mapper(&self, mapping: &Mapping, output: &Path) -> Result<Mapper> {
        let source = || self.mapping.clone().unwrap_or_default().display().to_string();
        let mapper = mapping.lenient_mapper().with_context(source)?;
        // A lone segment does not carry the mapping, so Bleve never sees its unused parts.
        if !names_segment(output) {
            for unknown in mapping.unknown_parts().with_context(source)? {
                terminal::warn(format!(
                    "{}: {unknown}; only an application that has it can open the index with Bleve",
                    source()
                ));
            }
        }
        Ok(mapper)
    }
}

/// Takes `512MiB`, `1.5G`, `200MB` or a number of bytes. A bare letter is a power of 1024.
pub(super) fn parse_size(text: &str) -> Result<usize> {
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
