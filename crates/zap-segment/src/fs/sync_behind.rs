//! Syncing a file while it is still being written, so that little is left for the end.

use std::fs::File;
use std::io::{self, Write};
use std::sync::mpsc::{self, SyncSender};
use std::{panic, thread};

/// The bytes after which another sync is asked for.
const STRIDE: usize = 8 << 20;

/// Writes to a file that another thread keeps syncing.
pub(crate) struct SyncBehind<'a> {
    file: &'a File,
    unsynced: usize,
    requests: SyncSender<()>,
}

impl SyncBehind<'_> {
    /// Runs `write` on `file`, which still needs a last sync afterwards.
    pub(crate) fn run<T, E: From<io::Error>>(
        file: &File,
        write: impl FnOnce(SyncBehind<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let (requests, requested) = mpsc::sync_channel(1);
        thread::scope(|scope| {
            let sync = || requested.into_iter().try_for_each(|()| file.sync_data());
            let syncer = thread::Builder::new().spawn_scoped(scope, sync)?;
            let written = write(SyncBehind { file, unsynced: 0, requests })?;
            // The system may report a failed write only once, so no sync's error can be dropped.
            syncer.join().unwrap_or_else(|cause| panic::resume_unwind(cause))?;
            Ok(written)
        })
    }
}

impl Write for SyncBehind<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.unsynced += written;
        if self.unsynced >= STRIDE {
            self.unsynced = 0;
            // A request that is still waiting covers these bytes too.
            self.requests.try_send(()).ok();
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_bytes_arrive_across_several_syncs() {
        let (file, block) = (tempfile::tempfile().unwrap(), vec![7; STRIDE / 2 + 1]);
        SyncBehind::run(&file, |mut out| (0..4).try_for_each(|_| out.write_all(&block))).unwrap();
        assert_eq!(file.metadata().unwrap().len(), 4 * block.len() as u64);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_sync_that_fails_fails_the_write() {
        // It takes any bytes, but cannot be synced.
        let file = File::options().write(true).open("/dev/null").unwrap();
        let write = |len| SyncBehind::run(&file, |mut out| out.write_all(&vec![0; len]));
        assert!(write(STRIDE - 1).is_ok());
        assert!(write(STRIDE).is_err());
    }
}
