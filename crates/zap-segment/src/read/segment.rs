//! Opening a segment, and its documents.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use zap_codec::{Cursor, DecodeError, DocNum, FieldId, PostingsLayout, Section};
use zap_footer::{FieldOptions, FieldRecord, Footer, FooterError, Format, SectionType, Version};
use zap_stored::{Edges, Record, StoredDocs};

use crate::optional::vectors;
use crate::read::foreign;
use crate::read::identity::IdTerms;
use crate::{Error, Field, Result};

/// An open segment. It is cheap to clone and can be shared among threads.
///
/// Opening checks the footer and the field table; every later read checks what it touches.
/// Only [`check_crc`](Self::check_crc) notices a change that leaves the structure plausible.
#[derive(Clone)]
pub struct Segment(Arc<Opened>);

#[derive(Clone)]
pub(crate) struct Opened {
    pub(crate) bytes: Bytes,
    path: Option<PathBuf>,
    pub(crate) footer: Footer,
    pub(crate) fields: Vec<FieldRecord>,
    by_name: Vec<FieldId>,
    pub(crate) layout: PostingsLayout,
    /// The fields whose stored values a merge leaves out.
    pub(crate) unstored: Vec<FieldId>,
    edges: OnceLock<Result<Edges, DecodeError>>,
    pub(crate) vectors: vectors::Cache,
    pub(super) id_terms: OnceLock<IdTerms>,
    pub(super) by_stored_id: OnceLock<Vec<DocNum>>,
}

impl Opened {
    /// The file without its footer: all that an address may point into.
    #[inline]
    pub(crate) fn data(&self) -> &[u8] {
        &self.bytes[..self.footer.offset as usize]
    }
}

