//! Keeping threads from each indexing a large record at the same time.

use std::sync::{Condvar, Mutex, PoisonError};

/// A shorter record takes little memory whatever is in it.
const LARGE_RECORD: usize = 32 << 10;
/// About what indexing takes for each byte of text, and for each value.
const BYTE_GROWTH: usize = 24;
const VALUE_BYTES: usize = 768;

/// Lets large records in while they fit in a budget together. One is always let in.
pub(crate) struct Admission {
    budget: usize,
    taken: Mutex<usize>,
    freed: Condvar,
}

/// A record's part of the budget, until it is dropped.
pub(crate) struct Ticket<'a> {
    admission: &'a Admission,
    bytes: usize,
}

impl Admission {
    pub(crate) fn new(budget: usize) -> Self {
        Self { budget, taken: Mutex::new(0), freed: Condvar::new() }
    }

    /// Waits until there is room for `record`. A small one needs no ticket.
    #[inline]
    pub(crate) fn admit(&self, record: &[u8]) -> Option<Ticket<'_>> {
        (record.len() >= LARGE_RECORD).then(|| {
            let values = memchr::memchr_iter(b',', record).count();
            let of_text = record.len().saturating_mul(BYTE_GROWTH);
            let bytes = of_text.max(values.saturating_mul(VALUE_BYTES)).min(self.budget);
            let taken = self.taken.lock().unwrap_or_else(PoisonError::into_inner);
            let room = self.freed.wait_while(taken, |taken| bytes > self.budget - *taken);
            *room.unwrap_or_else(PoisonError::into_inner) += bytes;
            Ticket { admission: self, bytes }
        })
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        *self.admission.taken.lock().unwrap_or_else(PoisonError::into_inner) -= self.bytes;
        self.admission.freed.notify_all();
    }
}
