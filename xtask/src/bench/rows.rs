//! What is measured, and the target of each.

use clap::ValueEnum;

/// One piece of work.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Row {
    BuildLean,
    Build,
    Merge,
    MergeDeleting,
    Open,
    Lookup,
    Terms,
    Docs,
    Frequencies,
    Locations,
    Advance,
    Stored,
    DocValues,
    SearchTerm,
    SearchAnd,
    SearchOr,
    SearchPhrase,
    Verify,
    /// Not by default: one and ten times the corpus.
    Scale,
    /// Not by default: a segment of over 4 GiB.
    Huge,
}

/// What a row is called, and what we must reach in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub(super) label: &'static str,
    pub(super) times_go: f64,
    pub(super) times_tantivy: Option<f64>,
    pub(super) most_memory: Option<u64>,
}

impl Row {
    /// Its name on the command line, ours and the Go reference's.
    pub(super) fn name(self) -> String {
        self.to_possible_value().expect("none is hidden").get_name().to_owned()
    }

    /// The goal of a row that compares us with Go.
    pub(super) fn goal(self) -> Option<Goal> {
        let goal =
            |label, times_go| Goal { label, times_go, times_tantivy: None, most_memory: None };
        Some(match self {
            Self::BuildLean => Goal {
                times_tantivy: Some(1.5),
                most_memory: Some(400 << 20),
                ..goal("Build, lean mapping", 10.0)
            },
            Self::Build => {
                Goal { most_memory: Some(600 << 20), ..goal("Build, default mapping", 12.0) }
            }
            Self::Merge => goal("Merge ten segments", 6.0),
            Self::MergeDeleting => goal("Merge, deleting every tenth document", 6.0),
            Self::Open => goal("Open", 1.5),
            Self::Lookup => goal("Random term to its postings list", 2.0),
            Self::Terms => goal("Dictionary scan with counts, per term", 3.0),
            Self::Docs => goal("All postings, per hit: documents", 5.0),
            Self::Frequencies => goal("All postings, per hit: with frequency", 4.0),
            Self::Locations => goal("All postings, per hit: with locations", 3.0),
            Self::Advance => goal("Advance by 500 documents", 3.0),
            Self::Stored => goal("Random stored document", 1.3),
            Self::DocValues => goal("Doc values scan, per document", 1.5),
            Self::SearchTerm => goal("Top ten: a term", 3.0),
            Self::SearchAnd => goal("Top ten: AND of two terms", 3.0),
            Self::SearchOr => goal("Top ten: OR of two terms", 3.0),
            Self::SearchPhrase => goal("Top ten: a phrase of two words", 3.0),
            Self::Verify => goal("Verify, against Go's full read", 4.0),
            Self::Scale | Self::Huge => return None,
        })
    }
}
