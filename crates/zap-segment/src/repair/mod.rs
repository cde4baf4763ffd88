//! Writing a sound copy of a damaged segment, with all that still decodes.

mod copy;
mod cut;
mod documents;
mod fields;
mod names;
mod outcome;
mod reopen;

use std::io::Write;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use roaring::RoaringBitmap;
use zap_footer::Version;
use zap_stored::ValueType;

use self::copy::SoundCopy;
use self::cut::Scan;
use self::names::Hints;
pub use self::outcome::{Effect, Note, Repaired};
use crate::{Error, Fault, Report, Result, Segment, Verify, merge};

/// Saves what can be saved of a file that was a segment.
///
/// The copy is always sound in structure. Its [notes](Repaired::notes) say whether it is whole.
///
/// ```
/// use zap_segment::{Document, Effect, Repair, Segment, SegmentBuilder, Version};
///
/// let mut builder = SegmentBuilder::new(Version::V17);
/// builder.add(&Document::new("moby-dick"))?;
/// let mut bytes = Vec::new();
/// builder.write_to(&mut bytes)?;
/// bytes.truncate(bytes.len() - 10);
/// assert!(Segment::from_bytes(bytes.clone()).is_err());
///
/// let mut copy = Vec::new();
/// let repaired = Repair::from_bytes(bytes).write_to(&mut copy)?;
/// assert!(repaired.notes.iter().all(|note| note.effect != Effect::Lost));
/// assert!(Segment::from_bytes(copy)?.find("moby-dick")?.is_some());
/// # Ok::<(), zap_segment::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Repair {
    bytes: Bytes,
    path: Option<PathBuf>,
    version: Option<Version>,
    deleted: RoaringBitmap,
    hints: Hints,
}

impl Repair {
    /// A repair of the file at `path`, which need not open as a segment.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = crate::fs::map(path).map_err(|error| Error::from(error).in_file(path))?;
        Ok(Self { path: Some(path.to_owned()), ..Self::from_bytes(bytes) })
    }

    /// A repair of bytes that are already in memory.
    pub fn from_bytes(bytes: impl Into<Bytes>) -> Self {
        Self { bytes: bytes.into(), ..Self::default() }
    }

    /// Says which version the file had, in case its footer is lost.
    pub fn version(self, version: Version) -> Self {
        Self { version: Some(version), ..self }
    }

    /// Leaves out these documents, and those nested in them, and does not count them as lost.
    pub fn without(self, deleted: &RoaringBitmap) -> Self {
        Self { deleted: deleted.clone(), ..self }
    }

    /// Names a segment of the same index. A cut file has lost the names of its fields, and they
    /// are then inferred from such segments.
    pub fn sibling(mut self, segment: &Segment) -> Self {
        self.hints.siblings.push(segment.clone());
        self
    }

    /// Names a field that the file may have had, with the type of its values if they are stored.
    pub fn known_field(mut self, name: impl Into<Vec<u8>>, stored: Option<ValueType>) -> Self {
        self.hints.fields.push((name.into(), stored));
        self
    }

    /// Writes the copy to `out`. It is an error if the file holds nothing to save.
    pub fn write_to(&self, out: impl Write) -> Result<Repaired> {
        let mut repaired = self.write(out)?;
        repaired.notes.iter_mut().for_each(|note| note.file.clone_from(&self.path));
        Ok(repaired)
    }

    /// Writes the copy to `path`, replacing any file there, whole or not at all.
    pub fn write_to_path(&self, path: impl AsRef<Path>) -> Result<Repaired> {
        merge::publish(path.as_ref(), |file| self.write_to(file))
    }

    fn write(&self, mut out: impl Write) -> Result<Repaired> {
        let mut notes = Vec::new();
        let failure = match Segment::from_bytes(self.bytes.clone()) {
            Ok(segment) => {
                let report = Verify::new().segment(&segment);
                if report.is_sound() && self.deleted.is_empty() {
                    out.write_all(&self.bytes)?;
                    out.flush()?;
                    let (version, doc_count) = (segment.version(), segment.doc_count());
                    return Ok(Repaired { version, doc_count, is_stored_only: false, notes });
                }
                notes = notes_on_options(&report);
                None
            }
            // An encrypted file, or one of a later version, is not damaged.
            Err(error @ Error::Unsupported(_)) => return Err(self.blame(error)),
            Err(error) => Some(error),
        };

        let scan = Scan::new(&self.bytes);
        match (reopen::best_reading(&self.bytes, &scan, self.version, &mut notes), failure) {
            (Some(segment), _) => self.salvage(&segment, out, notes),
            (None, Some(error)) if scan.is_empty() => Err(self.blame(error)),
            (None, _) => cut::salvage(self, &scan, out),
        }
    }

    fn salvage(&self, segment: &Segment, out: impl Write, notes: Vec<Note>) -> Result<Repaired> {
        let fields: Vec<_> =
            segment.fields().map(|field| (field.name_bytes(), field.options())).collect();
        let mut copy = SoundCopy::new(out, segment.format(), &fields, &self.deleted, notes)?;
        let ids = documents::salvage(segment, &mut copy)?;
        fields::salvage(segment, &ids, &mut copy)?;
        copy.finish(segment.doc_count(), false)
    }

    fn blame(&self, error: Error) -> Error {
        self.path.iter().fold(error, Error::in_file)
    }
}

/// The writer widens options to cover the content, so there is nothing to do but say so.
fn notes_on_options(report: &Report) -> Vec<Note> {
    let understated = report.findings().iter().filter(|finding| finding.fault == Fault::Options);
    let mut fields: Vec<_> = understated.filter_map(|finding| finding.field.as_ref()).collect();
    fields.dedup();
    let text = |field| format!("the options of field {field:?} now cover what it holds");
    fields.into_iter().map(|field| Note::new(Effect::Mended, text(field))).collect()
}
