//! The segments in `testdata/`: we read Go's as Go does, and ours do not change unnoticed.

#[path = "../../../xtask/src/dumps.rs"]
mod dumps;
#[path = "fixtures/layout.rs"]
mod layout;
#[path = "fixtures/readable.rs"]
mod readable;

use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use flate2::read::GzDecoder;
use zap::{Merge, RoaringBitmap, Segment, Version};

fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)
}

fn open(name: &str) -> Result<Segment> {
    Ok(Segment::open(testdata(&format!("{name}.zap")))?)
}

fn dump(segment: &Segment) -> Result<String> {
    let mut text = Vec::new();
    zap::dump(segment, &mut text)?;
    Ok(String::from_utf8(text)?)
}

/// Checks that `segment` holds what Go read from its own segment `name`.
fn check_against_go(segment: &Segment, name: &str) -> Result<()> {
    let expected = GzDecoder::new(File::open(testdata(&format!("go/{name}.dump.jsonl.gz")))?);
    let lines = dumps::compare(BufReader::new(expected), dump(segment)?.as_bytes())
        .with_context(|| format!("the content is not that of go/{name}.zap"))?;
    ensure!((lines == 0) == name.starts_with("empty"), "{name} has {lines} lines");
    Ok(())
}

/// The bytes that `zap build` makes of a file in `testdata/input`.
fn build(input: &str, version: Version, threads: u32) -> Result<Vec<u8>> {
    let directory = tempfile::tempdir()?;
    let out = directory.path().join("built.zap");
    let output = Command::new(env!("CARGO_BIN_EXE_zap"))
        .arg("build")
        .arg(testdata(&format!("input/{input}.jsonl")))
        .args([format!("--format-version={version}"), format!("--threads={threads}")])
        .arg("-o")
        .arg(&out)
        .output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(fs::read(out)?)
}

#[test]
fn we_read_what_go_wrote() -> Result<()> {
    for version in Version::ALL {
        for case in ["mixed", "features", "merged", "empty"] {
            let name = format!("{case}-v{version}");
            check_against_go(&open(&format!("go/{name}"))?, &name)?;
        }
    }
    Ok(())
}

#[test]
fn we_build_what_go_builds() -> Result<()> {
    for &version in Version::ALL {
        let mixed = Segment::from_bytes(build("mixed", version, 2)?)?;
        check_against_go(&mixed, &format!("mixed-v{version}"))?;
        let features = format!("features-v{version}");
        check_against_go(&open(&format!("golden/{features}"))?, &features)?;
    }
    Ok(())
}

#[test]
fn we_merge_as_go_merges() -> Result<()> {
    for version in Version::ALL {
        let mut merged = Vec::new();
        Merge::new()
            .add(&open(&format!("go/mixed-v{version}"))?, &RoaringBitmap::from([1, 2]))
            .add(&open(&format!("go/features-v{version}"))?, &RoaringBitmap::from([0]))
            .write_to(&mut merged)?;
        check_against_go(&Segment::from_bytes(merged)?, &format!("merged-v{version}"))?;
    }
    Ok(())
}

// The golden segments of analysed documents have the same test in xtask, which reads their input.
#[test]
fn the_command_reproduces_the_golden_segments() -> Result<()> {
    for &version in Version::ALL {
        let golden = fs::read(testdata(&format!("golden/tiny-v{version}.zap")))?;
        for threads in [1, 3] {
            assert!(
                build("tiny", version, threads)? == golden,
                "version {version} changed; if that is meant, run `cargo xtask gen-fixtures`"
            );
        }
    }
    Ok(())
}

#[test]
fn golden_content() -> Result<()> {
    // Content does not depend on the version, except in what a version cannot hold.
    for &version in Version::ALL {
        let features = match (version.has_sections(), version.has_nested_documents()) {
            (_, true) => "features_nested",
            (true, _) => "features_synonyms",
            _ => "features",
        };
        for (case, snapshot) in [("tiny", "tiny"), ("features", features)] {
            let content = readable::tables(&dump(&open(&format!("golden/{case}-v{version}"))?)?);
            insta::allow_duplicates! { insta::assert_snapshot!(snapshot, content) }
        }
    }
    Ok(())
}

#[test]
fn golden_layout() -> Result<()> {
    let annotated = layout::annotate(&fs::read(testdata("golden/tiny-v17.zap"))?)?;
    insta::assert_snapshot!("tiny_v17_layout", annotated);
    Ok(())
}
