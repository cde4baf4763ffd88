//! Writing a segment from content that is already inverted.

use std::collections::HashSet;
use std::io::Write;
use std::num::NonZeroU32;
use std::{iter, mem};

use roaring::RoaringBitmap;
use zap_bolt::{BucketBuilder, WriteError, key};
use zap_codec::snappy::Compressor;
use zap_codec::{DocNum, FieldId, varint};
use zap_segment::dictionary::DictionaryWriter;
use zap_segment::{Error, Hit, Location, Loss, Norm, Result, StoredValue, ValueType};

use crate::schema::{self, FREQ_LIMIT};

pub(crate) const DEFAULT_CHUNK_SIZE: NonZeroU32 = NonZeroU32::new(1024).unwrap();

/// Collects a segment in memory, then writes it.
///
/// A document comes before its hits. Fields come in the order of their ids, each with its terms
/// in ascending order, and each document's id is to be a term of the field `_id`. After an error
/// the writer is unusable.
#[derive(Debug)]
pub struct BoltSegmentWriter {
    names: Vec<Vec<u8>>,
    chunk_size: NonZeroU32,
    allowed: Loss,
    lost: Loss,
    located_fields: RoaringBitmap,
    doc_count: u32,
    list_count: u64,
    /// The field being written, and its terms so far.
    field: u16,
    dictionary: DictionaryWriter,
    term: TermHits,
    dictionaries: BucketBuilder,
    bitmaps: BucketBuilder,
    details: BucketBuilder,
    stored: BucketBuilder,
    compressor: Compressor,
}

/// The hits of the next term.
#[derive(Debug, Default)]
struct TermHits {
    docs: RoaringBitmap,
    /// Each chunk's number, and where it starts in `frequencies` and `locations`.
    chunks: Vec<(u32, [usize; 2])>,
    frequencies: Vec<u8>,
    locations: Vec<u8>,
    /// Whether some hit has not as many locations as its frequency says.
    is_uneven: bool,
}

impl BoltSegmentWriter {
    /// Starts a segment with the field `_id`, then these, whose ids follow their order.
    /// Chunks span 1024 documents.
    pub fn new(fields: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self> {
        Self::with_chunk_size(fields, DEFAULT_CHUNK_SIZE)
    }

    /// Like [`new`](Self::new), with chunks that span `chunk_size` documents.
    pub fn with_chunk_size(
        fields: impl IntoIterator<Item = impl AsRef<[u8]>>,
        chunk_size: NonZeroU32,
    ) -> Result<Self> {
        let others = fields.into_iter().map(|name| name.as_ref().to_vec());
        let names: Vec<_> = iter::once(schema::ID_FIELD.to_vec()).chain(others).collect();
        if names.len() > FieldId::MAX_COUNT {
            return Err(Error::TooManyFields(names.len()));
        }
        if names.iter().collect::<HashSet<_>>().len() < names.len() {
            return Err(Error::Invalid("two fields have the same name"));
        }
        Ok(Self {
            names,
            chunk_size,
            allowed: Loss::empty(),
            lost: Loss::empty(),
            located_fields: RoaringBitmap::new(),
            doc_count: 0,
            list_count: 0,
            field: 0,
            dictionary: DictionaryWriter::new(),
            term: TermHits::default(),
            dictionaries: BucketBuilder::new(),
            bitmaps: BucketBuilder::new(),
            details: BucketBuilder::new(),
            stored: BucketBuilder::new(),
            compressor: Compressor::default(),
        })
    }

    /// With [`Loss::HIT_DETAILS`], [`add_term`](Self::add_term) drops the locations that it
    /// cannot keep, and does not refuse.
    pub fn allow_loss(mut self, loss: Loss) -> Self {
        self.allowed |= loss;
        self
    }

    /// Adds the next document, with its stored values.
    pub fn add_document<'v>(
        &mut self,
        id: &[u8],
        values: impl IntoIterator<Item = StoredValue<'v>>,
    ) -> Result<DocNum> {
        let doc = DocNum(self.doc_count);
        self.doc_count = doc.0.checked_add(1).ok_or(Error::TooManyDocuments)?;
        let (mut entries, mut data) = (Vec::new(), Vec::new());
        let (field, value_type) = (FieldId::ID, ValueType::TEXT);
        StoredValue { field, value_type, array_positions: Default::default(), bytes: id }
            .write(&mut entries, &mut data);
        for value in values {
            self.require_field(value.field)?;
            value.write(&mut entries, &mut data);
        }
        let block = self.compressor.compress(&data)?;
        let document = bucket_of([(schema::ENTRIES, &entries[..]), (schema::BLOCK, block)])?;
        self.stored.put_bucket(&key::encode(doc.0.into()), document).map_err(refusal)?;
        Ok(doc)
    }

