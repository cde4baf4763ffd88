//! Covering a range of numbers with few terms.

use std::ops::RangeInclusive;

use zap_analysis::values::PrefixCoded;

/// A number is indexed without its last 0, 4, 8 and so on bits, so a block has 16 smaller ones.
const STEP: u32 = 4;
const FAN_OUT: i128 = 1 << STEP;

/// The runs of terms that hold each number of `range` once, in blocks as large as fit.
pub(super) fn cover(range: &RangeInclusive<i64>) -> Vec<RangeInclusive<PrefixCoded>> {
    let mut runs = Vec::new();
    // What is left to cover, in blocks of the current size.
    let (mut start, mut end) = (i128::from(*range.start()), i128::from(*range.end()) + 1);
    for shift in (0..i64::BITS).step_by(STEP as usize) {
        let mut add = |start: i128, end: i128| {
            let term = |block: i128| PrefixCoded::encode((block << shift) as i64, shift);
            let ends = term(start).zip(term(end - 1)).filter(|_| start < end);
            runs.extend(ends.map(|(first, last)| first..=last));
        };
        let larger = (start + FAN_OUT - 1).div_euclid(FAN_OUT)..end.div_euclid(FAN_OUT);
        if larger.is_empty() {
            add(start, end);
            break;
        }
        add(start, larger.start * FAN_OUT);
        add(larger.end * FAN_OUT, end);
        (start, end) = (larger.start, larger.end);
    }
    runs
}
