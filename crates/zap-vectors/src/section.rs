//! Opening a section: its list of documents, its indexes, and the ties between them.

use std::collections::HashMap;

use bytes::Bytes;
use zap_codec::{Cursor, DecodeError, DocNum, Problem, Section};

use crate::codec::{Codec, rabitq_parts};
use crate::faiss::{self, Index, NO_NUMBER, Place};
use crate::{Encoding, Layout, Optimization, Spec};

type Result<T> = std::result::Result<T, DecodeError>;
type Report<'a> = &'a mut dyn FnMut(DecodeError);

/// One field's vectors in one segment.
///
/// The codes are read in place. Opening decodes the ids, which takes time and some twenty bytes
/// for each vector, so keep it open. Vectors are numbered from 0.
#[derive(Debug)]
pub struct VectorIndex {
    optimization: Optimization,
    /// The document of each vector. Only a salvaged index lacks any.
    pub(crate) docs: Vec<Option<DocNum>>,
    /// Whether every row is known to have a document.
    pub(crate) is_whole: bool,
    pub(crate) main: Index,
    /// Finds candidates for `main` to rank.
    pub(crate) binary: Option<Index>,
}

impl VectorIndex {
    /// Opens the section at `address` of `file`, a segment of `doc_count` documents.
    pub fn read(file: &Bytes, address: u64, layout: Layout, doc_count: u32) -> Result<Self> {
        let mut first = None;
        let mut report = |error| _ = first.get_or_insert(error);
        let index = Self::open(file, address, layout, doc_count, &mut report)?;
        first.map_or(Ok(Self { is_whole: true, ..index }), Err)
    }

    /// Opens and checks a section that may be damaged. Each fault goes to `report`, and the vectors
    /// that it touches are left out. An error means that none can be read.
    pub fn salvage(
        file: &Bytes,
        address: u64,
        layout: Layout,
        doc_count: u32,
        report: &mut dyn FnMut(DecodeError),
    ) -> Result<Self> {
        let mut index = Self::open(file, address, layout, doc_count, report)?;
        for part in [Some(&index.main), index.binary.as_ref()].into_iter().flatten() {
            if !part.has_sound_direct_map() {
                report(invalid(
                    part.offset,
                    "the direct map is missing or disagrees with the lists",
                ));
            }
        }
        index.drop_unusable_vectors(report);
        Ok(index)
    }

    fn open(
        file: &Bytes,
        address: u64,
        layout: Layout,
        doc_count: u32,
        report: Report<'_>,
    ) -> Result<Self> {
        let mut cursor = Cursor::at(file, address, Section::VECTORS)?;
        cursor.varints(2)?; // An unused extent of doc values.
        let known = Optimization::ALL;
        let optimization =
            known[cursor.varint_below(known.len() as u64, "the optimization")? as usize].0;
        let count =
            cursor.varint_below(cursor.remaining().min(NO_NUMBER.into()), "the vector count")?;
        let mut index = Self {
            optimization,
            ..match layout {
                Layout::Ids => Self::by_ids(file, cursor, count, doc_count, report)?,
                Layout::Positions => Self::by_positions(file, cursor, count, doc_count, report)?,
            }
        };
        index
            .docs
            .iter_mut()
            .zip(&index.main.places)
            .for_each(|(doc, place)| *doc = place.and(*doc));
        if index.binary.is_none() && index.main.model.is_flat() && !index.is_lossless() {
            report(invalid(index.main.offset, "flat codes have no binary index in front"));
        }
        Ok(index)
    }

    fn by_positions(
        file: &Bytes,
        mut cursor: Cursor<'_>,
        count: u64,
        doc_count: u32,
        report: Report<'_>,
    ) -> Result<Self> {
        let mut list = cursor.prefixed()?;
        let docs =
            (0..count).map(|_| read_doc(&mut list, doc_count, report)).collect::<Result<_>>()?;
        list.expect_end("the list has more documents than there are vectors")?;
        let has_binary = cursor.varint_below(2, "the type of index")? == 1;
        let mut main = faiss::read(file, cursor.prefixed()?)?;
        let position = |id| u32::try_from(id).ok();
        number_rows(&mut main, count as usize, position, report);
        let read_binary = || {
            let mut binary = faiss::read_binary(file, cursor.prefixed()?)?;
            if binary.model.dims != main.model.dims || !main.model.is_flat() {
                return Err(invalid(binary.offset, "the binary index does not fit the other"));
            }
            number_rows(&mut binary, count as usize, position, report);
            Ok(binary)
        };
        let binary = has_binary.then(read_binary).and_then(|read| read.map_err(report).ok());
        Ok(Self { optimization: Optimization::default(), docs, is_whole: false, main, binary })
    }

