//! Choosing a component's range for four bits. Sixteen steps are too few to spend on outliers.

const BINS: usize = 128;
const STEPS: f64 = 16.0;

/// A histogram of one component between its extremes.
pub(super) struct Spread {
    least: f32,
    bin_width: f32,
    counts: [u32; BINS],
}

impl Spread {
    pub(super) fn new(least: f32, greatest: f32) -> Self {
        Self { least, bin_width: (greatest - least) / BINS as f32, counts: [0; BINS] }
    }

    pub(super) fn add(&mut self, value: f32) {
        self.counts[(((value - self.least) / self.bin_width) as usize).min(BINS - 1)] += 1;
    }

    /// The minimum and the width that leave the least squared error, clipped and rounded together.
    pub(super) fn best_range(&self) -> (f32, f32) {
        let (below, above) = (clipping(self.counts.iter()), clipping(self.counts.iter().rev()));
        let total: f64 = self.counts.iter().copied().map(f64::from).sum();
        let error = |&(low, high): &(usize, usize)| {
            let step = (BINS - low - high) as f64 / STEPS;
            below[low] + above[high] + total * step * step / 12.0
        };
        let cuts = (0..BINS / 2).flat_map(|low| (0..BINS / 2).map(move |high| (low, high)));
        let (low, high) = cuts.min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or_default();
        // The top level starts where the width ends, so the width is one step short of the span.
        let width = (BINS - low - high) as f64 * (STEPS - 1.0) / STEPS;
        (self.least + low as f32 * self.bin_width, width as f32 * self.bin_width)
    }
}

/// For each number of bins cut from the start, the squared error that the cut adds.
fn clipping<'a>(counts: impl Iterator<Item = &'a u32> + Clone) -> Vec<f64> {
    let of_cut = |cut: usize| {
        let gaps = (0..cut).rev().map(|bins| bins as f64 + 0.5);
        // A clipped value decodes as the middle of the outermost step.
        let half_step = (BINS - 2 * cut) as f64 / STEPS / 2.0;
        counts
            .clone()
            .zip(gaps)
            .map(|(&count, gap)| f64::from(count) * (gap + half_step).powi(2))
            .sum()
    };
    (0..BINS / 2).map(of_cut).collect()
}