    /// Adds a hit of the term that [`add_term`](Self::add_term) will name. Documents ascend.
    pub fn add_hit<'l>(
        &mut self,
        Hit { doc, freq, norm }: Hit,
        locations: impl IntoIterator<Item = Location<'l>>,
    ) -> Result<()> {
        if doc.0 >= self.doc_count || freq >= FREQ_LIMIT || self.term.docs.try_push(doc.0).is_err()
        {
            return Err(Error::Invalid("a hit is out of order or out of range"));
        }
        let (term, chunk) = (&mut self.term, doc.0 / self.chunk_size);
        if term.chunks.last().is_none_or(|last| last.0 != chunk) {
            term.chunks.push((chunk, [term.frequencies.len(), term.locations.len()]));
        }
        // A norm that was left out would become an infinite factor, and Go's score NaN.
        let factor = if freq == 0 && norm == Norm::Length(0) { 0.0 } else { norm.factor() };
        varint::push(&mut term.frequencies, freq.into());
        varint::push(&mut term.frequencies, factor.to_bits().into());
        let mut count = 0;
        for location in locations {
            self.require_field(location.field)?;
            location.write(&mut self.term.locations);
            count += 1;
        }
        self.term.is_uneven |= count != u64::from(freq);
        Ok(())
    }

    /// Adds a term with the hits since the last one. A term without hits is left out.
    ///
    /// The format does not count locations, so either none of a term's hits may have any, or
    /// each must have as many as its frequency says.
    pub fn add_term(&mut self, field: FieldId, term: &[u8]) -> Result<()> {
        self.require_field(field)?;
        self.reach(field.0)?;
        let mut hits = mem::take(&mut self.term);
        if hits.docs.is_empty() {
            return Ok(());
        }
        if hits.is_uneven && !hits.locations.is_empty() {
            self.lose_locations(term)?;
            hits.locations.clear();
        }
        if !hits.locations.is_empty() {
            self.located_fields.insert(field.0.into());
        }
        self.dictionary.insert(term, self.list_count).map_err(|_| out_of_order())?;
        let id = key::encode(self.list_count);
        self.list_count += 1;
        self.bitmaps.put(&id, &serialize(&hits.docs)?).map_err(refusal)?;
        self.details.put_bucket(&id, hits.details()?).map_err(refusal)
    }

    /// Writes the file to `out` and flushes it. Returns what was dropped.
    pub fn finish(mut self, mut out: impl Write) -> Result<Loss> {
        if !self.term.docs.is_empty() {
            return Err(Error::Invalid("the last hits belong to no term"));
        }
        self.reach(self.names.len() as u16)?;
        let mut fields =
            bucket_of([(schema::LOCATED_FIELDS, &serialize(&self.located_fields)?[..])])?;
        for (id, name) in (0..).zip(&self.names) {
            fields.put(&key::encode(id), name).map_err(refusal)?;
        }
        let config = bucket_of([
            (schema::CHUNK_SIZE, &self.chunk_size.get().to_be_bytes()[..]),
            (schema::VERSION_KEY, &[schema::VERSION]),
        ])?;
        let mut top = BucketBuilder::new();
        for (name, bucket) in [
            (schema::FIELDS, fields),
            (schema::DICTIONARIES, self.dictionaries),
            (schema::BITMAPS, self.bitmaps),
            (schema::DETAILS, self.details),
            (schema::STORED, self.stored),
            (schema::CONFIG, config),
        ] {
            top.put_bucket(name, bucket).map_err(refusal)?;
        }
        top.write(&mut out).map_err(refusal)?;
        out.flush()?;
        Ok(self.lost)
    }

    fn require_field(&self, field: FieldId) -> Result<()> {
        let is_known = field.index() < self.names.len();
        if is_known { Ok(()) } else { Err(Error::Invalid("the segment has no field with that id")) }
    }

    /// Ends all fields before `field`. Each gets a dictionary, if only an empty one.
    fn reach(&mut self, field: u16) -> Result<()> {
        while self.field < field {
            let dictionary = mem::replace(&mut self.dictionary, DictionaryWriter::new()).finish();
            self.dictionaries.put(&key::encode(self.field.into()), &dictionary).map_err(refusal)?;
            self.field += 1;
        }
        if self.field == field { Ok(()) } else { Err(out_of_order()) }
    }

    fn lose_locations(&mut self, term: &[u8]) -> Result<()> {
        let loss = Loss::HIT_DETAILS;
        if self.allowed.contains(loss) {
            self.lost |= loss;
            return Ok(());
        }
        let [field, term] =
            [&self.names[usize::from(self.field)], term].map(String::from_utf8_lossy);
        let detail = format!(
            "a bolt segment needs a location for every occurrence of a term or for none, \
             which {term:?} in field {field:?} does not have"
        );
        Err(Error::WouldLose { loss, detail })
    }
}

impl TermHits {
    /// The bucket of chunks.
    fn details(&self) -> Result<BucketBuilder> {
        let mut details = BucketBuilder::new();
        let last_end = [self.frequencies.len(), self.locations.len()];
        let ends = self.chunks.iter().skip(1).map(|next| next.1).chain([last_end]);
        for (&(number, start), end) in self.chunks.iter().zip(ends) {
            // Where the locations were dropped, their offsets lead nowhere.
            let locations = self.locations.get(start[1]..end[1]).unwrap_or_default();
            let frequencies = &self.frequencies[start[0]..end[0]];
            let chunk =
                bucket_of([(schema::FREQUENCIES, frequencies), (schema::LOCATIONS, locations)])?;
            details.put_bucket(&key::encode(number.into()), chunk).map_err(refusal)?;
        }
        Ok(details)
    }
}

fn bucket_of<const N: usize>(values: [(&[u8], &[u8]); N]) -> Result<BucketBuilder> {
    let mut bucket = BucketBuilder::new();
    values.into_iter().try_for_each(|(key, value)| bucket.put(key, value)).map_err(refusal)?;
    Ok(bucket)
}

fn serialize(bitmap: &RoaringBitmap) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(bitmap.serialized_size());
    bitmap.serialize_into(&mut bytes)?;
    Ok(bytes)
}

/// Keys and nesting are ours and sound, which leaves the output and the size of values.
fn refusal(error: WriteError) -> Error {
    match error {
        WriteError::Io(error) => error.into(),
        _ => Error::Invalid("a document, dictionary or chunk exceeds bolt's limit of 2 GiB"),
    }
}

fn out_of_order() -> Error {
    Error::Invalid("fields and terms must be written in order")
}
