//! Decoding all of a segment, and checking its parts against each other.

mod documents;
mod fault;
mod field;
mod report;
mod terms;

use std::convert::Infallible;
use std::fmt;
use std::iter;
use std::ops::Range;
use std::sync::Arc;

use zap_codec::FieldId;

pub use self::fault::Fault;
use self::field::FieldCheck;
pub(crate) use self::report::Quoted;
pub use self::report::{Finding, Report};
use self::terms::TermBatch;
use crate::{Progress, Segment, pipeline};

/// A column of fewer bytes is one task, however many documents it spans.
const SMALL_COLUMN: u64 = 64 << 10;

/// Checks segments for damage.
///
/// ```
/// use zap_segment::{Document, Fault, Segment, SegmentBuilder, Verify, Version};
///
/// let mut builder = SegmentBuilder::new(Version::V17);
/// builder.add(&Document::new("moby-dick"))?;
/// let mut bytes = Vec::new();
/// builder.write_to(&mut bytes)?;
/// assert!(Verify::new().segment(&Segment::from_bytes(bytes.clone())?).is_sound());
///
/// bytes[3] = b'M';
/// let report = Verify::new().segment(&Segment::from_bytes(bytes)?);
/// let faults: Vec<_> = report.counts().map(|(fault, _)| fault).collect();
/// assert_eq!(faults, [Fault::Checksum, Fault::Ids]);
/// # Ok::<(), zap_segment::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Verify {
    is_quick: bool,
    threads: usize,
    observer: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Verify {
    /// A check that decodes everything, on all cores.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to check only the checksum and the outline of each section.
    pub fn quick(self, is_quick: bool) -> Self {
        Self { is_quick, ..self }
    }

    /// Whether it is [quick](Self::quick).
    pub fn is_quick(&self) -> bool {
        self.is_quick
    }

    /// Sets the number of worker threads. The default, 0, is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Calls `observer` often, with the progress through the current segment.
    pub fn on_progress(self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Checks `segment`. Unknown sections are covered only by the checksum.
    pub fn segment(&self, segment: &Segment) -> Report {
        let total = segment.as_bytes().len() as u64;
        let threads = if total < 1 << 16 { 1 } else { pipeline::thread_count(self.threads) };
        let (mut report, mut reached) = (Report::default(), 0);
        let mut is_stored = vec![false; segment.fields().len()];
        let new_worker = || |task| run(segment, task);
        let Ok(()) = pipeline::run_ordered(threads, self.tasks(segment), new_worker, |outcome| {
            report.append(outcome.report);
            outcome.stored_fields.iter().for_each(|field| is_stored[field.index()] = true);
            // Results come in order, so by now all of this field has been read.
            if let Some(field) = outcome.finished_field {
                field.conclude(is_stored[field.id().index()], &mut report);
            }
            reached = outcome.reached.clamp(reached, total);
            self.observer.iter().for_each(|observe| observe(Progress { done: reached, total }));
            Ok::<_, Infallible>(())
        });
        segment.path().inspect(|path| report.name_file(path));
        report
    }

    fn tasks<'a>(&self, segment: &'a Segment) -> impl Iterator<Item = Task<'a>> + Send + use<'a> {
        let doc_count = segment.doc_count();
        // Each task opens a column anew, so there are never many; and it takes whole chunks.
        let step = (doc_count / 256).next_multiple_of(1024).max(8 << 10);
        let spans = move |step: u32| {
            let starts = (0..doc_count).step_by(step as usize);
            starts.map(move |start| start..start.saturating_add(step).min(doc_count))
        };
        let fields = segment.fields().flat_map(move |field| {
            let field = Arc::new(FieldCheck::new(segment, field));
            let (for_values, for_end) = (field.clone(), field.clone());
            let doc_values = field
                .column_size()
                .map(|size| spans(if size < SMALL_COLUMN { u32::MAX } else { step }))
                .into_iter()
                .flatten();
            terms::batches(field)
                .map(Task::Terms)
                .chain(doc_values.map(move |docs| Task::DocValues(for_values.clone(), docs)))
                .chain(iter::once(Task::FieldEnd(for_end)))
        });
        let deep = (!self.is_quick).then(|| spans(step).map(Task::Documents).chain(fields));
        [Task::Checksum, Task::Outline].into_iter().chain(deep.into_iter().flatten())
    }
}

impl fmt::Debug for Verify {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Verify").field("is_quick", &self.is_quick).finish_non_exhaustive()
    }
}

enum Task<'a> {
    Checksum,
    Outline,
    Documents(Range<u32>),
    Terms(TermBatch<'a>),
    DocValues(Arc<FieldCheck<'a>>, Range<u32>),
    FieldEnd(Arc<FieldCheck<'a>>),
}

#[derive(Default)]
struct Outcome<'a> {
    report: Report,
    /// An offset that the check has come to.
    reached: u64,
    stored_fields: Vec<FieldId>,
    finished_field: Option<Arc<FieldCheck<'a>>>,
}

fn run<'a>(segment: &'a Segment, task: Task<'a>) -> Outcome<'a> {
    let mut outcome = Outcome::default();
    let report = &mut outcome.report;
    match task {
        Task::Checksum => {
            if let Err(error) = segment.check_crc() {
                report.push(Finding::decoding(Fault::Checksum, &error));
            }
        }
        Task::Outline => {
            documents::check_nesting(segment, report);
            segment.fields().for_each(|field| field::check_outline(field, report));
        }
        Task::Documents(docs) => {
            outcome.stored_fields = documents::check_records(segment, docs, report);
        }
        Task::Terms(batch) => outcome.reached = batch.check(report),
        Task::DocValues(field, docs) => field.check_doc_values(docs, report),
        Task::FieldEnd(field) => {
            field.check_optional_sections(report);
            outcome.finished_field = Some(field);
        }
    }
    outcome
}
