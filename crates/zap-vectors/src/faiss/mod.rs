//! The index formats of FAISS that Bleve uses. `docs/format.md` gives their bytes.

mod read;
mod write;

use bytes::Bytes;

pub(crate) use self::read::{read, read_binary};
pub(crate) use self::write::Draft;
use crate::Metric;
use crate::codec::{Codec, floats};

/// Stands for the number of a row whose id is damaged.
pub(crate) const NO_NUMBER: u32 = u32::MAX;

/// All that an index has besides its rows.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) dims: usize,
    pub(crate) metric: Metric,
    pub(crate) codec: Codec,
    /// The code of each list's centroid. A flat index has none, and is one list.
    pub(crate) centroids: Bytes,
    pub(crate) probes: usize,
}

impl Model {
    pub(crate) fn flat(dims: usize, metric: Metric, codec: Codec) -> Self {
        Self { dims, metric, codec, centroids: Bytes::new(), probes: 1 }
    }

    pub(crate) fn is_flat(&self) -> bool {
        self.centroids.is_empty()
    }

    pub(crate) fn code_size(&self) -> usize {
        self.codec.code_size(self.dims)
    }

    pub(crate) fn centroid_size(&self) -> usize {
        self.codec.of_centroids().code_size(self.dims)
    }

    pub(crate) fn list_count(&self) -> usize {
        (self.centroids.len() / self.centroid_size()).max(1)
    }

    /// Whether no number in the centroids and ranges is NaN, or of a magnitude above `limit`.
    pub(crate) fn is_within(&self, limit: f32) -> bool {
        let fits = |x: f32| x.abs() <= limit;
        let centroids = || floats(&self.centroids).all(fits);
        match &self.codec {
            Codec::Signs => true,
            Codec::Scalar(it) => {
                centroids() && it.minima.iter().chain(&it.widths).copied().all(fits)
            }
            Codec::Floats | Codec::RaBitQ => centroids(),
        }
    }

    /// Decodes a list's centroid. That of a flat index is the origin.
    pub(crate) fn centroid(&self, list: usize, out: &mut [f32]) {
        match self.centroids.chunks_exact(self.centroid_size()).nth(list) {
            Some(code) => self.codec.of_centroids().decode(code, out),
            None => out.fill(0.0),
        }
    }

    pub(crate) fn decoded_centroids(&self) -> Vec<f32> {
        let mut all = vec![0.0; self.list_count() * self.dims];
        all.chunks_exact_mut(self.dims)
            .enumerate()
            .for_each(|(list, out)| self.centroid(list, out));
        all
    }
}

/// An index in a file. Its codes stay where they are.
#[derive(Debug)]
pub(crate) struct Index {
    pub(crate) model: Model,
    pub(crate) lists: Vec<List>,
    /// Where each vector is, by its number in the section.
    pub(crate) places: Vec<Option<Place>>,
    pub(crate) direct_map: DirectMap,
    pub(crate) bytes: Bytes,
    pub(crate) offset: u64,
}

#[derive(Debug, Default)]
pub(crate) struct List {
    pub(crate) len: usize,
    pub(crate) codes: Bytes,
    /// Empty where a row's id is its position.
    pub(crate) ids: Bytes,
    pub(crate) offset: u64,
    /// Each row's number in the section.
    pub(crate) numbers: Vec<u32>,
}

impl List {
    pub(crate) fn id(&self, row: usize) -> i64 {
        self.ids.as_chunks().0.get(row).map_or(row as i64, |&id| i64::from_le_bytes(id))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) list: u32,
    pub(crate) row: u32,
}

/// An inverted file's table from ids to places. Bleve needs it to filter and to merge.
#[derive(Debug)]
pub(crate) enum DirectMap {
    None,
    Array(Bytes),
    Pairs(Bytes),
}

impl Index {
    pub(crate) fn code(&self, place: Place) -> &[u8] {
        let size = self.model.code_size();
        &self.lists[place.list as usize].codes[place.row as usize * size..][..size]
    }

    pub(crate) fn decode(&self, place: Place, out: &mut [f32]) {
        if self.model.codec.is_residual() {
            self.model.centroid(place.list as usize, out);
        }
        self.model.codec.decode(self.code(place), out);
    }

    pub(crate) fn row_count(&self) -> usize {
        self.lists.iter().map(|list| list.len).sum()
    }

    /// Whether the direct map gives the place of every row, and nothing else.
    pub(crate) fn has_sound_direct_map(&self) -> bool {
        let words = |bytes: &'_ Bytes| -> Vec<i64> {
            bytes.as_chunks().0.iter().map(|&word| i64::from_le_bytes(word)).collect()
        };
        let mut stated: Vec<(i64, i64)> = match &self.direct_map {
            DirectMap::None => return self.model.is_flat(),
            DirectMap::Array(places) => (0..).zip(words(places)).collect(),
            DirectMap::Pairs(pairs) => words(pairs).chunks(2).map(|it| (it[0], it[1])).collect(),
        };
        let mut actual = Vec::new();
        for (list, number) in self.lists.iter().zip(0i64..) {
            actual.extend((0..list.len).map(|row| (list.id(row), number << 32 | row as i64)));
        }
        stated.sort_unstable();
        actual.sort_unstable();
        stated == actual
    }
}
