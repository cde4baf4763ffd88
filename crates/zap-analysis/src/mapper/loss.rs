//! The values that Bleve drops or changes without a word.

use std::fmt;

/// Why a document lacks a value as its record gave it. It prints as a phrase, such as "a value of
/// another type than its field's".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ValueLoss {
    /// No field of its property takes it, so it is left out.
    WrongType,
    /// It is a date that 64 bits of nanoseconds cannot hold, so it is left out.
    DateOutOfRange,
    /// It is a whole number that a 64-bit float cannot hold, so it is rounded.
    Rounded,
    /// It is an object, an array or a string in none of the forms of a geo point, so it is left out.
    NoGeoPoint,
    /// It is not a vector of its field's length with finite components, so it is left out.
    NoVector,
    /// It is an object that is no valid geo shape, so it is left out.
    NoGeoShape,
    /// It is a geo shape with invalid positions or members, which are left out.
    PartOfGeoShape,
}

impl fmt::Display for ValueLoss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WrongType => "a value of another type than its field's",
            Self::DateOutOfRange => "a date before 1677 or after 2262",
            Self::Rounded => "a whole number beyond 2^53",
            Self::NoGeoPoint => "a value that gives no geo point",
            Self::NoVector => "a vector that is of the wrong length or not finite",
            Self::NoGeoShape => "a value that is no valid geo shape",
            Self::PartOfGeoShape => "an invalid position or member of a geo shape",
        })
    }
}

/// One record's kinds of loss, each with the path of the first value that it befell.
#[derive(Clone, Debug, Default)]
pub(super) struct Losses(pub(super) Vec<(ValueLoss, String)>);

impl Losses {
    #[cold]
    pub(super) fn add(&mut self, loss: ValueLoss, path: &str) {
        if self.0.iter().all(|(known, _)| *known != loss) {
            self.0.push((loss, path.to_owned()));
        }
    }

    /// A fraction or an exponent marks a measurement, whose last digits nobody counts on.
    pub(super) fn check_number(&mut self, number: f64, spelled: &str, path: &str) {
        const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        if number.abs() >= EXACT
            && !spelled.contains(['.', 'e', 'E'])
            && format!("{number:.0}") != spelled
        {
            self.add(ValueLoss::Rounded, path);
        }
    }
}