    fn by_ids(
        file: &Bytes,
        mut cursor: Cursor<'_>,
        count: u64,
        doc_count: u32,
        report: Report<'_>,
    ) -> Result<Self> {
        let mut doc_of = HashMap::new();
        for _ in 0..count {
            let zigzag = cursor.varint()?;
            let id = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
            doc_of.insert(id, read_doc(&mut cursor, doc_count, report)?);
        }
        let mut main = faiss::read(file, cursor.prefixed()?)?;
        // The pairs are in no order. That of the rows keeps a document's vectors as they came.
        let mut docs = Vec::new();
        let next_number = |id| {
            docs.push(doc_of.remove(&id)?);
            Some(docs.len() as u32 - 1)
        };
        number_rows(&mut main, count as usize, next_number, report);
        docs.resize(count as usize, None);
        Ok(Self {
            optimization: Optimization::default(),
            docs,
            is_whole: false,
            main,
            binary: None,
        })
    }

    fn drop_unusable_vectors(&mut self, report: Report<'_>) {
        let (main, mut vector) = (&self.main, vec![0.0; self.main.model.dims]);
        for (doc, place) in self.docs.iter_mut().zip(&main.places) {
            let Some(place) = *place else { continue };
            main.decode(place, &mut vector);
            let has_base =
                main.model.codec != Codec::RaBitQ || rabitq_parts(main.code(place)).1.is_finite();
            if !(has_base && vector.iter().all(|x| x.is_finite())) {
                let within = u64::from(place.row) * main.model.code_size() as u64;
                report(invalid(
                    main.lists[place.list as usize].offset + within,
                    "a vector is not finite",
                ));
                *doc = None;
            }
        }
        if !main.model.is_within(f32::MAX) {
            report(invalid(main.offset, "a centroid or a range is not finite"));
        }
    }

    /// The field's settings.
    pub fn spec(&self) -> Spec {
        Spec::new(self.main.model.dims, self.main.model.metric).optimized_for(self.optimization)
    }

    /// The number of vectors, those of deleted documents included.
    pub fn len(&self) -> usize {
        self.docs.len()
    }

    /// Whether there are no vectors.
    pub fn is_empty(&self) -> bool {
        self.docs.is_empty()
    }

    /// The form in which the vectors are kept.
    pub fn encoding(&self) -> Encoding {
        self.main.model.codec.encoding()
    }

    /// Whether [`vector`](Self::vector) gives back what the index was built from.
    pub fn is_lossless(&self) -> bool {
        self.encoding() == Encoding::Floats
    }

    /// The number of lists, and how many of them a search probes. `None` for a flat index.
    pub fn lists_and_probes(&self) -> Option<(usize, usize)> {
        let model = &self.binary.as_ref().unwrap_or(&self.main).model;
        (!model.is_flat()).then(|| (model.list_count(), model.probes))
    }

    /// The number of each vector, with its document.
    pub fn docs(&self) -> impl Iterator<Item = (usize, DocNum)> {
        self.docs.iter().enumerate().filter_map(|(number, doc)| Some((number, (*doc)?)))
    }

    /// The vector with this number, as well as the [encoding](Self::encoding) preserves it.
    pub fn vector(&self, number: usize) -> Option<Vec<f32>> {
        let mut vector = vec![0.0; self.main.model.dims];
        self.main.decode((*self.main.places.get(number)?)?, &mut vector);
        Some(vector)
    }

    /// The id under which FAISS knows the vector with this number.
    pub fn faiss_id(&self, number: usize) -> Option<i64> {
        let place = (*self.main.places.get(number)?)?;
        Some(self.main.lists[place.list as usize].id(place.row as usize))
    }

    /// The bytes for FAISS's `deserialize_index`, and any for its `deserialize_index_binary`.
    pub fn faiss_bytes(&self) -> (&[u8], Option<&[u8]>) {
        (&self.main.bytes, self.binary.as_ref().map(|binary| &binary.bytes[..]))
    }
}

fn invalid(offset: u64, what: &'static str) -> DecodeError {
    DecodeError::new(Section::VECTORS, offset, Problem::Invalid(what))
}

fn read_doc(cursor: &mut Cursor<'_>, doc_count: u32, report: Report<'_>) -> Result<Option<DocNum>> {
    let (start, limit) = (*cursor, doc_count.into());
    match cursor.varint()? {
        found if found < limit => return Ok(Some(DocNum(found as u32))),
        found => {
            report(start.error(Problem::OutOfRange { what: "a vector's document", found, limit }))
        }
    }
    Ok(None)
}

/// Ties the rows of `index` and the section's `count` vectors to each other, one to one.
fn number_rows(
    index: &mut Index,
    count: usize,
    mut number_of: impl FnMut(i64) -> Option<u32>,
    report: Report<'_>,
) {
    if index.row_count() != count {
        let (expected, found) = (count as u64, index.row_count() as u64);
        let problem = Problem::Mismatch { what: "the index's number of vectors", expected, found };
        report(DecodeError::new(Section::VECTORS, index.offset, problem));
    }
    index.places = vec![None; count];
    for (list, list_number) in index.lists.iter_mut().zip(0..) {
        list.numbers = vec![NO_NUMBER; list.len];
        for row in 0..list.len {
            let number = number_of(list.id(row)).unwrap_or(NO_NUMBER);
            if let Some(place @ None) = index.places.get_mut(number as usize) {
                *place = Some(Place { list: list_number, row: row as u32 });
                list.numbers[row] = number;
            } else {
                report(invalid(list.offset, "a list has an id that is unknown or used twice"));
            }
        }
    }
}
