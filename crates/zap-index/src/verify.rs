//! Checking a whole index: its metadata, each segment, and whether they agree.

use std::collections::BTreeSet;
use std::path::Path;

use zap_segment::{DocNum, Fault, FieldId, Finding, Merge, Report, Segment, Verify};

use crate::directory::{Directory, is_misnamed};
use crate::meta::Meta;
use crate::root::Root;
use crate::segment::open_segment;
use crate::{IndexSegment, Result, Snapshot, training};

/// Checks the index at `path`, and each segment of its newest snapshot as `settings` say.
///
/// Damage is in the report, also damage that keeps the index from opening. An error means that
/// there is no telling: this is no index, or an encrypted one, or a file may not be read.
pub fn verify(path: impl AsRef<Path>, settings: &Verify) -> Result<Report> {
    let directory = Directory::existing(path.as_ref())?;
    let mut check = Check { directory, settings, report: Report::default() };
    let meta = check.accept(Meta::read(&check.directory))?;
    if let Some(problem) = meta.and_then(|meta| meta.pinning_problem()) {
        check.report.push(Finding::new(Fault::Metadata, problem).in_file(check.directory.meta()));
    }
    for path in check.directory.stray_files(&BTreeSet::new())?.iter().filter(|it| is_misnamed(it)) {
        check.report.push(Finding::new(Fault::MisnamedFile, "its name is no number").in_file(path));
    }
    match check.accept(Root::read(&check.directory, None))? {
        Some(root) => check.root(root)?,
        None => check.every_file()?,
    }
    Ok(check.report)
}

struct Check<'a> {
    directory: Directory,
    settings: &'a Verify,
    report: Report,
}

impl Check<'_> {
    /// Reports damage, and passes on any other error.
    fn accept<T>(&mut self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(error) => {
                error.into_finding().map(|finding| self.report.push(finding)).map(|()| None)
            }
        }
    }

    fn root(&mut self, root: Root) -> Result<()> {
        for error in root.faults(&self.directory) {
            self.report.push(error.into_finding()?);
        }
        // Whatever keeps this from being read is among those faults.
        let unknown = root.unknown(&self.directory).unwrap_or_default();
        if let Some(trained) = training::open(&unknown, &self.directory)
            && let Some(trained) = self.accept(trained)?
        {
            self.report.append(self.settings.clone().quick(true).segment(&trained));
        }
        let is_newest_read = root.snapshots[0].is_ok();
        let mut snapshots = Vec::new();
        for snapshot in root.snapshots {
            snapshots.extend(self.accept(snapshot)?);
        }
        if !is_newest_read {
            return self.every_file();
        }
        self.accept(snapshots[0].mapping(&self.directory.root()))?;

        let mut sound = Vec::new();
        for segment in root.segments {
            let Some(segment) = self.accept(segment)? else { continue };
            let report = self.settings.segment(&segment.whole);
            sound.extend(report.is_sound().then_some(segment));
            self.report.append(report);
        }
        if let Some(problem) = too_many_fields(sound.iter().map(|segment| &segment.whole)) {
            self.report
                .push(Finding::new(Fault::TooManyFields, problem).in_file(&self.directory.0));
        }
        if !self.settings.is_quick() {
            self.unique_ids(&sound)?;
        }

        let used: BTreeSet<_> = snapshots.iter().flat_map(Snapshot::segment_names).collect();
        for path in self.directory.stray_files(&used)?.iter().filter(|path| !is_misnamed(path)) {
            self.report.push(Finding::new(Fault::StrayFile, "no snapshot names it").in_file(path));
        }
        Ok(())
    }

    /// With no snapshot to go by, any of them may be needed.
    fn every_file(&mut self) -> Result<()> {
        for name in self.directory.segment_names()? {
            let opened = self.directory.segment(&name).and_then(|path| open_segment(&path));
            if let Some(segment) = self.accept(opened)? {
                self.report.append(self.settings.segment(&segment));
            }
        }
        Ok(())
    }

    fn unique_ids(&mut self, segments: &[IndexSegment]) -> Result<()> {
        let add =
            |merge: Merge, segment: &IndexSegment| merge.add(&segment.whole, segment.deleted());
        let superseded = segments.iter().fold(Merge::new(), add).superseded()?;
        for (segment, docs) in segments.iter().zip(superseded) {
            for doc in docs.into_iter().map(DocNum) {
                let record = segment.whole.document(doc).map_err(|error| segment.blame(error))?;
                let mut finding = Finding::new(Fault::Ids, "a newer live document has this id too");
                (finding.field, finding.doc) = (Some("_id".into()), Some(doc));
                finding.term = Some(record.id().to_vec());
                self.report.push(finding.in_file(self.directory.store().join(segment.name())));
            }
        }
        Ok(())
    }
}

/// Says so if a merge of `segments` would have more fields than their ids can number.
pub(crate) fn too_many_fields<'a>(segments: impl Iterator<Item = &'a Segment>) -> Option<String> {
    let names = segments.flat_map(|segment| segment.fields().map(|field| field.name_bytes()));
    let (count, max) = (names.collect::<BTreeSet<_>>().len(), FieldId::MAX_COUNT);
    (count > max).then(|| {
        format!("too many fields: its segments have {count}, but a merge can number only {max}")
    })
}
