//! Building a section from vectors, from other sections, or both.

mod coding;
mod kmeans;
mod policy;
mod spread;

use std::sync::atomic::{AtomicU32, Ordering};

use zap_codec::{DocNum, varint};

use self::coding::Coder;
use self::policy::Target;
use crate::codec::{Codec, floats};
use crate::faiss::Index;
use crate::{Encoding, Layout, Spec, VectorIndex, parallel};

/// Above this, the squares that training adds up could overflow.
const HUGE: f32 = 1e15;
const VECTORS_PER_TASK: usize = 512;

/// Why a [`Builder`] does not take a vector or an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unfit {
    /// The field's own number of dimensions is not allowed.
    #[error("a vector field needs 1 to 4096 dimensions, and for a binary index a multiple of 8")]
    Dims,
    /// A vector's length is not the field's.
    #[error("a vector has {found} dimensions, where its field has {expected}")]
    Length {
        /// The field's dimensions.
        expected: usize,
        /// The vector's.
        found: usize,
    },
    /// A component is infinite or not a number.
    #[error("a vector is not finite")]
    NotFinite,
    /// An index has another metric than the field.
    #[error("the vectors of one field have different similarities")]
    Metric,
}

impl Spec {
    /// Checks that Bleve can have a field with these settings.
    pub fn check(&self) -> Result<(), Unfit> {
        let fits_bytes = !self.optimization.is_binary() || self.dims.is_multiple_of(8);
        if (1..=Self::MAX_DIMS).contains(&self.dims) && fits_bytes {
            Ok(())
        } else {
            Err(Unfit::Dims)
        }
    }

    /// Checks that a field with these settings can take `vector`.
    pub fn check_vector(&self, vector: &[f32]) -> Result<(), Unfit> {
        self.check()?;
        self.check_length(vector.len())?;
        if largest(vector).is_finite() { Ok(()) } else { Err(Unfit::NotFinite) }
    }

    fn check_length(&self, found: usize) -> Result<(), Unfit> {
        if found == self.dims { Ok(()) } else { Err(Unfit::Length { expected: self.dims, found }) }
    }
}

#[derive(Clone, Copy, Debug)]
enum Origin<'a> {
    Given(&'a [f32]),
    Coded { input: usize, number: usize },
}

/// Makes a section: exact below 1,000 vectors, and from there the inverted file that Bleve would
/// choose. Equal input gives equal bytes, on any machine and with any number of threads.
///
/// Of the sections that it is given it keeps the largest one's centroids and codes while they fit
/// the whole, so that merging again and again does not wear the vectors down.
#[derive(Debug)]
pub struct Builder<'a> {
    spec: Spec,
    threads: usize,
    salt: u64,
    rows: Vec<(DocNum, Origin<'a>)>,
    inputs: Vec<&'a VectorIndex>,
    /// How many vectors each input gives.
    shares: Vec<usize>,
    has_huge_values: bool,
}

impl<'a> Builder<'a> {
    /// A builder with no vectors yet.
    pub fn new(spec: Spec) -> Self {
        let (rows, inputs, shares) = Default::default();
        Self { spec, threads: 0, salt: 0, rows, inputs, shares, has_huge_values: false }
    }

    /// Sets the number of threads. The default, 0, is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Adds one of a document's vectors. For the cosine, [`normalize`](crate::normalize) it first.
    pub fn add(&mut self, doc: DocNum, vector: &'a [f32]) -> Result<(), Unfit> {
        self.spec.check_vector(vector)?;
        self.has_huge_values |= largest(vector) > HUGE;
        self.rows.push((doc, Origin::Given(vector)));
        Ok(())
    }

    /// Adds the vectors of `index` whose documents `new_doc` gives a new number.
    pub fn add_index(
        &mut self,
        index: &'a VectorIndex,
        new_doc: impl Fn(DocNum) -> Option<DocNum>,
    ) -> Result<(), Unfit> {
        let kept: Vec<_> =
            index.docs().filter_map(|(number, doc)| Some((number, new_doc(doc)?))).collect();
        if kept.is_empty() {
            return Ok(());
        }
        self.spec.check()?;
        self.spec.check_length(index.spec().dims)?;
        if index.spec().metric != self.spec.metric {
            return Err(Unfit::Metric);
        }
        let most = largest_in(&index.main, &kept, self.threads);
        if !most.is_finite() {
            return Err(Unfit::NotFinite);
        }
        self.has_huge_values |= most > HUGE;
        let input = self.inputs.len();
        self.inputs.push(index);
        self.shares.push(kept.len());
        self.rows
            .extend(kept.into_iter().map(|(number, doc)| (doc, Origin::Coded { input, number })));
        Ok(())
    }

