//! Checks that the crates work away from this checkout: packaged, installed, and as a dependency.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::programs::Reference;
use crate::{process, workspace};

const OUTSIDE_MAIN: &str = r#"
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut writer = zap_dictionary::DictionaryWriter::new();
    writer.insert(b"whale", 7)?;
    println!("{:?}", zap_dictionary::Dictionary::new(&writer.finish())?.get(b"whale")?);
    Ok(())
}
"#;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Do not build each package alone; the installation still builds them together.
    #[arg(long)]
    no_verify: bool,
    /// Only run the example program, which depends on the last commit by its git URL. Needs Go.
    #[arg(long, conflicts_with = "no_verify")]
    example_only: bool,
}

pub(crate) fn run(options: &Options) -> Result<()> {
    // Cargo would find this workspace from any directory within it.
    let outside = tempfile::tempdir()?;
    let outside = outside.path();

    println!("Running the example program with a git dependency");
    run_example(outside)?;
    if options.example_only {
        return Ok(());
    }
    println!("Packaging");
    let unpacked = package(options, outside)?;
    println!("Installing from the packages");
    install_packages(&unpacked, outside)?;
    println!("Installing the last commit by its git URL");
    install(&["--git", &git_url(), "--locked", "zap-cli"], outside, "from-git")?;
    println!("Depending on one crate by its git URL");
    depend_on_one_crate(outside)
}

/// All steps share one target directory, so that most dependencies are built once.
fn target() -> PathBuf {
    workspace::root().join("target").join("package-check")
}

fn cargo(directory: &Path) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(directory).env("CARGO_TARGET_DIR", target());
    // Only whether it works is in question, so it is built as fast as can be.
    command.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false");
    command
}

fn git_url() -> String {
    let path = workspace::root().to_string_lossy().replace('\\', "/");
    format!("file:///{}", path.trim_start_matches('/'))
}

/// Packages every crate, unpacks it in `outside`, and returns its name and directory.
fn package(options: &Options, outside: &Path) -> Result<Vec<(String, PathBuf)>> {
    let mut command = cargo(workspace::root());
    command.args(["package", "--locked", "--allow-dirty", "--workspace", "--exclude", "xtask"]);
    process::run(command.args(options.no_verify.then_some("--no-verify")))?;

    let unpack = |entry: std::io::Result<fs::DirEntry>| {
        let name = entry?.file_name().to_string_lossy().into_owned();
        let versioned = format!("{name}-{}", env!("CARGO_PKG_VERSION"));
        let archive = target().join("package").join(format!("{versioned}.crate"));
        process::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(outside))?;
        let directory = outside.join(versioned);
        ensure!(directory.join("README.md").exists(), "{name} has no README.md");
        Ok((name, directory))
    };
    fs::read_dir(workspace::root().join("crates"))?.map(unpack).collect()
}

/// The packages stand in for the registry, where the name `zap` is someone else's.
fn install_packages(unpacked: &[(String, PathBuf)], outside: &Path) -> Result<()> {
    let (programs, libraries): (Vec<_>, Vec<_>) =
        unpacked.iter().partition(|(name, _)| name == "zap-cli");
    let mut patches = String::from("[patch.crates-io]\n");
    for (name, directory) in libraries {
        patches += &format!("{name} = {{ path = '{}' }}\n", directory.display());
    }
    fs::write(outside.join("patches.toml"), patches)?;
    let program = programs.first().context("zap-cli was not packaged")?.1.to_string_lossy();
    install(&["--path", &program, "--config", "patches.toml"], outside, "from-packages")
}

/// Installs `zap` from `source` into the directory `name`, and has it build and search an index.
fn install(source: &[&str], outside: &Path, name: &str) -> Result<()> {
    let root = outside.join(name);
    process::run(cargo(outside).args(["install", "--debug", "--root"]).arg(&root).args(source))?;

    fs::copy(workspace::testdata("books.jsonl"), root.join("books.jsonl"))?;
    let zap = |arguments: [&str; 4]| {
        process::run(Command::new(root.join("bin").join("zap")).current_dir(&root).args(arguments))
    };
    zap(["build", "books.jsonl", "-o", "books.bleve"])?;
    let found: Value = serde_json::from_slice(&zap(["search", "books.bleve", "whale", "--json"])?)?;
    ensure!(found["hits"][0]["id"] == "moby-dick", "zap {name} found {found}");
    Ok(())
}

fn depend_on_one_crate(outside: &Path) -> Result<()> {
    let dependency = format!("zap-dictionary = {{ git = '{}' }}", git_url());
    let printed = run_project(&outside.join("project"), &dependency, OUTSIDE_MAIN)?;
    ensure!(printed.trim() == "Some(7)", "the outside project printed {printed:?}");
    Ok(())
}

/// Runs the example `books` as a project of its own, and has Go search the index that it leaves.
fn run_example(outside: &Path) -> Result<()> {
    let project = outside.join("books");
    let dependencies = format!(
        "zap = {{ git = '{}' }}\nserde = {{ version = '1', features = ['derive'] }}\nserde_json = '1'",
        git_url()
    );
    let source = fs::read_to_string(workspace::root().join("crates/zap/examples/books.rs"))?;
    let printed = run_project(&project, &dependencies, &source)?;

    fs::write(project.join("queries.txt"), "+title:moby\ntitle:emma\n")?;
    let mut search = Command::new(Reference::compile()?.path());
    search.current_dir(&project).args(["search", "books.bleve", "queries.txt"]);
    let answers = String::from_utf8(process::run(&mut search)?)?;
    let answers: Vec<Value> = answers.lines().map(str::parse).collect::<Result<_, _>>()?;
    let [moby, emma] = &answers[..] else { bail!("Go answers {answers:?}") };
    let is_found = moby["total"] == 1 && moby["hits"][0]["id"] == "moby";
    ensure!(is_found && emma["total"] == 0, "Go finds {moby} and {emma}");
    let score = moby["hits"][0]["score"].as_f64().context("Go gives no score")?;
    let expected = format!("moby {score:.2} 1851");
    ensure!(printed.trim() == expected, "the example printed {printed:?} instead of {expected:?}");
    Ok(())
}

/// Makes a Cargo project of one `source` file, runs it in its directory, and returns its output.
fn run_project(project: &Path, dependencies: &str, source: &str) -> Result<String> {
    fs::create_dir_all(project.join("src"))?;
    let package = "[package]\nname = 'outside'\nedition = '2024'";
    fs::write(project.join("Cargo.toml"), format!("{package}\n[dependencies]\n{dependencies}\n"))?;
    fs::write(project.join("src").join("main.rs"), source)?;
    Ok(String::from_utf8(process::run(cargo(project).arg("run"))?)?)
}
