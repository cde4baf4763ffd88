//! Go and we take turns at changing one index, and both always agree with a plain map.

mod bleve;
mod commands;
mod model;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, bail, ensure};
use zap::{Index, Mapping, Verify, Version, Writer};

use self::bleve::Bleve;
use self::commands::Adding;
use self::model::{Change, Model, Survey};
use super::Session;
use crate::workspace;

/// More than the segments that a tier of our merge policy holds.
const COMMITS_IN_A_ROW: usize = 14;
/// A merge of a few megabytes that takes longer has hung.
const MERGE_PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, Debug)]
enum Turn {
    Go,
    Library,
    Commands,
    GoWaitsForLibrary,
    GoWaitsForCommand,
    LibraryWaitsForGo,
    GoDeletesAll,
    LibraryDeletesAll,
    CommandDeletesAll,
    LibraryMergesInBackground,
    LibraryAbandonsMerge,
}

impl Turn {
    const ADDING: [Self; 6] = [
        Self::Go,
        Self::Library,
        Self::Commands,
        Self::GoWaitsForLibrary,
        Self::GoWaitsForCommand,
        Self::LibraryWaitsForGo,
    ];
    const EMPTYING: [Self; 3] =
        [Self::GoDeletesAll, Self::LibraryDeletesAll, Self::CommandDeletesAll];

    /// Rounds of all turns that add, in random order. Between the rounds, everything is deleted.
    /// The background merges come last, as their large records slow down every later turn.
    fn schedule(random: &mut fastrand::Rng) -> Vec<Self> {
        let mut emptying = Self::EMPTYING;
        random.shuffle(&mut emptying);
        let round = |last| {
            let mut adding = Self::ADDING;
            random.shuffle(&mut adding);
            adding.into_iter().chain(last)
        };
        let rounds = emptying.map(Some).into_iter().chain([None]).flat_map(round);
        rounds.chain([Self::LibraryMergesInBackground, Self::LibraryAbandonsMerge]).collect()
    }
}

pub(super) fn check(session: &Session) -> Result<()> {
    let mut seeds = fastrand::Rng::with_seed(session.options.seed);
    for version in [Version::V15, Version::V16, Version::V17] {
        for maker in ["go", "zap"] {
            let name = format!("v{version}-by-{maker}");
            let play = Game::new(session, &name, version, maker == "go", seeds.u64(..));
            let summary = play.and_then(Game::play).with_context(|| format!("in {name}"))?;
            println!("turns: {name}: {summary}");
        }
    }
    Ok(())
}

/// One index, and what it must hold.
struct Game<'a> {
    session: &'a Session<'a>,
    index: Index,
    version: Version,
    model: Model,
    /// The one folder that Go backs the index up into after every turn.
    backup: PathBuf,
    /// How many of the library's commits have merged segments.
    merges: usize,
}

impl<'a> Game<'a> {
    fn new(
        session: &'a Session<'a>,
        name: &str,
        version: Version,
        is_by_go: bool,
        seed: u64,
    ) -> Result<Self> {
        let path = session.directory.join(format!("{name}.bleve"));
        let mapping = model::mapping(version >= Version::V17).to_string();
        let index = if is_by_go {
            fs::write(session.directory.join("mapping.json"), mapping)?;
            let flags = [&format!("-create={version}"), "-mapping=mapping.json"];
            Bleve::open(session, &path, &flags)?.close()?;
            Index::open(path)?
        } else {
            Index::create_with_version(path, &Mapping::from_json(mapping.as_bytes())?, version)?
        };
        let backup = session.directory.join(format!("{name}-backup.bleve"));
        Ok(Self { session, index, version, model: Model::new(seed), backup, merges: 0 })
    }

