//! A progress bar that shows only on a terminal, and only when work takes a while.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle, WeakProgressBar};

const QUIET_FOR: Duration = Duration::from_millis(300);

/// The bar that was drawn last, which messages must not run into.
static DRAWN: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

fn drawn() -> Option<ProgressBar> {
    DRAWN.lock().ok()?.as_ref()?.upgrade()
}

/// Runs `write` with any bar taken off the screen.
pub(super) fn suspend(write: impl FnOnce()) {
    match drawn() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Takes any bar off the screen for good, before the process is ended.
pub(crate) fn clear_progress() {
    drawn().inspect(|bar| bar.finish_and_clear());
}

/// Shows the time that `work` has taken, as it does not say how far it is.
pub(crate) fn while_working<T>(activity: &'static str, work: impl FnOnce() -> T) -> T {
    let progress = Progress::new();
    thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            while finished.recv_timeout(QUIET_FOR / 2) == Err(RecvTimeoutError::Timeout) {
                progress.draw(activity, "{msg} {spinner} {elapsed}", 0, None);
            }
        });
        work()
    })
}

/// The same for work that prints, unless its output may reach the screen, as through a pager.
pub(crate) fn while_printing<T>(work: impl FnOnce() -> T) -> T {
    let is_file = cfg!(unix) && std::fs::metadata("/dev/stdout").is_ok_and(|out| out.is_file());
    if is_file { while_working("Writing", work) } else { work() }
}

/// It clears its line when the last clone is dropped.
#[derive(Clone, Debug)]
pub(crate) struct Progress {
    bar: ProgressBar,
    /// When to start drawing, if ever.
    shown_from: Option<Instant>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let bar = ProgressBar::hidden().with_finish(ProgressFinish::AndClear);
        Self { bar, shown_from: io::stderr().is_terminal().then(|| Instant::now() + QUIET_FOR) }
    }

    /// Shows that `done` bytes of `activity` are behind, out of `total` if that is known.
    pub(crate) fn show(&self, activity: &'static str, done: u64, total: Option<u64>) {
        let template = match total {
            Some(_) => "{msg} {wide_bar} {percent:>3}%, {eta} left",
            None => "{msg} {bytes} ({bytes_per_sec})",
        };
        self.draw(activity, template, done, total);
    }

    fn draw(&self, activity: &'static str, template: &'static str, done: u64, total: Option<u64>) {
        if self.shown_from.is_none_or(|from| Instant::now() < from) {
            return;
        }
        if self.bar.message() != activity {
            self.bar.set_style(ProgressStyle::with_template(template).expect("it is well formed"));
            self.bar.set_message(activity);
            self.bar.set_length(total.unwrap_or(u64::MAX));
            self.bar.reset();
            if let Ok(mut drawn) = DRAWN.lock() {
                *drawn = Some(self.bar.downgrade());
            }
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(done);
    }

    /// A callback for the library's `on_progress`.
    pub(crate) fn observer(
        &self,
        activity: &'static str,
    ) -> impl Fn(zap::Progress) -> ControlFlow<()> + use<> {
        let progress = self.clone();
        move |state| {
            progress.show(activity, state.done, Some(state.total));
            ControlFlow::Continue(())
        }
    }

    pub(crate) fn finish(&self) {
        self.bar.finish_and_clear();
    }
}
