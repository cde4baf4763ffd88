//! What describes an index: its vectors' length, its metric, and what it is tuned for.

use std::fmt;

/// How two vectors are compared. Cosine is the inner product of [normalized](normalize) vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Metric {
    /// The squared Euclidean distance: less is better.
    L2,
    /// The inner product: more is better.
    InnerProduct,
}

impl Metric {
    /// Turns a measure into a cost, for which less is always better, or a cost back.
    pub(crate) fn cost(self, measure: f32) -> f32 {
        if self == Self::L2 { measure } else { -measure }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::L2 { "L2" } else { "inner product" })
    }
}

/// A mapping's `vector_index_optimized_for`. It chooses the index from 1,000 vectors on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Optimization {
    /// Whole vectors, and from 10,000 on eight bits a component.
    #[default]
    Recall = 0,
    /// The same with half the probes.
    Latency = 1,
    /// Four bits a component.
    MemoryEfficient = 2,
    /// One bit a component finds candidates, which the whole vectors then rank.
    BinaryFlat = 3,
    /// The same, ranked by eight bits a component.
    BinarySq8 = 4,
    /// One bit a component, with two factors that correct the estimate.
    RaBitQ = 5,
}

impl Optimization {
    /// By their numbers in a file.
    pub(crate) const ALL: [(Self, &'static str); 6] = [
        (Self::Recall, "recall"),
        (Self::Latency, "latency"),
        (Self::MemoryEfficient, "memory-efficient"),
        (Self::BinaryFlat, "bivf-flat"),
        (Self::BinarySq8, "bivf-sq8"),
        (Self::RaBitQ, "ivf,rabitq"),
    ];

    /// The one that a mapping calls `name`.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|known| known.1 == name).map(|known| known.0)
    }

    /// Its name in a mapping.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// Whether it has a binary index, which needs a multiple of eight dimensions.
    pub fn is_binary(self) -> bool {
        matches!(self, Self::BinaryFlat | Self::BinarySq8)
    }
}

/// The settings of a vector field that its section records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Spec {
    /// The components of each vector.
    pub dims: usize,
    /// How vectors are compared.
    pub metric: Metric,
    /// What the index is tuned for.
    pub optimization: Optimization,
}

impl Spec {
    /// The most dimensions that Bleve takes.
    pub const MAX_DIMS: usize = 4096;

    /// Settings that are tuned for recall.
    pub fn new(dims: usize, metric: Metric) -> Self {
        Self { dims, metric, optimization: Optimization::default() }
    }

    /// Tunes the index for something else.
    #[must_use]
    pub fn optimized_for(self, optimization: Optimization) -> Self {
        Self { optimization, ..self }
    }
}

/// How a section ties vectors to documents, which depends on the segment's version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// By ids that are unique among all segments of an index (version 16).
    Ids,
    /// By their positions in a list of documents (version 17).
    Positions,
}

/// The form in which an index keeps its vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// As they were given.
    Floats,
    /// Eight bits a component.
    Sq8,
    /// Four bits a component.
    Sq4,
    /// One bit a component, and two factors.
    RaBitQ,
    /// The sign of each component.
    Signs,
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Floats => "f32",
            Self::Sq8 => "SQ8",
            Self::Sq4 => "SQ4",
            Self::RaBitQ => "RaBitQ",
            Self::Signs => "binary",
        })
    }
}

/// Scales `vector` to length 1, as the cosine similarity needs. A zero vector stays.
pub fn normalize(vector: &mut [f32]) {
    let squares: f64 = vector.iter().map(|&x| f64::from(x) * f64::from(x)).sum();
    if (squares as f32).is_normal() {
        // Rounded as in FAISS.
        let factor = (1.0 / f64::from((squares as f32).sqrt())) as f32;
        vector.iter_mut().for_each(|x| *x *= factor);
    } else if squares > 0.0 {
        vector.iter_mut().for_each(|x| *x = (f64::from(*x) / squares.sqrt()) as f32);
    }
}
