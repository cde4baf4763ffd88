//! Opening a segment, and its documents.

use std::fmt;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zap_bolt::{Bolt, key};
use zap_codec::{DecodeError, DocNum, FieldId, Problem, Section};
use zap_segment::fs::Bytes;
use zap_segment::postings::DocSet;
use zap_segment::{Error, Result};

use crate::schema::{self, Table};
use crate::{Field, Record};

/// The least that a document takes: a leaf element, a bucket's header and its leaf's.
const MIN_DOCUMENT_LEN: u64 = 48;

/// An open bolt segment. It is cheap to clone and can be shared among threads.
///
/// Opening checks the configuration and the fields; every later read checks what it touches.
/// The format has no checksum, so a change that leaves the structure plausible goes unnoticed.
#[derive(Clone)]
pub struct BoltSegment(Arc<Opened>);

struct Opened {
    bytes: Bytes,
    path: Option<PathBuf>,
    chunk_size: NonZeroU32,
    doc_count: u32,
    fields: Vec<FieldRecord>,
    by_name: Vec<FieldId>,
}

#[derive(Debug)]
pub(crate) struct FieldRecord {
    pub(crate) name: Vec<u8>,
    pub(crate) has_locations: bool,
}

impl BoltSegment {
    /// Maps the file at `path`, which must not be changed while it is open. It takes no lock.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = zap_segment::fs::map(path).map_err(Error::from);
        bytes.and_then(|bytes| Self::read(bytes, Some(path))).map_err(|error| error.in_file(path))
    }

    /// Opens a segment that is already in memory.
    pub fn from_bytes(bytes: impl Into<Bytes>) -> Result<Self> {
        Self::read(bytes.into(), None)
    }

    fn read(bytes: Bytes, path: Option<&Path>) -> Result<Self> {
        let lacks = |name| top_level(&bytes, name).is_err();
        if lacks(schema::CONFIG) && lacks(schema::FIELDS) && Bolt::open(&bytes)?.check().is_empty()
        {
            return Err(Error::Invalid(
                "this bolt file is not a segment; if it is part of an index, name the index's directory",
            ));
        }
        let chunk_size = read_config(&top_level(&bytes, schema::CONFIG)?)?;
        let doc_count = count_documents(&top_level(&bytes, schema::STORED)?, bytes.len() as u64)?;
        let field_table = top_level(&bytes, schema::FIELDS)?;
        let fields = read_fields(&field_table)?;
        let name = |id: &FieldId| &fields[id.index()].name;
        let mut by_name: Vec<_> = (0..fields.len() as u16).map(FieldId).collect();
        by_name.sort_by_key(name);
        if by_name.windows(2).any(|ids| name(&ids[0]) == name(&ids[1])) {
            return Err(field_table.invalid("two fields have the same name").into());
        }
        let path = path.map(Path::to_owned);
        Ok(Self(Arc::new(Opened { bytes, path, chunk_size, doc_count, fields, by_name })))
    }

    /// The file that it was opened from.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The whole file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// The bolt file that holds the segment.
    pub fn container(&self) -> Result<Bolt<'_>, DecodeError> {
        Bolt::open(self.as_bytes())
    }

    /// The version of the format. There is only 0.
    pub fn version(&self) -> u8 {
        schema::VERSION
    }

    /// The document numbers that each chunk of postings spans.
    pub fn chunk_size(&self) -> NonZeroU32 {
        self.0.chunk_size
    }

    /// The number of documents.
    pub fn doc_count(&self) -> u32 {
        self.0.doc_count
    }

    /// The fields in the order of their ids, `_id` first.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Field<'_>> + Clone {
        (0..self.field_count()).map(|id| self.known_field(FieldId(id)))
    }

    /// The field called `name`.
    pub fn field(&self, name: impl AsRef<[u8]>) -> Option<Field<'_>> {
        let Opened { by_name, fields, .. } = &*self.0;
        let found = by_name.binary_search_by_key(&name.as_ref(), |id| &fields[id.index()].name);
        Some(self.known_field(by_name[found.ok()?]))
    }

    /// The field that a stored value or a location names.
    pub fn field_by_id(&self, id: FieldId) -> Option<Field<'_>> {
        (id.0 < self.field_count()).then(|| self.known_field(id))
    }

    /// The id and the stored values of document `doc`, decompressed into `buffer`, which can be
    /// reused.
    pub fn document<'b>(
        &'b self,
        doc: DocNum,
        buffer: &'b mut Vec<u8>,
    ) -> Result<Record<'b>, DecodeError> {
        let stored = self.table(schema::STORED)?;
        let document = stored.table(&key::encode(doc.0.into()), "a document is missing")?;
        Record::read(&document, self.field_count(), buffer)
    }

    /// The fields besides `_id` that have terms but no stored values. Damage is passed over.
    pub fn unstored_fields(&self) -> Vec<Field<'_>> {
        let mut fields: Vec<_> =
            self.fields().skip(1).filter(|it| it.term_count() != Ok(0)).collect();
        let mut is_stored = vec![false; self.field_count().into()];
        let mut buffer = Vec::new();
        for doc in (0..self.doc_count()).map(DocNum) {
            let Ok(record) = self.document(doc, &mut buffer) else { continue };
            record.values().map_while(Result::ok).for_each(|it| is_stored[it.field.index()] = true);
        }
        fields.retain(|field| !is_stored[field.id().index()]);
        fields
    }

    /// The number of the document whose stored id is `id`: the last one, should there be several.
    ///
    /// A key `_id` in a document's body adds terms to that field and can take the place of the
    /// stored id. In a segment that shows signs of this, a miss reads every document.
    pub fn find(&self, id: impl AsRef<[u8]>) -> Result<Option<DocNum>, DecodeError> {
        let (id, ids, mut buffer) = (id.as_ref(), self.known_field(FieldId::ID), Vec::new());
        let mut last = None;
        if let Some(list) = ids.postings_list(id)? {
            let mut docs = list.docs();
            while let Some(doc) = docs.next()? {
                last = (self.document(doc, &mut buffer)?.id() == id).then_some(doc).or(last);
            }
        }
        if last.is_none() && (id.is_empty() || ids.term_count()? != u64::from(self.doc_count())) {
            for doc in (0..self.doc_count()).rev().map(DocNum) {
                if self.document(doc, &mut buffer)?.id() == id {
                    return Ok(Some(doc));
                }
            }
        }
        Ok(last)
    }

    /// The bytes that the stored documents take, without the pages around them.
    pub fn stored_space(&self) -> Result<u64, DecodeError> {
        schema::inner_value_bytes(self.table(schema::STORED)?.bucket)
    }

    pub(crate) fn field_count(&self) -> u16 {
        self.0.fields.len() as u16
    }

    /// The fields in the bytewise order of their names.
    pub(crate) fn fields_by_name(&self) -> impl Iterator<Item = Field<'_>> {
        self.0.by_name.iter().map(|&id| self.known_field(id))
    }

    pub(crate) fn known_field(&self, id: FieldId) -> Field<'_> {
        Field::new(self, id, &self.0.fields[id.index()])
    }

    pub(crate) fn table(&self, name: &[u8]) -> Result<Table<'_>, DecodeError> {
        top_level(self.as_bytes(), name)
    }
}

