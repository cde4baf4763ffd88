//! What is measured, and the target of each.

use clap::ValueEnum;

/// One piece of work.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Row {
    BuildLean,
    Build,
    BuildEn,
    BuildDe,
    BuildCjk,
    Merge,
    MergeDeleting,
    CommitBatches,
    CommitSingles,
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
    SearchSorted,
    SearchFacet,
    SearchRange,
    SearchFuzzy,
    AgedTerm,
    AgedAnd,
    AgedOr,
    AgedPhrase,
    AgedSorted,
    AgedFacet,
    AgedRange,
    AgedFuzzy,
    Verify,
    /// Not by default: one and ten times the corpus.
    Scale,
    /// Not by default: a segment of over 4 GiB.
    Huge,
    /// Not by default: vector indexes beside FAISS, on embeddings of the corpus.
    Vectors,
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

    /// For a search, its row on one segment. The others are on ten, with a tenth deleted.
    pub(super) fn search(self) -> Option<Self> {
        Some(match self {
            Self::SearchTerm | Self::AgedTerm => Self::SearchTerm,
            Self::SearchAnd | Self::AgedAnd => Self::SearchAnd,
            Self::SearchOr | Self::AgedOr => Self::SearchOr,
            Self::SearchPhrase | Self::AgedPhrase => Self::SearchPhrase,
            Self::SearchSorted | Self::AgedSorted => Self::SearchSorted,
            Self::SearchFacet | Self::AgedFacet => Self::SearchFacet,
            Self::SearchRange | Self::AgedRange => Self::SearchRange,
            Self::SearchFuzzy | Self::AgedFuzzy => Self::SearchFuzzy,
            _ => return None,
        })
    }

    /// The goal of a row that compares us with Go.
    pub(super) fn goal(self) -> Option<Goal> {
        let goal =
            |label, times_go| Goal { label, times_go, times_tantivy: None, most_memory: None };
        let top_ten = |label, times| Goal { times_tantivy: Some(times), ..goal(label, 3.0) };
        Some(match self {
            Self::BuildLean => Goal {
                times_tantivy: Some(4.0),
                most_memory: Some(173 << 20),
                ..goal("Build, lean mapping", 20.0)
            },
            Self::Build => {
                Goal { most_memory: Some(297 << 20), ..goal("Build, default mapping", 25.0) }
            }
            Self::BuildEn => goal("Build, analyzer en", 15.0),
            Self::BuildDe => goal("Build, analyzer de", 15.0),
            Self::BuildCjk => goal("Build, analyzer cjk", 15.0),
            Self::Merge => goal("Merge ten segments", 12.0),
            Self::MergeDeleting => goal("Merge, deleting every tenth document", 6.0),
            Self::CommitBatches => goal("Index in commits of 1,000 records", 8.0),
            Self::CommitSingles => goal("Commit one record to the full index", 2.0),
            Self::Open => goal("Open", 1.5),
            Self::Lookup => goal("Random term to its postings list", 2.0),
            Self::Terms => goal("Dictionary scan with counts, per term", 3.0),
            Self::Docs => goal("All postings, per hit: documents", 15.0),
            Self::Frequencies => goal("All postings, per hit: with frequency", 12.0),
            Self::Locations => goal("All postings, per hit: with locations", 5.0),
            Self::Advance => goal("Advance by 500 documents", 3.0),
            Self::Stored => goal("Random stored document", 1.3),
            Self::DocValues => goal("Doc values scan, per document", 1.5),
            Self::SearchTerm => top_ten("Top ten: a term", 1.0),
            Self::SearchAnd => top_ten("Top ten: AND of two terms", 1.2),
            Self::SearchOr => top_ten("Top ten: OR of two terms", 1.0),
            Self::SearchPhrase => top_ten("Top ten: a phrase of two words", 1.0),
            Self::SearchSorted => goal("Request: sorted by a number", 8.0),
            Self::SearchFacet => goal("Request: a term facet", 8.0),
            Self::SearchRange => goal("Request: a numeric range", 8.0),
            Self::SearchFuzzy => goal("Request: a fuzzy word", 8.0),
            Self::AgedTerm => top_ten("Ten segments: a term", 1.0),
            Self::AgedAnd => top_ten("Ten segments: AND of two terms", 1.2),
            Self::AgedOr => top_ten("Ten segments: OR of two terms", 1.0),
            Self::AgedPhrase => top_ten("Ten segments: a phrase of two words", 1.0),
            Self::AgedSorted => goal("Ten segments: sorted by a number", 8.0),
            Self::AgedFacet => goal("Ten segments: a term facet", 8.0),
            Self::AgedRange => goal("Ten segments: a numeric range", 8.0),
            Self::AgedFuzzy => goal("Ten segments: a fuzzy word", 8.0),
            Self::Verify => goal("Verify, against Go's full read", 4.0),
            Self::Scale | Self::Huge | Self::Vectors => return None,
        })
    }
}
