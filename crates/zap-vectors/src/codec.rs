//! The codes that stand for vectors in an index.

use crate::{Encoding, Metric};

/// An encoding with what was trained for it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Codec {
    Floats,
    Scalar(Ranges),
    RaBitQ,
    Signs,
}

/// A scalar quantizer: each component is one of a few even steps within its range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ranges {
    pub(crate) is_four_bits: bool,
    pub(crate) minima: Vec<f32>,
    pub(crate) widths: Vec<f32>,
}

impl Ranges {
    pub(crate) fn top_level(&self) -> f32 {
        if self.is_four_bits { 15.0 } else { 255.0 }
    }

    /// For each component, the value of level 0 and the step to the next level.
    pub(crate) fn grid(&self) -> impl Iterator<Item = (f32, f32)> {
        let top = self.top_level();
        let steps = self.widths.iter().map(move |width| width / top);
        self.minima.iter().zip(steps).map(|(minimum, step)| (minimum + 0.5 * step, step))
    }

    fn encode(&self, residual: impl Iterator<Item = f32>, code: &mut [u8]) {
        let top = self.top_level();
        let ranges = self.minima.iter().zip(&self.widths);
        // A width of zero gives NaN or an infinity, and any level then decodes alike.
        let levels =
            residual.zip(ranges).map(|(x, (minimum, width))| level((x - minimum) / width, top));
        if self.is_four_bits {
            code.fill(0);
            levels.enumerate().for_each(|(at, level)| code[at / 2] |= level << (at % 2 * 4));
        } else {
            code.iter_mut().zip(levels).for_each(|(byte, level)| *byte = level);
        }
    }
}

/// The level of a value that lies at `fraction` of its range, rounded down. NaN gives 0.
///
/// A cast would do the same, but the compiler makes no vector instructions of one that saturates.
#[inline]
fn level(fraction: f32, top: f32) -> u8 {
    /// Adding it rounds to a whole number, which is then in the lowest bits.
    const ROUNDER: f32 = (1 << 23) as f32;
    let exact = if fraction > 0.0 { fraction.min(1.0) * top } else { 0.0 };
    let nearest = exact + ROUNDER;
    (nearest.to_bits() - u32::from(nearest - ROUNDER > exact)) as u8
}

impl Codec {
    pub(crate) fn encoding(&self) -> Encoding {
        match self {
            Self::Floats => Encoding::Floats,
            Self::Scalar(ranges) if ranges.is_four_bits => Encoding::Sq4,
            Self::Scalar(_) => Encoding::Sq8,
            Self::RaBitQ => Encoding::RaBitQ,
            Self::Signs => Encoding::Signs,
        }
    }

    /// The codec of the centroids in front of codes of this one.
    pub(crate) fn of_centroids(&self) -> &'static Self {
        if matches!(self, Self::Signs) { &Self::Signs } else { &Self::Floats }
    }

    pub(crate) fn code_size(&self, dims: usize) -> usize {
        match self.encoding() {
            Encoding::Floats => 4 * dims,
            Encoding::Sq8 => dims,
            Encoding::Sq4 => dims.div_ceil(2),
            Encoding::RaBitQ => dims.div_ceil(8) + 8,
            Encoding::Signs => dims.div_ceil(8),
        }
    }

    /// Whether a code holds the vector's difference from its centroid.
    pub(crate) fn is_residual(&self) -> bool {
        matches!(self, Self::Scalar(_) | Self::RaBitQ)
    }

    pub(crate) fn encode(&self, metric: Metric, vector: &[f32], centroid: &[f32], code: &mut [u8]) {
        let residual = vector.iter().zip(centroid).map(|(x, center)| x - center);
        match self {
            Self::Floats => {
                let floats = code.as_chunks_mut().0.iter_mut();
                floats.zip(vector).for_each(|(bytes, x)| *bytes = x.to_le_bytes());
            }
            Self::Scalar(ranges) => ranges.encode(residual, code),
            Self::Signs => pack(vector.iter().map(|&x| x > 0.0), code),
            Self::RaBitQ => {
                let (bits, factors) = code.split_at_mut(code.len() - 8);
                pack(residual.clone().map(|x| x > 0.0), bits);
                let squares: f32 = residual.clone().map(|x| x * x).sum();
                let spread: f32 = residual.map(f32::abs).sum();
                let base = match metric {
                    Metric::L2 => squares,
                    Metric::InnerProduct => squares - vector.iter().map(|x| x * x).sum::<f32>(),
                };
                let root = (vector.len() as f32).sqrt();
                let scale = if spread > 0.0 { squares / spread * root } else { 0.0 };
                factors[..4].copy_from_slice(&base.to_le_bytes());
                factors[4..].copy_from_slice(&scale.to_le_bytes());
            }
        }
    }

    /// Decodes into `vector`, which must hold the centroid if the codec is residual.
    pub(crate) fn decode(&self, code: &[u8], vector: &mut [f32]) {
        let sign = |at: usize| if code[at / 8] >> (at % 8) & 1 == 1 { 1.0 } else { -1.0 };
        match self {
            Self::Floats => vector.iter_mut().zip(floats(code)).for_each(|(x, value)| *x = value),
            Self::Signs => vector.iter_mut().enumerate().for_each(|(at, x)| *x = sign(at)),
            Self::RaBitQ => {
                let size = rabitq_parts(code).2 / (vector.len() as f32).sqrt();
                vector.iter_mut().enumerate().for_each(|(at, x)| *x += sign(at) * size);
            }
            Self::Scalar(ranges) if ranges.is_four_bits => {
                for (at, (x, (base, step))) in vector.iter_mut().zip(ranges.grid()).enumerate() {
                    *x += base + step * f32::from(code[at / 2] >> (at % 2 * 4) & 15);
                }
            }
            Self::Scalar(ranges) => {
                for ((x, (base, step)), &level) in vector.iter_mut().zip(ranges.grid()).zip(code) {
                    *x += base + step * f32::from(level);
                }
            }
        }
    }
}

/// Little-endian floats.
pub(crate) fn floats(bytes: &[u8]) -> impl Iterator<Item = f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes))
}

/// A RaBitQ code's signs, the base of its distances, and the scale of its signs.
pub(crate) fn rabitq_parts(code: &[u8]) -> (&[u8], f32, f32) {
    let (bits, &[a, b, c, d, e, f, g, h]) = code.split_last_chunk().expect("codes have their size");
    (bits, f32::from_le_bytes([a, b, c, d]), f32::from_le_bytes([e, f, g, h]))
}

/// Packs bits, the first into the lowest of the first byte.
pub(crate) fn pack(bits: impl Iterator<Item = bool>, out: &mut [u8]) {
    out.fill(0);
    bits.enumerate().for_each(|(at, bit)| out[at / 8] |= u8::from(bit) << (at % 8));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_is_what_a_cast_gives() {
        let odd = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -0.0, f32::MIN_POSITIVE];
        let steps = (-10..=1030).map(|quarters| quarters as f32 / 1020.0);
        for fraction in steps.flat_map(|it| [it.next_down(), it, it.next_up()]).chain(odd) {
            for top in [15.0, 255.0] {
                assert_eq!(level(fraction, top), (fraction.clamp(0.0, 1.0) * top) as u8);
            }
        }
    }
}