impl Segment {
    /// Maps the file at `path`, which must not be changed while it is open.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = crate::fs::map(path).map_err(Error::from);
        bytes.and_then(|bytes| Self::read(bytes, Some(path))).map_err(|error| error.in_file(path))
    }

    /// Opens a segment that is already in memory.
    pub fn from_bytes(bytes: impl Into<Bytes>) -> Result<Self> {
        Self::read(bytes.into(), None)
    }

    fn read(bytes: Bytes, path: Option<&Path>) -> Result<Self> {
        let footer = Footer::read(&bytes).map_err(|error| match error {
            FooterError::Missing { offset } => {
                Error::NotASegment { offset, cause: foreign::cause(&bytes) }
            }
            FooterError::Damaged(error) => Error::Damaged(error),
            other => Error::Unsupported(other),
        })?;
        let fields = footer.read_fields(&bytes)?;
        Self::assemble(bytes, path, footer, fields)
    }

    /// Takes the footer and the field table as given, and not from the file.
    pub(crate) fn assemble(
        bytes: Bytes,
        path: Option<&Path>,
        footer: Footer,
        fields: Vec<FieldRecord>,
    ) -> Result<Self> {
        let mut by_name: Vec<_> = (0..fields.len() as u16).map(FieldId).collect();
        by_name.sort_by_key(|id| &fields[id.index()].name);
        if by_name.windows(2).any(|ids| fields[ids[0].index()].name == fields[ids[1].index()].name)
        {
            let problem = zap_codec::Problem::Invalid("two fields have the same name");
            return Err(DecodeError::new(Section::FIELDS, footer.fields_index, problem).into());
        }
        let layout = footer.format.postings_layout(footer.doc_count, fields.len() as u16);
        Ok(Self(Arc::new(Opened {
            vectors: vectors::Cache::new(&fields),
            bytes,
            path: path.map(Path::to_owned),
            footer,
            fields,
            by_name,
            layout,
            unstored: Vec::new(),
            edges: OnceLock::new(),
            id_terms: OnceLock::new(),
            by_stored_id: OnceLock::new(),
        })))
    }

    /// The same segment as if some fields had no terms or vectors ([`INDEXED`](FieldOptions::INDEXED)) or no
    /// [doc values](FieldOptions::DOC_VALUES). `hidden` says which for each name.
    ///
    /// Hidden [stored values](FieldOptions::STORED) can still be read, but a merge leaves them out.
    #[must_use]
    pub fn hiding(&self, hidden: impl Fn(&[u8]) -> FieldOptions) -> Self {
        let mut opened = Opened::clone(&self.0);
        for (field, id) in opened.fields[1..].iter_mut().zip((1..).map(FieldId)) {
            let hidden = hidden(&field.name);
            opened.unstored.extend(hidden.contains(FieldOptions::STORED).then_some(id));
            field.dictionary.take_if(|_| hidden.contains(FieldOptions::INDEXED));
            field.sections.retain(|it| {
                it.0 != SectionType::VECTORS || !hidden.contains(FieldOptions::INDEXED)
            });
            field.doc_values.take_if(|_| hidden.contains(FieldOptions::DOC_VALUES));
        }
        Self(Arc::new(opened))
    }

    /// The file that it was opened from.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The whole file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// The footer.
    pub fn footer(&self) -> &Footer {
        &self.0.footer
    }

    /// The version and the chunk mode.
    pub fn format(&self) -> Format {
        self.0.footer.format
    }

    /// The version.
    pub fn version(&self) -> Version {
        self.format().version()
    }

    /// The number of documents, nested ones included.
    pub fn doc_count(&self) -> u32 {
        self.0.footer.doc_count
    }

    /// Reads the whole file and compares its checksum with the footer's.
    pub fn check_crc(&self) -> Result<(), DecodeError> {
        self.0.footer.check_crc(&self.0.bytes)
    }

    /// The fields in the order of their ids, `_id` first.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Field<'_>> + Clone {
        (0..self.0.layout.field_count).map(|id| Field::new(&self.0, FieldId(id)))
    }

    /// The fields in the bytewise order of their names.
    pub(crate) fn fields_by_name(&self) -> impl Iterator<Item = Field<'_>> {
        self.0.by_name.iter().map(|&id| Field::new(&self.0, id))
    }

    /// The field called `name`.
    pub fn field(&self, name: impl AsRef<[u8]>) -> Option<Field<'_>> {
        let Opened { by_name, fields, .. } = &*self.0;
        let found = by_name.binary_search_by_key(&name.as_ref(), |id| &fields[id.index()].name);
        Some(Field::new(&self.0, by_name[found.ok()?]))
    }

    /// The field that a stored value or a location names.
    pub fn field_by_id(&self, id: FieldId) -> Option<Field<'_>> {
        (id.index() < self.0.fields.len()).then(|| Field::new(&self.0, id))
    }

    /// The id and the stored values of document `doc`.
    #[inline]
    pub fn document(&self, doc: DocNum) -> Result<Record<'_>, DecodeError> {
        self.stored()?.record(doc)
    }

    /// Which documents are nested in which.
    pub fn nesting(&self) -> Result<&Edges, DecodeError> {
        let read = || match self.edges_cursor()? {
            Some(mut cursor) => Edges::read(&mut cursor, self.doc_count()),
            None => Ok(Edges::default()),
        };
        self.0.edges.get_or_init(read).as_ref().map_err(Clone::clone)
    }

    /// The bytes that the stored documents take, with their index and their nesting.
    pub fn stored_space(&self) -> Result<u64, DecodeError> {
        match self.edges_cursor()? {
            Some(mut cursor) => Edges::read(&mut cursor, self.doc_count()).map(|_| cursor.offset()),
            None => Ok(self.stored()?.end()),
        }
    }

    #[inline]
    pub(crate) fn stored(&self) -> Result<StoredDocs<'_>, DecodeError> {
        let Opened { footer, layout, .. } = &*self.0;
        StoredDocs::new(self.0.data(), footer.stored_index, footer.doc_count, layout.field_count)
    }

    pub(crate) fn opened(&self) -> &Opened {
        &self.0
    }

    /// Go writes no edges, not even their count, for a segment with no documents.
    fn edges_cursor(&self) -> Result<Option<Cursor<'_>>, DecodeError> {
        if !self.version().has_nested_documents() || self.doc_count() == 0 {
            return Ok(None);
        }
        Cursor::at(self.0.data(), self.stored()?.end(), Section::NESTED).map(Some)
    }
}

impl fmt::Debug for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("Segment");
        debug.field("path", &self.0.path).field("footer", &self.0.footer).finish_non_exhaustive()
    }
}
