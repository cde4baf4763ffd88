//! Opening a store, and its fields, dictionaries and internal values.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use zap_bolt::Bolt;
use zap_codec::{DecodeError, FieldId, Problem};

use crate::rows::{DICTIONARY, FIELD, INTERNAL, ROWS, Rows, SEPARATOR, VERSION, field_prefix};

pub(crate) const ID_FIELD: &[u8] = b"_id";
const BODY_ID_FIELD: &[u8] = b"_body_id";

/// The version whose back index rows name the field anew for each term.
pub(crate) const OLDER_VERSION: u8 = 5;
const NEWER_VERSION: u8 = 7;

/// Why a store could not be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The file is damaged, or is no bolt file.
    #[error(transparent)]
    Damaged(#[from] DecodeError),
    /// The file has no bucket of this name.
    #[error("it has no bucket \"{}\", where the index's rows should be", .0.escape_ascii())]
    NoBucket(Vec<u8>),
    /// The rows are of this version, which no release of Bleve wrote.
    #[error(
        "its rows are of version {0}; only versions 5 and 7, those of Bleve's releases, are read"
    )]
    Version(u8),
}

/// A field of a [`Store`].
#[derive(Clone)]
pub struct Field<'a> {
    pub(crate) name: Cow<'a, [u8]>,
    pub(crate) id: FieldId,
    is_body_id: bool,
}

impl Field<'_> {
    /// Its name, with anything that is not UTF-8 replaced.
    pub fn name(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.name)
    }

    /// The number by which rows refer to it.
    pub fn id(&self) -> FieldId {
        self.id
    }

    /// Whether the store calls it `_id`. That is a field like any other here, but holds the ids in
    /// a segment and in a record. So it goes by `_body_id`, with as many `_` after it as make it new.
    pub fn is_body_id(&self) -> bool {
        self.is_body_id
    }
}

impl fmt::Debug for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Field").field(&self.name()).finish()
    }
}

/// The rows of an index, read in place. Each read checks what it touches.
#[derive(Clone, Debug)]
pub struct Store<'a> {
    pub(crate) bolt: Bolt<'a>,
    pub(crate) bucket_name: &'a [u8],
    pub(crate) rows: Rows<'a>,
    pub(crate) file_len: u64,
    version: u8,
    /// By id. A batch that failed can leave gaps.
    fields: Vec<Field<'a>>,
}

impl<'a> Store<'a> {
    /// Opens the rows in `bucket` of the bolt `file`, and reads their version and their fields.
    pub fn open(file: &'a [u8], bucket: &'a [u8]) -> Result<Self, OpenError> {
        let bolt = Bolt::open(file)?;
        let rows = bolt.root().bucket(bucket)?.ok_or_else(|| OpenError::NoBucket(bucket.into()))?;
        let rows = Rows(rows);
        let missing = Problem::Invalid("the row of the version is missing");
        let row = rows.get(&[VERSION])?;
        let version =
            row.ok_or_else(|| DecodeError::new(ROWS, rows.0.offset(), missing))?.value.u8()?;
        if ![OLDER_VERSION, NEWER_VERSION].contains(&version) {
            return Err(OpenError::Version(version));
        }
        let (fields, file_len) = (read_fields(rows)?, file.len() as u64);
        Ok(Self { bolt, bucket_name: bucket, rows, file_len, version, fields })
    }

    /// The version of its rows: 5 or 7.
    pub fn version(&self) -> u8 {
        self.version
    }

    /// Its fields, in the order of their ids. Bleve never removes one.
    pub fn fields(&self) -> &[Field<'a>] {
        &self.fields
    }

    /// The field that has `id`.
    pub fn field(&self, id: FieldId) -> Option<&Field<'a>> {
        self.place_of(id).map(|place| &self.fields[place])
    }

    /// Where that field is among the [`fields`](Self::fields).
    pub(crate) fn place_of(&self, id: FieldId) -> Option<usize> {
        match self.fields.get(id.index()) {
            Some(field) if field.id == id => Some(id.index()),
            _ => self.fields.binary_search_by_key(&id, |field| field.id).ok(),
        }
    }

    /// The terms of `field` in ascending order, each with the documents that Bleve counts for it.
    /// Those whose count has dropped to 0 are left out.
    pub fn terms(
        &self,
        field: FieldId,
    ) -> impl Iterator<Item = Result<(&'a [u8], u64), DecodeError>> + use<'a> {
        let rows = self.rows.under(field_prefix(DICTIONARY, field));
        let terms =
            rows.map(|row| row.and_then(|mut row| Ok((&row.key[3..], row.value.varint()?))));
        terms.filter(|term| !matches!(term, Ok((_, 0))))
    }

    /// A value that Bleve or the application keeps beside the documents, such as `_mapping`.
    pub fn internal(&self, key: &[u8]) -> Result<Option<&'a [u8]>, DecodeError> {
        Ok(self.rows.get(&[&[INTERNAL], key].concat())?.map(|row| row.value.rest()))
    }

    /// All such values with their keys, in the order of the keys.
    pub fn internals(
        &self,
    ) -> impl Iterator<Item = Result<(&'a [u8], &'a [u8]), DecodeError>> + use<'a> {
        self.rows.under([INTERNAL]).map(|row| row.map(|row| (&row.key[1..], row.value.rest())))
    }

    /// The names of the file's other buckets, which are no part of the index.
    pub fn other_buckets(&self) -> Result<Vec<&'a [u8]>, DecodeError> {
        let names = self.bolt.root().iter().map(|entry| entry.map(|entry| entry.key()));
        names.filter(|name| name.as_ref() != Ok(&self.bucket_name)).collect()
    }
}

fn read_fields(rows: Rows<'_>) -> Result<Vec<Field<'_>>, DecodeError> {
    let (mut fields, mut names) = (Vec::new(), BTreeSet::new());
    for row in rows.under([FIELD]) {
        let row = row?;
        let mut key = row.key_from(1);
        let id = FieldId(key.u16_le()?);
        key.expect_end("the length of a field's key")?;
        let name = row.value.rest().strip_suffix(&[SEPARATOR]);
        let name = name.ok_or_else(|| row.error("a field's name has no end"))?;
        if !names.insert(name) {
            return Err(row.error("two fields have this name"));
        }
        fields.push(Field { name: name.into(), id, is_body_id: name == ID_FIELD });
    }
    if let Some(field) = fields.iter_mut().find(|field| field.is_body_id) {
        field.name = BODY_ID_FIELD.into();
        while names.contains(&*field.name) {
            field.name.to_mut().push(b'_');
        }
    }
    fields.sort_by_key(|field| field.id);
    Ok(fields)
}
