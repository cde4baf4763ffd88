//! The inner loops, in the best vector instructions that the processor has.
//!
//! Each works on sixteen lanes with fused multiply-adds, whatever the processor's own width. So
//! every machine gets the same bits, and builds the same index. The tests hold the scalar twins.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x4, f32x8, f32x16, i32x16, u8x64, u32x16};

pub(crate) const LANES: usize = 16;
/// The vectors that meet a panel of centroids at once: as many as AVX2 has registers for.
pub(crate) const TILE: usize = 6;

/// The kernels of one instruction set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernels(Level);

impl Kernels {
    pub(crate) fn best() -> Self {
        Self(Level::new())
    }

    /// The inner product of `query` and a row of little-endian floats.
    pub(crate) fn dot(self, query: &[f32], row: &[u8]) -> f32 {
        dispatch!(self.0, simd => over_floats::<_, false>(simd, query, row))
    }

    /// The squared distance between `query` and a row of little-endian floats.
    pub(crate) fn distance(self, query: &[f32], row: &[u8]) -> f32 {
        dispatch!(self.0, simd => over_floats::<_, true>(simd, query, row))
    }

    /// For each of some `rows` of a table of `levels`, the sum of `weight * level`.
    pub(crate) fn dot_levels(
        self,
        weights: &[f32],
        levels: &[u8],
        rows: &[usize],
        sums: &mut [f32],
    ) {
        dispatch!(self.0, simd => over_rows::<_, false>(simd, weights, weights, levels, rows, sums));
    }

    /// For each of them, the sum of the squares of `step * level + offset`.
    pub(crate) fn distance_levels(
        self,
        steps: &[f32],
        offsets: &[f32],
        levels: &[u8],
        rows: &[usize],
        sums: &mut [f32],
    ) {
        dispatch!(self.0, simd => over_rows::<_, true>(simd, steps, offsets, levels, rows, sums));
    }

    /// The number of bits in which `a` and `b` differ.
    pub(crate) fn hamming(self, a: &[u8], b: &[u8]) -> u32 {
        dispatch!(self.0, _ => differing_bits(a, b))
    }

    /// Lets each vector of `tile` meet the centroids of `panel`, which are numbered from `first`.
    /// Both are transposed: an item holds one component of every vector, or of every centroid.
    pub(crate) fn challenge(
        self,
        tile: &[[f32; TILE]],
        panel: Panel<'_>,
        leaders: &mut [Leaders; TILE],
    ) {
        dispatch!(self.0, simd => challenge(simd, tile, panel, leaders));
    }
}

/// Sixteen centroids. One's merit for a vector is its bias plus their inner product.
#[derive(Clone, Copy)]
pub(crate) struct Panel<'a> {
    pub(crate) number: u32,
    pub(crate) components: &'a [[f32; LANES]],
    pub(crate) biases: &'a [f32; LANES],
}

/// For one vector and each lane, the best merit so far and the panel that had it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leaders {
    merits: [f32; LANES],
    panels: [u32; LANES],
}

impl Leaders {
    pub(crate) const NONE: Self = Self { merits: [f32::NEG_INFINITY; LANES], panels: [0; LANES] };

    /// The best centroid, and the lowest among equals.
    pub(crate) fn winner(&self) -> u32 {
        let entry =
            |lane: usize| (self.merits[lane], self.panels[lane] * LANES as u32 + lane as u32);
        let better = |a: (f32, u32), b: (f32, u32)| b.0 > a.0 || b.0 == a.0 && b.1 < a.1;
        (1..LANES).map(entry).fold(entry(0), |a, b| if better(a, b) { b } else { a }).1
    }
}

#[inline(always)]
fn over_floats<S: Simd, const DISTANCE: bool>(simd: S, query: &[f32], row: &[u8]) -> f32 {
    let ((queries, query_rest), (rows, row_rest)) = (query.as_chunks(), row.as_chunks());
    let mut sums = f32x16::splat(simd, 0.0);
    for (query, row) in queries.iter().zip(rows) {
        let bits: u32x16<S> = u8x64::load_array_ref(simd, row).bitcast();
        let bits = if cfg!(target_endian = "big") { bits.swap_bytes() } else { bits };
        let (a, b): (_, f32x16<S>) = (f32x16::load_array_ref(simd, query), bits.bitcast());
        let (a, b) = if DISTANCE { (a - b, a - b) } else { (a, b) };
        sums = a.mul_add_precise(b, sums);
    }
    let mut sum = total(sums);
    for (&a, &b) in query_rest.iter().zip(row_rest.as_chunks().0) {
        let b = f32::from_le_bytes(b);
        sum += if DISTANCE { (a - b) * (a - b) } else { a * b };
    }
    sum
}

