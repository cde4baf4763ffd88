//! One document of a postings list.

use zap_codec::{DocNum, NormEncoding};

/// A document that holds a term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// The document.
    pub doc: DocNum,
    /// How often the term occurs in the field, or 0 if the field does not count.
    pub freq: u32,
    /// How long the field is in this document. It means nothing when `freq` is 0.
    pub norm: Norm,
}

/// A field's length in one document, in the form that the segment has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Norm {
    /// The number of tokens, as from version 15.
    Length(u32),
    /// `1 / sqrt(tokens)`, as up to version 14.
    Factor(f32),
}

impl Norm {
    /// The factor that tf-idf scoring uses.
    #[inline]
    pub fn factor(self) -> f32 {
        match self {
            Self::Length(length) => (1.0 / f64::from(length).sqrt()) as f32,
            Self::Factor(factor) => factor,
        }
    }

    /// The number of tokens, or the one that comes nearest to the factor.
    #[inline]
    pub fn length(self) -> u32 {
        match self {
            Self::Length(length) => length,
            Self::Factor(factor) => (1.0 / f64::from(factor).powi(2)).round() as u32,
        }
    }

    #[inline(always)]
    pub(crate) fn decode(bits: u32, encoding: NormEncoding) -> Self {
        match encoding {
            NormEncoding::Factor => Self::Factor(f32::from_bits(bits)),
            _ => Self::Length(bits),
        }
    }

    #[inline(always)]
    pub(crate) fn encode(self, encoding: NormEncoding) -> u32 {
        match encoding {
            NormEncoding::Factor => self.factor().to_bits(),
            _ => self.length(),
        }
    }

    /// Whether some token count gives this very factor.
    #[inline(always)]
    pub(crate) fn has_length(self) -> bool {
        match self {
            Self::Length(_) => true,
            Self::Factor(factor) => Self::Length(self.length()).factor() == factor,
        }
    }
}

const ONE_HIT_TAG: u64 = 0b10 << 62;
const ONE_HIT_PART: u32 = (1 << 31) - 1;

/// The dictionary value for a lone hit of frequency 1, if it fits. Go takes norm 0 for "no hit".
#[inline]
pub(crate) fn pack_one_hit(doc: u32, norm: u32) -> Option<u64> {
    let fits = doc <= ONE_HIT_PART && (1..=ONE_HIT_PART).contains(&norm);
    fits.then_some(ONE_HIT_TAG | u64::from(norm) << 31 | u64::from(doc))
}

/// The document and the norm in a dictionary value, unless it is an address.
#[inline]
pub(crate) fn unpack_one_hit(value: u64) -> Option<(u32, u32)> {
    let parts = (value as u32 & ONE_HIT_PART, (value >> 31) as u32 & ONE_HIT_PART);
    (value >> 62 == ONE_HIT_TAG >> 62).then_some(parts)
}
