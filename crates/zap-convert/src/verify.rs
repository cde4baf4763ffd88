//! Checking a file of any of the formats, with findings of one shape.

use std::path::Path;

use zap_bolt_segment::BoltSegment;
use zap_segment::{DecodeError, Fault, Finding, Report, Verify};

use crate::{Error, Input, m3, seqdb};

impl Input<'_> {
    /// Decodes and cross-checks everything, or only the structure if `settings` say to be quick.
    ///
    /// Unless it [has a checksum](Self::has_checksum), a change that leaves every value plausible
    /// goes unnoticed.
    pub fn verify(self, settings: &Verify) -> Report {
        let quick = settings.is_quick();
        let errors = match self {
            Self::Zap(segment) => return settings.segment(segment),
            Self::Bolt(segment) => return check_bolt(segment, quick),
            Self::M3(files) => check_m3(files, quick),
            Self::SeqDb(files) => check_seqdb(files, quick),
        };
        errors.iter().map(finding).collect()
    }

    /// Whether a checksum covers the content: a segment's own, or that of M3's file set.
    pub fn has_checksum(self) -> bool {
        match self {
            Self::Zap(_) => true,
            Self::M3(files) => files.file_set().is_some(),
            Self::Bolt(_) | Self::SeqDb(_) => false,
        }
    }
}

fn check_bolt(segment: &BoltSegment, quick: bool) -> Report {
    let errors = match segment.container() {
        Ok(container) if quick => container.check(),
        _ => segment.check(),
    };
    errors.iter().map(|error| structure(error, segment.path())).collect()
}

fn check_m3(files: &m3::Files, quick: bool) -> Vec<Error> {
    let mut errors = files.check_digest().unwrap_or_else(|error| vec![error]);
    match files.documents() {
        Err(error) => errors.push(error),
        Ok(_) if quick => {}
        Ok(documents) => errors.extend(documents.check().into_iter().map(|it| files.blame(it))),
    }
    errors
}

fn check_seqdb(files: &seqdb::Files, quick: bool) -> Vec<Error> {
    match files.fraction() {
        Err(error) => vec![error],
        Ok(_) if quick => Vec::new(),
        Ok(fraction) => fraction.check().into_iter().map(|error| files.blame(error)).collect(),
    }
}

fn structure(error: &DecodeError, path: Option<&Path>) -> Finding {
    let mut finding = Finding::decoding(Fault::Structure, error);
    finding.file = path.map(Path::to_owned);
    finding
}

fn finding(error: &Error) -> Finding {
    let mut finding = match error {
        Error::Segment(error) => Finding::opening(error),
        Error::SeqDb { path, error } => {
            let place = DecodeError::new(error.section(), error.offset(), error.problem().clone());
            structure(&place, Some(path))
        }
        other => Finding::new(Fault::Structure, other),
    };
    finding.fault = Fault::Structure;
    finding
}