#[inline(always)]
fn over_rows<S: Simd, const DISTANCE: bool>(
    simd: S,
    factors: &[f32],
    offsets: &[f32],
    levels: &[u8],
    rows: &[usize],
    sums: &mut [f32],
) {
    let row = |at: usize| &levels[rows[at] * factors.len()..][..factors.len()];
    // Four distant rows at once hide each other's latency, and keep the prefetcher busy.
    let quarter = rows.len() / 4;
    for at in 0..quarter {
        let [a, b, c, d] = [at, at + quarter, at + 2 * quarter, at + 3 * quarter];
        [sums[a], sums[b], sums[c], sums[d]] =
            over_levels::<S, DISTANCE, 4>(simd, factors, offsets, [row(a), row(b), row(c), row(d)]);
    }
    for (at, sum) in sums.iter_mut().enumerate().skip(4 * quarter) {
        [*sum] = over_levels::<S, DISTANCE, 1>(simd, factors, offsets, [row(at)]);
    }
}

#[inline(always)]
fn over_levels<S: Simd, const DISTANCE: bool, const N: usize>(
    simd: S,
    factors: &[f32],
    offsets: &[f32],
    rows: [&[u8]; N],
) -> [f32; N] {
    let (whole, chunks) = (factors.as_chunks::<LANES>().0, factors.len() / LANES);
    let offset_chunks = &offsets.as_chunks::<LANES>().0[..chunks];
    let row_chunks = rows.map(|row| &row.as_chunks::<LANES>().0[..chunks]);
    let mut sums = [f32x16::splat(simd, 0.0); N];
    for chunk in 0..chunks {
        let factors = f32x16::load_array_ref(simd, &whole[chunk]);
        let offsets = f32x16::load_array_ref(simd, &offset_chunks[chunk]);
        for row in 0..N {
            let mut wide = [0; LANES];
            for (wide, &level) in wide.iter_mut().zip(&row_chunks[row][chunk]) {
                *wide = i32::from(level);
            }
            let levels: f32x16<S> = i32x16::load_array(simd, wide).to_float();
            sums[row] = if DISTANCE {
                let gaps = factors.mul_add_precise(levels, offsets);
                gaps.mul_add_precise(gaps, sums[row])
            } else {
                factors.mul_add_precise(levels, sums[row])
            };
        }
    }
    let mut totals = [0.0; N];
    for row in 0..N {
        totals[row] = total(sums[row]);
        for at in chunks * LANES..factors.len() {
            let product = factors[at] * f32::from(rows[row][at]);
            totals[row] +=
                if DISTANCE { (product + offsets[at]) * (product + offsets[at]) } else { product };
        }
    }
    totals
}

/// Adds the upper half of the lanes to the lower, until one is left.
#[inline(always)]
fn total<S: Simd>(sums: f32x16<S>) -> f32 {
    let (low, high): (f32x8<S>, _) = sums.split();
    let (low, high): (f32x4<S>, _) = (low + high).split();
    let [a, b, c, d] = (low + high).to_array();
    (a + c) + (b + d)
}

#[inline(always)]
fn differing_bits(a: &[u8], b: &[u8]) -> u32 {
    let (a, b) = (a.as_chunks(), b.as_chunks());
    let mut count = 0;
    for (&a, &b) in a.0.iter().zip(b.0) {
        count += (u64::from_ne_bytes(a) ^ u64::from_ne_bytes(b)).count_ones();
    }
    for (a, b) in a.1.iter().zip(b.1) {
        count += (a ^ b).count_ones();
    }
    count
}

#[inline(always)]
fn challenge<S: Simd>(
    simd: S,
    tile: &[[f32; TILE]],
    panel: Panel<'_>,
    leaders: &mut [Leaders; TILE],
) {
    let mut merits = [f32x16::load_array_ref(simd, panel.biases); TILE];
    for (vectors, centroids) in tile.iter().zip(panel.components) {
        let centroids = f32x16::load_array_ref(simd, centroids);
        for row in 0..TILE {
            merits[row] = centroids.mul_add_precise(f32x16::splat(simd, vectors[row]), merits[row]);
        }
    }
    let number = u32x16::splat(simd, panel.number);
    for row in 0..TILE {
        let Leaders { merits: best, panels } = &mut leaders[row];
        let known = f32x16::load_array_ref(simd, best);
        let wins = merits[row].simd_gt(known);
        wins.select(merits[row], known).store_array(best);
        wins.select(number, u32x16::load_array_ref(simd, panels)).store_array(panels);
    }
}