    /// Stirs `bytes` into the ids of [`Layout::Ids`], which otherwise depend only on the vectors.
    ///
    /// Give it the id of each document. Bleve's merge loses vectors whose ids two segments share.
    pub fn distinguish(&mut self, bytes: &[u8]) {
        self.salt = hash(self.salt, bytes);
    }

    /// The section's bytes, which may lie anywhere in a segment. `None` if it has no vectors.
    pub fn finish(mut self, layout: Layout) -> Option<Vec<u8>> {
        self.rows.first()?;
        self.rows.sort_by_key(|row| row.0);
        let (mut main, binary) = Target::choose(self.spec.optimization, layout, self.rows.len());
        if self.has_huge_values {
            (main.encoding, main.is_inverted) = (Encoding::Floats, false);
        }
        let main = Coder::new(&self, main).run();

        let mut out = Vec::new();
        for value in [u64::MAX, u64::MAX, self.spec.optimization as u64, self.rows.len() as u64] {
            varint::push(&mut out, value);
        }
        let ids =
            (layout == Layout::Ids).then(|| ids(hash(self.salt, &main.codes), self.rows.len()));
        self.push_docs(ids.as_deref(), &mut out);
        if ids.is_none() {
            varint::push(&mut out, binary.is_some().into());
        }
        push_sized(&mut out, |out| main.write(ids.as_deref(), out));
        if let Some(binary) = binary {
            push_sized(&mut out, |out| Coder::new(&self, binary).run().write(None, out));
        }
        Some(out)
    }

    fn push_docs(&self, ids: Option<&[i64]>, out: &mut Vec<u8>) {
        let docs = self.rows.iter().map(|row| u64::from(row.0.0));
        let Some(ids) = ids else {
            return push_sized(out, |out| docs.for_each(|doc| varint::push(out, doc)));
        };
        for (id, doc) in ids.iter().zip(docs) {
            varint::push(out, (id << 1 ^ id >> 63) as u64);
            varint::push(out, doc);
        }
    }

    fn fetch(&self, number: usize, out: &mut [f32]) {
        match self.rows[number].1 {
            Origin::Given(vector) => out.copy_from_slice(vector),
            Origin::Coded { input, number } => {
                let main = &self.inputs[input].main;
                main.decode(
                    main.places[number].expect("a vector with a document has a place"),
                    out,
                );
            }
        }
    }
}

/// Appends what `write` appends, after its length.
fn push_sized(out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    let (start, mut length) = (out.len(), Vec::new());
    write(out);
    varint::push(&mut length, (out.len() - start) as u64);
    out.splice(start..start, length);
}

/// The [`largest`] component of the `kept` vectors of `index`.
fn largest_in(index: &Index, kept: &[(usize, DocNum)], threads: usize) -> f32 {
    let most = AtomicU32::new(0);
    parallel::for_each(threads, kept.chunks(VECTORS_PER_TASK), |kept| {
        let mut vector = vec![0.0; index.model.dims];
        let of_each = kept.iter().filter_map(|&(number, _)| index.places[number]).map(|place| {
            if index.model.codec == Codec::Floats {
                return largest_of(floats(index.code(place)));
            }
            index.decode(place, &mut vector);
            largest(&vector)
        });
        most.fetch_max(largest_of(of_each).to_bits(), Ordering::Relaxed);
    });
    f32::from_bits(most.into_inner())
}

/// The greatest magnitude, or NaN if there is one. Magnitudes order as their bits do.
fn largest(vector: &[f32]) -> f32 {
    largest_of(vector.iter().copied())
}

fn largest_of(values: impl Iterator<Item = f32>) -> f32 {
    f32::from_bits(values.fold(0, |most, x| most.max(x.abs().to_bits() as i32)) as u32)
}

/// Distinct ids that look random. FAISS takes -1 for no id.
fn ids(salt: u64, count: usize) -> Vec<i64> {
    (0..).map(|at| mix(salt.wrapping_add(at)) as i64).filter(|&id| id != -1).take(count).collect()
}

fn hash(state: u64, bytes: &[u8]) -> u64 {
    let (words, rest) = bytes.as_chunks();
    let words = words.iter().map(|&word| u64::from_le_bytes(word));
    let all = words.chain(rest.iter().map(|&byte| byte.into())).chain([bytes.len() as u64]);
    all.fold(state, |state, word| mix(state ^ word))
}

/// SplitMix64's permutation. It is spelled out because files must not change with a dependency.
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}
