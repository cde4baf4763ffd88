//! Independent tasks on all cores.

use std::num::NonZeroUsize;
use std::sync::{LazyLock, Mutex};
use std::thread;

/// Runs `work` on each task, in no order. A thread count of 0 means one for each core.
pub(crate) fn for_each<T>(
    threads: usize,
    tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) + Sync,
) {
    // Asking reads several files of the system, which takes longer than a small task.
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, NonZeroUsize::get));
    let threads = if threads == 0 { *CORES } else { threads }.min(tasks.len());
    let tasks = Mutex::new(tasks);
    let next = || tasks.lock().ok()?.next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    thread::scope(|scope| {
        for _ in 1..threads {
            scope.spawn(drain);
        }
        drain();
    });
}
