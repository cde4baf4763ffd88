//! The two programs that are compared: the Go reference and `zap`.

use std::env;
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::Deserialize;
use zap::{Format, Version};

use crate::description::{self, Description};
use crate::{process, workspace};

/// For each input of a merge, each document's new number unless it was dropped.
pub(crate) type NewNumbers = Vec<Vec<Option<u32>>>;

/// Builds the Go package in the directory `package` of `xtask/reference`, as `name`.
pub(crate) fn build_go(package: &str, name: &str) -> Result<PathBuf> {
    build_in("xtask/reference", &[package], name)
}

/// Builds the program that searches with an old release of Bleve, `v1` or `v2`.
pub(crate) fn build_old_go(release: &str) -> Result<PathBuf> {
    build_in("xtask/reference/old", &["-tags", release, "."], &format!("go-old-{release}"))
}

/// Builds the application with the `release` of Bleve that the file `requirements` names.
pub(crate) fn build_application(requirements: &str, release: &str) -> Result<PathBuf> {
    let name = format!("go-application-{release}");
    build_in("xtask/reference/application", &["-modfile", requirements, "."], &name)
}

fn build_in(module: &str, arguments: &[&str], name: &str) -> Result<PathBuf> {
    let path = workspace::executable(name)?;
    process::run(
        Command::new("go")
            .current_dir(workspace::root().join(module))
            .args(["build", "-buildvcs=false", "-o"])
            .arg(&path)
            .args(arguments),
    )?;
    Ok(path)
}

/// The program in `xtask/reference`, which calls Bleve.
pub(crate) struct Reference(PathBuf);

impl Reference {
    /// Compiles the program.
    pub(crate) fn compile() -> Result<Self> {
        build_go(".", "go-reference").map(Self)
    }

    /// The executable.
    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    fn writing(&self, subcommand: &str, out: &Path) -> Command {
        let mut command = Command::new(&self.0);
        command.args([subcommand, "-o"]).arg(out);
        command
    }

    /// All that Bleve reads from `segment`.
    pub(crate) fn dump(&self, segment: &Path) -> Result<impl BufRead + use<>> {
        process::stream(Command::new(&self.0).arg("dump").arg(segment))
    }

    /// Has bbolt check `file`, then list it in the form of [`crate::bolt::list`].
    pub(crate) fn list_bolt(&self, file: &Path) -> Result<String> {
        Ok(String::from_utf8(process::run(Command::new(&self.0).arg("bolt-list").arg(file))?)?)
    }

    /// Has bbolt make random changes to `file`. If it is new, it gets pages of `page_size`.
    pub(crate) fn change_bolt(&self, file: &Path, page_size: u32, seed: u64) -> Result<()> {
        let flags = [format!("-page-size={page_size}"), format!("-seed={seed}")];
        process::run(Command::new(&self.0).arg("bolt-change").args(flags).arg(file)).map(drop)
    }

    /// Indexes JSON Lines under the default mapping, at once or by merging batches of a given
    /// size, and returns the time that it took.
    pub(crate) fn build(
        &self,
        records: &Path,
        version: Version,
        batch: Option<u32>,
        out: &Path,
    ) -> Result<Duration> {
        #[derive(Deserialize)]
        struct Report {
            seconds: f64,
        }
        let mut command = self.writing("build", out);
        command.arg(format!("-version={version}")).args(batch.map(|n| format!("-batch={n}")));
        let report: Report = serde_json::from_slice(&process::run(command.arg(records))?)?;
        Ok(Duration::from_secs_f64(report.seconds))
    }

    /// Indexes JSON Lines under the mapping in the file `mapping`.
    pub(crate) fn build_mapped(&self, records: &Path, mapping: &Path, out: &Path) -> Result<()> {
        process::run(self.writing("build", out).arg("-mapping").arg(mapping).arg(records)).map(drop)
    }

    /// Writes analysed documents. Their descriptions are left beside `out`.
    pub(crate) fn build_analysed(
        &self,
        documents: &[Description],
        format: Format,
        out: &Path,
    ) -> Result<()> {
        let input = out.with_extension("jsonl");
        description::save(documents, &input)?;
        let mut command = self.writing("build-analysed", out);
        command.arg(format!("-version={}", format.version()));
        command.arg(format!("-chunk-mode={}", format.chunk_mode()));
        process::run(command.arg(input)).map(drop)
    }

    /// Merges segments of one version, without the `deleted` documents of each.
    pub(crate) fn merge(
        &self,
        inputs: &[impl AsRef<Path>],
        deleted: &[Vec<u32>],
        out: &Path,
    ) -> Result<NewNumbers> {
        let mut command = self.writing("merge", out);
        command.arg("-delete").arg(serde_json::to_string(deleted)?);
        command.args(inputs.iter().map(AsRef::as_ref));
        Ok(serde_json::from_slice(&process::run(&mut command)?)?)
    }
}

/// The `zap` command.
pub(crate) struct Zap(PathBuf);

impl Zap {
    /// Compiles the command, in the profile that this program was compiled in.
    pub(crate) fn compile() -> Result<Self> {
        let profile = if cfg!(debug_assertions) { "dev" } else { "release" };
        process::run(
            Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
                .current_dir(workspace::root())
                .args(["build", "--package", "zap-cli", "--profile", profile]),
        )?;
        workspace::executable("zap").map(Self)
    }

    /// The executable.
    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    fn write(&self, subcommand: &str, input: &Path, version: Version, out: &Path) -> Result<()> {
        let mut command = Command::new(&self.0);
        command.arg(subcommand).arg(input).arg("-o").arg(out);
        process::run(command.arg(format!("--format-version={version}"))).map(drop)
    }

    /// All that we read from `segment`.
    pub(crate) fn dump(&self, segment: &Path) -> Result<impl BufRead + use<>> {
        process::stream(Command::new(&self.0).arg("dump").arg(segment))
    }

    /// Indexes JSON Lines under the default mapping, and returns the time that it took.
    pub(crate) fn build(&self, records: &Path, version: Version, out: &Path) -> Result<Duration> {
        let start = Instant::now();
        self.write("build", records, version, out)?;
        Ok(start.elapsed())
    }

    /// Writes all that fits of `segment` in the format that the name of `out` implies.
    pub(crate) fn convert_lossily(&self, segment: &Path, out: &Path) -> Result<()> {
        let mut command = Command::new(&self.0);
        process::run(command.args(["convert", "--drop=all", "-o"]).arg(out).arg(segment)).map(drop)
    }

    /// Writes `segment` again in `version`.
    pub(crate) fn convert(&self, segment: &Path, version: Version, out: &Path) -> Result<()> {
        self.write("convert", segment, version, out)
    }
}
