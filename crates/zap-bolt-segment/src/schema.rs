//! The names of buckets and keys, and lookups of what every segment must have.

use zap_bolt::{Bucket, Entry, key};
use zap_codec::{Cursor, DecodeError, Problem, Section};

pub(crate) const FIELDS: &[u8] = b"a";
pub(crate) const DICTIONARIES: &[u8] = b"b";
pub(crate) const BITMAPS: &[u8] = b"c";
pub(crate) const DETAILS: &[u8] = b"d";
pub(crate) const STORED: &[u8] = b"e";
pub(crate) const CONFIG: &[u8] = b"x";

/// In [`FIELDS`].
pub(crate) const LOCATED_FIELDS: &[u8] = b"l";
/// In a chunk of [`DETAILS`].
pub(crate) const FREQUENCIES: &[u8] = b"a";
pub(crate) const LOCATIONS: &[u8] = b"b";
/// In a document of [`STORED`].
pub(crate) const ENTRIES: &[u8] = b"a";
pub(crate) const BLOCK: &[u8] = b"b";
/// In [`CONFIG`].
pub(crate) const CHUNK_SIZE: &[u8] = b"c";
pub(crate) const VERSION_KEY: &[u8] = b"v";

pub(crate) const VERSION: u8 = 0;
pub(crate) const ID_FIELD: &[u8] = b"_id";

/// As in ZAP: no document has this many tokens, and Go sizes an allocation by the frequency.
pub(crate) const FREQ_LIMIT: u32 = 1 << 31;

/// A bucket that holds one section of a segment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Table<'a> {
    pub(crate) bucket: Bucket<'a>,
    pub(crate) section: Section,
}

impl<'a> Table<'a> {
    /// The bucket under `key`, or else the complaint `missing`.
    pub(crate) fn table(&self, key: &[u8], missing: &'static str) -> Result<Self, DecodeError> {
        let bucket = self.bucket.bucket(key)?.ok_or_else(|| self.invalid(missing))?;
        Ok(Self { bucket, section: self.section })
    }

    /// The value under `key`, or else the complaint `missing`.
    pub(crate) fn value(
        &self,
        key: &[u8],
        missing: &'static str,
    ) -> Result<Cursor<'a>, DecodeError> {
        let value = self.bucket.entry(key)?.and_then(|entry| entry.cursor(self.section));
        value.ok_or_else(|| self.invalid(missing))
    }

    /// The same bucket, with errors that name `section`.
    pub(crate) fn of(self, section: Section) -> Self {
        Self { section, ..self }
    }

    /// The number that is the key of `entry`.
    pub(crate) fn number(&self, entry: &Entry<'_>) -> Result<u64, DecodeError> {
        let problem = Problem::Invalid("a key is not a number");
        key::decode(entry.key())
            .ok_or_else(|| DecodeError::new(self.section, entry.offset(), problem))
    }

    pub(crate) fn invalid(&self, what: &'static str) -> DecodeError {
        self.error(Problem::Invalid(what))
    }

    pub(crate) fn error(&self, problem: Problem) -> DecodeError {
        DecodeError::new(self.section, self.bucket.offset(), problem)
    }

    /// Fails unless the number that `what` describes is as expected.
    pub(crate) fn expect(
        &self,
        what: &'static str,
        expected: u64,
        found: u64,
    ) -> Result<(), DecodeError> {
        if found == expected {
            Ok(())
        } else {
            Err(self.error(Problem::Mismatch { what, expected, found }))
        }
    }

    /// The number of entries.
    pub(crate) fn count(&self) -> Result<u64, DecodeError> {
        self.bucket.iter().map(|entry| entry.map(|_| 1)).sum()
    }
}

/// The bytes of the values directly in `bucket`.
pub(crate) fn value_bytes(bucket: Bucket<'_>) -> Result<u64, DecodeError> {
    bucket.iter().map(|entry| Ok(entry?.value().map_or(0, |value| value.len() as u64))).sum()
}

/// The bytes of the values in the buckets directly in `bucket`.
pub(crate) fn inner_value_bytes(bucket: Bucket<'_>) -> Result<u64, DecodeError> {
    bucket.iter().map(|entry| entry?.bucket()?.map_or(Ok(0), value_bytes)).sum()
}
