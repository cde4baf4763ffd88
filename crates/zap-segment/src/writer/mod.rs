//! The one writer that builds, merges, conversions and repairs all feed.

mod options;

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use zap_codec::{CountingWriter, DocNum, FieldId, PostingsLayout};
use zap_dictionary::DictionaryWriter;
use zap_docvalues::{ChunkEncoder, DocValuesWriter, EncodedChunks};
use zap_footer::{FieldOptions, FieldRecord, Format, SectionType};
use zap_postings::{EncodedLists, LongList, PostingsEncoder};
use zap_stored::{Edges, RecordEncoder, StoredValue, StoredWriter};

use self::options::Evidence;
use crate::aside::{Allowance, Aside};
use crate::optional::{self, Content};
use crate::{Error, Loss, Result};

pub(crate) const ID_FIELD: &str = "_id";
pub(crate) const ID_OPTIONS: FieldOptions = FieldOptions::INDEXED.union(FieldOptions::STORED);

/// Writes a segment in one pass from content that is already inverted.
///
/// All documents come first. Then, for each field in the order of ids, come its terms in
/// ascending order, its doc values, and its thesaurus. Each document's id is to be a term of
/// the field `_id`. After an error the output is unusable.
///
/// ```
/// use zap_segment::{DocNum, FieldId, Hit, Norm, Segment, SegmentWriter, Version};
///
/// let mut writer = SegmentWriter::new(Vec::new(), Version::V17, [("tag", None)])?;
/// let doc = writer.add_document(b"a", [], None)?;
/// let mut hits = writer.postings_encoder();
/// for (field, term) in [(FieldId::ID, "a"), (writer.field_id("tag").unwrap(), "sea")] {
///     hits.add(Hit { doc, freq: 1, norm: Norm::Length(1) }, [])?;
///     writer.add_term(field, term.as_bytes(), &mut hits)?;
/// }
/// assert_eq!(Segment::from_bytes(writer.finish()?)?.find("a")?, Some(DocNum(0)));
/// # Ok::<(), zap_segment::Error>(())
/// ```
#[derive(Debug)]
pub struct SegmentWriter<W: Write> {
    out: CountingWriter<W>,
    format: Format,
    fields: Vec<FieldRecord>,
    evidence: Vec<Evidence>,
    doc_count: u32,
    nested_count: u32,
    stored_index: u64,
    records: RecordEncoder,
    /// The field being written, once the documents are done.
    field: usize,
    stage: Stage,
    allowance: Allowance,
    /// The start of the stage's index of records, or of its dictionary.
    aside: Aside,
}

#[derive(Debug)]
enum Stage {
    Documents(StoredWriter, Edges),
    Terms(DictionaryWriter),
    DocValues(DocValuesWriter, Box<ChunkEncoder>),
    /// The field's dictionary and doc values are written.
    Closed,
}

/// The fields of an output, by name, with the union of what is declared of each.
#[derive(Debug, Default)]
pub(crate) struct FieldList(BTreeMap<Vec<u8>, Option<FieldOptions>>);

impl FieldList {
    pub(crate) fn add(&mut self, name: &[u8], options: Option<FieldOptions>) -> Result<()> {
        if name != ID_FIELD.as_bytes() {
            let known = self.0.entry(name.to_vec()).or_default();
            *known = known.iter().copied().chain(options).reduce(FieldOptions::union);
        }
        match self.0.len() + 1 {
            count if count > FieldId::MAX_COUNT => Err(Error::TooManyFields(count)),
            _ => Ok(()),
        }
    }
}

