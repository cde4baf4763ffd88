//! Training centroids, and finding the best one for each vector.

use super::{VECTORS_PER_TASK, mix};
use crate::kernels::{Kernels, LANES, Leaders, Panel, TILE};
use crate::{Metric, normalize, parallel};

/// Rounds of k-means, as in Bleve.
const ROUNDS: usize = 10;
/// Centroids that were trained on parts of the vectors need only settle among each other.
const WARM_ROUNDS: usize = 1;
/// Training looks at this many vectors for each centroid, as Bleve's does.
const SAMPLE_PER_CENTROID: usize = 40;
/// A task's vectors stay in the second-level cache while all centroids pass by.
const TILES_PER_TASK: usize = 16;

/// Writes the vector with a number into a buffer.
pub(super) type Fetch<'a> = &'a (dyn Fn(usize, &mut [f32]) + Sync);

/// The space that vectors are clustered in, and the threads to do it with.
#[derive(Clone, Copy)]
pub(super) struct Clustering {
    pub(super) dims: usize,
    pub(super) metric: Metric,
    pub(super) threads: usize,
}

impl Clustering {
    /// Finds `wanted` centroids for `count` vectors, which are at least as many, by k-means.
    ///
    /// If `known` has most of them already, from clustering parts of the vectors, one round does.
    pub(super) fn train(
        self,
        count: usize,
        fetch: Fetch<'_>,
        wanted: usize,
        known: &[f32],
    ) -> Vec<f32> {
        let dims = self.dims;
        let picks = pick(count, wanted * SAMPLE_PER_CENTROID);
        let mut sample = vec![0.0; picks.len() * dims];
        let tasks = sample.chunks_mut(VECTORS_PER_TASK * dims).zip(picks.chunks(VECTORS_PER_TASK));
        parallel::for_each(self.threads, tasks, |(sample, picks)| {
            sample.chunks_exact_mut(dims).zip(picks).for_each(|(out, &number)| fetch(number, out));
        });
        let from_sample =
            |number: usize, out: &mut [f32]| out.copy_from_slice(&sample[number * dims..][..dims]);

        let mut centroids = sample[..wanted * dims].to_vec();
        let known_count = known.len() / dims;
        let is_warm = 4 * known_count >= 3 * wanted;
        if is_warm {
            for (centroid, at) in centroids.chunks_exact_mut(dims).zip(pick(known_count, wanted)) {
                centroid.copy_from_slice(&known[at * dims..][..dims]);
            }
        }
        self.project(&mut centroids);
        let mut last = Vec::new();
        for _ in 0..if is_warm { WARM_ROUNDS } else { ROUNDS } {
            let lists = self.assign(&centroids, picks.len(), &from_sample);
            if lists == last {
                break;
            }
            self.move_to_means(&mut centroids, &sample, &lists);
            last = lists;
        }
        centroids
    }

    /// Under the inner product the longest centroid would take most vectors.
    fn project(self, centroids: &mut [f32]) {
        if self.metric == Metric::InnerProduct {
            centroids.chunks_exact_mut(self.dims).for_each(normalize);
        }
    }

    fn move_to_means(self, centroids: &mut [f32], sample: &[f32], lists: &[u32]) {
        let dims = self.dims;
        let mut sizes = vec![0usize; centroids.len() / dims];
        centroids.fill(0.0);
        for (vector, &list) in sample.chunks_exact(dims).zip(lists) {
            sizes[list as usize] += 1;
            centroids[list as usize * dims..].iter_mut().zip(vector).for_each(|(sum, x)| *sum += x);
        }
        for (list, (centroid, &size)) in centroids.chunks_exact_mut(dims).zip(&sizes).enumerate() {
            if size > 0 {
                centroid.iter_mut().for_each(|sum| *sum /= size as f32);
            } else {
                // A random vector probably lies in a large cluster, which this one then splits.
                let number = mix(list as u64) % lists.len() as u64;
                centroid.copy_from_slice(&sample[number as usize * dims..][..dims]);
            }
        }
        self.project(centroids);
    }

    /// The best centroid for each of `count` vectors.
    pub(super) fn assign(self, centroids: &[f32], count: usize, fetch: Fetch<'_>) -> Vec<u32> {
        let (dims, kernels) = (self.dims, Kernels::best());
        let (components, biases) = self.transpose(centroids);
        let mut lists = vec![0; count];
        let tasks = lists.chunks_mut(TILES_PER_TASK * TILE).enumerate();
        parallel::for_each(self.threads, tasks, |(task, lists)| {
            let tile_count = lists.len().div_ceil(TILE);
            let (mut tiles, mut vector) = (vec![[0.0; TILE]; tile_count * dims], vec![0.0; dims]);
            for row in 0..lists.len() {
                fetch(task * TILES_PER_TASK * TILE + row, &mut vector);
                tiles[row / TILE * dims..]
                    .iter_mut()
                    .zip(&vector)
                    .for_each(|(to, &x)| to[row % TILE] = x);
            }
            let mut leaders = vec![[Leaders::NONE; TILE]; tile_count];
            for ((components, biases), number) in
                components.chunks_exact(dims).zip(&biases).zip(0..)
            {
                for (tile, leaders) in tiles.chunks_exact(dims).zip(&mut leaders) {
                    kernels.challenge(tile, Panel { number, components, biases }, leaders);
                }
            }
            lists.iter_mut().zip(leaders.as_flattened()).for_each(|(list, it)| *list = it.winner());
        });
        lists
    }

    /// Lays the centroids out in panels. The nearest one has the most `x.c - c.c / 2`.
    fn transpose(self, centroids: &[f32]) -> (Vec<[f32; LANES]>, Vec<[f32; LANES]>) {
        let panel_count = (centroids.len() / self.dims).div_ceil(LANES);
        let mut components = vec![[0.0; LANES]; panel_count * self.dims];
        let mut biases = vec![[f32::NEG_INFINITY; LANES]; panel_count];
        for (number, centroid) in centroids.chunks_exact(self.dims).enumerate() {
            let (panel, lane) = (number / LANES, number % LANES);
            components[panel * self.dims..]
                .iter_mut()
                .zip(centroid)
                .for_each(|(to, &x)| to[lane] = x);
            biases[panel][lane] = match self.metric {
                Metric::L2 => -0.5 * centroid.iter().map(|x| x * x).sum::<f32>(),
                Metric::InnerProduct => 0.0,
            };
        }
        (components, biases)
    }
}

/// Up to `wanted` of the numbers below `count`, shuffled in the same way every time.
fn pick(count: usize, wanted: usize) -> Vec<usize> {
    let mut numbers: Vec<_> = (0..count).collect();
    for at in 0..wanted.min(count) {
        numbers.swap(at, at + (mix(at as u64) % (count - at) as u64) as usize);
    }
    numbers.truncate(wanted);
    numbers
}
