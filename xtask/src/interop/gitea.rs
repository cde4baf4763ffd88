//! A real Gitea keeps, searches and goes on writing its two indexes after each of our changes.

mod author;
mod client;
mod results;
mod server;
mod steps;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use self::author::Author;
use self::client::Client;
use self::results::Results;
use self::server::{Indexers, Installation};
use super::Session;

/// A file that we put in each index. It is gone if Gitea deletes the index to begin again.
const MARKER: &str = "marker";

/// One of Gitea's two Bleve indexes.
#[derive(Clone, Copy)]
enum Index {
    Issues,
    Code,
}

impl Index {
    const BOTH: [Self; 2] = [Self::Issues, Self::Code];

    fn name(self) -> &'static str {
        match self {
            Self::Issues => "issues.bleve",
            Self::Code => "repos.bleve",
        }
    }

    /// Where it is in Gitea's folder.
    fn path(self) -> String {
        format!("data/indexers/{}", self.name())
    }

    /// Where we keep an empty index of its kind, which Gitea made.
    fn empty_path(self) -> String {
        format!("empty-{}", self.name())
    }
}

pub(super) fn check(session: &Session) -> Result<()> {
    let program = server::find()?;
    // An unprivileged user may be unable to reach target/, so this is a temporary folder.
    let home = tempfile::Builder::new().prefix("zap-gitea-").tempdir()?;
    let session = Session { directory: home.path().to_owned(), ..*session };
    check_in(&session, &program)
        .with_context(|| format!("Gitea's log and indexes are in {}", home.keep().display()))
}

fn check_in(session: &Session, program: &Path) -> Result<()> {
    let gitea = Installation::new(program, &session.directory)?;
    prepare(session, &gitea)?;

    let mut server = gitea.start(Indexers::On)?;
    let mut author = Author::new(&server.client, "ship", session.options.seed)?;
    for _ in 0..3 {
        author.write_batch(&server.client, 12)?;
    }
    for index in Index::BOTH {
        Results::ask(&server.client, index)?.check_telling().context(index.name())?;
    }

    for &(name, step) in steps::STEPS {
        let after_step = || -> Result<_> {
            let before = ask_both(&server.client)?;
            server.stop()?;
            let mut caveats = Vec::new();
            for index in Index::BOTH {
                verify(session, index).context("before it")?;
                caveats.push(step(session, index).context(index.name())?);
                verify(session, index)?;
                fs::write(session.directory.join(index.path()).join(MARKER), "")?;
            }

            let server = gitea.start(Indexers::On)?;
            for index in Index::BOTH {
                let marker = session.directory.join(index.path()).join(MARKER);
                ensure!(marker.exists(), "Gitea has deleted {} to begin again", index.name());
            }
            for (index, caveats) in Index::BOTH.into_iter().zip(&caveats) {
                for id in &caveats.to_index_again {
                    author.edit_and_wait(&server.client, index, id)?;
                }
            }
            let after = ask_both(&server.client)?;
            for (at, index) in Index::BOTH.into_iter().enumerate() {
                after[at].check_against(&before[at], &caveats[at]).context(index.name())?;
            }
            author.write_batch(&server.client, 3).context("Gitea does not go on indexing")?;
            author::check_canaries(&server.client)?;

            let [issues, files] =
                [0, 1].map(|at| format!("{} of {}", after[at].documents(), before[at].documents()));
            println!("gitea: after {name}, it finds {issues} issues and {files} files");
            Ok(server)
        };
        server = after_step().with_context(|| format!("at the step \"{name}\""))?;
    }
    server.stop()?;
    Index::BOTH.into_iter().try_for_each(|index| verify(session, index))
}

/// Has Gitea make a spare pair of empty indexes and the pair to work on, and then the canaries.
fn prepare(session: &Session, gitea: &Installation) -> Result<()> {
    gitea.start(Indexers::On)?.stop()?;
    for index in Index::BOTH {
        let at = |path| session.directory.join(path);
        fs::rename(at(index.path()), at(index.empty_path()))?;
    }
    gitea.start(Indexers::On)?.stop()?;
    let server = gitea.start(Indexers::Off)?;
    author::write_canaries(&server.client)?;
    server.stop()
}

fn ask_both(client: &Client) -> Result<Vec<Results>> {
    Index::BOTH.into_iter().map(|index| Results::ask(client, index)).collect()
}

/// Checks that `zap verify` finds the index sound, and has no complaint about Gitea's own file.
fn verify(session: &Session, index: Index) -> Result<()> {
    let report: Value = session.zap(&format!("verify {} --json", index.path()))?.parse()?;
    let findings = report["findings"].to_string();
    ensure!(!findings.contains("rupture_meta.json"), "verify says of {}: {findings}", index.name());
    Ok(())
}
