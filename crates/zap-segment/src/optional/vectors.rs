//! Vector indexes as an optional section. [`zap_vectors`] has the byte layout.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use zap_codec::{DecodeError, DocNum};
use zap_footer::{FieldOptions, FieldRecord, SectionType, Version};
use zap_vectors::{Builder, Bytes, Layout, Spec, Unfit, VectorIndex};

use super::{Content, Kind, Located, Lose, NewDoc, Part, Sink, Source};
use crate::{Error, Fault, Field, FieldSpace, Loss, Result};

/// A vector that the builder was given, with its document and its field's settings.
pub(crate) type Entry = (DocNum, Spec, Box<[f32]>);

/// A segment's vector indexes by address, each opened when it is first used.
#[derive(Clone)]
pub(crate) struct Cache(Arc<BTreeMap<u64, OnceLock<Result<VectorIndex, DecodeError>>>>);

impl Cache {
    pub(crate) fn new(fields: &[FieldRecord]) -> Self {
        let sections = fields.iter().flat_map(|field| &field.sections);
        let vectors = sections.filter(|section| section.0 == SectionType::VECTORS);
        Self(Arc::new(vectors.map(|section| (section.1, OnceLock::new())).collect()))
    }
}

impl<'a> Field<'a> {
    /// Its vectors, if it has any. The segment keeps them open from the first call on.
    pub fn vectors(&self) -> Result<Option<&'a VectorIndex>, DecodeError> {
        let section = self.record.sections.iter().find(|it| it.0 == SectionType::VECTORS);
        let Some(&(_, address)) = section else { return Ok(None) };
        let (file, layout, doc_count) = surroundings(*self);
        let read = || VectorIndex::read(&file, address, layout, doc_count);
        self.segment.vectors.0[&address].get_or_init(read).as_ref().map(Some).map_err(Clone::clone)
    }
}

fn layout(version: Version) -> Layout {
    if version == Version::V16 { Layout::Ids } else { Layout::Positions }
}

/// What a reader needs to know of the field's segment.
fn surroundings(field: Field<'_>) -> (Bytes, Layout, u32) {
    let segment = field.segment;
    (segment.bytes.slice_ref(segment.data()), layout(field.version()), segment.footer.doc_count)
}

fn inspect(
    section: Located<'_>,
    report: &mut dyn FnMut(DecodeError),
) -> Result<VectorIndex, DecodeError> {
    let (file, layout, doc_count) = surroundings(section.field);
    VectorIndex::salvage(&file, section.address, layout, doc_count, report)
}

pub(super) struct Vectors;

impl Kind for Vectors {
    fn loss(&self) -> Loss {
        Loss::VECTORS
    }

    fn fault(&self) -> Fault {
        Fault::Vectors
    }

    fn read(&self, section: Located<'_>) -> Result<(), DecodeError> {
        bytes(section).map(drop)
    }

    fn measure(&self, section: Located<'_>, space: &mut FieldSpace) -> Result<(), DecodeError> {
        space.vectors = bytes(section)?.map_or(0, |bytes| bytes.len() as u64);
        Ok(())
    }

    fn verify(&self, section: Located<'_>, report: &mut dyn FnMut(DecodeError)) {
        if self.read(section).is_ok()
            && let Err(error) = inspect(section, report)
        {
            report(error);
        }
    }

    fn obstacle(&self, section: Located<'_>, version: Version) -> Option<String> {
        let name = section.field.name();
        if !version.has_sections() {
            return Some(format!("the vector index of field {name:?} needs version 16"));
        }
        let error = section.field.vectors().err()?;
        Some(format!("the vector index of field {name:?} cannot be read ({error})"))
    }

    fn is_merged(&self, source: Source<'_>, version: Version) -> bool {
        version.has_sections() && spec_of(source).is_some()
    }

