//! What a check finds, in a form that suits every format.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use zap_codec::{DecodeError, DocNum, Problem, Section};

use crate::{Error, Fault};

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
                section: Some(Section::FOOTER),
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
    counts: BTreeMap<Fault, u64>,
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

    /// Says that every finding so far is in the file at `path`.
    pub fn name_file(&mut self, path: &Path) {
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
