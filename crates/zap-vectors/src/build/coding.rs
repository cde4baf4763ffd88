//! Making one index of a section's vectors, with as little new quantizing as can be.
//!
//! Coding a vector that was decoded from a code adds a second error to the first. So a merge keeps
//! the centroids, ranges and codes of its largest input for as long as they fit the whole.

use std::sync::Mutex;

use super::kmeans::Clustering;
use super::policy::{Target, list_count};
use super::spread::Spread;
use super::{Builder, HUGE, Origin, VECTORS_PER_TASK};
use crate::codec::{Codec, Ranges};
use crate::faiss::{Draft, Index, Model, Place};
use crate::{Encoding, Layout, Metric, parallel};

pub(super) struct Coder<'a> {
    builder: &'a Builder<'a>,
    target: Target,
    clustering: Clustering,
    /// Of each input, the index that corresponds to the target.
    inputs: Vec<&'a Index>,
    /// For each input whose lists are taken over, the new number of its first.
    first_lists: Vec<Option<u32>>,
}

impl<'a> Coder<'a> {
    pub(super) fn new(builder: &'a Builder<'a>, target: Target) -> Self {
        let is_binary = target.encoding == Encoding::Signs;
        let inputs = builder
            .inputs
            .iter()
            .map(|input| input.binary.as_ref().filter(|_| is_binary).unwrap_or(&input.main));
        let metric = if is_binary { Metric::L2 } else { builder.spec.metric };
        let clustering = Clustering { dims: builder.spec.dims, metric, threads: builder.threads };
        let first_lists = vec![None; builder.inputs.len()];
        Self { builder, target, clustering, inputs: inputs.collect(), first_lists }
    }

    pub(super) fn run(mut self) -> Draft {
        let Clustering { dims, metric, .. } = self.clustering;
        let codec = match self.target.encoding {
            Encoding::Floats => Codec::Floats,
            Encoding::RaBitQ => Codec::RaBitQ,
            Encoding::Signs => Codec::Signs,
            scalar => Codec::Scalar(Ranges {
                is_four_bits: scalar == Encoding::Sq4,
                minima: Vec::new(),
                widths: Vec::new(),
            }),
        };
        let mut model = Model::flat(dims, metric, codec);
        match self.donor().filter(|_| !self.builder.has_huge_values) {
            Some(donor) => self.inherit(donor, &mut model),
            None if self.target.is_inverted => self.train(&mut model),
            None => {}
        }
        let lists = self.assign(&model);
        self.fit_ranges(&mut model, &lists);
        Draft { codes: self.encode(&model, &lists), model, lists }
    }

    fn count(&self) -> usize {
        self.builder.rows.len()
    }

    /// The input that a vector comes from, and its place there.
    fn source(&self, number: usize) -> Option<(usize, Place)> {
        let Origin::Coded { input, number } = self.builder.rows[number].1 else { return None };
        Some((input, self.inputs[input].places[number]?))
    }

    /// A vector whose list is taken over: its input's index, its place there, and its new list.
    fn heir(&self, number: usize) -> Option<(&'a Index, Place, u32)> {
        let (input, place) = self.source(number)?;
        Some((self.inputs[input], place, self.first_lists[input]? + place.list))
    }

    fn fetch(&self, number: usize, out: &mut [f32]) {
        match self.source(number) {
            Some((input, place)) => self.inputs[input].decode(place, out),
            None => self.builder.fetch(number, out),
        }
        if self.target.encoding == Encoding::Signs {
            out.iter_mut().for_each(|x| *x = if *x > 0.0 { 1.0 } else { -1.0 });
        }
    }

    /// The input with the most vectors, if what it was trained to fits the output.
    fn donor(&self) -> Option<usize> {
        let (donor, &share) = self.builder.shares.iter().enumerate().rev().max_by_key(|it| it.1)?;
        let (model, target) = (&self.inputs[donor].model, self.target);
        let is_backing = target.optimization.is_binary()
            && target.layout == Layout::Positions
            && target.encoding != Encoding::Signs;
        let (has, wanted) = (model.list_count(), list_count(self.count()));
        let is_within = |factor: usize| {
            has <= factor * wanted && wanted <= factor * has && self.count() <= factor * share
        };
        let fits = match model.codec.encoding() {
            Encoding::Sq8 if is_backing => model.is_flat() && target.encoding == Encoding::Sq8,
            _ if is_backing || model.is_flat() => false,
            found if (found == Encoding::Signs) != (target.encoding == Encoding::Signs) => false,
            // Training anew costs these only time.
            Encoding::Floats | Encoding::Signs => target.is_inverted && is_within(2),
            Encoding::RaBitQ if target.encoding == Encoding::RaBitQ => self.are_mostly_rabitq(),
            _ => is_within(4),
        };
        (fits && model.is_within(HUGE)).then_some(donor)
    }