    fn play(mut self) -> Result<String> {
        let schedule = Turn::schedule(&mut self.model.random);
        for (number, &turn) in schedule.iter().enumerate() {
            let checked = self.take(turn).and_then(|()| self.check_index_and_backup());
            checked.with_context(|| format!("at turn {number}, {turn:?}"))?;
        }
        ensure!(self.merges > 0, "none of our commits has merged segments");
        Ok(format!("{} turns, with {} merges of ours", schedule.len(), self.merges))
    }

    fn take(&mut self, turn: Turn) -> Result<()> {
        let (session, index) = (self.session, self.index.clone());
        let path = index.path();
        match turn {
            Turn::Go => self.go_commits(Bleve::open(session, path, &[])?),
            Turn::Library => self.library_commits(index.writer()?, COMMITS_IN_A_ROW),
            Turn::Commands => {
                commands::add(session, path, &self.model.additions(30))?;
                commands::delete(session, path, &self.model.deletions(4))
            }
            Turn::GoWaitsForLibrary => {
                let writer = index.writer()?;
                let bleve = Bleve::queue_for(session, path)?;
                self.library_commits(writer, COMMITS_IN_A_ROW)?;
                bleve.wait_until_open()?;
                self.go_commits(bleve)
            }
            Turn::GoWaitsForCommand => {
                let adding = Adding::start(session, path)?;
                ensure!(self.is_locked(), "zap add reads its input before it takes the lock");
                let bleve = Bleve::queue_for(session, path)?;
                adding.finish(&self.model.additions(10))?;
                bleve.wait_until_open()?;
                self.go_commits(bleve)
            }
            Turn::LibraryWaitsForGo => {
                let bleve = Bleve::open(session, path, &[])?;
                let writer = thread::scope(|scope| {
                    let waiting = scope.spawn(|| index.wait_for_writer());
                    self.go_commits(bleve)?;
                    anyhow::Ok(waiting.join().expect("waiting does not panic")?)
                })?;
                self.library_commits(writer, 2)
            }
            Turn::GoDeletesAll => {
                let mut bleve = Bleve::open(session, path, &[])?;
                bleve.commit(&self.model.deletions(1))?;
                // Go now forgets which segment ids it has used, which spoils its own older backup.
                workspace::make_empty(&self.backup)?;
                bleve.close()
            }
            Turn::LibraryDeletesAll => {
                commit(&index, &mut index.writer()?, &self.model.deletions(1))
            }
            Turn::CommandDeletesAll => commands::delete(session, path, &self.model.deletions(1)),
            Turn::LibraryMergesInBackground => {
                let mut writer = self.start_background_merge()?;
                // The merge has read these documents as live, so its result must lose them.
                let changes = [self.model.deletions(4), self.model.additions(30)].concat();
                commit(&index, &mut writer, &changes)?;
                self.finish_background_merge(writer)
            }
            Turn::LibraryAbandonsMerge => {
                let writer = self.start_background_merge()?;
                let bleve = Bleve::queue_for(session, path)?;
                drop(writer);
                ensure!(!self.is_merging()?, "the abandoned merge has left its file");
                bleve.wait_until_open()?;
                self.go_commits(bleve)
            }
        }
    }

    /// Commits large records until the writer leaves a merge of them running.
    fn start_background_merge(&mut self) -> Result<Writer> {
        let mut writer = self.index.writer()?;
        for _ in 0..3 * COMMITS_IN_A_ROW {
            commit(&self.index, &mut writer, &[self.model.large_addition()])?;
            if self.is_merging()? {
                return Ok(writer);
            }
        }
        bail!("no merge has started in the background")
    }

    /// Commits until one has taken the merge's result. That needs a change, but none from the model,
    /// whose random choices must not depend on timing.
    fn finish_background_merge(&self, mut writer: Writer) -> Result<()> {
        let start = Instant::now();
        while self.is_merging()? {
            ensure!(start.elapsed() < MERGE_PATIENCE, "the background merge does not end");
            let tick =
                Change::Internal { key: "tick", value: Some(format!("{:?}", start.elapsed())) };
            commit(&self.index, &mut writer, &[tick])?;
        }
        Ok(())
    }

