//! Tables of chunk end offsets, shared by postings and doc values.

use crate::{Cursor, DecodeError, Problem};

/// A table of cumulative end offsets and the payload that it divides, read in place.
///
/// Reading chunks in ascending order costs one pass over the table in all.
#[derive(Clone, Copy, Debug)]
pub struct ChunkTable<'a> {
    count: u64,
    table: Cursor<'a>,
    payload: Cursor<'a>,
    /// The table from entry `next_index` on, and where that chunk starts.
    unread: Cursor<'a>,
    next_index: u64,
    next_start: u64,
}

impl<'a> ChunkTable<'a> {
    /// Reads a stream that is a chunk count, the table, and then the payload.
    #[inline(always)]
    pub fn leading(mut stream: Cursor<'a>) -> Result<Self, DecodeError> {
        let count = stream.varint()?;
        let table = stream;
        let last_end = check_ends(&mut stream, count)?;
        Self::checked(count, table, last_end, stream)
    }

    /// Pairs a table of exactly `count` entries with a payload that lies elsewhere.
    pub fn detached(
        count: u64,
        table: Cursor<'a>,
        payload: Cursor<'a>,
    ) -> Result<Self, DecodeError> {
        let mut entries = table;
        let last_end = check_ends(&mut entries, count)?;
        entries.expect_end("the chunk table is longer than its count says")?;
        Self::checked(count, table, last_end, payload)
    }

    /// A table that disagrees with its payload is refused before any chunk is handed out,
    /// because its chunks would decode to plausible but wrong values.
    #[inline]
    fn checked(
        count: u64,
        table: Cursor<'a>,
        last_end: u64,
        payload: Cursor<'a>,
    ) -> Result<Self, DecodeError> {
        if last_end != payload.remaining() {
            let what = "the payload size in the chunk table";
            return Err(table.error(Problem::Mismatch {
                what,
                expected: payload.remaining(),
                found: last_end,
            }));
        }
        Ok(Self { count, table, payload, unread: table, next_index: 0, next_start: 0 })
    }

    /// The number of chunks, empty ones included.
    #[inline]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// All chunks, back to back.
    #[inline]
    pub fn payload(&self) -> Cursor<'a> {
        self.payload
    }

    /// The payload of a stream that [`leading`](Self::leading) would take, whatever its table says.
    pub fn leading_payload(mut stream: Cursor<'a>) -> Result<Cursor<'a>, DecodeError> {
        let count = stream.varint()?;
        stream.varints(count).map(|_| stream)
    }

    /// The bytes of chunk `index`.
    #[inline]
    pub fn chunk(&mut self, index: u64) -> Result<Cursor<'a>, DecodeError> {
        if index >= self.count {
            let problem =
                Problem::OutOfRange { what: "a chunk number", found: index, limit: self.count };
            return Err(self.table.error(problem));
        }
        if index < self.next_index {
            (self.unread, self.next_index, self.next_start) = (self.table, 0, 0);
        }
        let mut start = self.next_start;
        for _ in self.next_index..index {
            start = self.unread.varint()?;
        }
        let end = self.unread.varint()?;
        (self.next_index, self.next_start) = (index + 1, end);

        let mut payload = self.payload;
        payload.take(start)?;
        payload.split(end - start)
    }
}

/// Checks that `count` end offsets never decrease, and returns the last.
#[inline]
fn check_ends(table: &mut Cursor<'_>, count: u64) -> Result<u64, DecodeError> {
    let mut last = 0;
    for _ in 0..count {
        let end = table.varint()?;
        if end < last {
            return Err(table.error(Problem::Unordered("the chunk table's offsets")));
        }
        last = end;
    }
    Ok(last)
}