impl<W: Write> SegmentWriter<W> {
    /// Starts a segment with these fields, in any order, and `_id`.
    ///
    /// Options are widened to cover the content; where they are `None`, it decides them.
    pub fn new<N: AsRef<[u8]>>(
        out: W,
        format: impl Into<Format>,
        fields: impl IntoIterator<Item = (N, Option<FieldOptions>)>,
    ) -> Result<Self> {
        let mut list = FieldList::default();
        fields.into_iter().try_for_each(|(name, options)| list.add(name.as_ref(), options))?;
        let all = [(ID_FIELD.into(), Some(ID_OPTIONS))].into_iter().chain(list.0);
        let (fields, evidence) =
            all.map(|(name, options)| (FieldRecord::new(name), Evidence::new(options))).unzip();
        Ok(Self {
            out: CountingWriter::new(out),
            format: format.into(),
            fields,
            evidence,
            doc_count: 0,
            nested_count: 0,
            stored_index: 0,
            records: RecordEncoder::default(),
            field: 0,
            stage: Stage::Documents(StoredWriter::default(), Edges::default()),
            allowance: Allowance::default(),
            aside: Aside::default(),
        })
    }

    /// Limits what it holds of the index of records and of each dictionary. Call it first.
    pub(crate) fn limit_memory(&mut self, allowance: Allowance) {
        (self.aside, self.allowance) = (allowance.aside(), allowance);
    }

    /// The id of the field called `name`. After `_id`, ids follow the bytewise order of names.
    pub fn field_id(&self, name: impl AsRef<[u8]>) -> Option<FieldId> {
        match name.as_ref() {
            name if name == ID_FIELD.as_bytes() => Some(FieldId::ID),
            name => {
                let index =
                    self.fields[1..].binary_search_by_key(&name, |field| &field.name).ok()?;
                Some(FieldId(index as u16 + 1))
            }
        }
    }

