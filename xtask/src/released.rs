//! Checks that code written against the last release still works with today's crates.
//!
//! The release is unpacked under `target/`. Its command and its xtask stay as they are. Each of its
//! libraries is emptied and made to depend on today's crate of that name, which its tests, examples
//! and benchmarks then use.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::{process, workspace};

const RELEASE: &str = "0d08bbf";

/// The release's tests that assert a result since corrected, each with the correction.
const CORRECTED: &[(&str, &str)] = &[
    ("indexes::info_shows_snapshots_deletions_and_stray_files", "a misnamed .zap file is damage"),
    ("a_segment_name_never_leads_outside_the_index", "a repair keeps unnamed sound segments"),
    ("verify::doc_values_of_only_some_documents_are_a_warning", "a merge completes doc values"),
    ("stored_values_become_json", "a Unix time is exported as one"),
    ("validation_finds_what_no_record_needs_but_bleve_refuses", "a shingle filter needs sizes"),
    ("what_a_change_of_mapping_removed_stays_hidden", IDS_GO_ON),
    ("repair::the_records_of_a_cut_segment_are_indexed_again", IDS_GO_ON),
    ("repair::a_segment_that_we_rewrite_declares_what_its_neighbours_hold", IDS_GO_ON),
    ("writing::version_0_has_rids_as_differences", "a later version of seq-db is called too new"),
    ("a_documents_time_orders_it_in_a_fraction", "RIDs differ between fractions"),
    ("formats::losing_anything_needs_a_flag", SEQDB_TOKENS),
    ("formats::the_golden_files_are_reproduced", SEQDB_TOKENS),
    ("analyzer_parts_are_refused_by_name", NOW_SUPPORTED),
    ("fields_are_refused_only_where_a_record_can_reach_them", NOW_SUPPORTED),
    ("what_cannot_be_used_is_still_kept", NOW_SUPPORTED),
    ("refusals::an_unknown_analyzer_is_refused_only_where_it_is_needed", NOW_SUPPORTED),
    ("search::a_segment_is_searched_under_the_mapping_that_is_named", NOW_SUPPORTED),
];
const IDS_GO_ON: &str = "segment ids go on from the input's";
const SEQDB_TOKENS: &str = "a fraction has seq-db's tokens, not Bleve's terms";
const NOW_SUPPORTED: &str = "what it expects to be refused is supported";

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Also run the release's tests, except those that assert a result since corrected.
    #[arg(long)]
    test: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    let scratch = workspace::root().join("target").join("released");
    let checkout = scratch.join("checkout");
    unpack(&checkout)?;
    point_at_todays_crates(&checkout)?;

    let cargo = |arguments: &[&str]| {
        let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
        command.current_dir(&checkout).env("CARGO_TARGET_DIR", scratch.join("target"));
        let status = command.args(arguments).status().context("cannot start cargo")?;
        ensure!(status.success(), "`cargo {}` failed in {}", arguments[0], checkout.display());
        Ok(())
    };
    cargo(&["check", "--workspace", "--all-features", "--all-targets", "--keep-going"])?;
    println!("The command, xtask, tests and examples of {RELEASE} compile.");
    if options.test {
        let mut arguments = vec!["test", "--workspace", "--all-features", "--tests"];
        arguments.extend(["--no-fail-fast", "--", "--exact"]);
        for (test, correction) in CORRECTED {
            println!("Skipping {test}: {correction}");
            arguments.extend(["--skip", test]);
        }
        cargo(&arguments)?;
        println!("Its tests pass, with {} skipped.", CORRECTED.len());
    }
    Ok(())
}

fn unpack(checkout: &Path) -> Result<()> {
    workspace::make_empty(checkout)?;
    let archive = checkout.with_extension("tar");
    let mut git = Command::new("git");
    git.current_dir(workspace::root()).args(["archive", RELEASE, "--output"]).arg(&archive);
    process::run(&mut git).context("the release must be in this clone's history")?;
    process::run(Command::new("tar").arg("-xf").arg(&archive).current_dir(checkout))?;
    // Today's lock file keeps the versions that today's crates were tested with.
    fs::copy(workspace::root().join("Cargo.lock"), checkout.join("Cargo.lock"))?;
    Ok(())
}

fn point_at_todays_crates(checkout: &Path) -> Result<()> {
    let root = workspace::root().to_string_lossy().replace('\\', "/");
    let path = checkout.join("Cargo.toml");
    let mut manifest = fs::read_to_string(&path)?
        .replace("path = \"crates/", &format!("path = \"{root}/crates/"))
        .replace(", version = \"0.1.0\" }", " }");
    for entry in fs::read_dir(checkout.join("crates"))? {
        let entry = entry?;
        let mut name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().join("src/lib.rs").exists() {
            empty_library(&entry.path(), &name)?;
            name = format!("released-{name}");
        }
        manifest += &format!("\n[profile.dev.package.{name}]\nopt-level = 0\n");
    }
    Ok(fs::write(path, manifest)?)
}

/// Renames the package `name`, removes its code, and has it depend on today's `name`.
fn empty_library(directory: &Path, name: &str) -> Result<()> {
    workspace::make_empty(&directory.join("src"))?;
    fs::write(directory.join("src/lib.rs"), "//! Replaced by today's crate.\n")?;

    let path = directory.join("Cargo.toml");
    let manifest = fs::read_to_string(&path)?
        .replacen(&format!("name = \"{name}\""), &format!("name = \"released-{name}\""), 1)
        .replace("{ path = \"../zap-index\" }", "{ workspace = true }");
    // Asking for every released feature also checks that each still exists.
    let table = manifest.lines().skip_while(|line| *line != "[features]").skip(1);
    let features: Vec<_> = table
        .take_while(|line| !line.starts_with('['))
        .filter_map(|line| Some(line.split_once(" = [")?.0))
        .filter(|feature| *feature != "default")
        .collect();
    let dependency = format!("[dependencies.{name}]\nworkspace = true\nfeatures = {features:?}\n");
    Ok(fs::write(path, format!("{manifest}\n{dependency}"))?)
}
