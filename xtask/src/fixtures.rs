//! `cargo xtask gen-fixtures`: the segments in `testdata/`, whose README says what each is for.

use std::fs::{self, File};
use std::io;
use std::process::Command;

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;
use zap::{Format, Version};

use crate::description::{self, Description};
use crate::programs::{Reference, Zap};
use crate::workspace::{self, testdata};
use crate::{bolt, process};

/// So few documents in a chunk that a small segment has terms in several.
const FEATURES_CHUNK_MODE: u32 = 3;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Also have Go write its segments and dumps again. Their bytes differ from run to run.
    #[arg(long)]
    go: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    if options.go {
        let go = Reference::compile()?;
        write_go_segments(&go)?;
        write_body_ids(&go)?;
        write_upside_down(&go)?;
        bolt::write_go_fixture(&go)?;
    }
    let zap = Zap::compile()?;
    write_golden_segments(&zap)?;
    write_golden_pairs(&zap)?;
    bolt::write_golden_segments()
}

/// The analysed documents that both writers are given for `version`, and their format.
fn features(version: Version) -> Result<(Vec<Description>, Format)> {
    let documents = description::load(&testdata("input/features.jsonl"))?;
    Ok((description::fit(&documents, version), Format::new(version, FEATURES_CHUNK_MODE)?))
}

fn write_golden_segments(zap: &Zap) -> Result<()> {
    let directory = testdata("golden");
    workspace::make_empty(&directory)?;
    for &version in Version::ALL {
        let path = |name| directory.join(format!("{name}-v{version}.zap"));
        zap.build(&testdata("input/tiny.jsonl"), version, &path("tiny"))?;
        let (documents, format) = features(version)?;
        fs::write(path("features"), description::build(&documents, format)?)?;
    }
    Ok(())
}

/// The golden M3 files and fraction, which are conversions of a golden segment.
fn write_golden_pairs(zap: &Zap) -> Result<()> {
    for (format, name) in [("m3", "docs.data"), ("seqdb", "fraction.index")] {
        let directory = testdata(&format!("{format}/golden"));
        workspace::make_empty(&directory)?;
        zap.convert_lossily(&testdata("golden/features-v17.zap"), &directory.join(name))?;
    }
    Ok(())
}

fn write_go_segments(go: &Reference) -> Result<()> {
    let scratch = workspace::scratch("fixtures")?;
    let directory = testdata("go");
    workspace::make_empty(&directory)?;
    for &version in Version::ALL {
        let names = ["mixed", "features", "merged", "empty"].map(|n| format!("{n}-v{version}.zap"));
        let [mixed, featured, merged, empty] = names.each_ref().map(|name| scratch.join(name));
        go.build(&testdata("input/mixed.jsonl"), version, None, &mixed)?;
        let (documents, format) = features(version)?;
        go.build_analysed(&documents, format, &featured)?;
        let renumbering = go.merge(&[&mixed, &featured], &[vec![1, 2], vec![0]], &merged)?;
        go.merge(&[&mixed], &[(0..).take(renumbering[0].len()).collect()], &empty)?;

        for name in names {
            let segment = directory.join(&name);
            fs::write(&segment, fs::read(scratch.join(name))?)?;
            let file = File::create(segment.with_extension("dump.jsonl.gz"))?;
            let mut dump = GzEncoder::new(file, Compression::best());
            io::copy(&mut go.dump(&segment)?, &mut dump)?;
            dump.finish()?;
        }
    }
    Ok(())
}

/// Segments of documents that have a key `_id` in their bodies.
fn write_body_ids(go: &Reference) -> Result<()> {
    let (scratch, records) = (workspace::scratch("body-ids")?, testdata("input/body-ids.jsonl"));
    for version in [Version::V14, Version::V15, Version::V17] {
        go.build(&records, version, None, &scratch.join(format!("default-v{version}.zap")))?;
    }
    for name in ["bare", "stored"] {
        let mapping = testdata(&format!("body-ids/{name}.mapping.json"));
        go.build_mapped(&records, &mapping, &scratch.join(format!("{name}-v17.zap")))?;
    }
    for entry in fs::read_dir(scratch)? {
        let entry = entry?;
        fs::write(testdata("body-ids").join(entry.file_name()), fs::read(entry.path())?)?;
    }
    Ok(())
}

/// An index of the older kind, and what Go reads from it.
fn write_upside_down(go: &Reference) -> Result<()> {
    let run = |arguments: &str| {
        let mut command = Command::new(go.path());
        process::run(command.current_dir(testdata("upside-down")).args(arguments.split(' ')))
    };
    fs::remove_dir_all(testdata("upside-down/old.bleve"))?;
    run("index -upside-down -mapping mapping.json -batch 6 -o old.bleve operations.jsonl")?;
    let contents = run("contents -internal _mapping,cursor old.bleve")?;
    Ok(fs::write(testdata("upside-down/contents.jsonl"), contents)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_builder_reproduces_the_golden_features() -> Result<()> {
        for &version in Version::ALL {
            let (documents, format) = features(version)?;
            let golden = fs::read(testdata(&format!("golden/features-v{version}.zap")))?;
            assert!(
                description::build(&documents, format)? == golden,
                "version {version} changed; if that is meant, run `cargo xtask gen-fixtures`"
            );
        }
        Ok(())
    }
}
