//! The programs and the files that rows work with. Each is made when it is first needed.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use zap::index::IndexWriter;
use zap::{Mapping, Segment, Version};

use super::corpus::{self, Entry, Fortunes};
use crate::programs::{self, Zap};
use crate::{process, workspace};

/// The segments that a merge takes, and that an aged index has.
pub(super) const PARTS: usize = 10;

pub(crate) struct Setup {
    pub(crate) entries: Vec<Entry>,
    /// How often a whole program is run.
    pub(super) runs: usize,
    /// Whether the files outlive this.
    pub(super) keep: bool,
    directory: PathBuf,
    zap: PathBuf,
    go: PathBuf,
    tantivy: OnceCell<PathBuf>,
}

impl Setup {
    /// Works in the scratch directory `name`, on so many `records` of the corpus or else on all.
    pub(crate) fn new(name: &str, records: Option<usize>) -> Result<Self> {
        ensure!(records != Some(0), "--records must be at least 1");
        let entries = corpus::read(records.unwrap_or(usize::MAX))?;
        process::run(Command::new("go").arg("version")).context("install Go 1.25 or newer")?;
        eprintln!("compiling zap and the Go reference");
        let go = programs::build_go(".", "go-reference")?;
        Zap::compile()?;
        let (zap, directory) = (workspace::executable("zap")?, workspace::scratch(name)?);
        Ok(Self { entries, runs: 1, keep: false, directory, zap, go, tantivy: OnceCell::new() })
    }

    pub(crate) fn zap(&self, subcommand: &str) -> Command {
        command(&self.zap, subcommand)
    }

    pub(crate) fn go(&self, subcommand: &str) -> Command {
        command(&self.go, subcommand)
    }

    pub(super) fn tantivy(&self, subcommand: &str) -> Result<Command> {
        if self.tantivy.get().is_none() {
            eprintln!("compiling tantivy, which Cargo fetches the first time");
        }
        let program = self.tantivy.get().cloned().map_or_else(compile_tantivy, Ok)?;
        let mut command = command(self.tantivy.get_or_init(|| program), subcommand);
        command.arg(self.stop_words()?);
        Ok(command)
    }

    /// A path for an output, with nothing there.
    pub(crate) fn vacant(&self, name: &str) -> Result<PathBuf> {
        let path = self.directory.join(name);
        remove(&path).map(|()| path)
    }

    /// The file `name`, which `make` writes unless it has done so before.
    pub(super) fn file(
        &self,
        name: &str,
        make: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let path = self.directory.join(name);
        if !path.exists() {
            make(&path).with_context(|| format!("cannot make {}", path.display()))?;
        }
        Ok(path)
    }

    /// The corpus as JSON Lines, `copies` times over with distinct ids.
    pub(crate) fn records(&self, copies: usize) -> Result<PathBuf> {
        let entries = self.entries.iter().cycle().take(copies * self.entries.len());
        self.file(&format!("corpus-{copies}.jsonl"), |path| corpus::save(entries.enumerate(), path))
    }

    /// As many records as the corpus has, from a collection that repeats as often as it must.
    pub(super) fn fortunes(&self, collection: Fortunes) -> Result<PathBuf> {
        self.file(&format!("{}.jsonl", collection.package), |path| {
            let entries = collection.read()?;
            corpus::save(entries.iter().cycle().take(self.entries.len()).enumerate(), path)
        })
    }

    /// The corpus under the default mapping.
    pub(super) fn segment(&self) -> Result<PathBuf> {
        self.file("corpus.zap", |path| self.build(&self.records(1)?, path))
    }

    /// An index of that one segment.
    pub(crate) fn index(&self) -> Result<PathBuf> {
        self.file("corpus.bleve", |path| {
            process::run(self.zap("join").arg(self.segment()?).arg("-o").arg(path)).map(drop)
        })
    }

    /// An index as applications have it: of ten segments, with every tenth record deleted.
    pub(super) fn aged_index(&self) -> Result<PathBuf> {
        self.file("aged.bleve", |path| {
            let mut index = IndexWriter::create(path, Version::V17, &Mapping::default())?;
            let mut first = 0;
            for part in self.parts(1)? {
                let segment = Segment::open(part)?;
                let deleted = (0..segment.doc_count()).filter(|doc| (first + doc) % 10 == 0);
                index.link_segment(&segment, &deleted.collect())?;
                first += segment.doc_count();
            }
            Ok(index.publish()?)
        })
    }

    /// So many copies of the corpus, cut into equal segments.
    pub(super) fn parts(&self, copies: usize) -> Result<Vec<PathBuf>> {
        let total = copies * self.entries.len();
        let part = |part: usize| {
            self.file(&format!("part-{copies}-{part}.zap"), |path| {
                let numbers = part * total / PARTS..(part + 1) * total / PARTS;
                let records = self.vacant("part.jsonl")?;
                corpus::save(
                    numbers.map(|n| (n, &self.entries[n % self.entries.len()])),
                    &records,
                )?;
                self.build(&records, path)
            })
        };
        (0..PARTS).map(part).collect()
    }

    fn build(&self, records: &Path, out: &Path) -> Result<()> {
        process::run(self.zap("build").arg(records).arg("-o").arg(out)).map(drop)
    }

    /// The plain words of the corpus that Bleve's analyzer drops, one a line.
    pub(super) fn stop_words(&self) -> Result<PathBuf> {
        self.file("stop-words.txt", |path| {
            let segment = Segment::open(self.segment()?)?;
            let body = segment.field("body").context("the corpus has no field body")?;
            let words = self.entries.iter().flat_map(|entry| entry.body.split(' '));
            let mut dropped = String::new();
            for word in std::collections::HashSet::<_>::from_iter(words) {
                if is_plain(word) && body.postings_list(word)?.is_none() {
                    dropped.extend([word, "\n"]);
                }
            }
            Ok(fs::write(path, dropped)?)
        })
    }
}

impl Drop for Setup {
    /// The files take gigabytes.
    fn drop(&mut self) {
        if !self.keep {
            remove(&self.directory).ok();
        }
    }
}

/// Whether every analyzer leaves `word` as it is, or drops it.
pub(super) fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase())
}

pub(super) fn remove(path: &Path) -> Result<()> {
    let removed = match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    };
    removed.with_context(|| format!("cannot remove {}", path.display()))
}

pub(super) fn command(program: &Path, subcommand: &str) -> Command {
    let mut command = Command::new(program);
    command.arg(subcommand);
    command
}

fn compile_tantivy() -> Result<PathBuf> {
    let target = workspace::root().join("target/tantivy");
    process::run(
        Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
            .current_dir(workspace::root().join("xtask/tantivy"))
            .args(["build", "--release", "--locked", "--target-dir"])
            .arg(&target),
    )?;
    Ok(target.join(format!("release/tantivy-reference{}", env::consts::EXE_SUFFIX)))
}
