//! The cost of a code for a query, without decoding it. Less is better under every metric.

use crate::codec::{Codec, pack, rabitq_parts};
use crate::faiss::Model;
use crate::kernels::Kernels;
use crate::{Encoding, Metric};

/// RaBitQ clips a query's components at this many times their root mean square.
const CLIP: f32 = 2.50938;

pub(super) struct Scorer<'a> {
    kernels: Kernels,
    model: &'a Model,
    query: &'a [f32],
    /// The query's signs, or the four bit planes of its levels for RaBitQ.
    bits: Vec<u8>,
    /// For each component, what a level is multiplied by, and what is added to that.
    factors: Vec<f32>,
    offsets: Vec<f32>,
    /// The value of level 0 in each component, and the inner product of the query with those.
    bases: Vec<f32>,
    base_product: f32,
    /// What is added to a code's sum, and for RaBitQ what that is multiplied by first.
    constant: f32,
    scale: f32,
    levels: Vec<u8>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(model: &'a Model, query: &'a [f32]) -> Self {
        let (mut bits, mut factors) = (Vec::new(), Vec::new());
        match &model.codec {
            Codec::Floats => {}
            Codec::RaBitQ => bits.resize(4 * model.dims.div_ceil(8), 0),
            Codec::Signs => {
                bits.resize(model.code_size(), 0);
                pack(query.iter().map(|&x| x > 0.0), &mut bits);
            }
            Codec::Scalar(ranges) if model.metric == Metric::L2 => {
                factors.extend(ranges.grid().map(|(_, step)| step));
            }
            Codec::Scalar(ranges) => {
                factors.extend(ranges.grid().zip(query).map(|((_, step), x)| step * x));
            }
        }
        let bases: Vec<_> = match &model.codec {
            Codec::Scalar(ranges) => ranges.grid().map(|(base, _)| base).collect(),
            _ => Vec::new(),
        };
        let base_product = bases.iter().zip(query).map(|(base, x)| base * x).sum();
        let (kernels, offsets, levels) = (Kernels::best(), vec![0.0; model.dims], Vec::new());
        Self {
            kernels,
            model,
            query,
            bits,
            factors,
            offsets,
            bases,
            base_product,
            constant: 0.0,
            scale: 0.0,
            levels,
        }
    }

    /// The cost of a centroid, or of a code that depends on none.
    pub(super) fn plain_cost(&self, code: &[u8]) -> f32 {
        match (&self.model.codec, self.model.metric) {
            (Codec::Signs, _) => self.kernels.hamming(&self.bits, code) as f32,
            (_, Metric::L2) => self.kernels.distance(self.query, code),
            (_, Metric::InnerProduct) => -self.kernels.dot(self.query, code),
        }
    }

    /// Prepares for the codes of a list.
    pub(super) fn enter(&mut self, list: usize) {
        if !self.model.codec.is_residual() {
            return;
        }
        if self.model.codec == Codec::RaBitQ {
            self.model.centroid(list, &mut self.offsets);
            self.quantize_query();
        } else if self.model.metric == Metric::L2 {
            self.model.centroid(list, &mut self.offsets);
            let shifts = self.bases.iter().zip(self.query);
            self.offsets.iter_mut().zip(shifts).for_each(|(it, (base, x))| *it = *it + base - x);
        } else {
            let centroid = self.model.centroids.chunks_exact(self.model.centroid_size()).nth(list);
            self.constant =
                self.base_product + centroid.map_or(0.0, |it| self.kernels.dot(self.query, it));
        }
    }

    /// Rounds the query's difference from the centroid to the odd numbers from -15 to 15.
    fn quantize_query(&mut self) {
        self.offsets.iter_mut().zip(self.query).for_each(|(center, x)| *center = x - *center);
        let (residual, dims) = (&self.offsets, self.model.dims as f32);
        let squares: f32 = residual.iter().map(|x| x * x).sum();
        let radius = CLIP * (squares / dims).sqrt();
        let level =
            |x: &f32| ((x + radius) * (15.0 / (2.0 * radius))).round().clamp(0.0, 15.0) as u8;
        self.levels.clear();
        self.levels.extend(residual.iter().map(level));
        for (plane, bits) in self.bits.chunks_exact_mut(self.model.dims.div_ceil(8)).enumerate() {
            pack(self.levels.iter().map(|level| level >> plane & 1 == 1), bits);
        }
        let rounded: f32 =
            self.levels.iter().map(|&level| (2.0 * f32::from(level) - 15.0).powi(2)).sum();
        self.scale = 2.0 * (squares / (rounded * dims)).sqrt();
        self.constant = match self.model.metric {
            Metric::L2 => squares,
            Metric::InnerProduct => squares - self.query.iter().map(|x| x * x).sum::<f32>(),
        };
    }

    /// The cost of a code of the list that was entered last.
    pub(super) fn cost(&mut self, code: &[u8]) -> f32 {
        match &self.model.codec {
            Codec::Floats | Codec::Signs => self.plain_cost(code),
            Codec::RaBitQ => self.estimate(code),
            Codec::Scalar(ranges) if ranges.is_four_bits => {
                self.levels.resize(2 * code.len(), 0);
                let pairs = self.levels.as_chunks_mut().0.iter_mut();
                pairs.zip(code).for_each(|(pair, byte)| *pair = [byte & 15, byte >> 4]);
                self.cost_of_levels(&self.levels)
            }
            Codec::Scalar(_) => self.cost_of_levels(code),
        }
    }

    /// The same for some `rows` of a list's `codes`, which is faster for those of eight bits.
    pub(super) fn rate(&mut self, codes: &[u8], rows: &[usize], costs: &mut [f32]) {
        if self.model.codec.encoding() == Encoding::Sq8 {
            return self.rate_levels(codes, rows, costs);
        }
        let size = self.model.code_size();
        for (cost, row) in costs.iter_mut().zip(rows) {
            *cost = self.cost(&codes[row * size..][..size]);
        }
    }

    fn cost_of_levels(&self, levels: &[u8]) -> f32 {
        let mut cost = [0.0];
        self.rate_levels(levels, &[0], &mut cost);
        cost[0]
    }

    fn rate_levels(&self, levels: &[u8], rows: &[usize], costs: &mut [f32]) {
        let (kernels, factors) = (self.kernels, &self.factors);
        match self.model.metric {
            Metric::L2 => kernels.distance_levels(factors, &self.offsets, levels, rows, costs),
            Metric::InnerProduct => {
                kernels.dot_levels(factors, levels, rows, costs);
                costs.iter_mut().for_each(|sum| *sum = -(self.constant + *sum));
            }
        }
    }

    fn estimate(&self, code: &[u8]) -> f32 {
        let (signs, base, size) = rabitq_parts(code);
        // Each plane of the query is a vector of signs too, so its product is a Hamming distance.
        let planes = self.bits.chunks_exact(signs.len()).enumerate();
        let differing: u32 =
            planes.map(|(plane, bits)| self.kernels.hamming(bits, signs) << plane).sum();
        let product = 15.0 * self.model.dims as f32 - 2.0 * differing as f32;
        let distance = base + self.constant - size * product * self.scale;
        if self.model.metric == Metric::L2 { distance } else { distance / 2.0 }
    }
}
