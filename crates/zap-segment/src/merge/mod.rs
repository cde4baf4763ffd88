//! Merging segments, which is also how they are converted and how a build ends.

mod engine;
pub(crate) mod input;
mod plan;
mod renumbering;
mod segment_input;
mod stored;
mod terms;
mod union;

use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use roaring::RoaringBitmap;
use zap_footer::{FieldOptions, Format, SectionType, Version};

pub(crate) use self::engine::write;
use self::input::Input;
pub use self::renumbering::Renumbering;
use crate::fs::{PendingFile, SyncBehind};
use crate::{Error, Loss, Result, Segment, pipeline};

/// How far a merge, or the last step of a build, has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// About how many bytes of the input have been dealt with.
    pub done: u64,
    /// The bytes of the input.
    pub total: u64,
}

type Observer = Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>;

/// What builds and merges share.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub(crate) threads: usize,
    pub(crate) allowed: Loss,
    pub(crate) keep_duplicates: bool,
    pub(crate) extra_options: BTreeMap<Vec<u8>, FieldOptions>,
    pub(crate) observer: Option<Observer>,
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings").field("threads", &self.threads).finish_non_exhaustive()
    }
}

/// Joins segments of any versions into one, in order and without deleted documents.
///
/// With one input it converts between versions. It streams: memory holds a few blocks, one
/// field's dictionary, and a few bytes a document. The output does not depend on the thread count.
///
/// ```
/// use zap::{DocNum, Document, Merge, RoaringBitmap, Segment, SegmentBuilder, Version};
///
/// let mut builder = SegmentBuilder::new(Version::V17);
/// builder.add(&Document::new("a"))?;
/// builder.add(&Document::new("b"))?;
/// let mut bytes = Vec::new();
/// builder.write_to(&mut bytes)?;
/// let segment = Segment::from_bytes(bytes)?;
///
/// let mut merged = Vec::new();
/// let deleted = RoaringBitmap::from([0]);
/// let renumbering = Merge::new().add(&segment, &deleted).format(Version::V15).write_to(&mut merged)?;
/// assert_eq!(renumbering.get(0, DocNum(1)), Some(DocNum(0)));
/// assert_eq!(Segment::from_bytes(merged)?.doc_count(), 1);
/// # Ok::<(), zap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Merge {
    inputs: Vec<(Segment, RoaringBitmap)>,
    format: Option<Format>,
    settings: Settings,
}

impl Merge {
    /// A merge with no inputs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the next input. Documents nested in a deleted one are deleted too.
    pub fn add(mut self, segment: &Segment, deleted: &RoaringBitmap) -> Self {
        self.inputs.push((segment.clone(), deleted.clone()));
        self
    }

    /// Chooses the output's version or format. The default is the newest version among the inputs.
    pub fn format(mut self, format: impl Into<Format>) -> Self {
        self.format = Some(format.into());
        self
    }

