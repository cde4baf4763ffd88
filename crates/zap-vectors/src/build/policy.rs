//! Which index to make for how many vectors. The table is Bleve's.

use crate::{Encoding, Layout, Optimization};

/// Fewer vectors than this are searched exactly.
const INVERTED_FROM: usize = 1000;
/// Fewer than this are kept whole, unless the field is to save memory.
const QUANTIZED_FROM: usize = 10_000;
const MANY_LISTS: usize = 400;

/// The kind of index that is wanted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub(super) encoding: Encoding,
    pub(super) is_inverted: bool,
    pub(super) optimization: Optimization,
    pub(super) layout: Layout,
}

impl Target {
    /// The main index, and any binary one in front of it. Version 16 has no one-bit codes.
    pub(super) fn choose(
        optimization: Optimization,
        layout: Layout,
        count: usize,
    ) -> (Self, Option<Self>) {
        let (is_large, has_bits) = (count >= INVERTED_FROM, layout == Layout::Positions);
        let has_binary = has_bits && optimization.is_binary();
        let encoding = match optimization {
            _ if !is_large => Encoding::Floats,
            Optimization::MemoryEfficient => Encoding::Sq4,
            Optimization::RaBitQ if has_bits => Encoding::RaBitQ,
            Optimization::BinaryFlat if has_bits => Encoding::Floats,
            Optimization::BinarySq8 if has_bits => Encoding::Sq8,
            _ if count < QUANTIZED_FROM => Encoding::Floats,
            _ => Encoding::Sq8,
        };
        let main = Self { encoding, is_inverted: is_large && !has_binary, optimization, layout };
        let binary = Self { encoding: Encoding::Signs, is_inverted: is_large, ..main };
        (main, has_binary.then_some(binary))
    }

    /// As many as Bleve takes. Of few lists one more, as recall then varies from build to build.
    pub(super) fn probes(&self, lists: usize) -> usize {
        let divisor = if self.optimization == Optimization::Latency { 2 } else { 1 };
        ((lists.isqrt() / divisor).max(1) + usize::from(lists < MANY_LISTS)).min(lists)
    }
}

pub(super) fn list_count(count: usize) -> usize {
    if count < 200_000 { (count / 100).max(1) } else { (4.0 * (count as f64).sqrt()) as usize }
}