fn top_level<'a>(file: &'a [u8], name: &[u8]) -> Result<Table<'a>, DecodeError> {
    let (section, missing) = match name {
        schema::FIELDS => (Section::FIELDS, "the bucket `a` is missing"),
        schema::DICTIONARIES => (Section::DICTIONARY, "the bucket `b` is missing"),
        schema::BITMAPS => (Section::POSTINGS, "the bucket `c` is missing"),
        schema::DETAILS => (Section::FREQUENCIES, "the bucket `d` is missing"),
        schema::STORED => (Section::STORED, "the bucket `e` is missing"),
        _ => (
            Section::named(&"configuration"),
            "there is no bucket `x`, so this bolt file is not a segment, or is damaged",
        ),
    };
    Table { bucket: Bolt::open(file)?.root(), section }.table(name, missing)
}

/// Checks the version and returns the chunk size.
fn read_config(config: &Table<'_>) -> Result<NonZeroU32, DecodeError> {
    let mut version = config.value(schema::VERSION_KEY, "the version is missing")?;
    config.expect("the version", schema::VERSION.into(), version.u8()?.into())?;
    version.expect_end("the version has more than one byte")?;
    let mut value = config.value(schema::CHUNK_SIZE, "the chunk size is missing")?;
    let size = NonZeroU32::new(value.u32_be()?);
    value.expect_end("the chunk size has more than four bytes")?;
    size.ok_or_else(|| config.invalid("the chunk size is 0"))
}

/// No count is stored, but documents are numbered without gaps.
fn count_documents(stored: &Table<'_>, file_len: u64) -> Result<u32, DecodeError> {
    let Some(last) = stored.bucket.last()? else { return Ok(0) };
    let limit = (file_len / MIN_DOCUMENT_LEN).min(u32::MAX.into());
    match stored.number(&last)? {
        found if found < limit => Ok(found as u32 + 1),
        found => Err(stored.error(Problem::OutOfRange {
            what: "the last document's number",
            found,
            limit,
        })),
    }
}

fn read_fields(table: &Table<'_>) -> Result<Vec<FieldRecord>, DecodeError> {
    let mut fields = Vec::new();
    for entry in table.bucket {
        let entry = entry?;
        if entry.key() == schema::LOCATED_FIELDS {
            continue;
        }
        table.expect("a field's id", fields.len() as u64, table.number(&entry)?)?;
        if fields.len() == FieldId::MAX_COUNT {
            return Err(table.invalid("there are more fields than ids can number"));
        }
        let name = entry.value().ok_or_else(|| table.invalid("a field's name is a bucket"))?;
        fields.push(FieldRecord { name: name.to_vec(), has_locations: false });
    }
    if fields.first().is_none_or(|first| first.name != schema::ID_FIELD) {
        return Err(table.invalid("the first field is not `_id`"));
    }
    let bitmap =
        table.value(schema::LOCATED_FIELDS, "the set of fields with locations is missing")?;
    let mut located = DocSet::read(bitmap, fields.len() as u32)?.docs();
    while let Some(id) = located.next()? {
        fields[id.index()].has_locations = true;
    }
    Ok(fields)
}

impl fmt::Debug for BoltSegment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("BoltSegment");
        debug
            .field("path", &self.0.path)
            .field("doc_count", &self.0.doc_count)
            .finish_non_exhaustive()
    }
}