    /// Between commits, only a background merge has a file under a temporary name.
    fn is_merging(&self) -> Result<bool> {
        let files =
            fs::read_dir(self.index.path().join("store"))?.collect::<Result<Vec<_>, _>>()?;
        Ok(files.iter().any(|file| name(&file.path()).ends_with(".tmp")))
    }

    /// Go looks at what it was left, and commits. Meanwhile we may read, but not write.
    fn go_commits(&mut self, mut bleve: Bleve) -> Result<()> {
        self.model.check(bleve.survey()?).context("Go, as it opens the index to write")?;
        ensure!(self.is_locked(), "the library does not refuse an index that Go has open");
        commands::check_refusals(self.session, self.index.path())?;
        for _ in 0..self.model.random.u32(1..6) {
            bleve.commit(&self.model.batch())?;
        }
        self.model.check(bleve.survey()?).context("Go, after its commits")?;
        self.model
            .check(Survey::of(&self.index.searcher()?)?)
            .context("we, while Go has it open")?;
        bleve.close()
    }

    fn library_commits(&mut self, mut writer: Writer, count: usize) -> Result<()> {
        for _ in 0..count {
            let (before, batch) = (self.index.searcher()?, self.model.batch());
            commit(&self.index, &mut writer, &batch)?;
            let after = self.index.searcher()?;
            let old: BTreeSet<_> = before.snapshot().snapshot().segment_names().collect();
            for part in after.snapshot().segments().iter().filter(|it| !old.contains(it.name())) {
                // Only a merge makes a segment with more documents than the batch has.
                self.merges += usize::from(part.live_documents()?.len() > batch.len() as u64);
            }
        }
        Ok(())
    }

    fn is_locked(&self) -> bool {
        self.index.writer().is_err_and(|error| error.is_locked())
    }

    fn check_index_and_backup(&self) -> Result<()> {
        let mut bleve = self.check_content(self.index.path())?;
        bleve.back_up(&self.backup)?;
        bleve.close()?;
        self.session.zap(&format!("verify {}", name(self.index.path())))?;
        self.check_content(&self.backup).context("in Go's backup")?.close()
    }

    /// Checks the index at `path` from both sides, and returns Go with it open for reading.
    fn check_content(&self, path: &Path) -> Result<Bleve> {
        let searcher = Index::open(path)?.searcher()?;
        self.model.check(Survey::of(&searcher)?).context("we")?;
        let segments = searcher.snapshot().segments().iter();
        for version in segments.map(|part| part.segment().version()) {
            ensure!(version == self.version, "a segment has version {version}");
        }
        let report = zap::index::verify(path, &Verify::new())?;
        ensure!(report.is_sound(), "verify finds {report:?}");
        self.session.go.list_bolt(&path.join("store/root.bolt")).context("bbolt's own check")?;
        let mut bleve = Bleve::open(self.session, path, &["-read-only"])?;
        self.model.check(bleve.survey()?).context("Go")?;
        Ok(bleve)
    }
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn commit(index: &Index, writer: &mut Writer, changes: &[Change]) -> Result<()> {
    // Go leaves the output of a merge behind if it closes the index just then.
    let strays = index.searcher()?.snapshot().stray_files()?;
    for change in changes {
        match change {
            Change::Document { id, record: Some(record) } => writer.add(id, record)?,
            Change::Document { id, record: None } => writer.delete(id)?,
            Change::Internal { key, value: Some(value) } => writer.set_internal(key, value)?,
            Change::Internal { key, value: None } => writer.delete_internal(key)?,
        }
    }
    let mut notes = writer.commit()?.notes;
    notes.retain(|note| !note.file.as_ref().is_some_and(|file| strays.contains(file)));
    ensure!(notes.is_empty(), "the commit warns: {notes:?}");
    Ok(())
}