#[cfg(test)]
mod tests {
    use std::array;

    use fastrand::Rng;

    use super::*;

    /// Every instruction set that this processor has.
    fn all() -> Vec<Kernels> {
        let best = Level::new();
        let mut levels = vec![best, Level::baseline()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(
            [best.as_sse4_2().map(Simd::level), best.as_avx2().map(Simd::level)]
                .into_iter()
                .flatten(),
        );
        levels.dedup_by_key(|level| std::mem::discriminant(level));
        levels.into_iter().map(Kernels).collect()
    }

    /// The scalar twin of a sum of products. `pair` is told whether its term is in a whole chunk.
    fn sum(len: usize, pair: impl Fn(usize, bool) -> (f32, f32)) -> f32 {
        let (mut lanes, whole) = ([0f32; LANES], len / LANES * LANES);
        for at in 0..whole {
            let (a, b) = pair(at, true);
            lanes[at % LANES] = a.mul_add(b, lanes[at % LANES]);
        }
        for half in [8, 4, 2, 1] {
            (0..half).for_each(|lane| lanes[lane] += lanes[lane + half]);
        }
        (whole..len).map(|at| pair(at, false)).fold(lanes[0], |sum, (a, b)| sum + a * b)
    }

    #[test]
    fn distances_equal_their_scalar_twins_to_the_bit() {
        let mut rng = Rng::with_seed(1);
        for len in (0..70).chain([384, 1001]) {
            let [a, b]: [Vec<f32>; 2] =
                array::from_fn(|_| (0..len).map(|_| rng.f32() * 8.0 - 4.0).collect());
            let [x, y]: [Vec<u8>; 2] = array::from_fn(|_| (0..len).map(|_| rng.u8(..)).collect());
            let row: Vec<u8> = b.iter().flat_map(|it| it.to_le_bytes()).collect();
            let gap = |at: usize, is_fused| match is_fused {
                true => a[at].mul_add(x[at].into(), b[at]),
                false => a[at] * f32::from(x[at]) + b[at],
            };
            let bits = (0..8 * len).filter(|bit| (x[bit / 8] ^ y[bit / 8]) >> (bit % 8) & 1 == 1);
            for kernels in all() {
                assert_eq!(kernels.dot(&a, &row), sum(len, |at, _| (a[at], b[at])));
                let distance = sum(len, |at, _| (a[at] - b[at], a[at] - b[at]));
                assert_eq!(kernels.distance(&a, &row), distance);
                let (table, rows, mut sums) = ([&x[..], &y].concat(), [1, 0, 0, 1, 0], [0.0; 5]);
                let dots = [&x, &y].map(|row| sum(len, |at, _| (a[at], row[at].into())));
                kernels.dot_levels(&a, &table, &rows, &mut sums);
                assert_eq!(sums, rows.map(|row| dots[row]));
                let distance = sum(len, |at, is_fused| (gap(at, is_fused), gap(at, is_fused)));
                kernels.distance_levels(&a, &b, &table, &rows, &mut sums);
                assert_eq!([sums[1], sums[4]], [distance; 2]);
                assert_eq!(kernels.hamming(&x, &y) as usize, bits.clone().count());
            }
        }
    }

    #[test]
    fn the_best_centroid_is_that_of_a_scalar_search() {
        let (mut rng, dims) = (Rng::with_seed(2), 19);
        let tile: Vec<[f32; TILE]> = (0..dims).map(|_| array::from_fn(|_| rng.f32())).collect();
        let mut panels: Vec<Vec<[f32; LANES]>> = (0..3)
            .map(|_| (0..=dims).map(|_| array::from_fn(|_| rng.f32() - 0.5)).collect())
            .collect();
        panels.extend(panels.clone()); // Every centroid ties with a later one.
        for kernels in all() {
            let mut leaders = [Leaders::NONE; TILE];
            for (panel, number) in panels.iter().zip(0..) {
                let panel = Panel { number, components: &panel[..dims], biases: &panel[dims] };
                kernels.challenge(&tile, panel, &mut leaders);
            }
            for (row, leaders) in leaders.iter().enumerate() {
                let merit = |centroid: usize| {
                    let (panel, lane) = (&panels[centroid / LANES], centroid % LANES);
                    let add = |sum, at: usize| panel[at][lane].mul_add(tile[at][row], sum);
                    (0..dims).fold(panel[dims][lane], add)
                };
                let best = (0..6 * LANES).min_by(|&a, &b| merit(b).total_cmp(&merit(a))).unwrap();
                assert_eq!(leaders.winner() as usize, best);
                assert_eq!(leaders.merits[best % LANES], merit(best));
            }
        }
    }
}
