//! Trigonometry that rounds as Go's does on x86-64.
//!
//! Shapes touch where their vertices are equal to the last bit, and a distance is a sort key that
//! must equal Bleve's. So these use the approximations that Go does, with the coefficients of Stephen
//! Moshier's Cephes library, in place of the platform's.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

const SINE: [f64; 6] = [
    1.5896230157654656e-10,
    -2.5050747762857807e-8,
    2.7557313621385722e-6,
    -0.0001984126982958954,
    0.008333333333322118,
    -0.1666666666666663,
];
const COSINE: [f64; 6] = [
    -1.1358536521387682e-11,
    2.087570084197473e-9,
    -2.755731417929674e-7,
    2.4801587288851704e-5,
    -0.0013888888888873056,
    0.041666666666666595,
];
const ARCTANGENT_NUMERATOR: [f64; 5] = [
    -0.8750608600031904,
    -16.157537187333652,
    -75.00855792314705,
    -122.88666844901361,
    -64.85021904942025,
];
const ARCTANGENT_DENOMINATOR: [f64; 6] = [
    1.0,
    24.858464901423062,
    165.02700983169885,
    432.88106049129027,
    485.3903996359137,
    194.5506571482614,
];
/// These add up to π/4, and multiplying the first two by a small whole number is exact.
const EIGHTH_TURN: [f64; 3] = [0.7853981256484985, 3.774894707930798e-8, 2.6951514290790595e-15];
/// What `FRAC_PI_4` lacks of π/4.
const EIGHTH_TURN_ERROR: f64 = 3.061616997868383e-17;

/// The coefficients start with that of the highest power.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The sine and the cosine, for an angle of no more than some million turns.
pub fn sin_cos(angle: f64) -> (f64, f64) {
    let quarter_turns = ((angle.abs() * (2.0 * FRAC_2_PI)) as u64).div_ceil(2);
    let eighths = 2.0 * quarter_turns as f64;
    let rest = EIGHTH_TURN.iter().fold(angle.abs(), |rest, part| rest - eighths * part);
    let square = rest * rest;
    let sin = rest + rest * square * polynomial(&SINE, square);
    let cos = 1.0 - 0.5 * square + square * square * polynomial(&COSINE, square);
    let (sin, cos) = (0..quarter_turns % 4).fold((sin, cos), |(sin, cos), _| (cos, -sin));
    (sin * angle.signum(), cos)
}

/// The cosine.
pub fn cos(angle: f64) -> f64 {
    sin_cos(angle).1
}

/// The arcsine of a number from 0 to 1.
pub fn asin(sin: f64) -> f64 {
    let cos = (1.0 - sin * sin).sqrt();
    if sin > 0.7 { FRAC_PI_2 - atan(cos / sin) } else { atan(sin / cos) }
}

/// The angle of the direction `(x, y)`, from -π to π.
pub fn atan2(y: f64, x: f64) -> f64 {
    if x == 0.0 || y == 0.0 {
        return y.atan2(x);
    }
    let slope = y / x;
    let angle = atan(slope.abs()).copysign(slope);
    if x > 0.0 { angle } else { angle - PI.copysign(angle) }
}

/// The arctangent of a number from -0.66 upwards.
fn atan(tan: f64) -> f64 {
    if tan > 1.0 + SQRT_2 {
        return FRAC_PI_2 - atan(1.0 / tan) + 2.0 * EIGHTH_TURN_ERROR;
    } else if tan > 0.66 {
        return FRAC_PI_4 + atan((tan - 1.0) / (tan + 1.0)) + EIGHTH_TURN_ERROR;
    }
    let square = tan * tan;
    let numerator = square * polynomial(&ARCTANGENT_NUMERATOR, square);
    tan * (numerator / polynomial(&ARCTANGENT_DENOMINATOR, square)) + tan
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_differ_from_the_platforms_only_by_rounding() {
        for step in 0..=1000 {
            let (angle, ratio) = (f64::from(step - 500) / 70.0, f64::from(step) / 1000.0);
            let (sin, cos) = sin_cos(angle);
            let inverses = [asin(ratio) - ratio.asin(), atan2(sin, cos) - sin.atan2(cos)];
            let errors = [[sin - angle.sin(), cos - angle.cos()], inverses].concat();
            assert!(errors.iter().all(|error| error.abs() < 1e-14), "{step}: {errors:?}");
        }
    }
}