    fn rabitq_inputs(&self) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let is_kept = |model: &Model| model.codec == Codec::RaBitQ && model.is_within(HUGE);
        (0..self.inputs.len())
            .filter(move |&at| self.builder.shares[at] > 0 && is_kept(&self.inputs[at].model))
    }

    fn are_mostly_rabitq(&self) -> bool {
        let lists: usize = self.rabitq_inputs().map(|at| self.inputs[at].model.list_count()).sum();
        let share: usize = self.rabitq_inputs().map(|at| self.builder.shares[at]).sum();
        list_count(self.count()) <= 4 * lists && self.count() <= 4 * share
    }

    fn inherit(&mut self, donor: usize, model: &mut Model) {
        let old = &self.inputs[donor].model;
        match old.codec {
            Codec::Floats => {}
            Codec::RaBitQ if self.target.layout == Layout::Ids => {}
            _ => model.codec = old.codec.clone(),
        }
        // RaBitQ has no ranges, so the lists of all inputs can stand side by side.
        let joins = old.codec == Codec::RaBitQ && model.codec == Codec::RaBitQ;
        let donors: Vec<_> = if joins { self.rabitq_inputs().collect() } else { vec![donor] };
        let (mut centroids, mut probes) = (Vec::new(), 0);
        for input in donors {
            self.first_lists[input] = Some((centroids.len() / model.centroid_size()) as u32);
            centroids.extend_from_slice(&self.inputs[input].model.centroids);
            probes += self.inputs[input].model.probes;
        }
        model.centroids = centroids.into();
        let usual = self.target.probes(model.list_count());
        model.probes = probes.clamp(usual, 3 * usual).max(old.probes).min(model.list_count());
    }

    fn train(&self, model: &mut Model) {
        let (fetch, lists) =
            (|number, out: &mut [f32]| self.fetch(number, out), list_count(self.count()));
        let is_trained = |old: &&Model| {
            !old.is_flat() && old.is_within(HUGE) && old.centroid_size() == model.centroid_size()
        };
        let known: Vec<_> = self
            .inputs
            .iter()
            .map(|it| &it.model)
            .filter(is_trained)
            .flat_map(Model::decoded_centroids)
            .collect();
        let centroids = self.clustering.train(self.count(), &fetch, lists, &known);
        let mut codes = vec![0; lists * model.centroid_size()];
        for (centroid, code) in
            centroids.chunks_exact(model.dims).zip(codes.chunks_exact_mut(model.centroid_size()))
        {
            model.codec.of_centroids().encode(model.metric, centroid, centroid, code);
        }
        (model.centroids, model.probes) = (codes.into(), self.target.probes(lists));
    }

    fn assign(&self, model: &Model) -> Vec<u32> {
        let mut lists: Vec<_> =
            (0..self.count()).map(|number| self.heir(number).map_or(0, |it| it.2)).collect();
        if !model.is_flat() {
            let new: Vec<_> =
                (0..self.count()).filter(|&number| self.heir(number).is_none()).collect();
            let centroids = model.decoded_centroids();
            let chosen =
                self.clustering.assign(&centroids, new.len(), &|at, out| self.fetch(new[at], out));
            new.into_iter().zip(chosen).for_each(|(number, list)| lists[number] = list);
        }
        lists
    }

    /// Gives a scalar quantizer ranges that fit the vectors. Inherited ones stay if clipping the
    /// new vectors to them does less harm than coding the old ones again.
    fn fit_ranges(&self, model: &mut Model, lists: &[u32]) {
        let Codec::Scalar(ranges) = &model.codec else { return };
        if !ranges.minima.is_empty() {
            let new: Vec<_> =
                (0..self.count()).filter(|&number| self.heir(number).is_none()).collect();
            let noise: f64 = ranges.grid().map(|(_, step)| f64::from(step).powi(2) / 12.0).sum();
            if self.clipping(model, ranges, &new, lists)
                <= noise * (self.count() - new.len()) as f64
            {
                return;
            }
        }
        let (minima, maxima) = self.extremes(model, lists);
        let bounds = minima.into_iter().zip(maxima);
        let (minima, widths) = if ranges.is_four_bits {
            let mut spreads: Vec<_> = bounds.map(|(low, high)| Spread::new(low, high)).collect();
            self.for_residuals(model, 0..self.count(), lists, |residual| {
                spreads.iter_mut().zip(residual).for_each(|(spread, &x)| spread.add(x));
            });
            spreads.iter().map(Spread::best_range).unzip()
        } else {
            bounds.map(|(low, high)| (low, high - low)).unzip()
        };
        model.codec = Codec::Scalar(Ranges { is_four_bits: ranges.is_four_bits, minima, widths });
    }

    fn for_residuals(
        &self,
        model: &Model,
        numbers: impl Iterator<Item = usize>,
        lists: &[u32],
        mut visit: impl FnMut(&[f32]),
    ) {
        let (mut vector, mut centroid) = (vec![0.0; model.dims], vec![0.0; model.dims]);
        for number in numbers {
            self.fetch(number, &mut vector);
            model.centroid(lists[number] as usize, &mut centroid);
            vector.iter_mut().zip(&centroid).for_each(|(x, center)| *x -= center);
            visit(&vector);
        }
    }

    /// The sum of the squares by which these vectors overshoot `ranges`.
    fn clipping(&self, model: &Model, ranges: &Ranges, numbers: &[usize], lists: &[u32]) -> f64 {
        let (mut sums, reach) = (vec![0f32; model.dims], 1.0 + 1.0 / ranges.top_level());
        self.for_residuals(model, numbers.iter().copied(), lists, |residual| {
            let bounds = ranges.minima.iter().zip(&ranges.widths);
            for ((sum, x), (low, width)) in sums.iter_mut().zip(residual).zip(bounds) {
                *sum += (low - x).max(x - low - width * reach).max(0.0).powi(2);
            }
        });
        sums.into_iter().map(f64::from).sum()
    }

    /// The least and the greatest residual in each component.
    fn extremes(&self, model: &Model, lists: &[u32]) -> (Vec<f32>, Vec<f32>) {
        let empty = (vec![f32::INFINITY; model.dims], vec![f32::NEG_INFINITY; model.dims]);
        // Adding zero turns -0 into 0, so that the order of the tasks does not show.
        let cover = |(minima, maxima): &mut (Vec<f32>, Vec<f32>), low: &[f32], high: &[f32]| {
            minima.iter_mut().zip(low).for_each(|(least, x)| *least = least.min(*x) + 0.0);
            maxima.iter_mut().zip(high).for_each(|(most, x)| *most = most.max(*x) + 0.0);
        };
        let all = Mutex::new(empty.clone());
        let tasks = (0..self.count()).step_by(VECTORS_PER_TASK);
        parallel::for_each(self.clustering.threads, tasks, |first| {
            let (mut own, numbers) = (empty.clone(), (first..self.count()).take(VECTORS_PER_TASK));
            self.for_residuals(model, numbers, lists, |residual| {
                cover(&mut own, residual, residual)
            });
            cover(&mut all.lock().expect("no task panics"), &own.0, &own.1);
        });
        all.into_inner().expect("no task panics")
    }

    fn encode(&self, model: &Model, lists: &[u32]) -> Vec<u8> {
        let size = model.code_size();
        let keeps: Vec<_> = self
            .inputs
            .iter()
            .zip(&self.first_lists)
            .map(|(index, first)| first.is_some() && index.model.codec == model.codec)
            .collect();
        let mut codes = vec![0; self.count() * size];
        let tasks = codes.chunks_mut(VECTORS_PER_TASK * size).enumerate();
        parallel::for_each(self.clustering.threads, tasks, |(task, codes)| {
            let (mut vector, mut centroid) = (vec![0.0; model.dims], vec![0.0; model.dims]);
            for (code, number) in codes.chunks_exact_mut(size).zip(task * VECTORS_PER_TASK..) {
                if let Some((input, place)) = self.source(number).filter(|it| keeps[it.0]) {
                    code.copy_from_slice(self.inputs[input].code(place));
                } else {
                    self.fetch(number, &mut vector);
                    model.centroid(lists[number] as usize, &mut centroid);
                    model.codec.encode(model.metric, &vector, &centroid, code);
                }
            }
        });
        codes
    }
}
