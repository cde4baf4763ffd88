//! The kinds of row, and finding those whose keys start alike.

use zap_bolt::{Bucket, Entry};
use zap_codec::{Cursor, DecodeError, FieldId, Problem, Section};

/// Ends a term or an id within a key, and a field's name.
pub(crate) const SEPARATOR: u8 = 0xff;

pub(crate) const BACK_INDEX: u8 = b'b';
pub(crate) const DICTIONARY: u8 = b'd';
pub(crate) const FIELD: u8 = b'f';
pub(crate) const INTERNAL: u8 = b'i';
pub(crate) const STORED: u8 = b's';
pub(crate) const TERM: u8 = b't';
pub(crate) const VERSION: u8 = b'v';

pub(crate) const ROWS: Section = Section::named(&"rows");

fn section_of(key: &[u8]) -> Section {
    match key.first().copied() {
        Some(BACK_INDEX) => Section::named(&"back index rows"),
        Some(DICTIONARY) => Section::named(&"dictionary rows"),
        Some(FIELD) => Section::named(&"field rows"),
        Some(STORED) => Section::named(&"stored rows"),
        Some(TERM) => Section::named(&"term rows"),
        _ => ROWS,
    }
}

/// The start of the keys of one field's dictionary rows or term rows.
pub(crate) fn field_prefix(kind: u8, field: FieldId) -> [u8; 3] {
    let [low, high] = field.0.to_le_bytes();
    [kind, low, high]
}

/// Each way to cut `bytes` in two at a separator.
pub(crate) fn cuts(bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let places = bytes.iter().enumerate().filter(|(_, byte)| **byte == SEPARATOR);
    places.map(|(at, _)| (&bytes[..at], &bytes[at + 1..]))
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a> {
    pub(crate) key: &'a [u8],
    pub(crate) value: Cursor<'a>,
}

impl<'a> Row<'a> {
    pub(crate) fn new(entry: Entry<'a>) -> Result<Self, DecodeError> {
        let (key, section) = (entry.key(), section_of(entry.key()));
        let misplaced = Problem::Invalid("there is a bucket among the rows");
        let value = entry.cursor(section);
        Ok(Self {
            key,
            value: value.ok_or_else(|| DecodeError::new(section, entry.offset(), misplaced))?,
        })
    }

    /// The key from its byte `start` on. In the file it lies just before the value.
    pub(crate) fn key_from(&self, start: usize) -> Cursor<'a> {
        let rest = self.key.get(start..).unwrap_or_default();
        let offset = self.value.offset().saturating_sub(rest.len() as u64);
        Cursor::with_base(rest, offset, section_of(self.key))
    }

    /// Says that the row breaks `rule`.
    pub(crate) fn error(&self, rule: &'static str) -> DecodeError {
        self.key_from(0).error(Problem::Invalid(rule))
    }
}

/// The bucket that holds the rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rows<'a>(pub(crate) Bucket<'a>);

impl<'a> Rows<'a> {
    pub(crate) fn get(self, key: &[u8]) -> Result<Option<Row<'a>>, DecodeError> {
        self.0.entry(key)?.map(Row::new).transpose()
    }

    /// The rows whose keys start with `prefix`, in order.
    pub(crate) fn under<P: AsRef<[u8]>>(
        self,
        prefix: P,
    ) -> impl Iterator<Item = Result<Row<'a>, DecodeError>> + use<'a, P> {
        let entries = self.0.seek(prefix.as_ref());
        let is_past = move |entry: &Entry<'_>| !entry.key().starts_with(prefix.as_ref());
        entries.take_while(move |entry| !entry.as_ref().is_ok_and(&is_past)).map(|it| Row::new(it?))
    }
}
