//! What Gitea finds in an index, and how that may differ after a deletion or a repair.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};

use super::Index;
use super::client::{Answer, Client, Hit};

/// The first query of each list finds every document.
const ISSUE_QUERIES: &[&str] = &[
    "logbook",
    "whale",
    "harbour+anchor",
    "sail",
    "caf%C3%A9",
    "logbook&state=closed",
    "voyage&state=open&type=issues",
];
const CODE_QUERIES: &[&str] = &[
    "logbook",
    "whale",
    "harbour+anchor&search_mode=words",
    "mainSail",
    "caf%C3%A9",
    "voyage",
    "src",
];

/// Gitea's answers to a fixed list of searches in one index.
pub(super) struct Results(Vec<(&'static str, Answer)>);

impl Results {
    pub(super) fn ask(client: &Client, index: Index) -> Result<Self> {
        let queries = match index {
            Index::Issues => ISSUE_QUERIES,
            Index::Code => CODE_QUERIES,
        };
        let answers = queries.iter().map(|&query| Ok((query, client.search(index, query)?)));
        answers.collect::<Result<_>>().map(Self)
    }

    /// The number of documents that Gitea finds.
    pub(super) fn documents(&self) -> usize {
        self.0[0].1.total
    }

    /// Checks that every search has hits to compare, and shows all that it counts.
    pub(super) fn check_telling(&self) -> Result<()> {
        for (query, Answer { hits, total }) in &self.0 {
            ensure!(!hits.is_empty(), "the search {query} finds nothing");
            ensure!(hits.len() == *total, "the search {query} shows {} of {total}", hits.len());
        }
        Ok(())
    }

    /// Checks that these results are those from `before`, but for what `caveats` has announced.
    pub(super) fn check_against(&self, before: &Self, caveats: &Caveats) -> Result<()> {
        let (were, are) = (ids(&before.0[0].1), ids(&self.0[0].1));
        let back: BTreeSet<_> = are.difference(&were).copied().collect();
        ensure!(back.is_empty() || caveats.deletions_lost, "these have appeared: {back:?}");
        for id in &caveats.deleted {
            ensure!(were.contains(id.as_str()), "Gitea did not find {id} before it was deleted");
        }

        let is_comparable = |hit: &&Hit| {
            let id = hit.id.as_str();
            !caveats.affected.contains(id) && !back.contains(id)
        };
        for ((query, old), (_, new)) in before.0.iter().zip(&self.0) {
            let kept = old.hits.iter().filter(|hit| !caveats.deleted.contains(&hit.id));
            let old_hits: Vec<_> = kept.filter(is_comparable).collect();
            let new_hits: Vec<_> = new.hits.iter().filter(is_comparable).collect();
            let differs = |&at: &usize| old_hits.get(at) != new_hits.get(at);
            if let Some(at) = (0..old_hits.len().max(new_hits.len())).find(differs) {
                let (old, new) = (old_hits.get(at), new_hits.get(at));
                bail!("hit {at} of the search {query} was {old:?} and is {new:?}");
            }
            // Deleted issues are counted but not shown.
            let (were_hidden, are_hidden) =
                (old.total - old.hits.len(), new.total - new.hits.len());
            ensure!(
                are_hidden <= were_hidden || caveats.deletions_lost,
                "the search {query} counts {are_hidden} deleted documents"
            );
        }
        Ok(())
    }
}

fn ids(answer: &Answer) -> BTreeSet<&str> {
    answer.hits.iter().map(|hit| hit.id.as_str()).collect()
}

/// The changes to an index's content that a command has announced. The default is none.
#[derive(Default)]
pub(super) struct Caveats {
    /// The ids of documents that must be gone.
    pub(super) deleted: BTreeSet<String>,
    /// The ids of documents that are lost or uncertain.
    pub(super) affected: BTreeSet<String>,
    /// The ids of documents that the application is advised to index again.
    pub(super) to_index_again: BTreeSet<String>,
    /// Whether deleted documents may be back.
    pub(super) deletions_lost: bool,
}