    /// Sets the number of worker threads. The default, 0, is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads;
        self
    }

    /// Lets the merge drop these kinds of content where it cannot keep them, and not refuse.
    pub fn allow_loss(mut self, loss: Loss) -> Self {
        self.settings.allowed |= loss;
        self
    }

    /// Keeps all documents that share an id, as Go does. By default only the last one stays.
    pub fn keep_duplicate_ids(mut self) -> Self {
        self.settings.keep_duplicates = true;
        self
    }

    /// Has the output declare that `field` is indexed, stored or has doc values, as `options` say,
    /// even where its own content does not show it.
    ///
    /// When Go merges segments of version 17 it drops from all of them what the options of any
    /// one deny. So a segment that joins others should declare what they hold.
    pub fn declare(mut self, field: impl Into<Vec<u8>>, options: FieldOptions) -> Self {
        let parts = FieldOptions::INDEXED | FieldOptions::STORED | FieldOptions::DOC_VALUES;
        *self.settings.extra_options.entry(field.into()).or_default() |= options & parts;
        self
    }

    /// Calls `observer` often while writing. It can cancel the merge by breaking.
    pub fn on_progress(
        mut self,
        observer: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.settings.observer = Some(Arc::new(observer));
        self
    }

    /// The sections and nested documents of the inputs that the output will lack.
    ///
    /// It is an error if any of them has not been [allowed](Self::allow_loss).
    pub fn losses(&self) -> Result<Loss> {
        let version = self.output_format().version();
        let mut all = Loss::empty();
        for (segment, _) in &self.inputs {
            for (loss, detail) in losses(segment, version).map_err(|error| segment.blame(error))? {
                if !self.settings.allowed.contains(loss) {
                    return Err(segment.blame(Error::WouldLose { loss, detail }));
                }
                all |= loss;
            }
        }
        Ok(all)
    }

    /// For each input, the documents that are not deleted but whose id a later one has too.
    pub fn superseded(&self) -> Result<Vec<RoaringBitmap>> {
        let mut inputs = self.sources();
        plan::delete_superseded(&mut inputs)?;
        Ok(inputs.into_iter().zip(&self.inputs).map(|(now, before)| now.1 - &before.1).collect())
    }

    /// Checks each input's CRC, then writes the merged segment to `out`.
    pub fn write_to(&self, out: impl Write) -> Result<Renumbering> {
        self.losses()?;
        let threads = pipeline::thread_count(self.settings.threads).min(self.inputs.len());
        let check = |(segment, _): &(Segment, _)| {
            segment.check_crc().map_err(|error| segment.blame(error.into()))
        };
        pipeline::run_ordered(threads, self.inputs.iter(), || check, |checked| checked)?;
        write(self.sources(), self.output_format(), &self.settings, out)
    }

    /// Writes the merged segment to `path`, replacing any file there, whole or not at all.
    pub fn write_to_path(&self, path: impl AsRef<Path>) -> Result<Renumbering> {
        publish(path.as_ref(), |file| self.write_to(file))
    }

    fn sources(&self) -> Vec<(&dyn Input, RoaringBitmap)> {
        self.inputs.iter().map(|(segment, deleted)| (segment as _, deleted.clone())).collect()
    }

    fn output_format(&self) -> Format {
        let newest = self.inputs.iter().map(|(segment, _)| segment.version()).max();
        self.format.unwrap_or(newest.unwrap_or(Version::LATEST).into())
    }
}

/// Runs `write` on a pending file for `path`, which failures of I/O are then blamed on.
pub(crate) fn publish<T>(
    path: &Path,
    write: impl FnOnce(SyncBehind<'_>) -> Result<T>,
) -> Result<T> {
    let attempt = || {
        let mut file = PendingFile::create(path)?;
        let written = SyncBehind::run(file.as_file(), write)?;
        file.publish()?;
        Ok(written)
    };
    attempt().map_err(|error| if let Error::Io(_) = error { error.in_file(path) } else { error })
}

fn losses(segment: &Segment, version: Version) -> Result<Vec<(Loss, String)>> {
    const GEO_SHAPES: u16 = 3;
    let mut losses = Vec::new();
    let nested = segment.nesting()?.len();
    if nested > 0 && !version.has_nested_documents() {
        losses.push((Loss::NESTED, format!("there are {nested}, and they need version 17")));
    }
    for field in segment.fields() {
        let name = field.name();
        losses.extend(field.record.sections.iter().filter_map(|section| match section.0 {
            SectionType::SYNONYMS if version.has_sections() => None,
            SectionType::SYNONYMS => {
                Some((Loss::SYNONYMS, format!("the thesaurus {name:?} needs version 16")))
            }
            SectionType::VECTORS => Some((
                Loss::VECTORS,
                format!("the vector index of field {name:?} cannot be rewritten"),
            )),
            SectionType(other) => Some((
                Loss::UNKNOWN_SECTIONS,
                match other {
                    GEO_SHAPES => format!("the geo shapes of field {name:?} cannot be rewritten"),
                    _ => format!("field {name:?} has a section of type {other}"),
                },
            )),
        }));
    }
    Ok(losses)
}
