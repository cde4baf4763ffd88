//! The S2 cells around a point, which are its terms under Bleve's `s2` spatial plugin.
//!
//! S2 projects the sphere onto a cube, and halves each face again and again in both directions. A
//! cell's id is three bits for its face, two a level for its place along a Hilbert curve, and a
//! final one. Its token is that id in hexadecimal.

use super::geo::Point;

/// Bleve indexes every second level from the first of these to the last.
const MIN_LEVEL: u32 = 4;
const MAX_LEVEL: u32 = 16;

/// A curve's orientation has one bit for swapped axes and one for reversed directions.
const SWAPPED: usize = 1;
const REVERSED: usize = 2;
/// By orientation, the place along the curve of the quadrants (0,0), (0,1), (1,0) and (1,1).
const PLACES: [[usize; 4]; 4] = [[0, 1, 3, 2], [0, 3, 1, 2], [2, 3, 1, 0], [2, 1, 3, 0]];
/// By place, how the curve within that quadrant is turned.
const TURNS: [usize; 4] = [SWAPPED, 0, 0, SWAPPED | REVERSED];

/// Calls `emit` with the token of each indexed cell that holds `point`, the largest first.
pub(crate) fn for_each_token(point: Point, mut emit: impl FnMut(&[u8])) {
    let path = path_to(point);
    for level in (MIN_LEVEL..=MAX_LEVEL).step_by(2) {
        // At an even level, the face, the places and the final one fill whole digits.
        let (id, length) = (path >> (2 * (MAX_LEVEL - level)) << 1 | 1, level as usize / 2 + 1);
        let mut token = [0; MAX_LEVEL as usize / 2 + 1];
        for (index, digit) in token[..length].iter_mut().rev().enumerate() {
            *digit = b"0123456789abcdef"[(id >> (4 * index) & 0xf) as usize];
        }
        emit(&token[..length]);
    }
}

/// The face, and then the place at each level down to [`MAX_LEVEL`].
fn path_to(point: Point) -> u64 {
    let (face, coordinates) = project(point);
    let [column, row] = coordinates.map(grid_line);
    let (mut path, mut orientation) = (face as u64, face & SWAPPED);
    for bit in (0..MAX_LEVEL).rev() {
        let place = PLACES[orientation][(column >> bit & 1) << 1 | row >> bit & 1];
        path = path << 2 | place as u64;
        orientation ^= TURNS[place];
    }
    path
}

/// The face of the cube that `point` lies over, and its coordinates there, from -1 to 1.
fn project(point: Point) -> (usize, [f64; 2]) {
    let [longitude, latitude] = point.map(f64::to_radians);
    let (x, y, z) =
        (longitude.cos() * latitude.cos(), longitude.sin() * latitude.cos(), latitude.sin());
    if z.abs() >= x.abs().max(y.abs()) {
        if z < 0.0 { (5, [-y / z, -x / z]) } else { (2, [-x / z, -y / z]) }
    } else if y.abs() >= x.abs() {
        if y < 0.0 { (4, [z / y, -x / y]) } else { (1, [-x / y, z / y]) }
    } else if x < 0.0 {
        (3, [z / x, y / x])
    } else {
        (0, [y / x, z / x])
    }
}

/// The column or row at [`MAX_LEVEL`]. S2 spaces them quadratically, to even out the cells' areas.
fn grid_line(coordinate: f64) -> usize {
    const LINES: usize = 1 << MAX_LEVEL;
    let half = 0.5 * (1.0 + 3.0 * coordinate.abs()).sqrt();
    let fraction = if coordinate < 0.0 { 1.0 - half } else { half };
    ((fraction * LINES as f64) as usize).min(LINES - 1)
}
