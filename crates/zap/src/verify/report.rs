//! What a check finds, in a form that suits every format.

use std::fmt;
use std::path::{Path, PathBuf};

use zap_codec::{DecodeError, DocNum, Problem, Section};

use crate::Error;

/// The kind of a [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// A file is missing, empty, cut short, or something other than it should be.
    Unreadable,
    /// A checksum does not match.
    Checksum,
    /// A document's stored record, or its place among nested documents, is damaged.
    Documents,
    /// The stored ids and the terms of `_id` disagree, or two live documents have one id.
    Ids,
    /// A field's terms cannot be listed.
    Dictionary,
    /// A term's hits are whole, but the table that divides them into chunks is wrong.
    ChunkTable,
    /// A term's hits are damaged.
    Postings,
    /// A field's doc values are damaged.
    DocValues,
    /// A thesaurus is damaged.
    Synonyms,
    /// A field's options deny something that the field holds.
    Options,
    /// Another part of a file breaks the rules of its format.
    Structure,
    /// An index's `index_meta.json` or `root.bolt` is damaged, or disagrees with its segments.
    Metadata,
    /// Only a warning: some documents have terms in a field, but not its doc values.
    PartialDocValues,
    /// Only a warning: a file in an index's directory belongs to no snapshot.
    StrayFile,
}

impl Fault {
    /// Whether it is damage, and not only a warning.
    pub fn is_damage(self) -> bool {
        !matches!(self, Self::PartialDocValues | Self::StrayFile)
    }

    /// A name for scripts, such as `chunk_table`.
    pub fn name(self) -> &'static str {
        self.texts()[0]
    }

    /// What it means for someone who uses the file, in a sentence or two.
    pub fn meaning(self) -> &'static str {
        self.texts()[1]
    }

    /// What can be done about it, in a sentence or two.
    pub fn advice(self) -> &'static str {
        self.texts()[2]
    }

    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Unreadable => [
                "unreadable",
                "Nothing in this file can be read as it is, and an index that needs it will not open.",
                "Restore it from a backup if you can. A repair keeps the rest, and whole documents of a cut file.",
            ],
            Self::Checksum => [
                "checksum",
                "Bytes have changed since the file was written. Bleve does not notice, and may give wrong results.",
                "Restore it from a backup or index its documents again: a repair cannot tell what changed.",
            ],
            Self::Documents => [
                "documents",
                "Fetching or merging this document fails, or gives wrong values.",
                "A repair keeps the other documents, and names this one so that you can index it again.",
            ],
            Self::Ids => [
                "ids",
                "Fetching, updating or deleting by id misses a document, or finds the wrong one.",
                "A repair makes the ids agree. Of two documents with one id it keeps the newer.",
            ],
            Self::Dictionary => [
                "dictionary",
                "Searches miss some of this field's terms, or fail.",
                "A repair keeps the terms that can still be reached. Indexing the documents again restores the rest.",
            ],
            Self::ChunkTable => [
                "chunk_table",
                "Bleve gives wrong hits for this term, or crashes. Bleve 2.6.0 is known to write such tables.",
                "A repair mends this and loses nothing. Upgrade Bleve, or it may happen again.",
            ],
            Self::Postings => [
                "postings",
                "A search for this term, and the next merge, fail or give wrong hits.",
                "A repair leaves out this term and keeps the others. Indexing the documents again restores it.",
            ],
            Self::DocValues => [
                "doc_values",
                "Sorting and facets on this field fail or are wrong for some documents.",
                "A repair keeps the values that still decode.",
            ],
            Self::Synonyms => [
                "synonyms",
                "Searches that use this thesaurus fail or miss synonyms.",
                "A repair keeps the entries that still decode.",
            ],
            Self::Options => [
                "options",
                "Nothing is lost yet, but Bleve's next merge will drop what the options deny.",
                "A repair mends this and loses nothing. Do it before the application runs again.",
            ],
            Self::Structure => [
                "structure",
                "Reading this part fails or gives wrong results.",
                "Restore the file from a backup, or write it again from its source.",
            ],
            Self::Metadata => [
                "metadata",
                "Bleve cannot open the index, or opens an older or empty state and deletes the other segments.",
                "Do not start the application. A repair rebuilds this from the segments.",
            ],
            Self::PartialDocValues => [
                "partial_doc_values",
                "Sorting and facets treat those documents as having no value. A change of mapping causes this.",
                "If that matters, index those documents again.",
            ],
            Self::StrayFile => [
                "stray_file",
                "It is no part of the index. Bleve deletes such segments, but fails on one whose name is not a number.",
                "Compacting or repairing leaves it behind. It can be deleted while the application is stopped.",
            ],
        }
    }
}

