//! Geo points: two 32-bit coordinates with their bits interleaved.

/// A longitude and a latitude, in degrees.
pub(crate) type Point = [f64; 2];

const HALF_RANGES: [f64; 2] = [180.0, 90.0];
const GEOHASH_DIGITS: &[u8] = b"0123456789bcdefghjkmnpqrstuvwxyz";
const MAX_GEOHASH: usize = 12;

pub(crate) fn encode(point: Point) -> i64 {
    let [longitude, latitude] = [0, 1].map(|axis| spread(cell(point[axis], HALF_RANGES[axis])));
    (latitude << 1 | longitude).cast_signed()
}

/// The point with the fewest decimals that [`encode`] turns into `code`.
pub(crate) fn decode(code: i64) -> Point {
    [0, 1].map(|axis| {
        let (index, half_range) = (cell_of(code, axis), HALF_RANGES[axis]);
        let middle = (index as f64 + 0.5) / cells_per_degree(half_range) - half_range;
        (0..10)
            .map(|decimals| f64::from(10_u32.pow(decimals)))
            .map(|scale| (middle * scale).round() / scale + 0.0)
            .find(|&degrees| cell(degrees, half_range) == index.cast_unsigned())
            .unwrap_or(middle)
    })
}

/// The point that Bleve decodes `code` to: the south-west corner of its cell.
pub(crate) fn corner(code: i64) -> Point {
    [0, 1].map(|axis| {
        cell_of(code, axis) as f64 / cells_per_degree(HALF_RANGES[axis]) - HALF_RANGES[axis]
    })
}

fn cell_of(code: i64, axis: usize) -> i64 {
    (0..32).fold(0, |index, bit| index | (code >> (2 * bit + axis) & 1) << bit)
}

fn cells_per_degree(half_range: f64) -> f64 {
    f64::from(u32::MAX) / (2.0 * half_range)
}

/// Bleve does not check the range. Outside it, this follows Go on x86-64.
fn cell(degrees: f64, half_range: f64) -> u64 {
    let scaled = (degrees + half_range) * cells_per_degree(half_range);
    if (i64::MIN as f64..u64::MAX as f64).contains(&scaled) { scaled as i128 as u64 } else { 0 }
}

/// Moves each bit to twice its place.
fn spread(bits: u64) -> u64 {
    // Each mask alternates `width` ones with as many zeros.
    [16, 8, 4, 2, 1]
        .iter()
        .fold(bits, |bits, width| (bits | bits << width) & (u64::MAX / ((1 << width) + 1)))
}

/// Reads `"latitude, longitude"` or a geohash.
pub(crate) fn parse(text: &str) -> Option<Point> {
    match text.split_once(',') {
        Some((latitude, longitude)) => Some([coordinate(longitude)?, coordinate(latitude)?]),
        None => (text.len() <= MAX_GEOHASH).then(|| geohash_centre(text)),
    }
}

fn coordinate(text: &str) -> Option<f64> {
    let overflowed = |number: &f64| number.is_infinite() && text.contains(|c: char| c.is_numeric());
    text.trim().parse().ok().filter(|number| !overflowed(number))
}

fn geohash_centre(hash: &str) -> Point {
    let (mut centre, mut half_ranges) = ([0.0; 2], HALF_RANGES);
    // Bleve reads any other byte as the last digit.
    let digits = hash.bytes().map(|byte| memchr::memchr(byte, GEOHASH_DIGITS).unwrap_or(31));
    let bits = digits.flat_map(|digit| (0..5).rev().map(move |bit| digit >> bit & 1 == 1));
    for (upper, axis) in bits.zip([0, 1].into_iter().cycle()) {
        half_ranges[axis] /= 2.0;
        centre[axis] += if upper { half_ranges[axis] } else { -half_ranges[axis] };
    }
    centre
}