    /// Adds the next document, with its stored values and the document that it is nested in.
    pub fn add_document<'v>(
        &mut self,
        id: &[u8],
        values: impl IntoIterator<Item = StoredValue<'v>>,
        parent: Option<DocNum>,
    ) -> Result<DocNum> {
        let mut records = std::mem::take(&mut self.records);
        let mut noted = Ok(());
        let values = values.into_iter().inspect(|value| {
            noted = std::mem::replace(&mut noted, Ok(())).and(self.note_stored(value.field));
        });
        let record = records.encode(id, values)?;
        let doc = noted.and_then(|()| self.add_record(record, parent));
        self.records = records;
        doc
    }

    /// An encoder for [`add_term`](Self::add_term). Ask for it after the last document.
    pub fn postings_encoder(&self) -> PostingsEncoder {
        PostingsEncoder::new(self.postings_layout(self.doc_count))
    }

    /// Adds a term with the hits that `hits` holds, and empties it. A term without hits is left out.
    pub fn add_term(
        &mut self,
        field: FieldId,
        term: &[u8],
        hits: &mut PostingsEncoder,
    ) -> Result<()> {
        self.reach(field)?;
        if hits.layout() != self.postings_layout(self.doc_count) {
            return Err(Error::Invalid("the postings encoder was made before the last document"));
        }
        let Stage::Terms(dictionary) = &mut self.stage else { return Err(out_of_order()) };
        if !hits.is_empty() {
            self.evidence[self.field].note_terms(hits.has_frequencies(), hits.has_locations());
        }
        match hits.write(&mut self.out)? {
            Some(value) => dictionary.insert(term, value).map_err(|_| out_of_order()),
            None => Ok(()),
        }
    }

    /// Adds the doc values of one document. Documents ascend within a field.
    pub fn add_doc_values<'t>(
        &mut self,
        field: FieldId,
        doc: DocNum,
        terms: impl IntoIterator<Item = &'t [u8]>,
    ) -> Result<()> {
        let encoder = self.open_doc_values(field)?;
        encoder.add(doc, terms)?;
        let chunks = encoder.take_complete();
        self.add_chunks(field, &chunks, io::empty())
    }

    /// Adds an optional section, which ends the field's terms and doc values.
    pub(crate) fn add_section(
        &mut self,
        field: FieldId,
        section_type: SectionType,
        content: &dyn Content,
    ) -> Result<()> {
        let version = self.format.version();
        self.require(version.has_sections(), optional::kind(section_type).loss(), 16)?;
        self.reach(field)?;
        self.close_stage()?;
        if self.fields[self.field].sections.iter().any(|section| section.0 == section_type) {
            return Err(out_of_order());
        }
        let address = content.write(&mut self.out, version, self.doc_count)?;
        self.fields[self.field].sections.push((section_type, address));
        self.evidence[self.field].used |= content.options();
        Ok(())
    }

    /// Writes the field table and the footer, flushes, and returns the output.
    pub fn finish(mut self) -> Result<W> {
        self.reach(FieldId(self.fields.len() as u16 - 1))?;
        self.close_stage()?;
        for (field, evidence) in self.fields.iter_mut().zip(&self.evidence) {
            field.options = evidence.options();
        }
        zap_footer::write(
            &mut self.out,
            self.format,
            self.doc_count,
            self.stored_index,
            &self.fields,
        )?;
        Ok(self.out.finish()?)
    }

    /// The number of documents written, and of the nested ones among them.
    pub(crate) fn doc_counts(&self) -> (u32, u32) {
        (self.doc_count, self.nested_count)
    }

    pub(crate) fn field_count(&self) -> usize {
        self.fields.len()
    }

    pub(crate) fn postings_layout(&self, doc_count: u32) -> PostingsLayout {
        self.format.postings_layout(doc_count, self.fields.len() as u16)
    }

    pub(crate) fn declared_options(&self, field: FieldId) -> FieldOptions {
        self.evidence[field.index()].declared.unwrap_or_default()
    }

    /// Adds to the options of the field called `name`, if there is one.
    pub(crate) fn widen(&mut self, name: &[u8], options: FieldOptions) {
        if let Some(field) = self.field_id(name) {
            self.evidence[field.index()].used |= options;
        }
    }

    pub(crate) fn note_stored(&mut self, field: FieldId) -> Result<()> {
        self.evidence.get_mut(field.index()).ok_or_else(unknown_field)?.used |=
            FieldOptions::STORED;
        Ok(())
    }

    /// Adds an encoded record, whose fields are to be [noted](Self::note_stored).
    pub(crate) fn add_record(&mut self, record: &[u8], parent: Option<DocNum>) -> Result<DocNum> {
        self.require(
            parent.is_none() || self.format.version().has_nested_documents(),
            Loss::NESTED,
            17,
        )?;
        let Stage::Documents(stored, edges) = &mut self.stage else { return Err(out_of_order()) };
        let doc = DocNum(self.doc_count);
        self.doc_count = doc.0.checked_add(1).ok_or(Error::TooManyDocuments)?;
        if parent.is_some_and(|parent| !edges.push(doc, parent)) {
            return Err(Error::Invalid("a nested document must come after its parent"));
        }
        stored.add(&mut self.out, record)?;
        if stored.memory() > self.allowance.bytes() {
            stored.set_aside(&mut self.aside)?;
        }
        self.nested_count += u32::from(parent.is_some());
        Ok(doc)
    }

    /// Adds terms whose lists were encoded elsewhere, and what is known of their hits.
    pub(crate) fn add_lists<'t>(
        &mut self,
        field: FieldId,
        terms: impl ExactSizeIterator<Item = &'t [u8]>,
        lists: &EncodedLists,
        (has_frequencies, has_locations): (bool, bool),
    ) -> Result<()> {
        self.reach(field)?;
        let Stage::Terms(dictionary) = &mut self.stage else { return Err(out_of_order()) };
        if terms.len() > 0 {
            self.evidence[self.field].note_terms(has_frequencies, has_locations);
        }
        let values: Vec<_> = lists.write(&mut self.out).collect::<Result<_, _>>()?;
        dictionary.extend(terms.zip(values)).map_err(|_| out_of_order())?;
        if dictionary.memory() > self.allowance.bytes() {
            dictionary.set_aside(&mut self.aside)?;
        }
        Ok(())
    }

    /// The same for one term whose list was too long for memory.
    pub(crate) fn add_long_list(
        &mut self,
        field: FieldId,
        term: &[u8],
        list: LongList<Aside>,
        (has_frequencies, has_locations): (bool, bool),
    ) -> Result<()> {
        self.reach(field)?;
        let Stage::Terms(dictionary) = &mut self.stage else { return Err(out_of_order()) };
        self.evidence[self.field].note_terms(has_frequencies, has_locations);
        let value = list.write(&mut self.out, |aside, out| aside.copy_to(out))?;
        dictionary.insert(term, value).map_err(|_| out_of_order())
    }

    pub(crate) fn add_chunks(
        &mut self,
        field: FieldId,
        chunks: &EncodedChunks,
        aside: impl Read,
    ) -> Result<()> {
        self.open_doc_values(field)?;
        let Stage::DocValues(column, _) = &mut self.stage else { return Err(out_of_order()) };
        Ok(column.add_with_aside(&mut self.out, chunks, aside)?)
    }

    fn require(&self, condition: bool, loss: Loss, version: u32) -> Result<()> {
        if condition { Ok(()) } else { Err(needs_version(loss, version)) }
    }

    fn open_doc_values(&mut self, field: FieldId) -> Result<&mut ChunkEncoder> {
        self.reach(field)?;
        if let Stage::Terms(_) = self.stage {
            self.close_stage()?;
            let layout =
                self.format.doc_values_layout(self.doc_count, self.declared_options(field));
            let column = DocValuesWriter::new(layout, &self.out);
            self.stage = Stage::DocValues(column, Box::new(ChunkEncoder::new(layout)));
            self.evidence[self.field].used |= FieldOptions::DOC_VALUES;
        }
        match &mut self.stage {
            Stage::DocValues(_, encoder) => Ok(encoder),
            _ => Err(out_of_order()),
        }
    }

    /// Ends all that comes before `field`. Go expects a dictionary for every field on the way.
    #[inline]
    fn reach(&mut self, field: FieldId) -> Result<()> {
        if field.index() >= self.fields.len() {
            return Err(unknown_field());
        }
        while self.field < field.index() || matches!(self.stage, Stage::Documents(..)) {
            let step = usize::from(!matches!(self.stage, Stage::Documents(..)));
            self.close_stage()?;
            self.field += step;
            self.stage = Stage::Terms(DictionaryWriter::new());
        }
        if self.field == field.index() { Ok(()) } else { Err(out_of_order()) }
    }

    fn close_stage(&mut self) -> Result<()> {
        let field = &mut self.fields[self.field];
        let aside = std::mem::replace(&mut self.aside, self.allowance.aside());
        match std::mem::replace(&mut self.stage, Stage::Closed) {
            _ if self.doc_count == 0 => {}
            Stage::Documents(stored, edges) => {
                self.stored_index = self.out.offset();
                aside.copy_to(&mut self.out)?;
                stored.finish(&mut self.out)?;
                if self.format.version().has_nested_documents() {
                    edges.write(&mut self.out)?;
                }
            }
            Stage::Terms(dictionary) => {
                field.dictionary = Some(self.out.offset());
                let rest = dictionary.finish();
                self.out.varint(aside.len() + rest.len() as u64)?;
                aside.copy_to(&mut self.out)?;
                self.out.write_all(&rest)?;
            }
            Stage::DocValues(mut column, encoder) => {
                column.add(&mut self.out, &encoder.finish()?)?;
                field.doc_values = Some(column.finish(&mut self.out)?);
            }
            Stage::Closed => {}
        }
        Ok(())
    }
}

pub(crate) fn needs_version(loss: Loss, version: u32) -> Error {
    Error::WouldLose { loss, detail: format!("they need version {version}") }
}

fn out_of_order() -> Error {
    Error::Invalid("documents, fields, terms and doc values must be written in order")
}

fn unknown_field() -> Error {
    Error::Invalid("the segment has no field with that id")
}
