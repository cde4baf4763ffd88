//! `cargo xtask interop`: checks against Go Bleve, one subject a file.

mod analysis;
mod application;
mod bolt;
mod conversions;
mod corpus;
mod documents;
#[cfg(unix)]
mod gitea;
mod indexes;
mod live;
mod merges;
mod records;
mod repairs;
mod requests;
mod search;
mod turns;
mod values;
mod vectors;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::programs::{Reference, Zap};
use crate::{dumps, process, workspace};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// What to check. The default is everything but gitea.
    subjects: Vec<Subject>,
    /// The seed of the random input.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many random JSON requests to ask of each index.
    #[arg(long, value_name = "N", default_value_t = 400)]
    requests: usize,
    /// Also convert the files merged-v11.zap to merged-v17.zap of this directory.
    #[arg(long, value_name = "DIRECTORY")]
    merged: Option<PathBuf>,
    /// Also check this file of JSON Lines, and time both builds of it.
    #[arg(long, value_name = "FILE")]
    corpus: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Subject {
    /// Segments built from JSON Lines under the default mapping.
    Records,
    /// Segments built from analysed documents, in every chunk mode.
    Documents,
    /// Merges with deletions.
    Merges,
    /// Conversions from every version to every version.
    Conversions,
    /// Bolt files, which Go checks, reads and changes, and bolt segments converted to ZAP.
    Bolt,
    /// Each part of an analyzer, and mappings.
    Analysis,
    /// Random queries on indexes that Bleve built.
    Search,
    /// JSON requests: Bleve's acceptance searches, and random ones on indexes that Bleve built.
    Requests,
    /// Geo shapes, and geo points under the s2 plugin, in indexes that each side wrote.
    Shapes,
    /// Bleve's older upside_down indexes, and our conversions of them.
    UpsideDown,
    /// Indexes that we wrote, in Bleve's hands: 2.6.3, 2.3.10 and 1.0.14.
    Indexes,
    /// An application that carries on after each rewrite of its index, on Bleve 2.3 to 2.6.
    Application,
    /// Exports of an index that Bleve is writing to.
    Live,
    /// Go and we take turns at changing one index.
    Turns,
    /// Repairs of damaged indexes.
    Repairs,
    /// Our vector indexes in the hands of FAISS, which pip installs under target/.
    Vectors,
    /// A real Gitea on its indexes, after a deletion, each rewrite and each repair. Needs gitea and git.
    Gitea,
    /// The file that --corpus names.
    Corpus,
}

impl Subject {
    fn check(self, session: &Session) -> Result<()> {
        match self {
            Self::Records => records::check(session),
            Self::Documents => documents::check(session),
            Self::Merges => merges::check(session),
            Self::Conversions => conversions::check(session),
            Self::Bolt => bolt::check(session),
            Self::Analysis => values::check(session).and_then(|()| analysis::check(session)),
            Self::Search => search::check(session),
            Self::Requests => requests::check(session),
            Self::Shapes => requests::shapes::check(session),
            Self::UpsideDown => requests::upside_down::check(session),
            Self::Indexes => indexes::check(session),
            Self::Application => application::check(session),
            Self::Live => live::check(session),
            Self::Turns => turns::check(session),
            Self::Repairs => repairs::check(session),
            Self::Vectors => vectors::check(session),
            #[cfg(unix)]
            Self::Gitea => gitea::check(session),
            #[cfg(not(unix))]
            Self::Gitea => anyhow::bail!("this check runs only on Unix"),
            Self::Corpus => corpus::check(session),
        }
    }
}

/// Checks each subject, and carries on past one that fails.
pub(crate) fn run(options: &Options) -> Result<()> {
    let mut subjects = options.subjects.clone();
    if subjects.is_empty() {
        subjects.extend(Subject::value_variants());
        subjects.retain(|&subject| subject != Subject::Corpus || options.corpus.is_some());
        subjects.retain(|&subject| subject != Subject::Gitea);
    }
    eprintln!("compiling zap and the Go reference");
    let (go, zap) = (&Reference::compile()?, &Zap::compile()?);
    let mut failed = Vec::new();
    for subject in subjects {
        let name = subject.to_possible_value().expect("none is hidden").get_name().to_owned();
        let directory = workspace::scratch(&format!("interop/{name}"))?;
        let start = Instant::now();
        match subject.check(&Session { go, zap, options, directory }) {
            Ok(()) => println!("{name}: ok in {:.1?}", start.elapsed()),
            Err(error) => {
                println!("{name}: FAILED with seed {}", options.seed);
                error.chain().for_each(|cause| println!("    {cause}"));
                failed.push(name);
            }
        }
    }
    ensure!(failed.is_empty(), "these checks failed: {}", failed.join(", "));
    Ok(())
}

/// What the check of one subject works with.
struct Session<'a> {
    go: &'a Reference,
    zap: &'a Zap,
    options: &'a Options,
    /// An empty directory for its files.
    directory: PathBuf,
}

impl Session<'_> {
    /// Runs `zap` in the directory, with arguments that spaces separate, and returns its output.
    fn zap(&self, arguments: &str) -> Result<String> {
        self.run(self.zap.path(), arguments)
    }

    /// The same for the Go reference.
    fn go(&self, arguments: &str) -> Result<String> {
        self.run(self.go.path(), arguments)
    }

    fn run(&self, program: &Path, arguments: &str) -> Result<String> {
        let mut command = Command::new(program);
        command.current_dir(&self.directory).args(arguments.split(' '));
        Ok(String::from_utf8(process::run(&mut command)?)?)
    }

    /// Where to put the segment `name`.
    fn segment(&self, name: &str) -> PathBuf {
        self.directory.join(format!("{name}.zap"))
    }

    /// Checks that Go finds the same in both segments.
    fn go_reads_alike(&self, expected: &Path, actual: &Path) -> Result<usize> {
        dumps::compare(self.go.dump(expected)?, self.go.dump(actual)?)
            .with_context(|| format!("Go reads {} unlike {}", actual.display(), expected.display()))
    }

    /// Checks that we find in `segment` what Go does.
    fn we_read_like_go(&self, segment: &Path) -> Result<usize> {
        dumps::compare(self.go.dump(segment)?, self.zap.dump(segment)?)
            .with_context(|| format!("we read {} unlike Go", segment.display()))
    }

    /// Checks that both readers find one content in Go's segment and in ours, and returns the
    /// number of lines in its dump.
    fn interchangeable(&self, theirs: &Path, ours: &Path) -> Result<usize> {
        self.we_read_like_go(theirs)?;
        self.go_reads_alike(theirs, ours)?;
        self.we_read_like_go(ours)
    }
}
