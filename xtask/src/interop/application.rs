//! An application carries on after each of our rewrites, on each release of Bleve.
//! `xtask/reference/application` plays its part.

mod copies;
mod ids;
mod older;
mod rewrites;
mod survey;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, thread};

use anyhow::{Context, Result, ensure};

use self::survey::Survey;
use super::Session;
use crate::programs;

/// Releases of Bleve, each with the format version that it writes. The last is the newest.
const RELEASES: [(&str, u32); 5] =
    [("2.3.7", 15), ("2.4.4", 16), ("2.5.7", 16), ("2.6.0", 17), ("2.6.3", 17)];
/// The ways in which the program can use an index.
const KINDS: [&str; 4] = ["issues", "dashboards", "files", "pages"];

/// A case's name and how it ended.
type Outcome = (String, Result<()>);

pub(super) fn check(session: &Session) -> Result<()> {
    let releases: Vec<_> = RELEASES.into_iter().map(Release::compile).collect::<Result<_>>()?;
    let check_kind = |kind| -> Vec<_> {
        releases.iter().flat_map(|release| check_one(session, release, kind)).collect()
    };
    let mut outcomes: Vec<_> = thread::scope(|scope| {
        let threads = KINDS.map(|kind| scope.spawn(move || check_kind(kind)));
        threads.into_iter().flat_map(|thread| thread.join().expect("it does not panic")).collect()
    });
    outcomes.extend(older::check(session, &releases)?);

    let cases = outcomes.len();
    let failures: Vec<_> = outcomes
        .into_iter()
        .filter_map(|(name, outcome)| Some(format!("{name}: {:#}\n", outcome.err()?)))
        .collect();
    let list = session.directory.join("failures.txt");
    fs::write(&list, failures.concat())?;
    ensure!(
        failures.is_empty(),
        "{} of {cases} cases failed, as {} lists. The first is {}",
        failures.len(),
        list.display(),
        failures[0]
    );
    println!("application: {cases} cases on {} releases of Bleve", releases.len());
    Ok(())
}

fn check_one(session: &Session, release: &Release, kind: &'static str) -> Vec<Outcome> {
    let name = format!("{}-{kind}", release.name);
    let outcomes = Application::new(session, &name, release, kind).and_then(|application| {
        let history = History::write(&application)?;
        let mut outcomes = rewrites::check(&application, &history)?;
        outcomes.extend(copies::check(&application, &history)?);
        outcomes.push(ids::check(&application));
        Ok(outcomes)
    });
    match outcomes {
        Ok(outcomes) => {
            outcomes.into_iter().map(|(case, result)| (format!("{name}, {case}"), result)).collect()
        }
        Err(error) => vec![(name, Err(error))],
    }
}

/// The program, compiled with one release of Bleve.
struct Release {
    name: &'static str,
    version: u32,
    program: PathBuf,
}

impl Release {
    fn compile((name, version): (&'static str, u32)) -> Result<Self> {
        let is_newest = name == RELEASES[RELEASES.len() - 1].0;
        let requirements = if is_newest { "go.mod".into() } else { format!("releases/{name}.mod") };
        Ok(Self { name, version, program: programs::build_application(&requirements, name)? })
    }
}

/// One kind of application on one release, with a directory for its indexes.
struct Application<'a> {
    session: Session<'a>,
    release: &'a Release,
    kind: &'static str,
}

impl<'a> Application<'a> {
    fn new(
        parent: &Session<'a>,
        directory: &str,
        release: &'a Release,
        kind: &'static str,
    ) -> Result<Self> {
        let directory = parent.directory.join(directory);
        fs::create_dir_all(&directory)?;
        Ok(Self { session: Session { directory, ..*parent }, release, kind })
    }

    fn path(&self, name: &str) -> PathBuf {
        self.session.directory.join(name)
    }

    /// Runs the program on an index and actions, `N` of which are surveys.
    fn run<const N: usize>(&self, arguments: &str) -> Result<[Survey; N]> {
        let arguments =
            format!("-kind={} -seed={} {arguments}", self.kind, self.session.options.seed);
        let output = self.session.run(&self.release.program, &arguments)?;
        let surveys: Vec<_> = output.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
        surveys.try_into().ok().with_context(|| format!("expected {N} surveys of {arguments}"))
    }

    fn survey(&self, index: &str) -> Result<Survey> {
        self.run(&format!("-read-only {index} survey")).map(|[survey]| survey)
    }

    /// Runs `zap`, which must succeed, and returns its output and its warnings.
    fn zap_says(&self, arguments: &str) -> Result<String> {
        let mut zap = Command::new(self.session.zap.path());
        let output =
            zap.current_dir(&self.session.directory).args(arguments.split(' ')).output()?;
        let said = String::from_utf8([output.stdout, output.stderr].concat())?;
        ensure!(output.status.success(), "zap {arguments} failed ({}):\n{said}", output.status);
        Ok(said)
    }

    /// Checks that `zap verify` calls `index` sound, and advises against none of the side files.
    fn verify(&self, index: &str) -> Result<()> {
        let said = self.zap_says(&format!("verify {index}"))?;
        let condemns = |line: &str| line.contains("rupture_meta.json") && line.contains("delete");
        ensure!(!said.lines().any(condemns), "a side file of {index} is called stray: {said}");
        Ok(())
    }

    /// The paths of the segment files within `index`, in the order of their ids.
    fn segments(&self, index: &str) -> Result<BTreeSet<PathBuf>> {
        let mut files = BTreeSet::new();
        for entry in fs::read_dir(self.path(index).join("store"))? {
            files.insert(Path::new("store").join(entry?.file_name()));
        }
        files.retain(|path| path.extension().is_some_and(|it| it == "zap"));
        Ok(files)
    }

    fn copy(&self, from: &str, to: &str) -> Result<()> {
        copy_folder(&self.path(from), &self.path(to)).with_context(|| format!("cannot copy {from}"))
    }
}

/// What the application saw while it wrote the index `live`.
struct History {
    /// After step 7, when it last backed up to `backup`, and was copied to `early`.
    early: Survey,
    /// After step 9, when it was copied to `late`, and stopped.
    late: Survey,
}

impl History {
    /// The result has a merged segment and five others, with deletions.
    fn write(application: &Application) -> Result<Self> {
        let [early, late] = application.run(
            "live write=1-3 backup=backup write=4-4 merge write=5-7 backup=backup \
             copy=early survey write=8-9 copy=late survey",
        )?;
        late.ensure_telling()?;
        Ok(Self { early, late })
    }
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let target = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &target)?;
        } else {
            fs::copy(entry.path(), target)?;
        }
    }
    Ok(())
}