/// One thing that is wrong, and where it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub fault: Fault,
    /// What was expected, and what is there.
    pub problem: String,
    /// The file.
    pub file: Option<PathBuf>,
    /// The part of the file.
    pub section: Option<Section>,
    /// The field.
    pub field: Option<String>,
    /// The term.
    pub term: Option<Vec<u8>>,
    /// The document.
    pub doc: Option<DocNum>,
    /// The place, in bytes from the start of the file.
    pub offset: Option<u64>,
}

impl Finding {
    /// A finding with no place yet.
    pub fn new(fault: Fault, problem: impl fmt::Display) -> Self {
        let problem = problem.to_string();
        let (file, section, field, term, doc, offset) = Default::default();
        Self { fault, problem, file, section, field, term, doc, offset }
    }

    /// A finding at the section and offset of `error`.
    pub fn decoding(fault: Fault, error: &DecodeError) -> Self {
        let is_checksum = matches!(error.problem(), Problem::Checksum { .. });
        let finding = Self::new(if is_checksum { Fault::Checksum } else { fault }, error.problem());
        Self { section: Some(error.section()), offset: Some(error.offset()), ..finding }
    }

    /// Why a segment could not be opened.
    pub fn opening(error: &Error) -> Self {
        match error {
            Error::InFile { path, error } => Self::opening(error).in_file(path),
            Error::Damaged(error) => Self::decoding(Fault::Unreadable, error),
            Error::NotASegment { offset, cause } => Self {
                section: Some(Section::Footer),
                offset: Some(*offset),
                ..Self::new(Fault::Unreadable, cause)
            },
            Error::Io(error) if error.kind() == std::io::ErrorKind::NotFound => {
                Self::new(Fault::Unreadable, "the file is missing")
            }
            other => Self::new(Fault::Unreadable, other),
        }
    }

    /// Names its file.
    #[must_use]
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        Self { file: Some(path.as_ref().to_owned()), ..self }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        let place = [
            self.section.map(|section| section.to_string()),
            self.field.as_ref().map(|field| format!("field {field:?}")),
            self.term.as_ref().map(|term| format!("term {}", Quoted(term))),
            self.doc.map(|doc| format!("document {}", doc.0)),
            self.offset.map(|offset| format!("offset {offset}")),
        ];
        match place.into_iter().flatten().collect::<Vec<_>>().join(", ") {
            place if place.is_empty() => f.write_str(&self.problem),
            place => write!(f, "{place}: {}", self.problem),
        }
    }
}

/// A term or an id in a message.
pub(crate) struct Quoted<'a>(pub(crate) &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match str::from_utf8(self.0) {
            Ok(text) => write!(f, "{text:?}"),
            Err(_) => write!(f, "\"{}\"", self.0.escape_ascii()),
        }
    }
}

/// All that a check found.
#[derive(Clone, Debug, Default)]
pub struct Report {
    findings: Vec<Finding>,
    /// How many of each kind were found, kept or not.
    counts: std::collections::BTreeMap<Fault, u64>,
}

impl Report {
    /// How many findings of each kind are kept. The rest are only counted.
    pub const KEPT_OF_EACH_KIND: u64 = 100;

    /// Adds a finding.
    pub fn push(&mut self, finding: Finding) {
        let count = self.counts.entry(finding.fault).or_default();
        *count += 1;
        if *count <= Self::KEPT_OF_EACH_KIND {
            self.findings.push(finding);
        }
    }

    /// Adds the findings of another check.
    pub fn append(&mut self, other: Self) {
        let unkept =
            |(fault, count): (_, u64)| (fault, count.saturating_sub(Self::KEPT_OF_EACH_KIND));
        other.findings.into_iter().for_each(|finding| self.push(finding));
        for (fault, count) in other.counts.into_iter().map(unkept) {
            *self.counts.entry(fault).or_default() += count;
        }
    }

    /// The findings that were kept, in the order in which they were found.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Each kind that was found, and how often.
    pub fn counts(&self) -> impl Iterator<Item = (Fault, u64)> + '_ {
        self.counts.iter().map(|(&fault, &count)| (fault, count))
    }

    /// Whether there is no damage. There may be warnings.
    pub fn is_sound(&self) -> bool {
        !self.counts.keys().any(|fault| fault.is_damage())
    }

    pub(crate) fn name_file(&mut self, path: &Path) {
        self.findings.iter_mut().for_each(|finding| finding.file = Some(path.to_owned()));
    }
}

impl FromIterator<Finding> for Report {
    fn from_iter<I: IntoIterator<Item = Finding>>(findings: I) -> Self {
        let mut report = Self::default();
        findings.into_iter().for_each(|finding| report.push(finding));
        report
    }
}
