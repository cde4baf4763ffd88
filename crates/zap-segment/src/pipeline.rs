//! Work on all cores whose results are used in order.

use std::num::NonZeroUsize;
use std::sync::{LazyLock, Mutex, mpsc};
use std::thread;

/// The number of threads to use when `wanted`, where 0 means one for each core.
pub(crate) fn thread_count(wanted: usize) -> usize {
    // Asking reads several files of the system, which would show in a small commit's time.
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, NonZeroUsize::get));
    match wanted {
        0 => *CORES,
        // More could only exhaust the system.
        _ => wanted.min(1024),
    }
}

/// Runs `work` on each task, and gives the results to `sink` on this thread, in the tasks' order.
///
/// Each thread makes its own worker. Only a few results wait at a time, so memory stays bounded.
/// The first error from `sink` stops everything.
pub(crate) fn run_ordered<T, R: Send, E, Worker: FnMut(T) -> R>(
    threads: usize,
    tasks: impl Iterator<Item = T> + Send,
    new_worker: impl Fn() -> Worker + Sync,
    mut sink: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    if threads <= 1 {
        return tasks.map(new_worker()).try_for_each(sink);
    }
    let (promise, promised) = mpsc::sync_channel(2 * threads + 2);
    let shared = Mutex::new(tasks.fuse());
    thread::scope(|scope| {
        for _ in 0..threads {
            let (promise, shared, new_worker) = (promise.clone(), &shared, &new_worker);
            // A task's place in the order is promised while the lock is still held.
            let next = move || {
                let mut tasks = shared.lock().ok()?;
                let task = tasks.next()?;
                let (deliver, delivery) = mpsc::sync_channel(1);
                promise.send(delivery).ok().map(|()| (task, deliver))
            };
            scope.spawn(move || {
                let mut work = new_worker();
                while let Some((task, deliver)) = next() {
                    deliver.send(work(task)).ok();
                }
            });
        }
        drop(promise);
        // A broken promise means that a worker panicked, which the scope passes on.
        promised.into_iter().map_while(|delivery| delivery.recv().ok()).try_for_each(&mut sink)
    })
}