    fn merge(&self, parts: &[Part<'_>]) -> Result<Option<Box<dyn Content>>> {
        // The newest settings count, should a mapping have changed.
        let keeps_any =
            |part: &&Part<'_>| docs_of(part.source).any(|it| (part.new_doc)(it).is_some());
        let Some(newest) = parts.iter().rfind(keeps_any) else { return Ok(None) };
        let spec = spec_of(newest.source).expect("it has a vector");
        let mut builder = Builder::new(spec).threads(newest.threads);
        for part in parts {
            add(part, spec, &mut builder).map_err(|problem| {
                part.input.blame(Error::Vectors { field: name_of(part), problem })
            })?;
            if layout(part.version) == Layout::Ids {
                distinguish(part, &mut builder).map_err(|error| part.blame(error))?;
            }
        }
        Ok(finish(builder, newest.version))
    }

    fn salvage(
        &self,
        section: Located<'_>,
        new_doc: NewDoc<'_>,
        lose: Lose<'_>,
    ) -> Option<Box<dyn Content>> {
        let mut first_fault = None;
        let index = inspect(section, &mut |fault| _ = first_fault.get_or_insert(fault));
        let index = index.map_err(|error| lose("its vector index", &error)).ok()?;
        if let (lost @ 1.., Some(fault)) = (index.len() - index.docs().count(), first_fault) {
            lose(&format!("{lost} of its {} vectors", index.len()), &fault);
        }
        let mut builder = Builder::new(index.spec());
        builder
            .add_index(&index, new_doc)
            .map_err(|error| lose("its vector index", &error))
            .ok()?;
        // The ids that the vectors had set them apart from those of other segments.
        let ids = index.docs().filter_map(|(number, _)| index.faiss_id(number));
        ids.for_each(|id| builder.distinguish(&id.to_le_bytes()));
        finish(builder, section.field.version())
    }
}

/// A merge has refused an index that cannot be read, or was allowed to drop it.
fn index_of(source: Source<'_>) -> Option<&VectorIndex> {
    let Source::Segment(field) = source else { return None };
    field.vectors().ok()?
}

fn drafts_of(source: Source<'_>) -> &[Entry] {
    if let Source::Builder(drafts) = source { &drafts.vectors } else { &[] }
}

fn spec_of(source: Source<'_>) -> Option<Spec> {
    index_of(source).map(VectorIndex::spec).or(drafts_of(source).last().map(|entry| entry.1))
}

/// The document of each vector.
fn docs_of(source: Source<'_>) -> impl Iterator<Item = DocNum> {
    let indexed = index_of(source).into_iter().flat_map(|index| index.docs().map(|it| it.1));
    indexed.chain(drafts_of(source).iter().map(|entry| entry.0))
}

fn name_of(part: &Part<'_>) -> String {
    String::from_utf8_lossy(part.input.fields()[part.field.index()].name).into_owned()
}

fn add<'a>(part: &Part<'a>, spec: Spec, builder: &mut Builder<'a>) -> Result<(), Unfit> {
    for (doc, own, vector) in drafts_of(part.source) {
        match (part.new_doc)(*doc) {
            Some(_) if own.metric != spec.metric => return Err(Unfit::Metric),
            Some(doc) => builder.add(doc, vector)?,
            None => {}
        }
    }
    index_of(part.source).map_or(Ok(()), |index| builder.add_index(index, &part.new_doc))
}

/// Makes the vectors' ids depend on those of their documents.
fn distinguish(part: &Part<'_>, builder: &mut Builder<'_>) -> Result<(), DecodeError> {
    let stored = part.input.stored()?;
    for doc in docs_of(part.source).filter(|&doc| (part.new_doc)(doc).is_some()) {
        builder.distinguish(stored.record(doc)?.id());
    }
    Ok(())
}

fn finish(builder: Builder<'_>, version: Version) -> Option<Box<dyn Content>> {
    Some(Box::new(Encoded(builder.finish(layout(version))?)))
}

struct Encoded(Vec<u8>);

impl Content for Encoded {
    fn options(&self) -> FieldOptions {
        FieldOptions::INDEXED
    }

    fn write(&self, out: &mut dyn Sink, _: Version, _: u32) -> Result<u64> {
        let address = out.offset();
        out.write_all(&self.0)?;
        Ok(address)
    }
}

/// The whole section, unless its class of index is unknown and so its end is too.
pub(crate) fn bytes(section: Located<'_>) -> Result<Option<&[u8]>, DecodeError> {
    let (mut start, version) = (section.start()?, section.field.version());
    let mut cursor = start;
    cursor.varints(3)?; // An unused extent of doc values, and what the index is tuned for.
    let vector_count = cursor.varint()?;
    let blobs = if version == Version::V16 {
        cursor.varints(vector_count.saturating_mul(2))?; // Each vector's id and document.
        1
    } else {
        cursor.prefixed()?; // Each vector's document.
        match cursor.varint()? {
            0 => 1,
            1 => 2, // A binary index, then the index that backs it.
            _ => return Ok(None),
        }
    };
    for _ in 0..blobs {
        cursor.prefixed()?;
    }
    start.take(cursor.offset() - start.offset()).map(Some)
}
