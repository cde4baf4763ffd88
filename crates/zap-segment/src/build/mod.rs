//! Building a segment: documents are inverted into small sorted runs, which are then merged.

mod batch;
mod interner;
mod inverter;
mod run;
mod seal;
mod slices;
mod sorter;
mod spill;

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use roaring::RoaringBitmap;
use zap_footer::Format;

pub use self::batch::Batch;
use self::spill::Runs;
use crate::aside::Allowance;
use crate::merge::input::Input;
use crate::merge::{self, Settings};
use crate::{Document, Error, Progress, Renumbering, Result, pipeline};

/// Builds one segment from analysed documents, in bounded memory.
///
/// Of two documents with one id the later stays. The same documents give the same bytes,
/// whatever the thread count and the memory budget. Vectors stay in memory outside that budget.
#[derive(Debug)]
pub struct SegmentBuilder {
    format: Format,
    settings: Settings,
    budget: usize,
    /// The documents given to `add` since the last run was made.
    open: Batch,
    runs: Runs,
}

impl SegmentBuilder {
    const DEFAULT_MEMORY: usize = 512 << 20;

    /// A builder for a [`Version`](crate::Version), or for a [`Format`] with its chunk mode.
    pub fn new(format: impl Into<Format>) -> Self {
        let format = format.into();
        let (settings, budget) = (Settings::default(), Self::DEFAULT_MEMORY);
        let runs = Runs::default();
        Self { format, settings, budget, open: Batch::new(format, runs.directory.clone()), runs }
    }

    /// Sets the number of worker threads. The default, 0, is one for each core.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads;
        self
    }

    /// Sets about how many bytes the builder may hold, by default 512 MiB. The rest goes to
    /// temporary files.
    #[must_use]
    pub fn memory(mut self, bytes: usize) -> Self {
        self.budget = bytes;
        self
    }

    /// Chooses the directory of temporary files, which have no names and cannot be left behind.
    /// The default is the system's, which on some machines is itself memory.
    #[must_use]
    pub fn temp_dir(mut self, directory: impl Into<PathBuf>) -> Self {
        self.runs.directory = directory.into().into();
        self.open.directory = self.runs.directory.clone();
        self
    }

    /// Whether to store dates without their layouts, which Bleve misreads before 2.3.10.
    #[must_use]
    pub fn plain_dates(mut self, plain: bool) -> Self {
        self.settings.plain_dates = plain;
        self
    }

    /// Calls `observer` often while writing. It can cancel the build by breaking.
    #[must_use]
    pub fn on_progress(
        mut self,
        observer: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.settings.observer = Some(Arc::new(observer));
        self
    }

    /// Adds a document on this thread. One that is refused leaves the builder as it was.
    pub fn add(&mut self, document: &Document) -> Result<()> {
        self.open.limit = self.batch_limit(1);
        self.open.add(document)?;
        self.runs.extend(self.open.take_runs(), self.budget / 2)
    }

    /// Adds documents on all cores, in the order of `items`.
    ///
    /// `fill` is called for each item on some thread, to analyse it and add its documents; a few
    /// megabytes of text make a good item. `done` then gets what it returned, in order and on
    /// this thread. The first error ends the call, with the earlier items' documents added.
    pub fn add_batches<T, R: Send, E: From<Error> + Send>(
        &mut self,
        items: impl Iterator<Item = T> + Send,
        fill: impl Fn(T, &mut Batch) -> Result<R, E> + Sync,
        mut done: impl FnMut(R) -> Result<(), E>,
    ) -> Result<(), E> {
        self.close_open_batch()?;
        let threads = pipeline::thread_count(self.settings.threads);
        let (format, limit, fill) = (self.format, self.batch_limit(threads), &fill);
        let directory = self.runs.directory.clone();
        let new_worker = || {
            let mut batch = Batch::new(format, directory.clone());
            batch.limit = limit;
            move |item| {
                let filled = fill(item, &mut batch);
                let sealed = batch.seal();
                let runs = batch.take_runs();
                Ok::<_, E>((filled?, sealed.map(|()| runs)?))
            }
        };
        pipeline::run_ordered(threads, items, new_worker, |outcome| {
            let (filled, runs) = outcome?;
            self.runs.extend(runs, self.budget / 2)?;
            done(filled)
        })
    }

    /// Writes the segment to `out`, and returns its number of documents, nested ones included.
    pub fn write_to(mut self, out: impl Write) -> Result<u32> {
        self.close_open_batch()?;
        self.settings.allowance = Allowance::new(self.budget, self.runs.directory.clone());
        let inputs = self.runs.iter().map(|run| (run as &dyn Input, RoaringBitmap::new()));
        merge::write(inputs.collect(), self.format, &self.settings, out)
            .map(|numbers| Renumbering::doc_count(&numbers))
    }

    /// Writes the segment to `path`, replacing any file there, whole or not at all.
    pub fn write_to_path(self, path: impl AsRef<Path>) -> Result<u32> {
        merge::publish(path.as_ref(), |file| self.write_to(file))
    }

    fn close_open_batch(&mut self) -> Result<()> {
        let empty = Batch::new(self.format, self.runs.directory.clone());
        let mut open = std::mem::replace(&mut self.open, empty);
        open.seal()?;
        self.runs.extend(open.take_runs(), self.budget / 2)
    }

    /// Half of the budget holds finished runs, and the threads share the other half.
    fn batch_limit(&self, threads: usize) -> usize {
        (self.budget / 2 / threads).clamp(64 << 10, 64 << 20)
    }
}
