//! Merging segments, which is also how they are converted and how a build ends.

mod census;
mod engine;
pub(crate) mod input;
mod plan;
mod renumbering;
mod segment_input;
mod stored;
mod terms;
pub(crate) mod uninvert;
mod union;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use roaring::RoaringBitmap;
use zap_footer::{FieldOptions, Format, SectionType, Version};

pub(crate) use self::engine::write;
use self::input::Input;
pub(crate) use self::renumbering::DocMap;
pub use self::renumbering::Renumbering;
use crate::aside::Allowance;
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
    pub(crate) plain_dates: bool,
    pub(crate) extra_options: BTreeMap<Vec<u8>, FieldOptions>,
    pub(crate) observer: Option<Observer>,
    /// For the buffers of all threads together.
    pub(crate) allowance: Allowance,
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings").field("threads", &self.threads).finish_non_exhaustive()
    }
}

/// Joins segments of any versions into one, in order and without deleted documents.
///
/// With one input it converts between versions. It streams: memory holds a few blocks, one
/// field's dictionary, and a few bytes a document; only vector indexes are made whole in memory.
/// The output does not depend on the thread count.
/// A field that has doc values in only some inputs gets the rest from the postings.
///
/// ```
/// use zap_segment::{DocNum, Document, Merge, RoaringBitmap, Segment, SegmentBuilder, Version};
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
/// # Ok::<(), zap_segment::Error>(())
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

    /// Keeps long postings lists and large dictionaries in nameless files in `directory`, so as to
    /// hold about `bytes`. One input's part of a list is still held whole. The output is the same.
    pub fn memory(mut self, bytes: usize, directory: impl AsRef<Path>) -> Self {
        self.settings.allowance = Allowance::new(bytes, directory.as_ref().into());
        self
    }

    /// Lets the merge drop these kinds of content where it cannot keep them, and not refuse.
    pub fn allow_loss(mut self, loss: Loss) -> Self {
        self.settings.allowed |= loss;
        self
    }

    /// The kinds of content that it has been [allowed](Self::allow_loss) to drop.
    pub fn allowed_loss(&self) -> Loss {
        self.settings.allowed
    }

    /// Keeps all documents that share an id, as Go does. By default only the last one stays.
    pub fn keep_duplicate_ids(mut self) -> Self {
        self.settings.keep_duplicates = true;
        self
    }

    /// Whether to store dates without their layouts, which Bleve misreads before 2.3.10.
    pub fn plain_dates(mut self, plain: bool) -> Self {
        self.settings.plain_dates = plain;
        self
    }

    /// Whether it has been asked for [plain dates](Self::plain_dates).
    pub fn has_plain_dates(&self) -> bool {
        self.settings.plain_dates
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

    /// The inputs' fields of type `geoshape_v2`, if the output's version cannot hold their shapes.
    /// Bleve panics on a `geometry_v2` query of a segment that lacks them.
    pub fn lost_shape_fields(&self) -> BTreeSet<String> {
        if self.output_format().version() >= crate::optional::shapes::FIRST_VERSION {
            return BTreeSet::new();
        }
        let fields = self.inputs.iter().flat_map(|(segment, _)| segment.fields());
        let shaped = fields.filter(|it| it.section_types().any(|it| it == SectionType::GEO_SHAPES));
        shaped.map(|field| field.name().into_owned()).collect()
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
    let mut losses = Vec::new();
    let nested = segment.nesting()?.len();
    if nested > 0 && !version.has_nested_documents() {
        losses.push((Loss::NESTED, format!("there are {nested}, and they need version 17")));
    }
    for section in segment.fields().flat_map(|field| field.optional_sections()) {
        let kind = section.kind();
        losses.extend(kind.obstacle(section, version).map(|why| (kind.loss(), why)));
    }
    Ok(losses)
}
